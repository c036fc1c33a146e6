import numpy as np
import pytest

from graphalign.algorithms.arrays import ids
from graphalign.columns.graph.layout import columns_of
from tests.support.families import family_of_lengths
from tests.support.oracles import consistent_pairs, groups_of


def columns(lengths, pairs, kept_apart=()):
    family = family_of_lengths(lengths)
    column = columns_of(ids(groups_of(family, pairs)), family, ids(kept_apart))
    return [column[family.sites_of(sequence)].tolist() for sequence in range(len(family))]


@pytest.mark.parametrize("apart", [0, 5])
@pytest.mark.parametrize("seed", range(25))
def test_each_group_has_a_column_of_its_own_and_sequences_keep_their_order(seed, apart):
    rng = np.random.default_rng(seed)
    family = family_of_lengths([*rng.integers(0, 15, 4), 8, 10])
    group = ids(groups_of(family, consistent_pairs(rng, family, 2 * seed, drift=5)))
    kept_apart = ids(rng.choice(family.site_count, apart))
    column = columns_of(group, family, kept_apart)

    for sequence in range(len(family)):
        assert (np.diff(column[family.sites_of(sequence)]) > 0).all()
    assert np.array_equal(column, column[group])
    assert set(column) == set(range(column.max() + 1))
    fixed = list({*np.flatnonzero(np.bincount(group) > 1), *group[kept_apart]})
    assert len(set(column[fixed])) == len(fixed)


def test_unaligned_sequences_start_at_the_left():
    assert columns([3, 0, 2], []) == [[0, 1, 2], [], [0, 1]]


def test_overhangs_stay_next_to_what_is_aligned():
    assert columns([5, 5], [(3, 6)]) == [[0, 1, 2, 3, 4], [2, 3, 4, 5, 6]]


def test_a_gap_opens_midway_between_two_groups():
    assert columns([7, 4], [(0, 7), (6, 10)]) == [[0, 1, 2, 3, 4, 5, 6], [0, 1, 5, 6]]


def test_lone_sites_that_are_kept_apart_do_not_share_a_column():
    assert columns([1, 1], []) == [[0], [0]]
    assert sorted(columns([1, 1], [], kept_apart=[0, 1])) == [[0], [1]]
