"""Iterative refinement: take some of the rows out, and put them back where they weigh most.

Only pairs of columns that an edge links can gain anything, so the best way back is the heaviest
chain of such pairs. Its cost grows with the edges of the rows moved, not with the width squared.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from graphalign.algorithms.adjacency import Adjacency, arcs_of
from graphalign.algorithms.arrays import (
    NONE,
    Flags,
    Ids,
    Ints,
    Longs,
    blank,
    ids,
    lowest_members,
    scratch,
    starts_of,
)
from graphalign.algorithms.chains import enter, heaviest_below
from graphalign.model.family import Family
from graphalign.model.graph import Edges
from graphalign.runtime.jit import helper, kernel

NO_LINK = 0
ROW, TARGET, PREVIOUS = range(3)
RANK, WEIGHT = range(2)
FORBIDDEN = -(2**60)


class _Evidence(NamedTuple):
    graph: Adjacency
    weight: Ints  # by arc
    starts: Ids
    bans: Ids


class _Columns(NamedTuple):
    of_site: Ids
    size: Ints
    order: Ids
    rank: Ids
    spare: Ids  # a stack of unused columns
    counts: Longs  # of the columns in use, and of the spare ones


class _Work(NamedTuple):
    is_moving: Flags  # by site
    first_mover: Ids  # by column, and on from there by `next_mover`
    next_mover: Ids
    offers: Longs  # a rank that a mover has edges to, and their weight
    sums_of: Ids  # by site: where its offers start and end
    gain: Longs  # by rank
    targets: Ids
    links: Ids  # a moving column's rank, the rank that it joins, and the link before
    total: Longs  # by link
    heaviest: Ids  # a Fenwick tree of links over the ranks
    partner: Ids  # by rank
    new_order: Ids


class Refiner:
    """Holds an alignment in which each group is a column, and improves it part by part."""

    def __init__(self, family: Family, edges: Edges, bans: Ids, group: Ids, column: Ids) -> None:
        sites = family.site_count
        graph = Adjacency.undirected(sites, edges.first, edges.second)
        self._evidence = _Evidence(graph, edges.weight[graph.edge], family.starts, bans)
        size = ids(np.bincount(group, minlength=sites + 1))
        used, spare = np.flatnonzero(size), np.flatnonzero(size == 0)
        order, rank = scratch(sites + 1), blank(sites + 1)
        order[: len(used)] = used[np.argsort(column[used], kind="stable")]
        rank[order[: len(used)]] = np.arange(len(used))
        counts = np.array([len(used), len(spare)], np.int64)
        self._columns = _Columns(
            group.copy(), size, order, rank, ids(np.resize(spare, sites + 1)), counts
        )
        self._work = _Work(
            np.zeros(sites, bool),
            blank(sites + 1),
            scratch(sites),
            np.empty((len(edges), WEIGHT + 1), np.int64),
            scratch(sites, 2),
            np.zeros(sites, np.int64),
            scratch(sites),
            scratch(len(edges) + 1, PREVIOUS + 1),
            np.zeros(len(edges) + 1, np.int64),
            scratch(sites + 1),
            scratch(sites),
            scratch(sites),
        )

    def sweep(self, parts: Sequence[Ids]) -> int:
        """Realign each set of sequences in turn against the rest. Return the weight gained."""
        members, bounds = ids(np.concatenate([ids([]), *parts])), starts_of(list(map(len, parts)))
        return _sweep(members, bounds, self._evidence, self._columns, self._work)

    @property
    def group(self) -> Ids:
        return lowest_members(self._columns.of_site)


@kernel
def _sweep(members: Ids, bounds: Longs, evidence: _Evidence, columns: _Columns, work: _Work) -> int:
    gain = 0
    for part in range(len(bounds) - 1):
        gain += _realign(members[bounds[part] : bounds[part + 1]], evidence, columns, work)
    return gain


@helper
def _realign(part: Ids, evidence: _Evidence, columns: _Columns, work: _Work) -> int:
    for sequence in part:
        for site in range(evidence.starts[sequence], evidence.starts[sequence + 1]):
            column = columns.of_site[site]
            work.is_moving[site] = True
            work.next_mover[site], work.first_mover[column] = work.first_mover[column], site
    _sum_edges_by_site(part, evidence, columns, work)
    last, gain = _heaviest_chain(evidence, columns, work)
    if gain > 0:
        _rearrange(last, columns, work)
    for column in columns.order[: columns.counts[0]]:
        work.first_mover[column] = NONE
    for sequence in part:
        work.is_moving[evidence.starts[sequence] : evidence.starts[sequence + 1]] = False
    return gain


@helper
def _sum_edges_by_site(part: Ids, evidence: _Evidence, columns: _Columns, work: _Work) -> None:
    """Going along the rows reads the graph in order. Going down a column would miss the cache."""
    used = 0
    for sequence in part:
        for site in range(evidence.starts[sequence], evidence.starts[sequence + 1]):
            count = 0
            for arc in arcs_of(evidence.graph, site):
                other = np.uintp(evidence.graph.target[arc])
                if not work.is_moving[other]:
                    rank = columns.rank[np.uintp(columns.of_site[other])]
                    count = _add_gain(rank, evidence.weight[arc], count, work)
            work.sums_of[site, 0], work.sums_of[site, 1] = used, used + count
            for rank in work.targets[:count]:
                work.offers[used, RANK], work.offers[used, WEIGHT] = rank, work.gain[rank]
                work.gain[rank] = 0
                used += 1


@helper
def _add_gain(rank: int, weight: int, count: int, work: _Work) -> int:
    """Return the new number of targets. Writing before testing spares a branch."""
    work.targets[np.uintp(count)] = rank
    count += int(work.gain[np.uintp(rank)] == 0)
    work.gain[np.uintp(rank)] += weight
    return count


@helper
def _heaviest_chain(evidence: _Evidence, columns: _Columns, work: _Work) -> tuple[int, int]:
    """Return the chain's last link, and by how much it outweighs the present alignment."""
    width, used, present = columns.counts[0], 1, 0
    tree = work.heaviest[: width + 1]
    tree[:] = NONE
    for row in range(width):
        if work.first_mover[columns.order[row]] == NONE:
            continue
        targets = _sum_edges_by_column(columns.order[row], evidence, columns, work)
        present += work.gain[row]
        earlier = used
        for target in work.targets[:targets]:
            previous = max(heaviest_below(target, work.total, tree), NO_LINK)
            work.links[used, ROW], work.links[used, TARGET] = row, target
            work.links[used, PREVIOUS] = previous
            work.total[used] = work.total[previous] + work.gain[target]
            used += work.gain[target] > 0
            work.gain[target] = 0
        for link in range(earlier, used):
            enter(link, work.links[link, TARGET], work.total, tree)
    last = max(heaviest_below(width, work.total, tree), NO_LINK)
    return last, work.total[last] - present


@helper
def _sum_edges_by_column(column: int, evidence: _Evidence, columns: _Columns, work: _Work) -> int:
    """Sum the offers on a column's moving sites by rank, and list those ranks."""
    count, site = 0, work.first_mover[column]
    while site != NONE:
        for offer in range(work.sums_of[site, 0], work.sums_of[site, 1]):
            count = _add_gain(work.offers[offer, RANK], work.offers[offer, WEIGHT], count, work)
        site = work.next_mover[site]
    for ban in range(len(evidence.bans)):
        for side in range(2):
            site, other = evidence.bans[ban, side], evidence.bans[ban, 1 - side]
            crosses = work.is_moving[site] and not work.is_moving[other]
            if crosses and columns.of_site[site] == column:
                rank = columns.rank[columns.of_site[other]]
                work.gain[rank] = FORBIDDEN if work.gain[rank] else 0
    return count


@helper
def _rearrange(last: int, columns: _Columns, work: _Work) -> None:
    """Merge the moving and the staying columns into one order, joining the linked ones."""
    width = columns.counts[0]
    work.partner[:width] = NONE
    while last != NO_LINK:
        work.partner[work.links[last, ROW]] = work.links[last, TARGET]
        last = work.links[last, PREVIOUS]
    # All movers leave first, so that a column which only they filled is seen to be empty.
    for column in columns.order[:width]:
        site = work.first_mover[column]
        while site != NONE:
            columns.size[column] -= 1
            site = work.next_mover[site]
        if not columns.size[column]:
            columns.rank[column] = NONE
            columns.spare[columns.counts[1]] = column
            columns.counts[1] += 1

    placed = passed = 0
    for row in range(width + 1):
        site = work.first_mover[columns.order[row]] if row < width else NONE
        reach = width if row == width else work.partner[row] + 1
        while passed < reach:
            if columns.rank[columns.order[passed]] != NONE:
                work.new_order[placed] = columns.order[passed]
                placed += 1
            passed += 1
        if site != NONE and work.partner[row] == NONE:
            columns.counts[1] -= 1
            work.new_order[placed] = columns.spare[columns.counts[1]]
            columns.rank[work.new_order[placed]] = NONE
            placed += 1
        while site != NONE:
            columns.of_site[site] = work.new_order[placed - 1]
            columns.size[columns.of_site[site]] += 1
            site = work.next_mover[site]

    for rank in range(width):
        work.first_mover[columns.order[rank]] = NONE
    for rank in range(placed):
        columns.order[rank], columns.rank[work.new_order[rank]] = work.new_order[rank], rank
    columns.counts[0] = placed
