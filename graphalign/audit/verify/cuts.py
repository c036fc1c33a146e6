"""Each cut separates its terminals, and no lighter one would have."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy.cluster.hierarchy import DisjointSet
from scipy.sparse import csgraph, csr_array

from graphalign.algorithms.arrays import NONE, Ids, Longs, batches, spans, starts_of, sums_by
from graphalign.audit.labels import amount
from graphalign.audit.verify.replay import Replay, where
from graphalign.model.decisions import Action, Decisions
from graphalign.model.graph import ANCHOR_WEIGHT

ARCS_PER_BATCH = 200_000
SITE = 0xFFFFFFFF  # a node's key is its cut in the high half and its site in the low half


def component_faults(replay: Replay) -> Iterator[str]:
    for site in where(replay.groups(replay.in_play) != replay.run.sites.component):
        yield f"{replay.site(site)} is not in the component that its edges put it in"


def side_faults(replay: Replay) -> Iterator[str]:
    cuts = replay.decisions_of(Action.CUT)
    if misfits := list(_misfits(replay, cuts)):
        yield from misfits
        return
    level_of = replay.run.decisions.level
    for level in np.unique(level_of[cuts]).tolist():
        yield from _undo_level(replay, level, cuts[level_of[cuts] == level])


def flow_faults(replay: Replay) -> Iterator[str]:
    """No flow exceeds a cut, so one that is as large proves both the maximum and the minimum."""
    cost = replay.run.decisions.cost
    for cut, flow in shortfalls(replay, replay.decisions_of(Action.CUT)):
        yield f"cut {cut + 1} weighs {amount(cost[cut])}, but the maximum flow was {amount(flow)}"


def _misfits(replay: Replay, cuts: Longs) -> Iterator[str]:
    run, table = replay.run, replay.run.decisions.take(cuts)
    ambiguous = (table.source != table.sink) & (np.minimum(table.source, table.sink) != NONE)
    ambiguous &= replay.sequence_of[table.source] == replay.sequence_of[table.sink]
    for cut in cuts[~ambiguous]:
        yield f"the terminals of cut {cut + 1} are not two sites of one sequence"
    for cut in cuts[table.subject != run.sites.component[table.source]]:
        yield f"cut {cut + 1} names the wrong component"
    for cut in cuts[1:][np.diff(table.subject.astype(np.int64) << 32 | table.level) < 0]:
        yield f"cut {cut + 1} is out of order"
    for cut in cuts[table.cost >= ANCHOR_WEIGHT]:
        yield f"cut {cut + 1} weighs as much as an anchor"
    removed = np.flatnonzero(replay.cut_by != NONE)
    early = run.edges.level[removed] >= run.decisions.level[replay.cut_by[removed]]
    for edge in removed[early | ~replay.in_play[removed]]:
        yield f"cut {replay.cut_by[edge] + 1} removes {replay.edge(edge)} before it was brought in"


def _undo_level(replay: Replay, level: int, cuts: Longs) -> Iterator[str]:
    """Put the cuts back from last to first. Each must join its two sides, and nothing else."""
    run = replay.run
    gone = (replay.cut_by != NONE) & (run.decisions.level[replay.cut_by] <= level)
    piece = replay.groups(replay.in_play & (run.edges.level < level) & ~gone)
    size, pieces = np.bincount(piece).tolist(), DisjointSet(np.unique(piece).tolist())
    first, second = (piece[end[run.effects.edge]] for end in (run.edges.first, run.edges.second))
    bounds = np.searchsorted(run.effects.decision, np.arange(len(run.decisions) + 1))
    for cut in cuts[::-1].tolist():
        terminals = run.decisions.source[cut], run.decisions.sink[cut]
        source, sink = (pieces[int(piece[terminal])] for terminal in terminals)
        own = slice(bounds[cut], bounds[cut + 1])
        crossed = set(zip(first[own].tolist(), second[own].tolist(), strict=True))
        if source == sink:
            yield f"cut {cut + 1} does not separate {' from '.join(map(replay.site, terminals))}"
            return
        if not crossed or any({pieces[a], pieces[b]} != {source, sink} for a, b in crossed):
            yield f"the edges of cut {cut + 1} do not run between its two sides"
            return
        sizes = size[source], size[sink]
        if sizes != (run.decisions.source_size[cut], run.decisions.sink_size[cut]):
            yield f"the sides of cut {cut + 1} really have {sizes[0]} and {sizes[1]} sites"
        pieces.merge(source, sink)
        size[pieces[source]] = sum(sizes)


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


def shortfalls(replay: Replay, cuts: Longs) -> Iterator[tuple[int, int]]:
    """Yield each cut whose cost exceeds the maximum flow at that moment, with that flow.

    A flow in part of a graph is a flow in the whole, so the search begins at the terminals and
    widens only for cuts that fall short. Many cuts go to SciPy at once, each on a copy of its part.
    """
    if not len(cuts):
        return
    arcs, decisions = _Arcs.of(replay), replay.run.decisions
    terminals = [cuts << 32 | end[cuts] for end in (decisions.source, decisions.sink)]
    pending = [np.sort(np.concatenate(terminals))]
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
    rows = np.concatenate([tail, head[outer], np.full(len(cuts), inlet), sinks], dtype=np.int32)
    columns = np.concatenate(
        [head, tail[outer], sources, np.full(len(cuts), outlet)], dtype=np.int32
    )
    capacity = np.concatenate([weight, weight[outer], cost, cost])
    network = csr_array((capacity, (rows, columns)), shape=(outlet + 1, outlet + 1))
    # SciPy counts in 32 bits, where an anchor would overflow. No arc needs more than a cut's cost.
    network.data = np.minimum(network.data, cost.max()).astype(np.int32)
    flow = csgraph.maximum_flow(network, inlet, outlet).flow
    return flow[[inlet]].toarray()[0, sources].astype(np.int64), nodes
