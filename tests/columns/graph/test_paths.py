from itertools import combinations, pairwise

import networkx as nx
import numpy as np
import pytest

from graphalign.algorithms.arrays import NONE, ids
from graphalign.columns.graph.cycles import break_cycles
from graphalign.columns.graph.paths import sites_off_longest_paths
from graphalign.columns.graph.succession import succession_graph, tangles
from tests.support.families import family_of_lengths
from tests.support.oracles import graph_of, is_consistent, random_candidates

FAMILY = family_of_lengths([18, 14, 0, 20, 1, 16, 18, 17])
CANDIDATES = 16


def acyclic_successions(candidate, family, rule):
    graph = succession_graph(candidate, family.sequence_of)
    tangle = tangles(CANDIDATES, graph.source, graph.target)
    return graph.having(broken_by=break_cycles(graph, tangle, rule)[1])


def longest_path_through(columns, closure):
    """Count the nodes on a longest path that follows both the sequence and the closure."""
    both = nx.empty_graph(columns, nx.DiGraph)
    both.add_edges_from(pair for pair in combinations(columns, 2) if closure.has_edge(*pair))
    return len(nx.dag_longest_path(both))


@pytest.mark.parametrize("rule", ["tangles", "threshold", "hybrid"])
@pytest.mark.parametrize("seed", range(20))
def test_each_sequence_keeps_a_longest_path_through_the_transitive_closure(seed, rule):
    candidate = random_candidates(np.random.default_rng(seed), FAMILY, CANDIDATES)
    graph = acyclic_successions(candidate, FAMILY, rule)
    whole = graph.take(graph.broken_by == NONE)
    closure = nx.transitive_closure_dag(
        graph_of(CANDIDATES, whole.source, whole.target, nx.DiGraph)
    )
    dropped = sites_off_longest_paths(candidate, FAMILY, graph, CANDIDATES)
    assert dropped.any()
    assert (candidate[dropped] != NONE).all()

    left = np.where(dropped, NONE, candidate)
    for sequence in range(len(FAMILY)):
        before, after = (
            [column for column in columns[FAMILY.sites_of(sequence)].tolist() if column != NONE]
            for columns in (candidate, left)
        )
        assert all(closure.has_edge(*step) for step in pairwise(after))
        assert len(after) == longest_path_through(before, closure)
    pairs = [pair for c in range(CANDIDATES) for pair in pairwise(np.flatnonzero(left == c))]
    assert is_consistent(FAMILY, pairs)


def test_the_one_site_that_is_out_of_order_is_dropped():
    family, candidate = family_of_lengths([4, 4, 4]), ids([0, 1, 2, 3] * 2 + [3, 0, 1, 2])
    graph = acyclic_successions(candidate, family, "tangles")
    dropped = sites_off_longest_paths(candidate, family, graph, CANDIDATES)
    assert np.flatnonzero(dropped).tolist() == [8]
