"""Refuses a sequence that is too long to align, before reading it would take gigabytes."""

import string
from collections.abc import Iterable, Iterator

from graphalign.errors import InputError

LONGEST_SEQUENCE = 2_000_000
MOST_RESIDUES = 2_000_000_000  # a site's number has 31 bits
# By how a file starts: the line above a record's letters, and the line below them.
_FRAMES = {b">": (b"\n>", b"\n>"), b"LOCUS": (b"\nORIGIN", b"\n//"), b"ID ": (b"\nSQ ", b"\n//")}
_NO_LETTERS = bytes(range(256)).translate(None, string.ascii_letters.encode())
_BYTES_AT_ONCE = 2**22


def require_short(lengths: Iterable[int], letters_per_residue: int = 1) -> None:
    if (longest := max(lengths, default=0) // letters_per_residue) > LONGEST_SEQUENCE:
        raise InputError(
            f"a sequence of {longest:,} residues is longer than the limit of "
            f"{LONGEST_SEQUENCE:,}; align it region by region"
        )


def require_countable(residues: int, label: str) -> None:
    if residues > MOST_RESIDUES:
        raise InputError(
            f"{label} has {residues:,} residues, and the limit is {MOST_RESIDUES:,}; split it"
        )


def long_records(data: bytes) -> Iterator[int]:
    """Count the letters of each record that takes more bytes than the limit, without parsing."""
    frames = [frame for start, frame in _FRAMES.items() if data.startswith(start)]
    if not frames or len(data) <= LONGEST_SEQUENCE:
        return
    above, below = frames[0]
    at = 0 if data.startswith(above[1:]) else data.find(above)
    while at >= 0 and (start := data.find(b"\n", at + 1)) >= 0:
        stop = data.find(below, start) % (len(data) + 1)
        if stop - start > LONGEST_SEQUENCE:
            parts = range(start, stop, _BYTES_AT_ONCE)
            texts = (data[part : min(part + _BYTES_AT_ONCE, stop)] for part in parts)
            yield sum(len(text.translate(None, _NO_LETTERS)) for text in texts)
        at = data.find(above, stop)
