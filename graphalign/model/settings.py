"""The options that decide a result. This module loads quickly: `--help` needs it."""

import math
from dataclasses import dataclass
from typing import Any, NamedTuple

from graphalign.errors import UsageError, require_choice

CHOICES = {
    "weights": ("dialign2", "dialign1", "sum"),
    "capacity": ("support", "unit", "similarity"),
    "terminals": ("nearest", "degree"),
    "cycles": ("tangles", "threshold", "hybrid"),
}
MOLECULES = ("protein", "dna", "rna")
STOPS = ("fragments", "components", "cuts", "paths")
LONGEST_FRAGMENT = 250
GENETIC_CODES = (*range(1, 7), *range(9, 17), *range(21, 34))

SCORES = ("matrix", "match", "mismatch")
FRAGMENT_WEIGHING = ("weights", "fragment_penalty", "max_fragment_length")


class Matrix(NamedTuple):
    """A substitution matrix in full, so that a run does not depend on the file it came from."""

    name: str
    letters: str
    scores: tuple[tuple[float, ...], ...]


@dataclass(frozen=True)
class Settings:
    method: str = "posterior"

    # What is done to the records first
    adjust_direction: bool = False
    codon: bool = False
    genetic_code: int = 1  # NCBI's number

    # Fragments
    weights: str = "dialign2"
    matrix: Matrix | None = None
    match: float | None = None
    mismatch: float | None = None
    fragment_penalty: float | None = None  # K; by default it comes from the lengths
    threshold: float = 0.0
    max_fragment_length: int = 40
    overlap_weights: bool = True
    translate: bool = False

    # Probabilities
    min_confidence: float = 0.75  # a residue below this keeps its column, but counts as unaligned
    fast: bool = False
    fold: bool = False
    language_model: str | None = None  # its name, wherever its weights lay

    # The graph
    capacity: str = "support"
    terminals: str = "nearest"
    cycles: str = "tangles"

    # The classic methods
    gap_open: float | None = None
    gap_extend: float | None = None
    centres: int | None = None  # how many to draw at random; by default, all are tried
    seed: int | None = None

    def __post_init__(self) -> None:
        for name, choices in CHOICES.items():
            require_choice(name, getattr(self, name), choices)
        self._require_range("match", -1e4, 1e4)
        self._require_range("mismatch", -1e4, 1e4)
        self._require_range("fragment_penalty", 0, 1e6)
        self._require_range("threshold", 0, 1e6)
        self._require_range("max_fragment_length", 1, LONGEST_FRAGMENT)
        self._require_range("min_confidence", 0, 1)
        self._check_gaps()
        self._check_scores()
        self._check_codons()
        self._check_centres()

    @classmethod
    def from_json(cls, data: dict[str, Any]) -> "Settings":
        if data.get("matrix"):
            name, letters, scores = data["matrix"]
            data = data | {"matrix": Matrix(name, letters, tuple(map(tuple, scores)))}
        return cls(**data)

    def _require_range(self, name: str, low: float, high: float) -> None:
        value = getattr(self, name)
        if value is not None and (math.isnan(value) or not low <= value <= high):
            label = name.replace("_", " ")
            raise UsageError(f"{label} is {value}; give a number from {low:g} to {high:g}")

    def _check_codons(self) -> None:
        if self.genetic_code not in GENETIC_CODES:
            raise UsageError(
                f"there is no genetic code {self.genetic_code!r}; "
                "give one of NCBI's numbers: 1 to 6, 9 to 16, or 21 to 33"
            )
        if self.codon and self.translate:
            raise UsageError("--codon keeps one frame and --translate tries all; choose one")
        if self.genetic_code != 1 and not self.codon:
            raise UsageError("only --codon takes a genetic code; add it, or leave the code out")

    def _check_gaps(self) -> None:
        for name in ("gap_open", "gap_extend"):
            if (cost := getattr(self, name)) is not None and cost < 0:
                flag = name.replace("_", "-")
                raise UsageError(
                    f"--{flag} is a cost, which is taken off the score; give --{flag} {-cost:g}"
                )
            self._require_range(name, 0, 1e6)

    def _check_centres(self) -> None:
        for name, least in (("centres", 1), ("seed", 0)):
            value = getattr(self, name)
            if value is not None and not (isinstance(value, int) and value >= least):
                raise UsageError(f"{name} is {value!r}; give a whole number from {least} up")
        if self.seed is not None and self.centres is None:
            raise UsageError("only --centres draws at random; add it, or leave out --seed")

    def _check_scores(self) -> None:
        if (self.match is None) != (self.mismatch is None):
            raise UsageError("match and mismatch scores go together; give both or neither")
        if self.match is not None and self.mismatch is not None:
            if self.matrix:
                raise UsageError("give a matrix or match and mismatch scores, not both")
            if self.match <= self.mismatch:
                raise UsageError(
                    "give a match score above the mismatch score; a penalty is negative, "
                    "as in --match 1 --mismatch -1"
                )
        if self.weights == "dialign1" and (self.matrix or self.match):
            raise UsageError("dialign1 weights only count matches; leave out the scores")
