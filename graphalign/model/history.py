"""What follows from a run's record."""

import numpy as np

from graphalign.algorithms.arrays import NONE, Flags, Ids, ids
from graphalign.model.constraints import Anchor, Pair
from graphalign.model.family import Family
from graphalign.model.graph import Fate
from graphalign.model.run import Run


def ever_had(run: Run, *fates: Fate) -> Flags:
    """Which edges had one of these fates at some time?"""
    had = np.zeros(len(run.edges), bool)
    had[run.effects.edge[np.isin(run.effects.fate, fates, kind="table")]] = True
    return had


def joins_of(run: Run) -> Ids:
    """Return the edges that joined two groups, in turn. They span each completed group."""
    joins = np.flatnonzero((run.edges.turn != NONE) & ~ever_had(run, Fate.REFUSED, Fate.BANNED))
    return ids(joins[np.argsort(run.edges.turn[joins], kind="stable")])


def sites_of_pair(family: Family, pair: Pair | Anchor) -> tuple[int, int]:
    first = family.site_at(pair.first_row, pair.first_position)
    second = family.site_at(pair.second_row, pair.second_position)
    return min(first, second), max(first, second)


def banned_sites(run: Run) -> Ids:
    """Return a row of two sites for each ban."""
    return ids([sites_of_pair(run.family, ban) for ban in run.constraints.bans]).reshape(-1, 2)


def pinned_sites(run: Run) -> Ids:
    return ids([sites_of_pair(run.family, pin) for pin in run.constraints.pins]).reshape(-1, 2)
