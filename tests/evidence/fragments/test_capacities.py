import networkx as nx
import numpy as np
import pytest

from graphalign.algorithms.arrays import NONE, UNIT
from graphalign.evidence.fragments.capacities import LEVEL_SHARES, with_capacities
from graphalign.evidence.fragments.search import scorer_for
from graphalign.model.graph import Edges
from graphalign.model.settings import Settings
from graphalign.runtime.workers import Workers
from tests.support.families import family_in_order, run_method, tangled_sequences
from tests.support.oracles import graph_of, pairs_of


def weighed(edges, family, capacity, **options):
    return with_capacities(edges, capacity, scorer_for(family, Settings(**options)), Workers())


def evidence(seed):
    run = run_method(tangled_sequences(seed, 10), "dialign", stop_after="fragments")
    return run.edges, run.family


@pytest.mark.parametrize("seed", range(4))
def test_support_is_one_more_than_the_triangles_that_an_edge_lies_in(seed):
    edges, family = evidence(seed)
    graph = graph_of(family.site_count, edges.first, edges.second)
    expected = [
        (len(nx.common_neighbors(graph, *pair)) + 1) * UNIT
        for pair in pairs_of(edges.first, edges.second)
    ]
    assert weighed(edges, family, "support").weight.tolist() == expected


def test_better_supported_edges_come_in_earlier_and_the_worst_never():
    edges, family = evidence(0)
    edges = weighed(edges, family, "support")
    level = np.where(edges.level == NONE, len(LEVEL_SHARES), edges.level)
    level = level[np.argsort(-edges.weight)]
    assert (np.diff(level) >= 0).all()
    assert level[0] < level[-1] == len(LEVEL_SHARES)


def test_levels_do_not_depend_on_the_capacity():
    edges, family = evidence(0)
    unit = weighed(edges, family, "unit")
    assert unit == weighed(edges, family, "support").having(weight=UNIT)


def test_similarity_is_the_score_shifted_to_be_positive():
    family, edges = family_in_order(["AC", "AD"]), Edges.of(first=[0, 1], second=[2, 3])
    edges = weighed(edges, family, "similarity", match=3, mismatch=-1)
    assert edges.weight.tolist() == [5 * UNIT, UNIT]
