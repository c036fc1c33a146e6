"""An alignment that the user brought, to be added to or to be assessed."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from graphalign.algorithms.arrays import NONE, Ids, Longs, blank, ids, spans, starts_of
from graphalign.model.family import Family
from graphalign.model.markup import Markup
from graphalign.model.records import GAP_LETTERS

_STRETCH = re.compile(f"([{re.escape(GAP_LETTERS)}]+)|[^{re.escape(GAP_LETTERS)}]+")
_CIGAR = re.compile(r"(?:[1-9][0-9]{0,8}[MD])+")
WIDEST = 10**8


@dataclass(frozen=True)
class GivenAlignment:
    """Consecutive rows of the input, each as a CIGAR string: M for residues, D for gaps."""

    first_row: int
    cigars: tuple[str, ...]
    assessed: bool = False  # then its rows are compared with each other, and a pin may mend it
    markup: Markup = Markup()  # noqa: RUF009, as it is a tuple

    @classmethod
    def of(cls, first_row: int, rows: Iterable[str], **rest: Any) -> "GivenAlignment":
        return cls(first_row, tuple(map(_cigar, rows)), **rest)

    @classmethod
    def from_json(cls, data: dict[str, Any]) -> "GivenAlignment":
        markup = Markup.from_json(data.get("markup", ()))
        return cls(data["first_row"], tuple(data["cigars"]), bool(data.get("assessed")), markup)

    @property
    def rows(self) -> range:
        return range(self.first_row, self.first_row + len(self.cigars))

    @cached_property
    def width(self) -> int:
        return _length(self.cigars[0], "MD")

    def columns_of(self, rows: Iterable[int]) -> Ids:
        """Return the column of each residue of these rows of the input, row after row."""
        text = "".join(self.cigars[row - self.first_row] for row in rows)
        lengths: Longs = np.array(re.findall("[0-9]+", text), np.int64)
        filled = np.array(re.findall("[MD]", text), "U1") == "M"
        return spans(starts_of(lengths)[:-1][filled] % self.width, lengths[filled])

    @property
    def columns(self) -> Ids:
        return self.columns_of(self.rows)

    @cached_property
    def _holders(self) -> Ids:
        """By column, a row that has a residue in it, and that residue's position."""
        found = blank(self.width, 2)
        for row in dict(zip(self.cigars, self.rows, strict=True)).values():
            columns = self.columns_of([row])
            positions = np.flatnonzero(found[columns, 0] == NONE)
            found[columns[positions]] = np.column_stack([np.full(len(positions), row), positions])
        return found

    @cached_property
    def filled(self) -> Ids:
        """The columns that hold a residue."""
        return ids(np.flatnonzero(self._holders[:, 0] != NONE))

    @property
    def holders(self) -> Ids:
        """The rows and the positions of one residue in each of those."""
        return self._holders[self.filled].T

    def columns_in(self, family: Family, among: Family | None = None) -> Ids:
        """Return the column of each site of the originals, or NONE in another row.

        `among` are the first so many originals, if only they matter.
        """
        among, given = among or family.distinct, family.in_input_order[self.first_row :]
        row_of = dict(zip(ids(family.originals)[given].tolist(), self.rows, strict=False))
        sequences = [sequence for sequence in row_of if sequence < len(among)]
        column = blank(among.site_count)
        column[among.sites_in(ids(sequences))] = self.columns_of(row_of[s] for s in sequences)
        return column

    def fits(self, lengths: Sequence[int]) -> bool:
        """Is this an alignment of sequences of these lengths?"""
        return (
            any(lengths)
            and all(isinstance(cigar, str) and _CIGAR.fullmatch(cigar) for cigar in self.cigars)
            and [_length(cigar, "M") for cigar in self.cigars] == list(lengths)
            and all(_length(cigar, "MD") == self.width <= WIDEST for cigar in self.cigars)
        )


def spread_over(width: int, held: Ids, placed: Ids) -> Ids:
    """Take where some of an alignment's columns now stand, and return where all do.

    Any other stays next to the last of those before it, or else to the first.
    """
    column = np.arange(width)
    return ids(column + (placed - held)[np.maximum(held.searchsorted(column, "right") - 1, 0)])


def _cigar(row: str) -> str:
    return "".join(f"{len(run[0])}{'D' if run[1] else 'M'}" for run in _STRETCH.finditer(row))


def _length(cigar: str, kinds: str) -> int:
    return sum(map(int, re.findall(f"([0-9]+)[{kinds}]", cigar)))
