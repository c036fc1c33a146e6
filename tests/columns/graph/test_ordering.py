import numpy as np
import pytest

from graphalign.algorithms.arrays import ids
from graphalign.columns.graph import ordering
from graphalign.columns.graph.admissions import Admission
from graphalign.columns.graph.closure import FrontierClosure
from graphalign.columns.graph.layout import columns_of
from graphalign.columns.graph.ordering import OrderedClosure
from tests.support.families import family_of_lengths
from tests.support.oracles import consistent_pairs, ends_of, groups_of, random_pairs


@pytest.fixture(autouse=True, params=[10**9, 0.5], ids=["heights alone", "handing over"])
def allowance(request, monkeypatch):
    monkeypatch.setattr(ordering, "VISITS_PER_FRONTIER", request.param)


def check_against_frontiers(family, pairs, bans, columns):
    (first, second), bans = ends_of(pairs), ids(bans).reshape(-1, 2)
    expected = FrontierClosure(family, bans).offer(first, second, np.arange(len(pairs) + 1))
    closure, half = OrderedClosure(family, bans, columns), len(pairs) // 2
    parts = [closure.offer(first[part], second[part]) for part in (slice(half), slice(half, None))]
    assert np.array_equal(np.concatenate(parts, axis=1), expected)
    return set(expected.kind.tolist())


@pytest.mark.parametrize("ban_count", [0, 25])
@pytest.mark.parametrize("drift", [1, 4, 100])
@pytest.mark.parametrize("longest", [8, 90])
def test_heights_give_the_verdicts_of_frontiers(longest, drift, ban_count):
    seen = set()
    for seed in range(25):
        rng = np.random.default_rng(seed)
        family = family_of_lengths([*rng.integers(3, longest, rng.integers(2, 9)), 0, 1])
        pairs, bans = (random_pairs(rng, family, count, drift) for count in (3000, ban_count))
        scattered = ids(np.cumsum(rng.integers(1, 4, family.site_count)))
        for columns in (family.position_of, scattered):
            seen |= check_against_frontiers(family, pairs, bans, columns)
    assert seen == set(Admission) - (set() if ban_count else {Admission.BANNED})


@pytest.mark.parametrize("seed", range(10))
def test_the_draft_may_be_any_alignment(seed):
    rng = np.random.default_rng(seed)
    family = family_of_lengths(rng.integers(10, 25, 5))
    draft = ids(groups_of(family, consistent_pairs(rng, family, 40, drift=8)))
    pairs, bans = random_pairs(rng, family, 600, drift=6), random_pairs(rng, family, 10)
    check_against_frontiers(family, pairs, bans, columns_of(draft, family, ids([])))


def test_site_numbers_may_be_large():
    family, rng = family_of_lengths([40_000] * 3), np.random.default_rng(0)
    position = rng.integers(39_000, 39_990, 4000)
    one = rng.integers(2, size=len(position))
    pairs = np.column_stack(
        [one * 40_000 + position, 80_000 + position + rng.integers(9, size=4000)]
    )
    check_against_frontiers(family, pairs.tolist(), [], family.position_of)
