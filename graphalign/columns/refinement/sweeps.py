"""Iterative refinement, over the branches of a guide tree."""

import numpy as np

from graphalign import tuning
from graphalign.algorithms.arrays import NONE, UNIT, Doubles, Ids, ids, sums_by
from graphalign.algorithms.linkage import Clusters, average_linkage
from graphalign.columns.graph.layout import columns_of
from graphalign.columns.refinement.refiner import Refiner
from graphalign.columns.refinement.zones import Zone
from graphalign.model.family import Family
from graphalign.model.graph import Comparisons, Edges
from graphalign.model.history import banned_sites
from graphalign.model.pairs import pair_numbers, shorter_lengths
from graphalign.model.run import Run
from graphalign.runtime.workers import Workers

# A large graph is refined in zones of columns, which fit the cache and can be done side by side.
EDGES_PER_ZONE, SHORTEST_ZONE = 400_000, 100


def realigned(run: Run, edges: Edges, completed: Ids, parts: list[Ids], workers: Workers) -> Ids:
    """Take each part of the contraction out and put it back. Return the groups of its nodes."""
    family, nodes_of = run.contraction.family, run.contraction.nodes_of
    group = run.contraction.to_nodes(completed)
    edges = edges.having(first=nodes_of(edges.first), second=nodes_of(edges.second))
    bans = nodes_of(banned_sites(run))
    zones = min(len(edges) // EDGES_PER_ZONE, family.median_length // SHORTEST_ZONE) // 2 * 2
    if zones:
        return _swept_by_zone(
            family, edges, bans, group, parts, np.arange(1, zones) / zones, workers
        )
    refiner = Refiner(family, edges, bans, group, columns_of(group, family, ids([])))
    refiner.sweep(parts)
    return refiner.group


def _swept_by_zone(
    family: Family,
    edges: Edges,
    bans: Ids,
    group: Ids,
    parts: list[Ids],
    borders: Doubles,
    workers: Workers,
) -> Ids:
    """Each zone of columns is refined by itself, without the edges that leave it."""
    column = columns_of(group, family, ids([]))
    filled = np.cumsum(np.bincount(column))
    zone = filled.searchsorted(borders * filled[-1]).searchsorted(column).astype(np.int16)
    inside, refined = zone.take(edges.first), group.copy()
    inside[inside != zone.take(edges.second)] = NONE

    def sweep(number: int) -> None:
        part = Zone.of(zone == number, family)
        sites, own = part.sites, part.edges(edges, np.flatnonzero(inside == number))
        start = part.local[group[sites]], column[sites]
        refiner = Refiner(part.family, own, part.pairs(bans), *start)
        refiner.sweep(parts)
        refined[sites] = sites[refiner.group]

    workers.map(sweep, range(len(borders) + 1), "refinement")
    return refined


def _clusters(edges: Edges, pairs: Comparisons, family: Family) -> Clusters:
    """Cluster the sequences by the identity that the evidence expects of each pair."""
    same = family.codes[edges.first] == family.codes[edges.second]
    pair = pair_numbers(edges.first, edges.second, pairs, family)
    identical = sums_by(pair, edges.weight * same, len(pairs))
    identity = UNIT * identical // shorter_lengths(pairs, family)
    return average_linkage(len(family), pairs.one, pairs.other, identity)


def branches_of(edges: Edges, pairs: Comparisons, family: Family) -> list[Ids]:
    """Return the smaller side of each branch worth trying, from the root to the leaves."""
    clusters = _clusters(edges, pairs, family)
    order, parts = clusters.order, []
    largest_tried = np.zeros(len(order), np.int32)
    for start, size in zip(clusters.start.tolist(), clusters.size.tolist(), strict=True):
        inside = slice(start, start + size)
        if len(order) > size >= tuning.refinement.growth * largest_tried[inside].max():
            largest_tried[start] = size
            parts.append(order[inside] if 2 * size <= len(order) else np.delete(order, inside))
    return parts[::-1]
