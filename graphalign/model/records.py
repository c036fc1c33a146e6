"""A sequence as the user gave it, and text and numbers as people read them."""

from dataclasses import dataclass, field, replace

DECIMALS = 9  # enough for any score, and too few for the noise of adding tenths

_BASES, _COMPLEMENTS = "ACGTURYKMBVDH", "TGCAAYRMKVBHD"


@dataclass(frozen=True)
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
    return replace(
        record, letters=record.letters.translate(table)[::-1], flipped=True, base_pairs=None
    )
