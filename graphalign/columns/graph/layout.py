"""From groups of aligned sites to the columns of an alignment."""

import numpy as np

from graphalign.algorithms.adjacency import Adjacency, arcs_of
from graphalign.algorithms.arrays import NONE, Ids, Ints, different, ids, joint_keys, split_keys
from graphalign.algorithms.forests import components
from graphalign.columns.graph.succession import finishing_order
from graphalign.model.family import Family
from graphalign.runtime.jit import kernel


def columns_of(group: Ids, family: Family, kept_apart: Ids, in_blocks: bool = False) -> Ids:
    """Give each group a column of its own, and pack the lone sites into the columns between.

    Lone sites that must be kept apart get a column of their own too. Groups that no sequence puts
    in order take turns, or with `in_blocks` stand in unbroken runs, which opens fewer gaps.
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
    order = finishing_order(predecessors, ids(range(len(labels))))
    _place(predecessors, distance, order, 0, column)
    if in_blocks:
        order = _in_blocks(predecessors, distance, order, column)
    else:
        order = ids(np.argsort(column, kind="stable"))
    _place(predecessors, distance, order, 1, column)
    packed = _pack(ids(sites), column[node], family)
    return ids(np.cumsum(np.bincount(packed) > 0)[packed] - 1)  # without the empty columns


def _in_blocks(predecessors: Adjacency, distance: Ints, order: Ids, earliest: Ints) -> Ids:
    """Sort by contig, and then keep together each run of groups that does not branch."""
    nodes, latest = len(order), np.full(len(order), NONE, np.int32)
    _pull_right(predecessors, distance, order, earliest, latest)
    later = np.repeat(np.arange(nodes), np.diff(predecessors.starts))
    arcs = different(joint_keys(predecessors.target, later))
    source, target = split_keys(arcs)
    alone = (np.bincount(source)[source] == 1) & (np.bincount(target)[target] == 1)
    block = components(nodes, source[alone], target[alone])
    start = latest.copy()
    np.minimum.at(start, block, latest)
    return ids(np.lexsort((latest, block, start[block], components(nodes, source, target))))


@kernel
def _pull_right(
    predecessors: Adjacency, distance: Ints, order: Ids, earliest: Ints, latest: Ints
) -> None:
    """Move each node up to its successors, so that a loose start lies beside what it leads to."""
    for node in order[::-1]:
        if latest[node] == NONE:
            latest[node] = earliest[node]
        for arc in arcs_of(predecessors, node):
            before, most = predecessors.target[arc], latest[node] - distance[predecessors.edge[arc]]
            latest[before] = most if latest[before] == NONE else min(latest[before], most)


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
