from functools import cache

import numpy as np
import pytest

from graphalign import tuning
from graphalign.algorithms.arrays import NONE, ids
from graphalign.columns.tidying.profiles import Profile, Rows, places_on


def gap_cost(length):
    return (
        min(tuning.tidying.gap_open + tuning.tidying.gap_extend * length, tuning.tidying.long_gap)
        if length
        else 0
    )


def placed(centre, letters, head=NONE, tail=NONE):
    scores = np.where(
        np.array(centre)[:, None] == np.arange(4), tuning.tidying.match, tuning.tidying.mismatch
    )
    profile = Profile(ids(scores), np.zeros((len(centre) + 1, 2), np.int32))
    rows = Rows(
        np.array(letters, np.uint8),
        np.array([0, len(letters)]),
        ids([[head, tail]]),
        ids([0] * len(letters)),
        ids([len(centre)]),
    )
    return places_on(profile, rows).tolist()


def end_cost(clip, residues, columns):
    return gap_cost(residues) + gap_cost(columns) if clip == NONE else clip * (residues > 0)


def score_of(matches, centre, letters, head, tail):
    (first, left), (last, right) = matches[0], matches[-1]
    steps = np.diff(matches, axis=0).ravel() - 1
    return (
        sum(
            tuning.tidying.match if letters[i] == centre[j] else tuning.tidying.mismatch
            for i, j in matches
        )
        - sum(map(gap_cost, steps))
        - end_cost(head, first, left)
        - end_cost(tail, len(letters) - 1 - last, len(centre) - 1 - right)
    )


def best_score(centre, letters, head, tail):
    """Try every chain of matches."""

    @cache
    def ending_at(i, j):
        steps = (
            ending_at(a, b) - gap_cost(i - a - 1) - gap_cost(j - b - 1)
            for a in range(i)
            for b in range(j)
        )
        return max([-end_cost(head, i, j), *steps]) + (
            tuning.tidying.match if letters[i] == centre[j] else tuning.tidying.mismatch
        )

    return max(
        ending_at(i, j) - end_cost(tail, len(letters) - 1 - i, len(centre) - 1 - j)
        for i in range(len(letters))
        for j in range(len(centre))
    )


@pytest.mark.parametrize("head", [NONE, tuning.tidying.clip])
@pytest.mark.parametrize("tail", [NONE, tuning.tidying.clip])
def test_no_chain_of_matches_scores_higher(head, tail):
    rng = np.random.default_rng(0)
    for _ in range(15):
        centre = rng.integers(4, size=26).tolist()
        start, stop = sorted(rng.integers(8, 20, 2))
        letters = [*centre[:start], *rng.integers(4, size=rng.integers(5)), *centre[stop:]]
        place = placed(centre, letters, head, tail)
        matches = [(i, at // 2) for i, at in enumerate(place) if at != NONE and at % 2]
        assert score_of(matches, centre, letters, head, tail) == best_score(
            centre, letters, head, tail
        )


def test_a_gap_goes_to_the_left_end_of_a_repeat():
    longer, shorter = ([2, 3, 3, *[0, 1] * copies, 2, 2, 3] for copies in (4, 3))
    assert [at // 2 for at in placed(longer, shorter)] == [0, 1, 2, *range(5, 14)]
    assert [n for n, at in enumerate(placed(shorter, longer)) if at % 2 == 0] == [3, 4]
