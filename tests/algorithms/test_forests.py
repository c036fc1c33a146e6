import networkx as nx
import numpy as np
import pytest

from graphalign.algorithms.arrays import ids
from graphalign.algorithms.forests import components, is_ambiguous
from tests.support.oracles import ends_of, graph_of, lowest_labels


@pytest.mark.parametrize("edges", [0, 1, 20, 40, 60, 200])
def test_components_agree_with_networkx(edges):
    for seed in range(10):
        first, second = ends_of(np.random.default_rng(seed).integers(80, size=(edges, 2)))
        expected = lowest_labels(nx.connected_components(graph_of(80, first, second)))
        assert components(80, first, second).tolist() == expected


def test_a_component_is_ambiguous_when_it_has_two_sites_of_one_sequence():
    component = ids([0, 1, 1, 0, 1, 5, 0, 7])
    sequence = ids([0, 0, 0, 1, 1, 1, 2, 2])
    assert np.flatnonzero(is_ambiguous(component, sequence)).tolist() == [1, 2, 4]
