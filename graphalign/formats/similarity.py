"""How alike the rows of a finished alignment are, and the clustering that follows from that."""

from typing import NamedTuple

import numpy as np

from graphalign.algorithms.arrays import (
    NONE,
    Doubles,
    Floats,
    Ids,
    Integers,
    blank,
    chunks,
    ids,
    joint_keys,
    spans,
)
from graphalign.model.run import Run

MOST_CLUSTERED = 2000  # rows. Any others are put beside the nearest of those.
CELLS_AT_ONCE = 2**22

Join = tuple[int, int, float]  # two nodes, and the height at which they meet


class Clustering(NamedTuple):
    """Average linkage (UPGMA) of some sequences. Each of the rest hangs on an earlier one."""

    merges: Doubles  # as SciPy's `linkage` gives them, for the first so many sequences
    beside: Ids  # by sequence; NONE for those that were clustered
    apart: Doubles  # by sequence; the distance from the one that it is beside

    @classmethod
    def of(cls, run: Run) -> "Clustering":
        from scipy.cluster.hierarchy import linkage

        family, beside = run.family, blank(len(run.family))
        core = np.arange(min(len(family.backbone), MOST_CLUSTERED))
        between = distances(run, core, core)[np.triu_indices(len(core), 1)]
        merges = linkage(between, "average") if len(core) > 1 else np.zeros((0, 4))

        led = run.segments.take(run.segments.leader != NONE)
        led = led.take(np.argsort(led.length, kind="stable"))
        follower, leader = family.sequence_at(led.first), family.sequence_at(led.leader)
        beside[follower[leader < follower]] = leader[leader < follower]
        beside[len(family.distinct) :] = family.originals[len(family.distinct) :]
        loose = len(core) + np.flatnonzero(beside[len(core) :] == NONE)
        for some in chunks(len(loose), MOST_CLUSTERED):
            beside[loose[some]] = distances(run, loose[some], core).argmin(axis=1)
        apart = np.zeros(len(family))
        others = np.flatnonzero(beside[: len(family.distinct)] != NONE)
        for some in chunks(len(others), MOST_CLUSTERED):
            apart[others[some]] = _paired_distances(run, others[some], beside[others[some]])
        return cls(merges, beside, apart)

    def hanging(self) -> list[list[int]]:
        """For each sequence, those that are put beside it, the nearest first."""
        others: list[list[int]] = [[] for _ in self.beside]
        by_distance = np.argsort(self.apart, kind="stable")
        for sequence in by_distance[self.beside[by_distance] != NONE].tolist():
            others[self.beside[sequence]].append(sequence)
        return others

    def order(self) -> Ids:
        """Return the sequences so that alike ones stand together."""
        from scipy.cluster.hierarchy import leaves_list

        hanging, order = self.hanging(), []
        waiting = leaves_list(self.merges).tolist()[::-1] if len(self.merges) else [0]
        while waiting:
            order.append(waiting.pop())
            waiting += hanging[order[-1]][::-1]
        return ids(order)

    def dendrogram(self) -> tuple[list[Join], int]:
        """Return the joins, which are numbered after the sequences, and the root."""
        count, hanging = len(self.beside), self.hanging()
        joins, top = list[Join](), list(range(count))
        for sequence in reversed(range(count)):
            for other in hanging[sequence]:
                joins.append((top[sequence], top[other], self.apart[other] / 2))
                top[sequence] = count + len(joins) - 1
        del top[len(self.merges) + 1 :]
        for one, other, distance, _ in self.merges.tolist():
            joins.append((top[int(one)], top[int(other)], distance / 2))
            top.append(count + len(joins) - 1)
        return joins, top[-1]


def distances(run: Run, these: Integers, those: Integers) -> Doubles:
    """Of the columns in which two sequences both have a plain letter, the share that differ.

    It is 1 if there is none. The counts are small whole numbers, so any BLAS sums them exactly.
    """
    letters, width = len(run.family.alphabet.standard), int(run.residues.column.max(initial=0)) + 1
    same, shared = np.zeros((2, len(these), len(those)))
    residues = _plain_residues(run, these), _plain_residues(run, those)
    for columns in chunks(width, max(CELLS_AT_ONCE // letters // max(len(these), len(those)), 1)):
        ours, theirs = (
            _one_hot(each, len(sequences), columns, letters)
            for each, sequences in zip(residues, (these, those), strict=True)
        )
        same += ours.reshape(len(these), -1) @ theirs.reshape(len(those), -1).T
        shared += ours.sum(axis=2) @ theirs.sum(axis=2).T
    return np.asarray(1 - same / np.maximum(shared, 1))


def _paired_distances(run: Run, these: Integers, those: Integers) -> Doubles:
    ours, theirs = _plain_residues(run, these), _plain_residues(run, those)
    one, other = (joint_keys(each[1], each[0]) for each in (ours, theirs))
    _, here, there = np.intersect1d(one, other, assume_unique=True, return_indices=True)
    same = np.bincount(ours[0, here], ours[2, here] == theirs[2, there], len(these))
    return np.asarray(1 - same / np.maximum(np.bincount(ours[0, here], None, len(these)), 1))


def _plain_residues(run: Run, sequences: Integers) -> Ids:
    """Return the rows, the columns and the codes of those that are not ambiguous, by column."""
    family = run.family
    sites = spans(family.starts[sequences], family.lengths[sequences])
    row = np.arange(len(sequences)).repeat(family.lengths[sequences])
    table = ids(np.vstack([row, run.residues.column[sites], family.codes[sites]]))
    table = table[:, table[2] < len(family.alphabet.standard)]
    return table[:, np.argsort(table[1], kind="stable")]


def _one_hot(residues: Ids, rows: int, columns: slice, letters: int) -> Floats:
    row, column, code = residues[:, slice(*residues[1].searchsorted([columns.start, columns.stop]))]
    table = np.zeros((rows, columns.stop - columns.start, letters), np.float32)
    table[row, column - columns.start, code] = 1
    return table
