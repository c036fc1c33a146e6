"""One scoring scheme for all the classic algorithms: a score for each pair, and affine gaps."""

from dataclasses import dataclass
from typing import Self

from graphalign.algorithms.arrays import Doubles
from graphalign.model.alphabet import NUCLEIC, Alphabet
from graphalign.model.settings import Matrix, Settings
from graphalign.model.substitutions import builtin_matrix, match_scores, scores_of_all_codes

_PROTEIN_MATRIX, _PROTEIN_GAPS = "BLOSUM62", (11.0, 1.0)
_NUCLEIC_SCORES, _NUCLEIC_GAPS = (2.0, -3.0), (5.0, 2.0)


@dataclass(frozen=True, eq=False)
class Scoring:
    """A similarity, to be maximised. A distance is its negative, so one algorithm serves both.

    A gap of length l costs `gap_open + (l - 1) * gap_extend`. Neither cost is below zero.
    """

    table: Doubles  # the score of each pair of codes
    gap_open: float
    gap_extend: float
    name: str  # of the table

    def __str__(self) -> str:
        return f"{self.name}, gap open {self.gap_open:g}, gap extend {self.gap_extend:g}"

    @classmethod
    def of(
        cls,
        alphabet: Alphabet,
        matrix: Matrix | None = None,
        match: float | None = None,
        mismatch: float | None = None,
        gap_open: float | None = None,
        gap_extend: float | None = None,
    ) -> Self:
        """Fill in what is not given with the defaults for proteins or for nucleotides."""
        nucleic = alphabet is NUCLEIC
        if nucleic and matrix is None and match is None:
            match, mismatch = _NUCLEIC_SCORES
        if match is not None and mismatch is not None:
            # An ambiguous letter matches itself alone, or unit costs would be no metric.
            table = match_scores(alphabet.letters, match, mismatch)
            name = f"match {match:g}, mismatch {mismatch:g}"
        else:
            matrix = matrix or builtin_matrix(_PROTEIN_MATRIX)
            table, name = scores_of_all_codes(matrix, alphabet), matrix.name
        usual_open, usual_extend = _NUCLEIC_GAPS if nucleic else _PROTEIN_GAPS
        # A default never makes a gap dearer to extend than to open.
        if gap_open is None:
            gap_open = max(usual_open, gap_extend or 0)
        if gap_extend is None:
            gap_extend = min(usual_extend, gap_open)
        return cls(table, float(gap_open), float(gap_extend), name)

    @classmethod
    def under(cls, settings: Settings, alphabet: Alphabet) -> Self:
        scores = settings.matrix, settings.match, settings.mismatch
        return cls.of(alphabet, *scores, settings.gap_open, settings.gap_extend)

    @classmethod
    def unit_costs(cls, alphabet: Alphabet) -> Self:
        """The scheme whose best score is minus the edit distance."""
        return cls.of(alphabet, match=0, mismatch=-1, gap_open=1, gap_extend=1)

    def charging(self, cost: float) -> "Scoring":
        """Return the scheme in which every column costs this much more."""
        return Scoring(self.table - cost, self.gap_open + cost, self.gap_extend + cost, self.name)
