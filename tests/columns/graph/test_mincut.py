from collections import Counter

import networkx as nx
import numpy as np
import pytest

from graphalign.algorithms.arrays import NONE, ids
from graphalign.algorithms.forests import components, is_ambiguous
from graphalign.columns.graph.mincut import EDGES_PER_TASK, resolve_ambiguities
from graphalign.model.decisions import Action
from graphalign.model.graph import ANCHOR_WEIGHT, Edges, Fate
from graphalign.runtime.workers import Workers
from tests.support.families import family_of_lengths
from tests.support.oracles import ends_of, pairs_of, random_pairs

FAMILY = family_of_lengths([7, 6, 8, 7, 5])
RULES = ["nearest", "degree"]


def random_edges(seed, levels=(0,), heaviest=9):
    rng = np.random.default_rng(seed)
    first, second = ends_of(random_pairs(rng, FAMILY, rng.integers(25, 110), rng.integers(1, 4)))
    weight, level = rng.integers(1, heaviest + 1, len(first)), rng.choice(levels, len(first))
    return Edges.of(first=first, second=second, weight=weight, level=level)


def components_of(edges, family):
    in_play = edges.take((edges.level != NONE) & edges.holds)
    return components(family.site_count, in_play.first, in_play.second)


def resolve(edges, terminals, family=FAMILY, threads=1):
    component = components_of(edges, family)
    return resolve_ambiguities(edges, component, family.sequence_of, terminals, Workers(threads))


def replay(edges, cuts, effects):
    """Yield each cut's number with the edges that were in play when it was made."""
    present = (edges.level != NONE) & edges.holds
    for cut in range(len(cuts)):
        yield cut, present & (edges.level < cuts.level[cut])
        present[effects.edge[effects.decision == cut]] = False


def network_of(edges):
    network = nx.empty_graph(FAMILY.site_count)
    for pair, weight in zip(pairs_of(edges.first, edges.second), edges.weight, strict=True):
        earlier = network.get_edge_data(*pair, {"capacity": 0})["capacity"]
        network.add_edge(*pair, capacity=earlier + int(weight))
    return network


def check_cuts(edges, cuts, effects):
    assert (cuts.action == Action.CUT).all()
    assert (effects.fate == Fate.CUT).all()
    assert np.array_equal(cuts.subject, components_of(edges, FAMILY)[cuts.source])
    for cut, in_play in replay(edges, cuts, effects):
        source, sink = int(cuts.source[cut]), int(cuts.sink[cut])
        removed = effects.edge[effects.decision == cut]
        assert FAMILY.sequence_of[source] == FAMILY.sequence_of[sink]
        assert in_play[removed].all()
        flow = nx.maximum_flow_value(network_of(edges.take(in_play)), source, sink)
        assert cuts.cost[cut] == flow == edges.weight[removed].sum(dtype=int) > 0

        in_play[removed] = False
        side = components_of(edges.take(in_play), FAMILY)
        assert side[source] != side[sink]
        assert cuts.source_size[cut] == np.sum(side == side[source])
        assert cuts.sink_size[cut] == np.sum(side == side[sink])

    for level in range(edges.level.max() + 1):
        so_far = edges.updated(effects.edge[cuts.level[effects.decision] <= level + 1], level=NONE)
        left = components_of(so_far.take(so_far.level <= level), FAMILY)
        assert not is_ambiguous(left, FAMILY.sequence_of).any()


@pytest.mark.parametrize("terminals", RULES)
@pytest.mark.parametrize(
    "options",
    [{}, {"heaviest": 1}, {"levels": (0, 1, 3, NONE)}],
    ids=["weighted", "unit", "levels"],
)
@pytest.mark.parametrize("seed", range(8))
def test_each_cut_is_minimal_when_it_is_made(seed, options, terminals):
    edges = random_edges(seed, **options)
    cuts, effects = resolve(edges, terminals)
    assert len(cuts)
    check_cuts(edges, cuts, effects)


@pytest.mark.parametrize("terminals", RULES)
def test_parallel_edges_add_up_and_refused_edges_take_no_part(terminals):
    edges = random_edges(0, levels=(0, 1))
    edges = (edges + edges.take(slice(30))).updated(slice(20, 45), fate=Fate.REFUSED)
    check_cuts(edges, *resolve(edges, terminals))


@pytest.mark.parametrize("terminals", RULES)
@pytest.mark.parametrize("seed", range(4))
def test_anchors_are_never_cut(seed, terminals):
    first, second = ends_of((FAMILY.starts[s] + 2, FAMILY.starts[s + 1] + 2) for s in range(4))
    edges = Edges.of(first=first, second=second, weight=ANCHOR_WEIGHT, level=0) + random_edges(seed)
    cuts, effects = resolve(edges, terminals)
    check_cuts(edges, cuts, effects)
    assert effects.edge.min() >= 4


@pytest.mark.parametrize("seed", range(8))
def test_the_degree_rule_takes_the_extremes_of_the_commonest_sequence(seed):
    edges = random_edges(seed, levels=(0, 1))
    cuts, effects = resolve(edges, "degree")
    for cut, in_play in replay(edges, cuts, effects):
        network, source = network_of(edges.take(in_play)), cuts.source[cut]
        sites = nx.node_connected_component(network, source)
        tally = Counter(FAMILY.sequence_of[site] for site in sites)
        sequence = FAMILY.sequence_of[source]
        degrees = [network.degree[site] for site in sites if FAMILY.sequence_of[site] == sequence]
        assert tally[sequence] == max(tally.values())
        assert network.degree[source] == min(degrees)
        assert network.degree[cuts.sink[cut]] == max(degrees)


@pytest.mark.parametrize("terminals", RULES)
def test_two_columns_are_parted_at_the_bridge_between_them(terminals):
    triangles = [(0, 2), (0, 4), (2, 4), (1, 3), (1, 5), (3, 5)]
    first, second = ends_of([*triangles, (2, 5)])
    edges = Edges.of(first=first, second=second, weight=1, level=0)
    cuts, effects = resolve(edges, terminals, family_of_lengths([2, 2, 2]))
    assert effects.edge.tolist() == [6]
    assert (*cuts.cost, *cuts.source_size, *cuts.sink_size) == (1, 3, 3)


def test_an_unambiguous_graph_is_left_alone():
    edges = Edges.of(first=[0, 1], second=[8, 7], weight=1, level=0)
    assert [len(table) for table in resolve(edges, "nearest")] == [0, 0]


def test_many_components_are_cut_alike_on_any_number_of_threads():
    forks = EDGES_PER_TASK + 1000
    family = family_of_lengths([2 * forks, forks])
    first = np.random.default_rng(0).permutation(2 * forks)
    edges = Edges.of(first=first, second=2 * forks + first // 2, weight=1 + first % 2, level=0)
    cuts, effects = resolve(edges, "nearest", family, threads=2)
    assert np.array_equal(cuts.subject, ids(range(0, 2 * forks, 2)))
    assert np.array_equal(edges.first[effects.edge], cuts.subject[effects.decision])
    assert (cuts, effects) == resolve(edges, "nearest", family, threads=1)
