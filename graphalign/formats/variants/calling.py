"""The substitutions and left-aligned indels of one row against another."""

from collections.abc import Iterable, Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from graphalign.algorithms.arrays import Codes, Flags, Longs
from graphalign.errors import InputError
from graphalign.model.alignment import Alignment
from graphalign.model.alphabet import ascii_codes
from graphalign.model.names import Names
from graphalign.model.records import GAP, Record

UNKNOWN, _GAP = ord("N"), ord(GAP)
_PLAIN = np.full(256, UNKNOWN, np.uint8)
_PLAIN[ascii_codes("ACGTUacgtu-")] = ascii_codes("ACGTTACGTT-")


class Variant(NamedTuple):
    position: int  # from 1. An indel starts with the base before it, as VCF has it.
    reference: str
    alternative: str


class Calls(NamedTuple):
    variants: list[Variant]
    bases: Codes  # for each of the reference's: the row's own, N for no call, or a gap


def reference_row(names: Iterable[str], name: str | None, is_protein: bool) -> int:
    if is_protein:
        raise InputError("variants are called in DNA or RNA, and these are proteins; write FASTA")
    return 0 if name is None else Names([Record(each, "") for each in names]).row(name)


class Reference(NamedTuple):
    row: int
    record: Record
    is_filled: Flags  # by column
    bases: Codes

    @classmethod
    def of(cls, alignment: Alignment, name: str | None) -> "Reference":
        row = reference_row(alignment, name, alignment.molecule == "protein")
        cells = _PLAIN[ascii_codes((record := alignment.records[row]).letters)]
        return cls(row, record, cells != _GAP, cells[cells != _GAP])

    def compared(self, alignment: Alignment) -> Iterator[tuple[str, Calls]]:
        for row, (name, record) in enumerate(zip(alignment, alignment.records, strict=True)):
            if row != self.row:
                yield name, self._calls(_PLAIN[ascii_codes(record.letters)])

    def _calls(self, cells: Codes) -> Calls:
        is_own, ours = cells != _GAP, self.bases
        own, bases, variants = cells[is_own], np.full(len(ours), UNKNOWN, np.uint8), []
        both = is_own & self.is_filled
        here, there = np.flatnonzero(both[self.is_filled]), np.flatnonzero(both[is_own])
        blocks = _left_aligned(_blocks(here, there), ours, own)
        for start, at, length in blocks:
            bases[start : start + length] = own[at : at + length]
        for (start, at, length), (stop, until, _) in pairwise(blocks):
            start, at = start + length, at + length
            # How long a stretch of N is says nothing.
            if UNKNOWN in own[max(at - 1, 0) : until + 1]:
                continue
            bases[start:stop] = _GAP
            lost, gained = _text(ours[start:stop]), _text(own[at:until])
            if start:
                anchor = chr(ours[start - 1])
                variants.append(Variant(start, anchor + lost, anchor + gained))
            else:
                variants.append(Variant(1, lost + chr(ours[stop]), gained + chr(ours[stop])))
        differs = (bases != ours) & (bases != UNKNOWN) & (bases != _GAP) & (ours != UNKNOWN)
        for at in np.flatnonzero(differs).tolist():
            variants.append(Variant(at + 1, chr(ours[at]), chr(bases[at])))
        return Calls(sorted(variants, key=in_order), bases)


def in_order(variant: Variant) -> tuple[int, bool, Variant]:
    """A substitution is applied before the indel that starts at its base."""
    return variant.position, len(variant.reference) != len(variant.alternative), variant


def _blocks(here: Longs, there: Longs) -> list[list[int]]:
    """Return each stretch without a gap: its start in the reference and in the row, and length."""
    heads = np.flatnonzero((np.diff(here, prepend=-2) > 1) | (np.diff(there, prepend=-2) > 1))
    lengths = np.diff(heads, append=len(here))
    return list(np.column_stack([here[heads], there[heads], lengths]).tolist())


def _left_aligned(blocks: list[list[int]], ours: Codes, own: Codes) -> list[list[int]]:
    """Leave one insertion or one deletion between two blocks, as far left as it can stand.

    The row's bases move with it, so its substitutions still spell the row. One that reaches the
    indel before it merges with that, and one that reaches an uncalled start is part of it.
    """
    placed: list[list[int]] = []
    for start, at, length in blocks:
        while placed:
            (first, own_first, size) = placed[-1]
            lost, gained = start - first - size, at - own_first - size
            paired = min(lost, gained)
            start, at, length = start - paired, at - paired, length + paired
            last, last_at = (ours, start) if lost > gained else (own, at)
            moved = size if lost == gained else 0
            while moved < size and last[last_at - moved - 1] == ours[first + size - moved - 1]:
                moved += 1
            start, at, length = start - moved, at - moved, length + moved
            placed[-1][2] -= moved
            # VCF can put an indel before the first base, if that base is unchanged.
            is_first = first == own_first == 0 and lost != gained and ours[start] == own[at]
            if placed[-1][2] or is_first:
                break
            placed.pop()
        placed.append([start, at, length])
    return placed


def _text(bases: Codes) -> str:
    return bases.tobytes().decode()
