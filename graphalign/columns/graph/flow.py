"""A minimum cut between two sites, by augmenting paths.

The search grows from both terminals and stops when either side runs dry, so the work stays near the
smaller side of the cut, however large the component.
"""

from typing import NamedTuple

import numpy as np

from graphalign.algorithms.adjacency import Adjacency
from graphalign.algorithms.arrays import NONE, Ids, Ints, Longs, blank, scratch
from graphalign.runtime.jit import helper

SOURCE, SINK = 0, 1


class Network(NamedTuple):
    """An undirected graph whose edges are sorted by level; those below `in_play[0]` take part."""

    graph: Adjacency
    ends: Longs  # where each node's arcs in play end
    first: Ids
    capacity: Ints  # 0 once the edge is cut
    flow: Ints  # from `first` to the other end
    used: Ids  # the edges that carry flow, with their count in the last entry
    is_used: Ints
    visit: Longs  # which search last reached a node, and from which side
    clock: Longs
    via: Ids  # the edge that a node was reached by
    parent: Ids
    queues: Ids  # the nodes reached from each terminal
    reached: Longs  # how many those are

    @classmethod
    def of(cls, nodes: int, first: Ids, second: Ids, capacity: Ints) -> "Network":
        graph, edges = Adjacency.undirected(nodes, first, second), len(first)
        return cls(
            graph,
            ends=graph.starts[:-1].copy(),
            first=first,
            capacity=capacity.copy(),
            flow=np.zeros(edges, np.int32),
            used=np.zeros(edges + 1, np.int32),
            is_used=np.zeros(edges, np.int32),
            visit=np.zeros(nodes, np.int64),
            clock=np.zeros(1, np.int64),
            via=blank(nodes),
            parent=blank(nodes),
            queues=scratch(2, nodes),
            reached=np.zeros(2, np.int64),
        )


@helper
def arcs_in_play(network: Network, node: int) -> range:
    return range(np.uintp(network.graph.starts[node]), np.uintp(network.ends[node]))


@helper
def new_search(network: Network) -> int:
    """Return a mark that no node has yet. The next one up is free too, for the sink's side."""
    network.clock[0] += 2
    return int(network.clock[0])


@helper
def cut_between(network: Network, source: int, sink: int, number: int, cut_by: Ids) -> int:
    """Remove a minimum cut, write its number to `cut_by` for its edges, and return its weight."""
    dry = NONE
    while dry == NONE:
        dry = _augment(network, source, sink)
    weight, inside = 0, network.clock[0] + dry
    for node in network.queues[dry, : network.reached[dry]]:
        for arc in arcs_in_play(network, node):
            edge = network.graph.edge[arc]
            if network.visit[network.graph.target[arc]] != inside and network.capacity[edge]:
                weight += network.capacity[edge]
                network.capacity[edge], cut_by[edge] = 0, number
    for edge in network.used[: network.used[-1]]:
        network.flow[edge] = network.is_used[edge] = 0
    network.used[-1] = 0
    return weight


@helper
def _augment(network: Network, source: int, sink: int) -> int:
    """Push flow along one path and return NONE, or return the side that can reach no further."""
    mark, queues, reached = new_search(network), network.queues, network.reached
    for side, terminal in enumerate((source, sink)):
        queues[side, 0], reached[side] = terminal, 1
        network.visit[terminal], network.parent[terminal] = mark + side, NONE
    from_source = from_sink = 0
    while from_source < reached[SOURCE] and from_sink < reached[SINK]:
        side = SOURCE if from_source <= from_sink else SINK
        node = queues[side, from_sink if side else from_source]
        from_source, from_sink = from_source + 1 - side, from_sink + side
        pushed = False
        for arc in arcs_in_play(network, node):
            other, edge = network.graph.target[arc], network.graph.edge[arc]
            if network.visit[other] == mark + side:
                continue
            tail, head = (other, node) if side else (node, other)
            if _room(network, edge, tail) <= 0:
                continue
            if network.visit[other] == mark + 1 - side:
                _push(network, tail, edge, head)
                pushed = True
            else:
                network.visit[other] = mark + side
                network.via[other], network.parent[other] = edge, node
                queues[side, reached[side]] = other
                reached[side] += 1
        if pushed:
            return NONE
    return SOURCE if from_source == reached[SOURCE] else SINK


@helper
def _room(network: Network, edge: int, tail: int) -> int:
    """Return how much more can flow along an edge, away from `tail`."""
    flow = network.flow[edge]
    return int(network.capacity[edge] - (flow if network.first[edge] == tail else -flow))


@helper
def _push(network: Network, tail: int, bridge: int, head: int) -> None:
    """Saturate the path from the source to `tail`, over the bridge, from `head` to the sink."""
    parent, via = network.parent, network.via
    amount = _room(network, bridge, tail)
    for side, node in enumerate((tail, head)):
        while parent[node] != NONE:
            amount = min(amount, _room(network, via[node], node if side else parent[node]))
            node = parent[node]
    _send(network, bridge, tail, amount)
    for side, node in enumerate((tail, head)):
        while parent[node] != NONE:
            _send(network, via[node], node if side else parent[node], amount)
            node = parent[node]


@helper
def _send(network: Network, edge: int, tail: int, amount: int) -> None:
    network.flow[edge] += amount if network.first[edge] == tail else -amount
    if not network.is_used[edge]:
        network.is_used[edge] = 1
        network.used[network.used[-1]] = edge
        network.used[-1] += 1
