"""A part of an alignment."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from graphalign.errors import InputError, UsageError
from graphalign.model.alignment import require_complete, width_of
from graphalign.model.arrays import Flags
from graphalign.model.names import Names
from graphalign.model.run import Run


@dataclass(frozen=True)
class Region:
    rows: list[int]  # of the input, in the order in which they were asked for
    columns: range | None  # None for all, which a run has even before it is laid out

    @classmethod
    def of(cls, run: Run, columns: str | None = None, sequences: Sequence[str] = ()) -> "Region":
        """Take columns as FROM-TO, counted from 1, and sequences by name."""
        rows = list(dict.fromkeys(map(Names(run.family.input_records).row, sequences)))
        chosen = None if columns is None else _columns(run, columns)
        return cls(rows or list(range(len(run.family))), chosen)

    def sites(self, run: Run) -> Flags:
        """For each site of the family, copies included: does it lie here?"""
        family = run.family
        inside = np.isin(family.rows, self.rows)[family.sequence_of]
        if self.columns is not None:
            column = run.sites.column[family.original_site]
            inside &= (self.columns.start <= column) & (column < self.columns.stop)
        return inside


def _columns(run: Run, text: str) -> range:
    bounds = re.fullmatch(r"(\d{1,12})(?:-(\d{1,12}))?", text.strip(), re.ASCII)
    first, last = (int(bounds[1]), int(bounds[2] or bounds[1])) if bounds else (0, 0)
    if not 1 <= first <= last:
        raise UsageError(f"{text} is not a range of columns; write FROM-TO, as in 1-60")
    require_complete(run)
    width = width_of(run)
    if first > width:
        raise InputError(f"there is no column {first}; the alignment has columns 1 to {width}")
    return range(first - 1, min(last, width))
