"""An alignment that the user brought, to be added to or to be assessed."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from graphalign.algorithms.arrays import Ids, Longs, blank, ids, spans, starts_of
from graphalign.model.alphabet import GAP_LETTERS
from graphalign.model.family import Family
from graphalign.model.markup import Markup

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

    @cached_property
    def columns(self) -> Ids:
        """The column of each residue, row after row."""
        text = "".join(self.cigars)
        lengths: Longs = np.array(re.findall("[0-9]+", text), np.int64)
        filled = np.array(re.findall("[MD]", text)) == "M"
        return spans(starts_of(lengths)[:-1][filled] % self.width, lengths[filled])

    @cached_property
    def filled(self) -> Ids:
        """The columns that hold a residue."""
        return ids(np.flatnonzero(np.bincount(self.columns)))

    def columns_in(self, family: Family) -> Ids:
        """Return the column of each site of the family's originals, or NONE in another row."""
        column = blank(family.distinct.site_count)
        column[family.original_site[family.sites_in_rows(self.rows)]] = self.columns
        return column

    def fits(self, lengths: Sequence[int]) -> bool:
        """Is this an alignment of sequences of these lengths?"""
        return (
            any(lengths)
            and all(isinstance(cigar, str) and _CIGAR.fullmatch(cigar) for cigar in self.cigars)
            and [_length(cigar, "M") for cigar in self.cigars] == list(lengths)
            and all(_length(cigar, "MD") == self.width <= WIDEST for cigar in self.cigars)
        )


def _cigar(row: str) -> str:
    return "".join(f"{len(run[0])}{'D' if run[1] else 'M'}" for run in _STRETCH.finditer(row))


def _length(cigar: str, kinds: str) -> int:
    return sum(map(int, re.findall(f"([0-9]+)[{kinds}]", cigar)))
