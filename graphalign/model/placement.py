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
from graphalign.model.alignment import is_aligned, letters_per_site, width_of
from graphalign.model.alphabet import gaps_in
from graphalign.model.run import Run


def shown_confidence(run: Run) -> Ints:
    """For each site of the family. Its copies count as partners too, and leave no doubt."""
    family, originals = run.family, ids(run.family.originals)
    copies = ids(np.bincount(originals)[originals] - 1)
    others = ids(np.maximum(np.count_nonzero(family.lengths) - 1 - copies, copies == 0))
    copies, others = copies.repeat(family.lengths), others.repeat(family.lengths)
    return ids((copies * UNIT + others * run.residues.confidence) // (copies + others))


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
        family, step = run.family, letters_per_site(run.family)
        lengths = family.lengths[family.in_input_order]
        sites = spans(family.starts[family.in_input_order], lengths)
        column = ids((step * run.residues.column[sites][:, None] + ids(range(step))).ravel())
        starts = starts_of(step * lengths)
        if step > 1:
            bases = np.flatnonzero(~gaps_in("".join(r.coding for r in family.input_records)))
            starts, sites, column = bases.searchsorted(starts), sites[bases // step], column[bases]
        confidence, aligned = shown_confidence(run)[sites], is_aligned(run)[sites]
        is_known = (family.alphabet.meanings.min(axis=1) == 0)[family.codes[sites]]
        return cls(starts, column, confidence, aligned, is_known, step * width_of(run))

    def entries_of(self, row: int) -> slice:
        return slice(int(self.starts[row]), int(self.starts[row + 1]))

    @cached_property
    def aligned_per_column(self) -> Doubles:
        return self._column_sums(self.aligned)

    @cached_property
    def column_confidence(self) -> Doubles:
        """The mean over each column's residues, in thousandths. N and X count only if alone."""
        counts = self.is_known | (self._column_sums(self.is_known)[self.column] == 0)
        residues = np.maximum(self._column_sums(counts), 1)
        return self._column_sums(self.confidence * counts) / residues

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

    def _column_sums(self, values: Ints | Flags) -> Doubles:
        shown = self.column != NONE
        return np.bincount(self.column[shown], values[shown], self.width).astype(np.float64)
