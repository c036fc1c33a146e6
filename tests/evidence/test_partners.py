import networkx as nx
import numpy as np
import pytest

from graphalign.evidence.partners import CLIQUE, MOST_FOR_ALL_PAIRS, NEAREST, SCALES, choose_pairs
from graphalign.model.family import Family
from graphalign.model.pairs import all_pairs
from tests.support.families import family_in_order, records_of, related_sequences
from tests.support.oracles import graph_of, pairs_of


def subfamilies(count, size, molecule="protein"):
    return [
        sequence
        for seed in range(count)
        for sequence in related_sequences(seed, size, 80, molecule, substitutions=0.04, indels=0.01)
    ]


def checked_graph(family):
    pairs = choose_pairs(family)
    listed, graph = pairs_of(pairs.one, pairs.other), graph_of(len(family), pairs.one, pairs.other)
    assert listed == sorted(set(listed))
    assert (pairs.one < pairs.other).all()
    assert len(pairs) <= len(family) * (SCALES * CLIQUE * 3 / 4 + NEAREST)
    assert nx.is_connected(graph)
    assert min(nx.triangles(graph).values()) > 0
    return graph


def test_a_small_family_is_compared_in_full():
    family = family_in_order(related_sequences(0, MOST_FOR_ALL_PAIRS, 20))
    assert choose_pairs(family) == all_pairs(len(family))


@pytest.mark.parametrize("molecule", ["protein", "dna"])
@pytest.mark.parametrize(
    ("count", "size"), [(1, MOST_FOR_ALL_PAIRS + 1), (3, 33), (60, 2), (9, 40)]
)
def test_partners_are_few_connected_and_include_relatives(count, size, molecule):
    graph = checked_graph(family_in_order(subfamilies(count, size, molecule), molecule))
    assert all(any(other // size == one // size for other in graph[one]) for one in graph)


def test_sequences_too_short_for_a_word_get_partners_too():
    checked_graph(family_in_order(["", "A", "AC", "CW"] * MOST_FOR_ALL_PAIRS))


def test_the_order_of_the_records_does_not_matter():
    records = records_of(subfamilies(4, 25))
    shuffled = [records[row] for row in np.random.default_rng(0).permutation(len(records))]
    assert choose_pairs(Family.of(shuffled, "protein")) == choose_pairs(
        Family.of(records, "protein")
    )
