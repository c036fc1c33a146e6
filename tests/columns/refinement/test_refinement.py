from itertools import combinations

import numpy as np
import pytest

from graphalign.algorithms.arrays import ids
from graphalign.columns.graph.layout import columns_of
from graphalign.columns.refinement.refiner import Refiner
from graphalign.model.graph import ANCHOR_WEIGHT, Edges
from tests.support.families import family_of_lengths
from tests.support.oracles import consistent_pairs, ends_of, groups_of, is_consistent, random_pairs


def held_weight(edges, group):
    return edges.weight[group[edges.first] == group[edges.second]].sum(dtype=np.int64)


def best_weight(edges, bans, rank, moving):
    """Align the moving sites' columns with the others' in a full table."""
    width = rank.max() + 1
    gain = np.zeros((width, width), np.int64)
    for first, second, weight in (
        (edges.first, edges.second, edges.weight),
        (*bans.T, np.full(len(bans), -(2**50))),
    ):
        for mover, other in ((first, second), (second, first)):
            across = moving[mover] & ~moving[other]
            np.add.at(gain, (rank[mover[across]], rank[other[across]]), weight[across])
    best = np.zeros(width + 1, np.int64)
    for row in gain:
        best[1:] = np.maximum.accumulate(np.maximum(best[1:], best[:-1] + row))
    return best[-1] + held_weight(edges.take(moving[edges.first] == moving[edges.second]), rank)


def random_case(rng, anchor_count, ban_count):
    family = family_of_lengths([*rng.integers(3, 14, rng.integers(2, 7)), 0, 1])
    joined = consistent_pairs(rng, family, rng.integers(1, 40))
    group = ids(groups_of(family, joined))
    proposed, anchors = random_pairs(rng, family, rng.integers(5, 250)), joined[:anchor_count]
    first, second = ends_of(proposed + anchors)
    weight = [*rng.integers(1, 1000, len(proposed)), *[ANCHOR_WEIGHT] * len(anchors)]
    bans = [(a, b) for a, b in proposed if group[a] != group[b]][:ban_count]
    edges = Edges.of(first=first, second=second, weight=weight)
    return family, edges, ids(bans + bans[:1]).reshape(-1, 2), group


def ranks_in(refiner):
    """The order of columns that no sequence links is the refiner's own, and limits its choice."""
    return refiner._columns.rank[refiner._columns.of_site]


@pytest.mark.parametrize("ban_count", [0, 15])
@pytest.mark.parametrize("anchor_count", [0, 6])
@pytest.mark.parametrize("seed", range(15))
def test_a_part_goes_back_where_its_edges_weigh_most(seed, anchor_count, ban_count):
    rng = np.random.default_rng([seed, anchor_count, ban_count])
    family, edges, bans, group = random_case(rng, anchor_count, ban_count)
    refiner = Refiner(family, edges, bans, group, columns_of(group, family, ids([])))
    anchors = edges.take(edges.weight == ANCHOR_WEIGHT)
    for _ in range(12):
        part = ids(rng.permutation(len(family))[: rng.integers(1, len(family))])
        moving, before = np.isin(family.sequence_of, part), refiner.group
        best = best_weight(edges, bans, ranks_in(refiner), moving)
        assert refiner.sweep([part]) == best - held_weight(edges, before)

        after = refiner.group
        assert held_weight(edges, after) == best
        assert is_consistent(family, list(enumerate(after.tolist())))
        assert (after[anchors.first] == after[anchors.second]).all()
        assert (after[bans[:, 0]] != after[bans[:, 1]]).all()
        same_side = moving[:, None] == moving
        assert ((before[:, None] == before) == (after[:, None] == after))[same_side].all()
        assert refiner.sweep([part]) == 0
        assert np.array_equal(refiner.group, after)


@pytest.mark.parametrize("seed", range(8))
def test_two_sequences_get_the_heaviest_of_all_alignments(seed):
    rng, family = np.random.default_rng(seed), family_of_lengths([5, 6])
    weight_of = {pair: rng.integers(1, 1000) for pair in random_pairs(rng, family, 18, drift=6)}
    first, second = ends_of(weight_of)
    edges = Edges.of(first=first, second=second, weight=list(weight_of.values()))
    refiner = Refiner(family, edges, ids([]).reshape(-1, 2), ids(range(11)), family.position_of)
    assert refiner.sweep([ids([seed % 2])]) == max(
        sum(weight_of.get(pair, 0) for pair in zip(rows, columns, strict=True))
        for size in range(6)
        for rows in combinations(range(5), size)
        for columns in combinations(range(5, 11), size)
    )
