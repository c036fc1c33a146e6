"""The heaviest chain of points that rises in both coordinates, with a Fenwick tree."""

import numpy as np

from graphalign.algorithms.arrays import NONE, Flags, Ids, Integers, Longs, ids, scratch
from graphalign.runtime.jit import helper, kernel


def heaviest_chains(row: Ids, rank: Ids, weight: Integers, bounds: Integers | None = None) -> Flags:
    """Mark the points of the chain. They are sorted by row, and `bounds` parts the problems."""
    total, chosen = weight.astype(np.int64), np.zeros(len(row), bool)
    bounds = np.array([0, len(row)] if bounds is None else bounds, np.int64)
    tree = scratch(int(rank.max(initial=0)) + 2)
    _mark_chains(ids(row), ids(rank), total, bounds, tree, scratch(len(row)), chosen)
    return chosen


@kernel
def _mark_chains(
    row: Ids, rank: Ids, total: Longs, bounds: Longs, tree: Ids, previous: Ids, chosen: Flags
) -> None:
    for problem in range(len(bounds) - 1):
        tree[:], last, entered = NONE, NONE, bounds[problem]
        for point in range(bounds[problem], bounds[problem + 1]):
            while row[entered] < row[point]:
                enter(entered, rank[entered], total, tree)
                entered += 1
            previous[point] = best = heaviest_below(rank[point], total, tree)
            total[point] += 0 if best == NONE else total[best]
            if last == NONE or total[point] > total[last]:
                last = point
        while last != NONE:
            chosen[last], last = True, previous[last]


@helper
def enter(point: int, rank: int, total: Longs, tree: Ids) -> None:
    """Put a chain's last point into a tree over the ranks, which starts as all NONE."""
    node = rank + 1
    while node < len(tree) and (tree[node] == NONE or total[tree[node]] < total[point]):
        tree[node] = point
        node += node & -node


@helper
def heaviest_below(rank: int, total: Longs, tree: Ids) -> int:
    best, node = NONE, np.int64(rank)
    while node:
        if tree[node] != NONE and (best == NONE or total[tree[node]] > total[best]):
            best = tree[node]
        node &= node - 1
    return best
