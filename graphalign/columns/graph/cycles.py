"""Three rules for choosing the succession edges to break, so that no cycle is left."""

import heapq
from bisect import bisect_left

import numpy as np

from graphalign.algorithms.adjacency import Adjacency, arcs_of
from graphalign.algorithms.arrays import NONE, Flags, Ids, blank, ids, scratch, sums_by
from graphalign.columns.graph.succession import tangles
from graphalign.model.decisions import Action, Decisions
from graphalign.model.graph import Successions
from graphalign.runtime.jit import helper, kernel

# The hybrid gives up on the threshold when that would keep less than this share of the edges.
HYBRID_KEEPS = 0.75


def break_cycles(graph: Successions, tangle: Ids, rule: str) -> tuple[Decisions, Ids]:
    """Return the decisions, and for each succession edge the one that broke it, or NONE."""
    inside = tangle[graph.source] == tangle[graph.target]
    broken_by = blank(len(graph))
    if not inside.any():
        return Decisions(), broken_by
    if rule == "tangles":
        broken = _lightest_on_cycles(graph, len(tangle), inside)
        broken_by[broken] = np.arange(len(broken))
        subject, cost = tangle[graph.source[broken]], graph.weight[broken]
        return Decisions.of(action=Action.BREAK, subject=subject, cost=cost), broken_by

    threshold = _acyclic_threshold(graph.take(inside), len(tangle))
    doomed = graph.weight <= threshold
    if rule == "hybrid" and 1 - doomed.mean() < HYBRID_KEEPS:
        rank = _eades_lin_smyth(graph, len(tangle))
        doomed, threshold = rank[graph.source] > rank[graph.target], 0
    broken_by[doomed] = 0
    lost = graph.weight[doomed].sum()
    return Decisions.of(action=Action.BREAK, threshold=threshold, cost=[lost]), broken_by


def _lightest_on_cycles(graph: Successions, nodes: int, inside: Flags) -> Ids:
    """Take the edges inside tangles from the heaviest down, and break those that close a cycle.

    Each broken edge is thus the lightest on a cycle whose other edges all survive.
    """
    edges = np.flatnonzero(inside)
    # Candidates are numbered from left to right: among equals, a long jump is the least credible.
    jump = np.abs(graph.target[edges] - graph.source[edges])
    edges = edges[np.lexsort((jump, -graph.weight[edges]))]
    source, target = graph.source[edges], graph.target[edges]
    order = np.arange(nodes, dtype=np.int32)
    closes_cycle = np.zeros(len(edges), bool)
    successors = Adjacency.directed(nodes, source, target)
    room = order.copy(), order, blank(nodes), scratch(nodes)
    _insert_in_order(successors, source, target, *room, closes_cycle)
    return ids(edges[closes_cycle])


@kernel
def _insert_in_order(
    successors: Adjacency,
    source: Ids,
    target: Ids,
    rank: Ids,
    order: Ids,
    reached_by: Ids,
    stack: Ids,
    closes_cycle: Flags,
) -> None:
    """Keep a topological order while edges come in, so each search stays between two ranks."""
    for edge in range(len(source)):
        low, high = rank[target[edge]], rank[source[edge]]
        if low > high:
            continue
        stack[0], reached_by[target[edge]], height = target[edge], edge, 1
        while height and reached_by[source[edge]] != edge:
            height -= 1
            for arc in arcs_of(successors, stack[height]):
                earlier, onward = successors.edge[arc], successors.target[arc]
                present = earlier < edge and not closes_cycle[earlier]
                if present and rank[onward] <= high and reached_by[onward] != edge:
                    stack[height], reached_by[onward] = onward, edge
                    height += 1
        if reached_by[source[edge]] == edge:
            closes_cycle[edge] = True
        else:
            move_behind(order, rank, low, high, reached_by, edge, stack)


@helper
def move_behind(
    order: Ids, rank: Ids, low: int, high: int, marks: Ids, mark: int, waiting: Ids
) -> None:
    """Between two ranks, move the marked nodes behind the others, keeping both orders."""
    free, moved = low, 0
    for node in order[low : high + 1]:
        if marks[node] == mark:
            waiting[moved] = node
            moved += 1
        else:
            order[free], rank[node] = node, free
            free += 1
    for node in waiting[:moved]:
        order[free], rank[node] = node, free
        free += 1


def _acyclic_threshold(graph: Successions, nodes: int) -> int:
    """Return k*: the least k for which the edges heavier than k form no cycle."""

    def is_acyclic(threshold: int) -> bool:
        heavy = graph.take(graph.weight > threshold)
        return len(np.unique(tangles(nodes, heavy.source, heavy.target))) == nodes

    return bisect_left(range(graph.weight.max() + 1), True, key=is_acyclic)


def _eades_lin_smyth(graph: Successions, nodes: int) -> Ids:
    """Rank the nodes: sinks go last, sources first, and else first the node with most surplus."""
    outgoing = sums_by(graph.source, graph.weight, nodes).tolist()
    incoming = sums_by(graph.target, graph.weight, nodes).tolist()
    touching: list[list[list[int]]] = [[] for _ in range(nodes)]
    for edge in np.column_stack([graph.source, graph.target, graph.weight]).tolist():
        touching[edge[0]].append(edge)
        touching[edge[1]].append(edge)

    def urgency(node: int) -> tuple[bool, int, int]:
        return bool(outgoing[node] and incoming[node]), incoming[node] - outgoing[node], node

    queue = sorted(map(urgency, range(nodes)))
    rank, front, back = blank(nodes), iter(range(nodes)), reversed(range(nodes))
    while queue:
        entry = heapq.heappop(queue)
        node = entry[-1]
        if rank[node] != NONE or entry != urgency(node):
            continue
        rank[node] = next(front if outgoing[node] else back)
        for source, target, weight in touching[node]:
            if rank[other := source + target - node] == NONE:
                outgoing[source] -= weight
                incoming[target] -= weight
                heapq.heappush(queue, urgency(other))
    return rank
