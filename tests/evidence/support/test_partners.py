import networkx as nx
import numpy as np
import pytest

from graphalign import tuning
from graphalign.evidence.support import partners
from graphalign.evidence.support.partners import effort_for, most_pairs
from graphalign.evidence.words.holdings import Holdings
from graphalign.model.family import Family
from graphalign.model.pairs import all_pairs
from tests.support.families import family_in_order, records_of, related_sequences
from tests.support.oracles import graph_of, pairs_of

THOROUGH, SPARING = tuning.thorough, tuning.Effort(*tuning.pairing.of_long)


def choose_pairs(family):
    return partners.choose_pairs(family, effort_for(family))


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
    assert len(pairs) <= most_pairs(len(family), effort_for(family))
    assert nx.is_connected(graph)
    assert min(nx.triangles(graph).values()) > 0
    return graph


def test_a_small_family_is_compared_in_full():
    family = family_in_order(related_sequences(0, THOROUGH.all_pairs, 20))
    assert choose_pairs(family) == all_pairs(len(family))


@pytest.mark.parametrize("molecule", ["protein", "dna"])
@pytest.mark.parametrize(
    ("count", "size"), [(1, THOROUGH.all_pairs + 1), (3, 33), (60, 2), (9, 40)]
)
def test_partners_are_few_connected_and_include_relatives(count, size, molecule):
    graph = checked_graph(family_in_order(subfamilies(count, size, molecule), molecule))
    assert all(any(other // size == one // size for other in graph[one]) for one in graph)


def test_a_family_just_over_the_limit_keeps_nearly_all_its_pairs():
    count = THOROUGH.all_pairs + 1
    graph = checked_graph(family_in_order(related_sequences(0, count, 60)))
    assert graph.number_of_edges() > 0.95 * len(all_pairs(count))


def test_an_orphan_gets_more_partners_than_a_member_of_a_crowd():
    graph = checked_graph(family_in_order(subfamilies(3, 100) + related_sequences(7, 1, 80)))
    assert graph.degree[300] > 2 * np.median([degree for _, degree in graph.degree])


@pytest.mark.parametrize("count", [SPARING.all_pairs + 1, 60])
def test_long_sequences_get_fewer_partners(count):
    family = family_in_order(related_sequences(0, count, tuning.pairing.long + 200, "dna"), "dna")
    assert checked_graph(family).number_of_edges() <= most_pairs(count, SPARING)


def test_sequences_too_short_for_a_word_get_partners_too():
    checked_graph(family_in_order(["", "A", "AC", "CW"] * THOROUGH.all_pairs))


def test_the_order_of_the_records_does_not_matter():
    records = records_of(subfamilies(4, 25))
    shuffled = [records[row] for row in np.random.default_rng(0).permutation(len(records))]
    one, other = (Family.of(order, "protein") for order in (records, shuffled))
    assert choose_pairs(one) == choose_pairs(other)


def test_neighbours_are_the_best_correlated_in_their_words():
    sequences = related_sequences(0, 30, 300, "dna", substitutions=0.1)
    holds = np.zeros((len(sequences), 4**8), bool)
    for row, letters in enumerate(sequences):
        digits = letters.translate(str.maketrans("ACGT", "0123"))
        holds[row, [int(digits[at : at + 8], 4) for at in range(len(digits) - 7)]] = True
    correlation = np.corrcoef(holds)
    np.fill_diagonal(correlation, -1)
    family = family_in_order(sequences, "dna")
    nearest, likeness = Holdings(family, np.arange(30), for_neighbours=True).nearest(15)
    assert likeness / 1e6 == pytest.approx(-np.sort(-correlation)[:, :15], abs=2e-6)
    assert likeness / 1e6 == pytest.approx(np.take_along_axis(correlation, nearest, 1), abs=2e-6)
