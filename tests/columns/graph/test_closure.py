import numpy as np
import pytest

from graphalign.algorithms.arrays import NONE, ids, starts_of
from graphalign.columns.graph.closure import Admission, FrontierClosure
from graphalign.model.frontiers import consistent
from graphalign.runtime.jit import kernel
from tests.support.families import family_of_lengths
from tests.support.oracles import ends_of, groups_of, is_consistent, open_pairs, random_pairs


@kernel
def tabulate_consistency(frontiers, table):
    for first in range(len(table)):
        for second in range(len(table)):
            table[first, second] = consistent(frontiers, np.int32(first), np.int32(second))


def closure_of(family, bans=()):
    return FrontierClosure(family, ids(bans).reshape(-1, 2))


def offer(closure, units):
    pairs = [pair for unit in units for pair in unit]
    return closure.offer(*ends_of(pairs), starts_of([len(unit) for unit in units]))


def random_family(rng):
    return family_of_lengths([*rng.integers(4, 12, rng.integers(2, 6)), 0, 1])


def random_diagonals(rng, family, count, longest):
    room = family.lengths[family.sequence_of] - family.position_of
    return [
        [(a + i, b + i) for i in range(min(rng.integers(1, longest + 1), room[a], room[b]))]
        for a, b in random_pairs(rng, family, count)
    ]


def verdicts_by_definition(family, units, bans):
    """Yield the verdict on each pair, the joins before it, and the first ban that it breaks."""
    joins = []
    for unit in units:
        fits = is_consistent(family, joins + unit)
        for pair in unit:
            before, after = groups_of(family, joins), groups_of(family, [*joins, pair])
            violated = [number for number, (a, b) in enumerate(bans) if after[a] == after[b]]
            if not fits:
                yield Admission.REFUSED, len(joins), NONE
            elif before == after:
                yield Admission.IMPLIED, len(joins), NONE
            elif violated:
                yield Admission.BANNED, len(joins), violated[0]
            else:
                yield Admission.JOINED, len(joins), NONE
                joins.append(pair)


@pytest.mark.parametrize("ban_count", [0, 12])
@pytest.mark.parametrize("longest", [1, 4])
def test_verdicts_agree_with_the_definition_of_consistency(longest, ban_count):
    seen = set()
    for seed in range(12):
        rng = np.random.default_rng(seed)
        family = random_family(rng)
        units, bans = (
            random_diagonals(rng, family, 60, longest),
            random_pairs(rng, family, ban_count),
        )
        admissions = offer(closure_of(family, bans), units)
        found = list(zip(*(column.tolist() for column in admissions), strict=True))
        assert found == list(verdicts_by_definition(family, units, bans))
        seen.update(admissions.kind.tolist())
    assert seen == set(Admission) - (set() if ban_count else {Admission.BANNED})


@pytest.mark.parametrize("seed", range(15))
def test_after_every_join_the_frontiers_know_the_transitive_closure(seed):
    rng = np.random.default_rng(seed)
    family = random_family(rng)
    closure, joins = closure_of(family), []
    table = np.empty((family.site_count,) * 2, bool)
    two_sequences = family.sequence_of[:, None] != family.sequence_of
    for pair in random_pairs(rng, family, 300):
        if offer(closure, [[pair]]).kind[0] == Admission.JOINED:
            joins.append(pair)
            group = np.array(groups_of(family, joins))
            expected = open_pairs(family, joins) | (group[:, None] == group)
            tabulate_consistency(closure.frontiers, table)
            assert np.array_equal(table[two_sequences], expected[two_sequences])
    assert closure.joins == len(joins) > 0


def test_there_are_rows_enough_for_the_most_groups_possible():
    family = family_of_lengths([30] * 4)
    pairs = [(site, site + 30) for site in (*range(30), *range(60, 90), *range(30, 60))]
    assert (offer(closure_of(family), [[pair] for pair in pairs]).kind == Admission.JOINED).all()


def test_a_ban_holds_through_a_third_sequence():
    closure = closure_of(family_of_lengths([1, 1, 1]), bans=[(0, 2)])
    admissions = offer(closure, [[(0, 1)], [(1, 2)]])
    assert admissions.kind.tolist() == [Admission.JOINED, Admission.BANNED]
    assert admissions.ban.tolist() == [NONE, 0]
