"""The rows of one cluster of close relatives, and the stretches of them that are worth tidying."""

from typing import NamedTuple

import numpy as np

from graphalign import tuning
from graphalign.algorithms.arrays import (
    NONE,
    Codes,
    Flags,
    Ids,
    Integers,
    Longs,
    different,
    ids,
    joint_keys,
    spans,
    split_keys,
    starts_of,
)
from graphalign.algorithms.extension import Extension, extended
from graphalign.columns.tidying.costs import sliding
from graphalign.columns.tidying.stretch import Stretch
from graphalign.model.alphabet import Alphabet
from graphalign.runtime.jit import kernel

GAP = 255


class Standing(NamedTuple):
    """How firmly each residue stands in its column."""

    is_fixed: Flags  # its whole row must keep its columns
    is_frozen: Flags  # nothing near it may change
    is_lone: Flags  # it stands there only to save room
    is_loose: Flags  # no likely match holds it there


class Cluster(NamedTuple):
    """Residues, row after row. No row is empty."""

    alphabet: Alphabet
    row: Ids
    letters: Codes
    standing: Standing
    settles_ties: bool = True  # if it is a small part of its family, the other rows do that better

    def tidied(self, column: Ids) -> tuple[Ids, Flags]:
        """Return new columns, or NONE for a clipped end, and which residues were realigned."""
        touched, settled = np.zeros(len(column), bool), set[bytes]()
        for _ in range(tuning.tidying.rounds):
            placed = _Placed.of(self, column)
            column, growth = column.copy(), np.zeros(placed.width + 1, np.int32)
            column[placed.residue], done = placed.column, []
            for start, stop in placed.stretches(self.standing.is_lone & ~touched):
                if change := placed.realigned(start, stop, settled):
                    growth[stop] = change[1].max(initial=NONE) + 1 - (stop - start)
                    done.append((start, *change))
            if not done:
                break
            shift = np.cumsum(growth, dtype=np.int32)
            column[placed.residue] += shift[placed.column]
            for start, residues, new in done:
                column[residues] = np.where(new == NONE, NONE, start + shift[start] + new)
                touched[residues] = True
        return column, touched


class _Placed(NamedTuple):
    """The residues that have a column, in an alignment without empty ones."""

    cluster: Cluster
    residue: Longs
    column: Ids
    key: Longs  # the row, then the column
    bounds: Longs  # of each row
    clip: Ids  # as in `Rows`, for a stretch that holds the row's end
    is_fixed: Flags  # by row

    @classmethod
    def of(cls, cluster: Cluster, column: Ids) -> "_Placed":
        residue, rows = np.flatnonzero(column != NONE), np.arange(cluster.row[-1] + 2)
        row, whole = cluster.row[residue], cluster.row.searchsorted(rows)
        column = ids(np.cumsum(np.bincount(column[residue]) > 0) - 1)[column[residue]]
        is_ragged = cluster.standing.is_loose[np.column_stack([whole[:-1], whole[1:] - 1])]
        key = joint_keys(row, column)
        by_row = (
            row.searchsorted(rows),
            ids(tuning.tidying.clip * ~is_ragged),
            cluster.standing.is_fixed[whole[:-1]],
        )
        return cls(cluster, residue, column, key, *by_row)

    @property
    def width(self) -> int:
        return int(self.column.max(initial=NONE)) + 1

    def stretches(self, is_lone: Flags) -> list[tuple[int, int]]:
        """Cover each gap, as far as it could slide, and each residue that nothing aligns."""
        steps, width = np.diff(self.key), self.width
        before = np.flatnonzero((steps > 1) & (np.diff(self.key >> 32) == 0))
        gaps = different(joint_keys(self.column[before] + 1, self.column[before + 1]))
        start, stop = split_keys(gaps)
        if len(gaps):
            _slide(self._consensus(), sliding(self.cluster.alphabet), start, stop)
        lone = self.column[is_lone[self.residue]]
        start = np.append(start, lone) - tuning.tidying.margin
        stop = np.append(stop, lone + 1) + tuning.tidying.margin
        opened, closed = (np.bincount(np.clip(x, 0, width), None, width + 1) for x in (start, stop))
        edges = np.flatnonzero(np.diff(np.cumsum(opened - closed) > 0, prepend=False))
        return list(zip(edges[::2].tolist(), edges[1::2].tolist(), strict=True))

    def realigned(self, start: int, stop: int, settled: set[bytes]) -> tuple[Longs, Ids] | None:
        """Return the residues of a stretch and their new columns in it, unless none changes."""
        tuned = tuning.tidying
        cluster, rows = self.cluster, np.arange(len(self.clip), dtype=np.int64)
        low, high = (self.key.searchsorted(rows << 32 | side) for side in (start, stop))
        goes_on = np.column_stack([low > self.bounds[:-1], high < self.bounds[1:]])
        rows = rows[(low < high) | goes_on.all(axis=1)]
        lengths = (high - low)[rows]
        inside = spans(low[rows], lengths)
        residues, column = self.residue[inside], self.column[inside] - start
        if (
            cluster.standing.is_frozen[residues].any()
            or len(rows) * (stop - start) > tuned.largest_stretch
        ):
            return None

        grid = np.full((len(rows), stop - start), GAP, np.uint8)
        grid[np.repeat(np.arange(len(rows)), lengths), column] = cluster.letters[residues]
        clip, is_fixed = np.where(goes_on, NONE, self.clip)[rows], self.is_fixed[rows]
        pieces, kept, piece, copies = _distinct(
            np.column_stack([grid, np.sign(clip) + 1, is_fixed])
        )
        if pieces.tobytes() in settled:
            return None
        settled.add(pieces.tobytes())
        row, old = np.nonzero(grid[kept] != GAP)
        starts = starts_of(lengths[kept])
        facts = copies, ids(clip[kept]), is_fixed[kept]
        stretch = Stretch(cluster.alphabet, grid[kept[row], old], starts, *facts)
        is_loose = cluster.standing.is_loose[
            residues[spans(starts_of(lengths)[kept], lengths[kept])]
        ]
        if np.array_equal(new := stretch.tidied(ids(old)), old):
            return None
        equal, unequal = stretch.pairs(new, ~is_loose & (new != NONE))
        if unequal > tuned.diverged * (equal + unequal):
            return None
        # What the evidence holds together is not put into new columns, unless that saves gaps.
        parts_firm = equal + unequal < sum(stretch.pairs(ids(old), ~is_loose))
        saved = stretch.changes(ids(old)) > stretch.changes(new)
        if not (cluster.settles_ties or saved.any()):
            return None
        saves_gaps = saved[-1]
        if parts_firm and new.max() > old.max() and not saves_gaps:
            return None
        settled.discard(pieces.tobytes())  # the same rows may stand elsewhere too
        return residues, new[spans(starts[piece], lengths)]

    def _consensus(self) -> Codes:
        alphabet, letters = self.cluster.alphabet, self.cluster.letters[self.residue]
        size = len(alphabet.letters)
        counts = np.bincount(self.column * size + letters, None, self.width * size)
        counts = counts.reshape(-1, size)[:, : len(alphabet.standard)]
        return np.where(counts.any(axis=1), counts.argmax(axis=1), size - 1).astype(np.uint8)


def _distinct(grid: Integers) -> tuple[Codes, Longs, Longs, Longs]:
    """Return the distinct rows, where each first stands, which each row is, and their counts."""
    rows = np.ascontiguousarray(grid, np.uint8).view(f"V{grid.shape[1]}").ravel()
    return np.unique(rows, return_index=True, return_inverse=True, return_counts=True)


@kernel
def _slide(consensus: Codes, rule: Extension, start: Ids, stop: Ids) -> None:
    """Widen each gap over the columns that repeat with its length as their period."""
    for gap in range(len(start)):
        period = stop[gap] - start[gap]
        left, right = range(start[gap] - 1, -1, -1), range(np.int64(stop[gap]), len(consensus))
        start[gap] -= extended(rule, consensus, consensus, period, left)[0]
        stop[gap] += extended(rule, consensus, consensus, -period, right)[0]
