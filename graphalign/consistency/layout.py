"""From groups of aligned sites to the columns of an alignment."""

import numpy as np

from graphalign.consistency.succession import finishing_order
from graphalign.model.adjacency import Adjacency, arcs_of
from graphalign.model.arrays import NONE, Ids, Ints, ids
from graphalign.model.family import Family
from graphalign.runtime.jit import kernel


def columns_of(group: Ids, family: Family, kept_apart: Ids) -> Ids:
    """Give each group a column of its own, and pack the lone sites into the columns between.

    Lone sites that must be kept apart get a column of their own too.
    """
    fixed = np.bincount(group, minlength=len(group))[group] > 1
    fixed[kept_apart] = True
    sites = np.flatnonzero(fixed)
    labels, node = np.unique(group[sites], return_inverse=True)
    follows = np.diff(family.sequence_of[sites]) == 0
    predecessors = Adjacency.directed(len(labels), ids(node[1:][follows]), ids(node[:-1][follows]))
    distance = ids(np.diff(sites)[follows])

    column = np.zeros(len(labels), np.int32)
    np.maximum.at(column, node, family.position_of[sites])
    _place(
        predecessors, distance, finishing_order(predecessors, ids(range(len(labels)))), 0, column
    )
    # Groups with the same earliest column lie side by side: interleaving them wastes no room.
    _place(predecessors, distance, ids(np.argsort(column, kind="stable")), 1, column)
    return _without_empty_columns(_pack(ids(sites), column[node], family))


@kernel
def _place(predecessors: Adjacency, distance: Ints, order: Ids, stride: int, column: Ints) -> None:
    """Move each node right of its predecessors, and with a stride, of all earlier in the order."""
    free = 0
    for node in order:
        column[node] = max(column[node], free)
        for arc in arcs_of(predecessors, node):
            reach = column[predecessors.target[arc]] + distance[predecessors.edge[arc]]
            column[node] = max(column[node], reach)
        free = (column[node] + 1) * stride


def _pack(fixed: Ids, fixed_column: Ints, family: Family) -> Ids:
    """Put each lone site next to the nearer fixed site of its sequence."""
    if not len(fixed):
        return family.position_of
    site, sequence = np.arange(family.site_count), family.sequence_of
    left = np.maximum(np.searchsorted(fixed, site, side="right") - 1, 0)
    right = np.minimum(np.searchsorted(fixed, site), len(fixed) - 1)
    has_left = (sequence[fixed[left]] == sequence) & (fixed[left] <= site)
    has_right = (sequence[fixed[right]] == sequence) & (fixed[right] >= site)
    to_left = has_left & ~(has_right & (fixed[right] - site < site - fixed[left]))
    nearer = np.where(to_left, left, right)
    beside = fixed_column[nearer] + site - fixed[nearer]
    return ids(np.where(has_left | has_right, beside, family.position_of))


def _without_empty_columns(column: Ids) -> Ids:
    return ids(np.cumsum(np.bincount(column) > 0)[column] + NONE)
