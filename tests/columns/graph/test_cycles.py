import networkx as nx
import numpy as np
import pytest

from graphalign.algorithms.arrays import NONE
from graphalign.columns.graph.cycles import HYBRID_KEEPS, break_cycles
from graphalign.columns.graph.succession import tangles
from graphalign.model.decisions import Action
from graphalign.model.graph import Successions
from tests.support.oracles import ends_of, graph_of

NODES = 24
RULES = ["tangles", "threshold", "hybrid"]
SEEDS = range(15)


def successions(weights):
    source, target = ends_of(weights)
    return Successions.of(source=source, target=target, weight=list(weights.values()))


def random_graph(seed):
    """Return a graph with a cycle. Higher seeds have more, and heavier, backward edges."""
    rng, weights = np.random.default_rng(seed), {(3, 4): 5, (4, 3): 1}
    for source in rng.integers(NODES - 3, size=50).tolist():
        target = source + int(rng.integers(1, 4))
        if rng.random() < 0.1 + seed / 40:
            weights[target, source] = rng.integers(1, 2 + seed // 2)
        else:
            weights[source, target] = rng.integers(1, 10)
    return successions(dict(sorted(weights.items())))


def broken(graph, rule):
    return break_cycles(graph, tangles(NODES, graph.source, graph.target), rule)


def digraph(graph):
    return graph_of(NODES, graph.source, graph.target, nx.DiGraph)


@pytest.mark.parametrize("rule", RULES)
@pytest.mark.parametrize("seed", SEEDS)
def test_no_cycle_is_left_and_each_break_costs_its_edges(seed, rule):
    graph = random_graph(seed)
    breaks, broken_by = broken(graph, rule)
    assert nx.is_directed_acyclic_graph(digraph(graph.take(broken_by == NONE)))
    assert (breaks.action == Action.BREAK).all()
    costs = [graph.weight[broken_by == number].sum() for number in range(broken_by.max() + 1)]
    assert breaks.cost.tolist() == costs


@pytest.mark.parametrize("rule", RULES)
def test_a_dag_is_left_alone(rule):
    breaks, broken_by = broken(successions({(0, 1): 1, (2, 0): 1, (2, 1): 3}), rule)
    assert not len(breaks)
    assert (broken_by == NONE).all()


@pytest.mark.parametrize("seed", SEEDS)
def test_within_tangles_a_broken_edge_is_the_lightest_on_a_cycle_that_otherwise_survives(seed):
    graph = random_graph(seed)
    tangle = tangles(NODES, graph.source, graph.target)
    breaks, broken_by = broken(graph, "tangles")
    for edge in np.flatnonzero(broken_by != NONE):
        no_lighter = graph.take((broken_by == NONE) & (graph.weight >= graph.weight[edge]))
        assert nx.has_path(digraph(no_lighter), graph.target[edge], graph.source[edge])
        assert breaks.subject[broken_by[edge]] == tangle[graph.source[edge]]


@pytest.mark.parametrize("seed", SEEDS)
def test_the_threshold_is_the_lowest_that_leaves_no_cycle(seed):
    graph = random_graph(seed)
    lowest = next(
        k for k in range(10) if nx.is_directed_acyclic_graph(digraph(graph.take(graph.weight > k)))
    )
    breaks, broken_by = broken(graph, "threshold")
    assert breaks.threshold.tolist() == [lowest]
    assert np.array_equal(broken_by != NONE, graph.weight <= lowest)


def test_the_hybrid_leaves_the_threshold_only_when_that_is_wasteful():
    wasteful = []
    for graph in map(random_graph, SEEDS):
        _, by_threshold = broken(graph, "threshold")
        breaks, by_hybrid = broken(graph, "hybrid")
        wasteful.append(np.mean(by_threshold == NONE) < HYBRID_KEEPS)
        assert np.array_equal(by_hybrid, by_threshold) != wasteful[-1]
        # The guarantee of Eades, Lin and Smyth, for weighted edges.
        assert not wasteful[-1] or breaks.cost[0] <= graph.weight.sum() / 2
    assert set(wasteful) == {True, False}


@pytest.mark.parametrize(("rule", "lost"), [("tangles", 1), ("hybrid", 1), ("threshold", 5)])
def test_a_circular_permutation_costs_the_threshold_every_light_edge(rule, lost):
    circle = {(0, 1): 6, (1, 2): 3, (2, 3): 6, (3, 0): 2}
    tail = {(node, node + 1): 2 for node in range(3, 7)}
    _, broken_by = broken(successions(circle | tail), rule)
    assert broken_by[3] != NONE
    assert np.sum(broken_by != NONE) == lost
