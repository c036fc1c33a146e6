import numpy as np
import pytest

from graphalign.algorithms.arrays import NONE, ids, lowest_members
from graphalign.columns.refinement.moves import moves_between
from graphalign.model.decisions import Cause
from graphalign.model.graph import Edges, Fate
from tests.support.oracles import pairs_of


def random_change(seed, sites=40):
    rng = np.random.default_rng(seed)
    before, doubtful = rng.integers(12, size=sites), rng.random(sites) < 0.15
    after = np.where(rng.random(sites) < 0.3, rng.integers(20, size=sites), before)
    after[doubtful] = 20 + np.arange(np.count_nonzero(doubtful))
    first, second = rng.permutation(np.column_stack(np.triu_indices(sites, 1)))[:400].T
    fate = np.where(before[first] == before[second], Fate.KEPT, Fate.REFUSED)
    edges = Edges.of(first=first, second=second, fate=fate, weight=rng.integers(1, 999, 400))
    return lowest_members(ids(before)), lowest_members(ids(after)), doubtful, edges


@pytest.mark.parametrize("seed", range(15))
def test_moves_account_for_all_that_changed(seed):
    before, after, doubtful, edges = random_change(seed)
    decisions, effects, move = moves_between(before, after, doubtful, edges)
    was, now, stays = before[:, None] == before, after[:, None] == after, move == NONE
    assert (was == now)[np.ix_(stays, stays)].all()
    assert ((move[:, None] == move) == (was & now))[~stays].all()
    assert np.array_equal(move[decisions.subject], range(len(decisions)))
    rounds = np.where(doubtful, Cause.TOO_DOUBTFUL, Cause.REALIGNED)
    assert np.array_equal(decisions.cause[move[~stays]], rounds[~stays])

    assert sorted(pairs_of(effects.edge, effects.fate)) == [
        (edge, Fate.JOINED if now[ends] else Fate.PARTED)
        for edge, ends in enumerate(pairs_of(edges.first, edges.second))
        if was[ends] != now[ends]
    ]
    changed = edges.take(effects.edge)
    assert (move[[changed.first, changed.second]] == effects.decision).any(axis=0).all()
    costs = np.bincount(effects.decision, changed.weight, len(decisions))
    assert np.array_equal(decisions.cost, costs)


def test_where_nothing_changed_nothing_moved():
    before, _, doubtful, edges = random_change(0)
    decisions, effects, move = moves_between(before, before, np.zeros_like(doubtful), edges)
    assert (len(decisions), len(effects), set(move)) == (0, 0, {NONE})


def test_the_site_that_left_is_the_one_that_moved():
    before, after = ids([0, 0, 0, 3, 3]), ids([0, 1, 1, 0, 0])
    move = moves_between(before, after, np.zeros(5, bool), Edges())[2]
    assert move.tolist() == [0, NONE, NONE, NONE, NONE]
