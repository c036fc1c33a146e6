"""The options of the Python functions, for editors and type checkers. None is the default."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Literal, Protocol, TypedDict

from graphalign.formats.sequences import Source

File = str | Path | None


class HasAlignment(Protocol):
    """A `Result`."""

    @property
    def alignment(self) -> Mapping[str, str]: ...


class _Typed(TypedDict, total=False):
    type: Literal["protein", "dna", "rna"] | None


class ScoringOptions(_Typed, total=False):
    matrix: File
    match: float | None
    mismatch: float | None
    gap_open: float | None
    gap_extend: float | None


class _Weighing(TypedDict, total=False):
    weights: Literal["dialign2", "dialign1", "sum"] | None
    fragment_penalty: float | None
    max_fragment_length: int | None


class _Centres(TypedDict, total=False):
    centres: int | None
    seed: int | None


class AssessOptions(_Typed, total=False):
    fast: bool | None
    codon: bool | None
    genetic_code: int | None
    structures: File
    fold: bool | None
    language_model: File
    features: File | Sequence[str | Path]
    min_confidence: float | None


class AlignOptions(AssessOptions, ScoringOptions, _Weighing, _Centres, total=False):
    adjust_direction: bool | None
    translate: bool | None
    add_to: Source | HasAlignment | None
    realign_new: bool | None
    existing: Literal["rename", "skip", "replace"] | None
    keep_length: bool | None
    anchors: File
    threshold: float | None
    overlap_weights: bool | None
    capacity: Literal["support", "unit", "similarity"] | None
    terminals: Literal["nearest", "degree"] | None
    cycles: Literal["tangles", "threshold", "hybrid"] | None
    tree: File


class WriteOptions(TypedDict, total=False):
    format: str | None
    case: Literal["input", "aligned"] | None
    order: Literal["input", "tree"] | None
    reference: str | None
    clean: bool | None
    trim: bool | None
    trim_threshold: float | None
    keep_length: bool | None
    confidence: File
    trim_map: File
    insertions: File
    tree_out: File
    distances: File
    events: File


class PairOptions(ScoringOptions, total=False):
    names: Sequence[str] | None
    mode: str | None
    normalise: float | None
    through: tuple[int, int] | None
    edit_distance: bool | None
    four_russians: bool | None


class LayoutOptions(ScoringOptions, total=False):
    method: Literal["forest", "path"] | None
    min_overlap: int | None
    min_identity: float | None
    one_strand: bool | None


class ScoreOptions(ScoringOptions, _Weighing, total=False):
    tree: File
    centre: str | None


class ConsensusOptions(ScoringOptions, _Centres, total=False):
    free_ends: bool | None
