"""Iterative refinement, over the branches of a guide tree."""

import numpy as np

from graphalign.consistency.layout import columns_of
from graphalign.consistency.refinement import Refiner
from graphalign.model.arrays import UNIT, Ids, ids, sums_by
from graphalign.model.clusters import Clusters, average_linkage
from graphalign.model.family import Family
from graphalign.model.graph import Comparisons, Edges
from graphalign.model.history import banned_sites
from graphalign.model.pairs import pair_numbers, shorter_lengths
from graphalign.model.run import Run
from graphalign.runtime.workers import Workers

SWEEPS = 2
# A cluster is realigned if it is this much larger than the last one realigned within it. Without
# that, a ladder-like tree would cost time in the square of the sequences.
GROWTH = 1.15


def realigned(run: Run, edges: Edges, completed: Ids, parts: list[Ids], workers: Workers) -> Ids:
    """Take each part of the contraction out and put it back. Return the groups of its nodes."""
    family, nodes_of = run.contraction.family, run.contraction.nodes_of
    group = run.contraction.to_nodes(completed)
    edges = edges.having(first=nodes_of(edges.first), second=nodes_of(edges.second))
    columns = columns_of(group, family, ids([]))
    refiner = Refiner(family, edges, nodes_of(banned_sites(run)), group, columns)
    for sweep in range(SWEEPS):
        workers.progress("refinement", sweep, SWEEPS)
        if not sum(map(refiner.realign, parts)):
            break
    return refiner.group


def _clusters(edges: Edges, pairs: Comparisons, family: Family) -> Clusters:
    """Cluster the sequences by the identity that the evidence expects of each pair."""
    same = family.codes[edges.first] == family.codes[edges.second]
    pair = pair_numbers(edges.first, edges.second, pairs, family)
    identical = sums_by(pair, edges.weight * same, len(pairs))
    return average_linkage(len(family), pairs, UNIT * identical // shorter_lengths(pairs, family))


def branches_of(edges: Edges, pairs: Comparisons, family: Family) -> list[Ids]:
    """Return the smaller side of each branch worth trying, from the root to the leaves."""
    clusters = _clusters(edges, pairs, family)
    order, parts = clusters.order, []
    largest_tried = np.zeros(len(order), np.int32)
    for start, size in zip(clusters.start.tolist(), clusters.size.tolist(), strict=True):
        inside = slice(start, start + size)
        if len(order) > size >= GROWTH * largest_tried[inside].max():
            largest_tried[start] = size
            parts.append(order[inside] if 2 * size <= len(order) else np.delete(order, inside))
    return parts[::-1]
