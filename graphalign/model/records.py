"""A sequence as the user gave it, and text and numbers as people read them."""

from dataclasses import dataclass, field, replace
from typing import NamedTuple

GAP, GAP_LETTERS = "-", "-.~"
DECIMALS = 9  # enough for any score, and too few for the noise of adding tenths

_BASES, _COMPLEMENTS = "ACGTURYKMBVDH", "TGCAAYRMKVBHD"


class Feature(NamedTuple):
    """Something that is known of a stretch of a record's letters, as they were typed."""

    start: int  # from 0, without gaps
    stop: int
    kind: str
    note: str = ""
    strand: int = 0  # 1 or -1, for a nucleic acid's
    whole: str = ""  # the same for all parts of one feature, such as a gene's exons
    phase: int = 0  # in a coding one, the bases before the first whole codon
    genetic_code: int = 0  # if it names one

    def __str__(self) -> str:
        return f"{self.kind} ({self.note})" if self.note else self.kind


@dataclass(frozen=True, slots=True)
class Record:
    """A header and letters, both as typed. In an alignment, the letters include gaps.

    Header bytes that are not UTF-8 are held as surrogate escapes, so they are written back as
    they came.
    """

    header: str
    letters: str
    coding: str = ""  # the DNA to write in place of the letters; gaps fill up a broken codon
    flipped: bool = False  # is this the reverse complement of what was typed?
    trace: str = field(default="", repr=False)  # a packed `Trace`, if it has a structure
    base_pairs: str | None = field(default=None, repr=False)  # packed `BasePairs`, if it was folded
    embedding: str = field(default="", repr=False)  # a packed `Embedding`, if a model has read it
    numbers: str = field(default="", repr=False)  # a structure's for each residue, between spaces
    features: tuple[Feature, ...] = field(default=(), repr=False)

    @property
    def name(self) -> str:
        """The first word of the header, as readable text."""
        return next(iter(readable(self.header).split(maxsplit=1)), "")


def readable(text: str) -> str:
    """Return text that any output can hold, taking bytes that are not UTF-8 for Latin-1."""
    raw = text.encode("utf-8", "surrogateescape")
    try:
        return raw.decode("utf-8")
    except UnicodeDecodeError:
        return raw.decode("latin-1")


def printable(text: str) -> str:
    """Return readable text with control characters spelled out, so a terminal obeys none."""
    return "".join(
        letter if letter.isprintable() else letter.encode("unicode_escape").decode()
        for letter in readable(text)
    )


def plain_number(value: float) -> float:
    """Return a number as it would be written by hand: 5, and 0.3."""
    rounded = round(float(value), DECIMALS)
    return int(rounded) if rounded.is_integer() else rounded


def reverse_complement(record: Record, molecule: str) -> Record:
    letters = record.letters.upper()
    has_uracil = "T" not in letters and ("U" in letters or molecule == "rna")
    complements = _COMPLEMENTS.replace("T", "U") if has_uracil else _COMPLEMENTS
    table = str.maketrans(_BASES + _BASES.lower(), complements + complements.lower())
    count = len(letters) - sum(map(letters.count, GAP_LETTERS))
    features = (
        each._replace(start=count - each.stop, stop=count - each.start, strand=-each.strand)
        for each in record.features
    )
    turned = record.letters.translate(table)[::-1]
    return replace(record, letters=turned, flipped=True, base_pairs=None, features=tuple(features))
