"""Pitschi's algorithm: each sequence keeps the sites on its longest path through the DAG.

The path runs through the transitive closure, which is never built. A site usually continues its
predecessor's path by an unbroken edge; only where it does not is the DAG searched.
"""

from typing import NamedTuple

import numpy as np

from graphalign.algorithms.adjacency import Adjacency, arcs_of
from graphalign.algorithms.arrays import NONE, Flags, Ids, Ints, blank, ids, scratch
from graphalign.columns.graph.succession import finishing_order
from graphalign.model.family import Family
from graphalign.model.graph import Successions
from graphalign.runtime.jit import helper, kernel


class _Dag(NamedTuple):
    predecessors: Adjacency
    order: Ids
    rank: Ids
    site_in: Ids  # by candidate: its site in the sequence at hand, once that has a path
    reaches: Ids  # by candidate: the last site whose candidate it was found to reach


def sites_off_longest_paths(
    candidate: Ids, family: Family, successions: Successions, candidates: int
) -> Flags:
    """Mark the sites that must leave their candidate column."""
    whole = successions.take(successions.broken_by == NONE)
    predecessors = Adjacency.directed(candidates, whole.target, whole.source)
    order = finishing_order(predecessors, ids(range(candidates)))
    dag = _Dag(predecessors, order, ids(np.argsort(order)), blank(candidates), blank(candidates))
    dropped = candidate != NONE
    room = scratch(len(candidate)), scratch(len(candidate))
    _spare_longest_paths(dag, candidate, family.starts, *room, dropped)
    return np.asarray(dropped)


@kernel
def _spare_longest_paths(
    dag: _Dag, candidate: Ids, starts: Ids, length: Ints, previous: Ids, dropped: Flags
) -> None:
    for sequence in range(len(starts) - 1):
        start, end, lowest_rank = starts[sequence], NONE, len(dag.order)
        for site in range(start, starts[sequence + 1]):
            if candidate[site] == NONE:
                continue
            best = _best_predecessor(dag, candidate, site, end, start, lowest_rank, length)
            previous[site], length[site] = best, 1 if best == NONE else length[best] + 1
            dag.site_in[candidate[site]] = site
            lowest_rank = min(lowest_rank, dag.rank[candidate[site]])
            if end == NONE or length[site] >= length[end]:
                end = site
        while end != NONE:
            dropped[end], end = False, previous[end]


@helper
def _best_predecessor(
    dag: _Dag, candidate: Ids, site: int, end: int, start: int, lowest_rank: int, length: Ints
) -> int:
    """Return the earlier site with the longest path among those whose candidates reach this one.

    `end` ends the longest path so far, so nothing can beat it.
    """
    if end == NONE:
        return NONE
    best, pending = NONE, 1
    dag.reaches[candidate[site]] = site
    for rank in range(dag.rank[candidate[site]], lowest_rank - 1, -1):
        node = dag.order[rank]
        if dag.reaches[node] != site:
            continue
        pending -= 1
        earlier = dag.site_in[node]
        if earlier >= start and (best == NONE or length[earlier] > length[best]):
            best = earlier
        for arc in arcs_of(dag.predecessors, node):
            behind = dag.predecessors.target[arc]
            if behind == candidate[end]:
                return end
            if dag.reaches[behind] != site:
                dag.reaches[behind] = site
                pending += 1
        if not pending:
            break
    return best
