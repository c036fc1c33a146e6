"""Finds for each cut a flow as large as its cost, in the graph as it stood at that moment.

A flow in part of a graph is a flow in the whole, so the search begins at the terminals and widens
only for cuts that fall short. Many cuts go to SciPy at once, each on a copy of its own part.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy.sparse import csgraph, csr_array

from graphalign.audit.verify.replay import Replay
from graphalign.model.arrays import NONE, Ids, Integers, Longs, batches, spans, starts_of, sums_by
from graphalign.model.decisions import Decisions

ARCS_PER_BATCH = 200_000
SITE = 0xFFFFFFFF  # a node's key is its cut in the high half and its site in the low half


class _Arcs(NamedTuple):
    """Both directions of each edge in play, sorted by the site that they leave."""

    starts: Longs
    degree: Longs
    head: Ids
    weight: Ids
    level: Ids
    last_cut: Ids  # the last decision that finds it in the graph

    @classmethod
    def of(cls, replay: Replay) -> "_Arcs":
        edges, chosen = replay.run.edges, np.flatnonzero(replay.in_play)
        tail = np.concatenate([edges.first[chosen], edges.second[chosen]])
        head = np.concatenate([edges.second[chosen], edges.first[chosen]])
        order = np.lexsort((head, tail))
        edge, degree = np.tile(chosen, 2)[order], np.bincount(tail, minlength=len(replay.run.sites))
        last_cut = np.where(replay.cut_by == NONE, len(replay.run.decisions), replay.cut_by)
        facts = edges.weight[edge], edges.level[edge], last_cut[edge]
        return cls(starts_of(degree), degree, head[order], *facts)


def shortfalls(replay: Replay, cuts: Integers) -> Iterator[tuple[int, int]]:
    """Yield each cut whose cost exceeds the maximum flow, with that flow."""
    if len(cuts):
        decisions = replay.run.decisions
        terminals = [cuts << 32 | end[cuts] for end in (decisions.source, decisions.sink)]
        yield from _widen(_Arcs.of(replay), decisions, np.sort(np.concatenate(terminals)))


def _widen(arcs: _Arcs, decisions: Decisions, explored: Longs) -> Iterator[tuple[int, int]]:
    pending = [explored]
    while pending:
        explored = pending.pop()
        cuts, number, counts = np.unique(explored >> 32, return_inverse=True, return_counts=True)
        work, bounds = sums_by(number, arcs.degree[explored & SITE], len(cuts)), starts_of(counts)
        for batch in batches(work, ARCS_PER_BATCH):
            part = explored[bounds[batch.start] : bounds[batch.stop]]
            flow, nodes = _flows(arcs, decisions, cuts[batch], part)
            short = flow < decisions.cost[cuts[batch]]
            grew = np.unique(nodes >> 32, return_counts=True)[1] > counts[batch]
            lost = short & ~grew
            yield from zip(cuts[batch][lost].tolist(), flow[lost].tolist(), strict=True)
            if (short & grew).any():
                pending.append(nodes[np.isin(nodes >> 32, cuts[batch][short & grew])])


def _flows(arcs: _Arcs, decisions: Decisions, cuts: Longs, explored: Longs) -> tuple[Longs, Longs]:
    """Return each cut's flow over the edges at its explored nodes, and the nodes reached."""
    site = explored & SITE
    arc = spans(arcs.starts[site], arcs.degree[site])
    owner = np.repeat(np.arange(len(explored)), arcs.degree[site])
    cut = explored[owner] >> 32
    present = (arcs.level[arc] < decisions.level[cut]) & (arcs.last_cut[arc] >= cut)
    arc, owner, cut = arc[present], owner[present], cut[present]
    keys = np.concatenate([explored, cut << 32 | arcs.head[arc]])
    nodes, node = np.unique(keys, return_inverse=True)
    tail, head = node[owner], node[len(explored) :]
    # An explored node lists its own arcs. The others need the way back added.
    outer = ~np.isin(head, node[: len(explored)])

    inlet, outlet = len(nodes), len(nodes) + 1
    sources, sinks = (
        np.searchsorted(nodes, cuts << 32 | end[cuts]) for end in (decisions.source, decisions.sink)
    )
    cost, weight = decisions.cost[cuts], arcs.weight[arc]
    rows = np.concatenate([tail, head[outer], np.full(len(cuts), inlet), sinks])
    columns = np.concatenate([head, tail[outer], sources, np.full(len(cuts), outlet)])
    capacity = np.concatenate([weight, weight[outer], cost, cost])
    network = csr_array((capacity, (rows, columns)), shape=(outlet + 1, outlet + 1))
    # SciPy counts in 32 bits, where an anchor would overflow. No arc needs more than a cut's cost.
    network.data = np.minimum(network.data, cost.max()).astype(np.int32)
    flow = csgraph.maximum_flow(_with_short_indices(network), inlet, outlet).flow
    return flow[[inlet]].toarray()[0, sources].astype(np.int64), nodes


def _with_short_indices(network: csr_array) -> csr_array:
    parts = network.data, network.indices.astype(np.int32), network.indptr.astype(np.int32)
    return csr_array(parts, shape=network.shape)
