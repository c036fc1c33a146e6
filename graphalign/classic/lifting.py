"""The optimal lifted alignment: each ancestor takes the sequence of one of its children."""

from typing import NamedTuple

import numpy as np

from graphalign.algorithms.arrays import NONE, Doubles, Ids, ids
from graphalign.classic.distances import first_least
from graphalign.model.trees import Tree


class _Options(NamedTuple):
    """The rows that can stand at a node, and the least cost of its subtree with each."""

    rows: Ids
    costs: Doubles


def lifted(tree: Tree, distances: Doubles) -> list[int]:
    """Return the row for each node that makes the sum of the branches' distances least.

    Two rows meet only at their last common ancestor, so the time is quadratic in their number.
    """
    options: list[_Options] = []
    for row, children in zip(tree.rows, tree.children, strict=True):
        options.append(_options_at(row, [options[child] for child in children], distances))
    chosen = [NONE] * len(options)
    chosen[-1] = int(options[-1].rows[first_least(options[-1].costs)])
    for parent, child in tree.branches:
        rows, costs = options[child]
        if chosen[parent] in rows:
            chosen[child] = chosen[parent]
        else:
            chosen[child] = int(rows[first_least(distances[chosen[parent], rows] + costs)])
    return chosen


def _options_at(row: int, below: list[_Options], distances: Doubles) -> _Options:
    rows = np.concatenate([child.rows for child in below]) if row == NONE else ids([row])
    costs = np.zeros(len(rows))
    for child in below:
        # A row that was lifted from this child stands at the child too.
        from_here = np.isin(rows, child.rows)
        if row == NONE:
            costs[from_here] += child.costs
        across = distances[np.ix_(rows[~from_here], child.rows)]
        costs[~from_here] += (across + child.costs).min(axis=1)
    return _Options(rows, costs)
