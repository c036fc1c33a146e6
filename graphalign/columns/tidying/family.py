"""Tidies each cluster of close relatives, and puts it back among the other rows."""

from typing import NamedTuple

import numpy as np

from graphalign.algorithms.arrays import (
    NONE,
    Ids,
    Longs,
    blank,
    ids,
    joint_keys,
    lowest_members,
    spans,
    sums_by,
)
from graphalign.algorithms.chains import heaviest_chains
from graphalign.columns.tidying.clusters import Cluster, Standing
from graphalign.model.family import Family
from graphalign.runtime.workers import Workers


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
        row = ids(np.repeat(np.arange(len(members)), family.lengths[members]))
        lone = standing.is_lone[own]
        held = Standing._make(flags[own] for flags in standing)
        rows = Cluster(
            family.alphabet, row, family.codes[own], held, 2 * len(members) >= len(family)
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
    keys = joint_keys(new, old.max(initial=0) - old)
    _, first, number = np.unique(keys, return_index=True, return_inverse=True)
    total, rank = sums_by(number, weight, len(first)), np.unique(old[first], return_inverse=True)[1]
    chosen = heaviest_chains(new[first], ids(rank), total)
    home = blank(width)
    home[new[first[chosen]]] = sites[first[chosen]]
    return home
