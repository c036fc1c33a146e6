"""The three ways to count along a record: typed letters, positions, and its own numbers.

Positions count codons where the letters are bases that were aligned as a protein. Own numbers are
those of the structure that a record was read from, or of the sequence that it was cut from.
"""

import re
from collections.abc import Sequence
from functools import cached_property
from string import ascii_letters

from graphalign.algorithms.arrays import Longs
from graphalign.model.coding import codon_starts
from graphalign.model.records import Feature, Record

Number = int | str  # text only with a structure's insertion code, as in 100A

_SPAN = re.compile(r"\s*\S+(?:/| +)(\d{1,12})-(\d{1,12})(?!\S)", re.ASCII)


def plain(number: Number) -> int:
    return int(str(number).rstrip(ascii_letters))


class Numbering:
    """Letters and positions count from 0."""

    def __init__(self, record: Record) -> None:
        self._record = record
        self._codons: Longs | None = codon_starts(record) if record.coding else None
        self.length = len(record.letters) if self._codons is None else int(self._codons[-1])

    @cached_property
    def numbers(self) -> Sequence[Number]:
        """For each typed letter. A span in the header counts only if its length is the record's."""
        if typed := self._record.numbers.split():
            return [int(each) if each[-1].isdigit() else each for each in typed]
        span = _SPAN.match(self._record.header)
        if not span or abs(int(span[2]) - int(span[1])) + 1 != self.length:
            return range(1, self.length + 1)
        step = 1 if int(span[1]) <= int(span[2]) else -1
        return range(int(span[1]), int(span[2]) + step, step)[:: -1 if self._record.flipped else 1]

    @cached_property
    def is_own(self) -> bool:
        return self.numbers != range(1, self.length + 1)

    def number_at(self, position: int) -> Number:
        """A codon has that of its first base. Without own numbers, it is the position from 1."""
        if not self.is_own:
            return position + 1
        return self.numbers[self.letters_of(range(position, position + 1))[0]]

    def letters_numbered(self, one: int, other: int) -> range:
        """Return those of a stretch that the record has."""
        (low, high), numbers = sorted((one, other)), self.numbers
        if isinstance(numbers, range):
            first, last = sorted((end - numbers.start) * numbers.step for end in (low, high))
            return range(max(first, 0), min(last + 1, self.length))
        inside = [at for at, number in enumerate(numbers) if low <= plain(number) <= high]
        return range(inside[0], inside[-1] + 1) if inside else range(0)

    def letters_of(self, positions: range) -> range:
        if self._codons is None:
            return positions
        return range(self._codons[positions.start], self._codons[positions.stop])

    def positions_of(self, letters: range | Feature) -> range:
        if self._codons is None:
            return range(letters.start, letters.stop)
        first, last = self._codons.searchsorted([letters.start, letters.stop - 1], "right") - 1
        return range(first, last + 1)

    def features_in(self, positions: range) -> list[Feature]:
        """Those that touch a stretch, the shortest first."""
        part = self.letters_of(positions)
        found = (f for f in self._record.features if f.start < part.stop and part.start < f.stop)
        return sorted(found, key=lambda each: each.stop - each.start)

    def __str__(self) -> str:
        return f"numbers {self.numbers[0]} to {self.numbers[-1]}" if self.length else "no residues"
