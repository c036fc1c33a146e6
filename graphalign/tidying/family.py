"""Tidies each cluster of close relatives, and puts it back among the other rows."""

from typing import NamedTuple

import numpy as np

from graphalign.model.arrays import (
    NONE,
    Flags,
    Ids,
    Longs,
    blank,
    ids,
    lowest_members,
    scratch,
    spans,
    sums_by,
)
from graphalign.model.family import Family
from graphalign.runtime.jit import kernel
from graphalign.runtime.workers import Workers
from graphalign.tidying.clusters import Cluster, Standing


class Tidied(NamedTuple):
    group: Ids
    apart: Ids  # the lone sites that were given a column of their own


def tidied(
    family: Family, cluster: Ids, group: Ids, column: Ids, standing: Standing, workers: Workers
) -> Tidied:
    """`cluster` labels each sequence. No two clusters share a row, so each is tidied by itself."""
    label, apart = group.astype(np.int64), np.zeros(len(group), bool)

    def tidy(members: Longs) -> None:
        own = spans(family.starts[members], family.lengths[members])
        row, lone = (
            ids(np.repeat(np.arange(len(members)), family.lengths[members])),
            standing.is_lone[own],
        )
        rows = Cluster(
            family.alphabet, row, family.codes[own], Standing._make(s[own] for s in standing)
        )
        new, touched = rows.tidied(column[own])
        if touched.any():
            grouped = (new != NONE) & ~lone
            weight = np.where(standing.is_fixed[own], len(own), 1)
            home = _homes(new[grouped], own[grouped], column, weight[grouped], new.max() + 1)[new]
            fresh = len(group) + own[lowest_members(new)]
            stays_lone = (new == NONE) | (lone & ~touched)
            joins = np.where(home == NONE, fresh, group[home])
            label[own] = np.where(stays_lone, 2 * len(group) + own, joins)
            apart[own] = touched & ~stays_lone

    order = np.argsort(cluster, kind="stable")
    clusters = np.split(order, np.flatnonzero(np.diff(cluster[order])) + 1)
    workers.map(tidy, [members for members in clusters if len(members) > 1], "tidying")
    group = group if np.array_equal(label, group) and not apart.any() else lowest_members(label)
    return Tidied(group, ids(np.flatnonzero(apart & (np.bincount(group)[group] == 1))))


def _homes(new: Ids, sites: Ids, column: Ids, weight: Longs, width: int) -> Ids:
    """Give new columns old ones, in order, so that most residues keep their place among other rows.

    Return a site of the old column for each new one, or NONE.
    """
    old = column[sites]
    keys = new.astype(np.int64) << 32 | (old.max(initial=0) - old)
    _, first, number = np.unique(keys, return_index=True, return_inverse=True)
    total, rank = sums_by(number, weight, len(first)), np.unique(old[first], return_inverse=True)[1]
    chosen = np.zeros(len(first), bool)
    _heaviest_rising(ids(rank), total, blank(len(first) + 1), scratch(len(first)), chosen)
    home = blank(width)
    home[new[first[chosen]]] = sites[first[chosen]]
    return home


@kernel
def _heaviest_rising(rank: Ids, total: Longs, tree: Ids, previous: Ids, chosen: Flags) -> None:
    """Mark the heaviest strictly rising subsequence, with a Fenwick tree of its possible ends."""
    last = NONE
    for item in range(len(rank)):
        best, node = NONE, rank[item]
        while node:
            if tree[node] != NONE and (best == NONE or total[tree[node]] > total[best]):
                best = tree[node]
            node &= node - 1
        previous[item], node = best, rank[item] + 1
        total[item] += 0 if best == NONE else total[best]
        while node < len(tree):
            if tree[node] == NONE or total[tree[node]] < total[item]:
                tree[node] = item
            node += node & -node
        if last == NONE or total[item] > total[last]:
            last = item
    while last != NONE:
        chosen[last], last = True, previous[last]
