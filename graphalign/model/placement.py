"""Where each letter of an alignment stands, and how sure that is."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from graphalign.algorithms.arrays import (
    NONE,
    UNIT,
    Doubles,
    Flags,
    Ids,
    Ints,
    Longs,
    ids,
    spans,
    starts_of,
)
from graphalign.model.alignment import width_of
from graphalign.model.alphabet import gaps_in
from graphalign.model.run import Run


def shown_confidence(run: Run) -> Ints:
    """For each site of the family. Its copies count as partners too, and leave no doubt."""
    family, originals = run.family, ids(run.family.originals)
    copies = ids(np.bincount(originals)[originals] - 1)
    others = ids(np.maximum(np.count_nonzero(family.lengths) - 1 - copies, copies == 0))
    copies, others = copies.repeat(family.lengths), others.repeat(family.lengths)
    return ids((copies * UNIT + others * run.residues.confidence) // (copies + others))


def column_means(column: Ids, values: Ints, is_known: Flags, width: int) -> Doubles:
    """N and X count only in a column that has nothing else."""
    counts = is_known | (np.bincount(column, is_known, width)[column] == 0)
    residues = np.maximum(np.bincount(column, counts, width), 1)
    return np.asarray(np.bincount(column, values * counts, width) / residues)


@dataclass(frozen=True, eq=False)
class Placement:
    """One entry for each letter that is written, row after row in input order."""

    starts: Longs  # the first entry of each row, then the number of entries
    column: Ids  # NONE once trimmed away
    confidence: Ints  # in thousandths
    aligned: Flags
    is_known: Flags  # not N or X
    width: int

    @classmethod
    def of(cls, run: Run) -> "Placement":
        family, step = run.family, run.family.letters_per_site
        lengths = family.lengths[family.in_input_order]
        sites = spans(family.starts[family.in_input_order], lengths)
        column = ids((step * run.residues.column[sites][:, None] + ids(range(step))).ravel())
        starts = starts_of(step * lengths)
        if step > 1:
            bases = np.flatnonzero(~gaps_in("".join(r.coding for r in family.input_records)))
            starts, sites, column = bases.searchsorted(starts), sites[bases // step], column[bases]
        confidence, aligned = shown_confidence(run)[sites], run.residues.aligned[sites]
        return cls(
            starts, column, confidence, aligned, family.is_known[sites], step * width_of(run)
        )

    def entries_of(self, row: int) -> slice:
        return slice(int(self.starts[row]), int(self.starts[row + 1]))

    @cached_property
    def aligned_per_column(self) -> Doubles:
        return np.bincount(self.column - NONE, self.aligned, self.width + 1)[1:].astype(float)

    @cached_property
    def column_confidence(self) -> Doubles:
        """In thousandths."""
        return column_means(self.column - NONE, self.confidence, self.is_known, self.width + 1)[1:]

    def strong_columns(self, threshold: float) -> Flags:
        sure = self.column_confidence >= round(threshold * UNIT, 6)
        return np.asarray(sure & (self.aligned_per_column >= 2))

    def keeping(self, columns: Flags) -> "Placement":
        renumbered = ids(np.where(columns, np.cumsum(columns) - 1, NONE))
        return replace(self, column=renumbered[self.column], width=int(columns.sum()))

    def in_order(self, rows: Ids) -> "Placement":
        lengths = np.diff(self.starts)[rows]
        entries = spans(self.starts[rows], lengths)
        ratings = self.confidence[entries], self.aligned[entries], self.is_known[entries]
        return Placement(starts_of(lengths), self.column[entries], *ratings, self.width)
