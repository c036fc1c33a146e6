"""The options that decide a result. This module loads quickly: `--help` needs it."""

import math
from dataclasses import dataclass
from typing import Any, NamedTuple

from graphalign.errors import UsageError

CHOICES = {
    "method": ("mincut", "dialign"),
    "weights": ("dialign2", "dialign1", "sum"),
    "capacity": ("support", "unit", "similarity"),
    "terminals": ("nearest", "degree"),
    "cycles": ("tangles", "threshold", "hybrid"),
}
MOLECULES = ("protein", "dna", "rna")
STOPS = ("fragments", "components", "cuts", "paths")
LONGEST_FRAGMENT = 250


class Matrix(NamedTuple):
    """A substitution matrix in full, so that a run does not depend on the file it came from."""

    name: str
    letters: str
    scores: tuple[tuple[float, ...], ...]


@dataclass(frozen=True)
class Settings:
    method: str = "mincut"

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
    min_confidence: float = 0.1  # a residue below this keeps its column, but counts as unaligned

    # The graph
    capacity: str = "support"
    terminals: str = "nearest"
    cycles: str = "tangles"

    def __post_init__(self) -> None:
        for name, choices in CHOICES.items():
            if getattr(self, name) not in choices:
                raise UsageError(
                    f"there is no {name} {getattr(self, name)!r}; choose from {', '.join(choices)}"
                )
        self._require_range("match", -1e4, 1e4)
        self._require_range("mismatch", -1e4, 1e4)
        self._require_range("fragment_penalty", 0, 1e6)
        self._require_range("threshold", 0, 1e6)
        self._require_range("max_fragment_length", 1, LONGEST_FRAGMENT)
        self._require_range("min_confidence", 0, 1)
        self._check_scores()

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

    def _check_scores(self) -> None:
        if (self.match is None) != (self.mismatch is None):
            raise UsageError("match and mismatch scores go together; give both or neither")
        if self.match is not None and self.mismatch is not None:
            if self.matrix:
                raise UsageError("give a matrix or match and mismatch scores, not both")
            if self.match <= max(self.mismatch, 0):
                raise UsageError("give a match score above zero and above the mismatch score")
        if self.weights == "dialign1" and (self.matrix or self.match):
            raise UsageError("dialign1 weights only count matches; leave out the scores")
