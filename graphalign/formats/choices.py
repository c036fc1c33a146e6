"""The options that decide how an alignment is written. This module loads quickly."""

from dataclasses import dataclass, fields
from os import PathLike
from pathlib import Path
from typing import Any, Self

from graphalign.errors import UsageError, require_choice
from graphalign.formats.compression import unpacked_name

# The first extension of each format is the one that files in an output folder get.
EXTENSIONS = {
    "fasta": (".fa", ".fasta", ".afa"),
    "clustal": (".aln", ".clustal", ".clw"),
    "stockholm": (".sto", ".stk", ".sth", ".stockholm"),
    "phylip": (".phy", ".phylip"),
    "nexus": (".nex", ".nexus", ".nxs"),
    "nexus-exact": (".nex",),
    "msf": (".msf",),
    "a2m": (".a2m",),
    "a3m": (".a3m",),
    "vcf": (".vcf",),
}
CASES = ("input", "aligned")
ORDERS = ("input", "tree")
EXISTING = ("rename", "skip", "replace")
# What a run holds, and what is worked out from it
TABLES: tuple[str, ...] = (
    "sequences",
    "sites",
    "edges",
    "outvoted",
    "by_letters",
    "fragments",
    "successions",
)
TABLES += ("decisions", "effects", "segments")
VIEWS = ("columns", "features", "suspects", "doubts", "variants")
TRIM_THRESHOLD = 0.5
# In a batch these options name folders, where each family's file ends like this.
ENDINGS = {
    "confidence": "confidence.tsv",
    "tree_out": "nwk",
    "distances": "distances.tsv",
    "events": "events.tsv",
}


@dataclass(frozen=True)
class Options:
    @classmethod
    def of(cls, **options: Any) -> Self:
        """Take options by the names of their flags. None leaves one at its default."""
        for name in options:
            require_choice("option", name, [option.name for option in fields(cls)])
        return cls(**{name: value for name, value in options.items() if value is not None})


@dataclass(frozen=True)
class OutputChoices(Options):
    format: str | None = None  # by default, from the file's name
    case: str = "input"
    confidence: str | Path | None = None
    trim: bool = False
    trim_threshold: float | None = None
    trim_map: str | Path | None = None
    keep_length: bool = False
    insertions: str | Path | None = None
    order: str = "input"
    tree_out: str | Path | None = None
    distances: str | Path | None = None
    events: str | Path | None = None
    clean: bool = False
    reference: str | None = None

    def __post_init__(self) -> None:
        require_choice("format", self.format, (None, *EXTENSIONS))
        require_choice("case", self.case, (None, *CASES))
        require_choice("order", self.order, ORDERS)
        if not isinstance(self.trim, bool):
            raise UsageError("trim is True or False; give a number as trim_threshold")
        for name in (*ENDINGS, "trim_map", "insertions"):
            if (path := getattr(self, name)) and not isinstance(path, str | PathLike):
                example = "tree.nwk" if name == "tree_out" else f"{name}.tsv"
                raise UsageError(f'{name} names a file; give a path, such as {name}="{example}"')
        if self.trim_threshold is not None and not 0 <= self.trim_threshold <= 1:
            raise UsageError(f"trim threshold is {self.trim_threshold}; give a number from 0 to 1")
        if self.trim_map and self.threshold is None:
            raise UsageError("--trim-map lists what trimming kept; add --trim")
        if self.insertions and not self.keep_length:
            raise UsageError("--insertions lists what --keep-length drops; add that")
        if self.keep_length and self.threshold is not None:
            raise UsageError("--keep-length leaves no column that --trim may remove; choose one")

    @property
    def for_each_family(self) -> dict[str, Any]:
        """The paths that name folders in a batch, by their options."""
        return {name: path for name in ENDINGS if (path := getattr(self, name))}

    @property
    def threshold(self) -> float | None:
        """The confidence that a column needs to stay, or None if all stay."""
        return TRIM_THRESHOLD if self.trim and self.trim_threshold is None else self.trim_threshold

    def format_for(self, target: str | Path | None) -> str:
        suffix = unpacked_name(target or "").suffix.lower()
        name = self.format or next((f for f, known in EXTENSIONS.items() if suffix in known), None)
        if name in ("a2m", "a3m") and self.case == "aligned":
            raise UsageError("in A2M and A3M, case marks insertions; leave out --case aligned")
        if name == "vcf" and (self.threshold is not None or self.keep_length):
            raise UsageError(
                "VCF counts along the whole reference; leave out --trim and --keep-length"
            )
        if name != "vcf" and self.reference is not None:
            raise UsageError("--reference is for VCF; write to a file that ends in .vcf")
        return name or "fasta"
