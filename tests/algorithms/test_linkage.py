import numpy as np
import pytest
from scipy.cluster import hierarchy

from graphalign.algorithms.linkage import average_linkage
from graphalign.model.pairs import all_pairs


def members_of(clusters):
    runs = zip(clusters.start, clusters.size, strict=True)
    return [frozenset(clusters.order[start : start + size].tolist()) for start, size in runs]


def merged_by_definition(count, pairs, similarity):
    def links(one, other):
        ends = [np.isin(pairs.one, list(s)) | np.isin(pairs.other, list(s)) for s in (one, other)]
        return similarity[ends[0] & ends[1]]

    made = [frozenset([sequence]) for sequence in range(count)]
    roots = set(made)
    while linked := [(a, b) for a in roots for b in roots if a != b and len(links(a, b))]:
        one, other = max(linked, key=lambda pair: links(*pair).mean())
        made.append(one | other)
        roots ^= {one, other, one | other}
    return made


@pytest.mark.parametrize("count", [2, 3, 10, 40])
def test_with_all_pairs_the_tree_is_scipys(count):
    pairs = all_pairs(count)
    similarity = np.random.default_rng(count).integers(10**9, size=len(pairs))
    _, nodes = hierarchy.to_tree(hierarchy.average(1e9 - similarity), rd=True)
    expected = [frozenset(node.pre_order()) for node in nodes]
    assert members_of(average_linkage(count, pairs.one, pairs.other, similarity)) == expected


@pytest.mark.parametrize("share", [0, 0.1, 0.4])
@pytest.mark.parametrize("seed", range(3))
def test_with_some_pairs_the_mean_is_over_those(seed, share):
    rng = np.random.default_rng(seed)
    pairs = all_pairs(11).take(rng.random(55) < share)
    similarity = rng.integers(-(10**9), 10**9, len(pairs))
    expected = merged_by_definition(11, pairs, similarity)
    assert members_of(average_linkage(11, pairs.one, pairs.other, similarity)) == expected


def test_ties_still_give_one_tree():
    members = members_of(average_linkage(9, *np.triu_indices(9, 1), np.zeros(36, int)))
    assert (len(set(members)), members[-1]) == (17, set(range(9)))
