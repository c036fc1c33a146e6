"""Cuts ambiguous components apart, until none holds two sites of one sequence."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from graphalign.algorithms.arrays import NONE, Ids, Ints, Longs, batches, blank, ids, starts_of
from graphalign.algorithms.forests import is_ambiguous, root_of
from graphalign.columns.graph.flow import Network, arcs_in_play, cut_between, new_search
from graphalign.model.decisions import Action, Decisions, Effects
from graphalign.model.graph import Edges, Fate
from graphalign.runtime.jit import helper, kernel
from graphalign.runtime.workers import Workers

EDGES_PER_TASK = 50_000
SOURCE, SINK, FLOW, LEVEL, SOURCE_SIZE, SINK_SIZE = range(6)


class _Search(NamedTuple):
    """Room for finding two sites of one sequence in a component."""

    sequence_of: Ids
    settled: Ints  # the last level at which a node's component was found unambiguous
    seen: Longs  # by sequence: the last search that met it
    holder: Ids  # by sequence: the node that it was met at
    tally: Ints


def resolve_ambiguities(
    edges: Edges, component: Ids, sequence_of: Ids, terminals: str, workers: Workers
) -> tuple[Decisions, Effects]:
    """Return the cuts, sorted by component. Within one, edges come in level by level."""
    chosen = is_ambiguous(component, sequence_of)[edges.first]
    in_play = np.flatnonzero(chosen & (edges.level != NONE) & edges.holds)
    in_play = in_play[np.argsort(component[edges.first[in_play]], kind="stable")]
    _, sizes = np.unique(component[edges.first[in_play]], return_counts=True)
    bounds = starts_of(sizes)
    tasks = [in_play[bounds[b.start] : bounds[b.stop]] for b in batches(sizes, EDGES_PER_TASK)]
    parts = workers.map(lambda task: _resolve(edges, task, sequence_of, terminals), tasks, "cuts")

    offsets = starts_of([len(cuts) for cuts, _ in parts])
    decisions = Decisions.joined([cuts for cuts, _ in parts])
    effects = Effects.joined(
        [e.having(decision=e.decision + at) for (_, e), at in zip(parts, offsets, strict=False)]
    )
    order = np.argsort(component[decisions.source], kind="stable")
    decisions = decisions.having(subject=component[decisions.source]).take(order)
    return decisions, effects.having(decision=np.argsort(order)[effects.decision])


def _resolve(
    edges: Edges, chosen: Longs, sequence_of: Ids, terminals: str
) -> tuple[Decisions, Effects]:
    chosen = chosen[np.argsort(edges.level[chosen].astype(np.int16), kind="stable")]
    present = np.zeros(len(sequence_of), bool)
    present[edges.first[chosen]] = present[edges.second[chosen]] = True
    sites, node_of = np.flatnonzero(present), ids(np.cumsum(present) - 1)
    first, second = node_of[edges.first[chosen]], node_of[edges.second[chosen]]
    network = Network.of(len(sites), first, second, edges.weight[chosen])
    sequences = int(sequence_of[-1]) + 1
    search = _Search(
        sequence_of[sites],
        blank(len(sites)),
        np.zeros(sequences, np.int64),
        blank(sequences),
        blank(sequences),
    )
    cuts, cut_by = np.empty((len(chosen), SINK_SIZE + 1), np.int64), blank(len(chosen))
    levels, level_starts = np.unique(edges.level[chosen], return_index=True)
    count, by_degree = 0, terminals == "degree"
    bounds = pairwise([*level_starts.tolist(), len(chosen)])
    for level, (start, stop) in zip(levels.tolist(), bounds, strict=True):
        earlier, new = count, (level, start, stop)
        count = _cut_level(network, second, new, by_degree, search, cuts, count, cut_by)
        if count > earlier:
            forest = np.arange(len(sites), dtype=np.int32), np.ones(len(sites), np.int32)
            _measure_sides(first[:stop], second, cut_by, cuts[earlier:count], *forest)

    cuts, removed = cuts[:count], np.flatnonzero(cut_by != NONE)
    decisions = Decisions.of(
        action=Action.CUT,
        level=cuts[:, LEVEL] + 1,
        source=sites[cuts[:, SOURCE]],
        sink=sites[cuts[:, SINK]],
        cost=cuts[:, FLOW],
        source_size=cuts[:, SOURCE_SIZE],
        sink_size=cuts[:, SINK_SIZE],
    )
    return decisions, Effects.of(decision=cut_by[removed], edge=chosen[removed], fate=Fate.CUT)


@kernel
def _cut_level(
    network: Network,
    second: Ids,
    new: tuple[int, int, int],
    by_degree: bool,
    search: _Search,
    cuts: Longs,
    count: int,
    cut_by: Ids,
) -> int:
    """Bring in a level's range of edges, add a row to `cuts` for each cut, and return the count."""
    level, start, stop = new
    for edge in range(start, stop):
        network.ends[network.first[edge]] += 1
        network.ends[second[edge]] += 1
    # Only a component with a new edge can be ambiguous.
    for edge in range(start, stop):
        seed = network.first[edge]
        while network.capacity[edge] and search.settled[seed] != level:
            source, sink = _find_terminals(network, seed, by_degree, search)
            if source == NONE:
                for node in network.queues[0, : network.reached[0]]:
                    search.settled[node] = level
            else:
                cuts[count, SOURCE], cuts[count, SINK], cuts[count, LEVEL] = source, sink, level
                cuts[count, FLOW] = cut_between(network, source, sink, count, cut_by)
                count += 1
    return count


@helper
def _find_terminals(
    network: Network, seed: int, by_degree: bool, search: _Search
) -> tuple[int, int]:
    """Walk a component breadth first, into `queues[0]`. Return NONE twice if it is unambiguous.

    The first sequence met twice gives terminals that are near each other, which keeps the flow
    local. Choosing by degree, as Corel, Pitschi and Morgenstern do, needs the whole component.
    """
    mark, queue = new_search(network), network.queues[0]
    queue[0], network.visit[seed] = seed, mark
    _meet(search, seed, mark)
    done, reached, commonest = 0, 1, search.sequence_of[seed]
    while done < reached:
        for arc in arcs_in_play(network, queue[done]):
            node = network.graph.target[arc]
            if network.visit[node] != mark and network.capacity[network.graph.edge[arc]]:
                queue[reached], network.visit[node] = node, mark
                reached += 1
                if _meet(search, node, mark) > search.tally[commonest]:
                    commonest = search.sequence_of[node]
                if search.tally[commonest] > 1 and not by_degree:
                    return search.holder[commonest], node
        done += 1
    network.reached[0] = reached
    if search.tally[commonest] == 1:
        return NONE, NONE
    return _extremes_of_degree(network, queue[:reached], search.sequence_of, commonest)


@helper
def _meet(search: _Search, node: int, mark: int) -> int:
    """Count a node towards its sequence, and return that sequence's tally."""
    sequence = search.sequence_of[node]
    if search.seen[sequence] != mark:
        search.seen[sequence], search.holder[sequence], search.tally[sequence] = mark, node, 0
    search.tally[sequence] += 1
    return int(search.tally[sequence])


@helper
def _extremes_of_degree(
    network: Network, nodes: Ids, sequence_of: Ids, sequence: int
) -> tuple[int, int]:
    source = sink = NONE
    lowest, highest = len(network.first) + 1, 0
    for node in nodes:
        if sequence_of[node] == sequence:
            degree = 0
            for arc in arcs_in_play(network, node):
                degree += network.capacity[network.graph.edge[arc]] > 0
            if degree < lowest:
                source, lowest = node, degree
            if degree >= highest:
                sink, highest = node, degree
    return source, sink


@kernel
def _measure_sides(
    first: Ids, second: Ids, cut_by: Ids, cuts: Longs, parent: Ids, size: Ints
) -> None:
    """Undo a level's cuts from last to first, which gives both sides' sizes without a walk."""
    for edge in range(len(first)):
        if cut_by[edge] == NONE:
            _unite(parent, size, root_of(parent, first[edge]), root_of(parent, second[edge]))
    for cut in range(len(cuts) - 1, -1, -1):
        source = root_of(parent, cuts[cut, SOURCE])
        sink = root_of(parent, cuts[cut, SINK])
        cuts[cut, SOURCE_SIZE], cuts[cut, SINK_SIZE] = size[source], size[sink]
        _unite(parent, size, source, sink)


@helper
def _unite(parent: Ids, size: Ints, a: int, b: int) -> None:
    if a != b:
        parent[max(a, b)] = min(a, b)
        size[min(a, b)] += size[max(a, b)]
