from collections import Counter
from itertools import pairwise

import networkx as nx
import numpy as np
import pytest

from graphalign.algorithms.adjacency import Adjacency
from graphalign.algorithms.arrays import NONE, ids
from graphalign.columns.graph.succession import (
    candidate_columns,
    finishing_order,
    succession_graph,
    tangles,
)
from tests.support.families import family_of_lengths
from tests.support.oracles import ends_of, graph_of, lowest_labels, pairs_of, random_candidates


def test_candidates_have_two_or_more_sites_and_are_numbered_from_the_left():
    component = ids([0, 1, 2, 3, 4, 1, 6, 7, 8, 0])
    candidate, candidates = candidate_columns(component, family_of_lengths([4, 6]))
    assert candidate.tolist() == [1, 0, *[NONE] * 3, 0, *[NONE] * 3, 1]
    assert candidates.position.tolist() == [1, 2]


@pytest.mark.parametrize("seed", range(10))
def test_an_edge_weighs_the_sequences_in_which_one_candidate_follows_another(seed):
    family = family_of_lengths([12, 0, 9, 1, 15, 12])
    candidate = random_candidates(np.random.default_rng(seed), family, 10)
    expected = Counter()
    for sequence in range(len(family)):
        expected.update(pairwise(c for c in candidate[family.sites_of(sequence)] if c != NONE))
    graph = succession_graph(candidate, family.sequence_of)
    found = list(zip(pairs_of(graph.source, graph.target), graph.weight, strict=True))
    assert found == sorted(expected.items())
    assert (graph.broken_by == NONE).all()


@pytest.mark.parametrize("edges", [0, 30, 50, 70, 150])
def test_tangles_agree_with_networkx(edges):
    for seed in range(10):
        source, target = ends_of(np.random.default_rng(seed).integers(40, size=(edges, 2)))
        parts = nx.strongly_connected_components(graph_of(40, source, target, nx.DiGraph))
        assert tangles(40, source, target).tolist() == lowest_labels(parts)


def test_a_long_cycle_does_not_exhaust_the_stack():
    nodes = ids(np.arange(200_000))
    assert not tangles(len(nodes), nodes, np.roll(nodes, -1)).any()


@pytest.mark.parametrize("seed", range(5))
def test_in_a_dag_a_node_finishes_after_all_that_it_reaches(seed):
    rng = np.random.default_rng(seed)
    arcs = np.sort([rng.choice(30, 2, replace=False) for _ in range(60)])
    source, target = ends_of(rng.permutation(30)[arcs])
    order = finishing_order(Adjacency.directed(30, source, target), ids(range(30)))
    assert sorted(order) == list(range(30))
    assert (np.argsort(order)[source] > np.argsort(order)[target]).all()
