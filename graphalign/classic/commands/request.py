"""What `pair`, `layout`, `score` and `consensus` all take: the kind of sequence, and the scores."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import NamedTuple, Self

import numpy as np

from graphalign.algorithms.arrays import Codes
from graphalign.classic.distances import Ruler, with_true_copies
from graphalign.classic.scoring import Scoring
from graphalign.errors import require_choice
from graphalign.formats.choices import Options
from graphalign.formats.matrices import read_matrix
from graphalign.formats.molecules import molecule_of
from graphalign.formats.sequences import Source, bare_sequences, label_of_source, read_records
from graphalign.model.alphabet import Alphabet, alphabet_of, gaps_in, literal_alphabet
from graphalign.model.family import Family
from graphalign.model.names import Names
from graphalign.model.records import Record
from graphalign.model.settings import MOLECULES, Settings
from graphalign.runtime.workers import Workers


@dataclass(frozen=True, kw_only=True)
class ScoringRequest(Options):
    type: str | None = None
    matrix: str | Path | None = None
    match: float | None = None
    mismatch: float | None = None
    gap_open: float | None = None
    gap_extend: float | None = None

    def __post_init__(self) -> None:
        require_choice("type", self.type, (None, *MOLECULES))

    @cached_property
    def settings(self) -> Settings:
        """The scores, checked as `align` checks them."""
        return Settings(
            matrix=None if self.matrix is None else read_matrix(self.matrix),
            match=self.match,
            mismatch=self.mismatch,
            gap_open=self.gap_open,
            gap_extend=self.gap_extend,
        )

    def literal_scoring(self, molecule: str) -> Scoring:
        """Score the literal alphabet as every other command does: U as C, O as K, and * as X."""
        usual = alphabet_of(molecule)
        scoring = Scoring.under(self.settings, usual)
        codes = usual.encode(literal_alphabet(molecule).letters)
        return replace(scoring, table=scoring.table[np.ix_(codes, codes)])


class Subject(NamedTuple):
    label: str
    names: Names
    grid: Codes | None  # None if the rows differ in length
    ruler: Ruler

    @classmethod
    def read(cls, source: Source, request: ScoringRequest, workers: Workers) -> Self:
        label, rows = label_of_source(source), read_records(source)
        records = bare_sequences(rows, label)
        family = Family.of(records, molecule_of(records, label, request.type))
        scoring = Scoring.under(request.settings, family.alphabet)
        ruler = Ruler(with_true_copies(family, scoring), scoring, workers)
        return cls(label, Names(records), _grid(rows, family.alphabet), ruler)


def _grid(rows: Sequence[Record], alphabet: Alphabet) -> Codes | None:
    if len({len(row.letters) for row in rows}) > 1:
        return None
    letters = "".join(row.letters for row in rows)
    grid = alphabet.encode(letters)
    grid[gaps_in(letters)] = len(alphabet.letters)
    return grid.reshape(len(rows), -1)
