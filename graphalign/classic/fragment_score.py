"""The DIALIGN score of an alignment: the weight of the best fragments that it contains."""

import numpy as np

from graphalign.algorithms.arrays import UNIT, Codes, Ints, Longs, ids
from graphalign.evidence.fragments.chain import penalty_for
from graphalign.evidence.fragments.weights import Weighting, weight_of
from graphalign.runtime.jit import helper, kernel
from graphalign.runtime.workers import Workers

_COLUMNS_PER_TASK = 10**6


def dialign_score(grid: Codes, weighting: Weighting, workers: Workers) -> float:
    """Sum, over all pairs of rows, the heaviest chain of fragments that lie within the columns."""
    rows, width = grid.shape
    lengths = ids((grid < len(weighting.scores)).sum(axis=1))
    step = max(1, _COLUMNS_PER_TASK // width)

    def weigh(task: tuple[int, int]) -> int:
        one, start = task
        scores, best = np.empty(width, np.int64), np.empty(width + 1, np.int64)
        return _chains(grid, lengths, one, start, min(start + step, rows), weighting, scores, best)

    tasks = [(one, start) for one in range(rows) for start in range(one + 1, rows, step)]
    return sum(workers.map(weigh, tasks, "fragments")) / UNIT


@kernel
def _chains(
    grid: Codes,
    lengths: Ints,
    one: int,
    start: int,
    stop: int,
    weighting: Weighting,
    scores: Longs,
    best: Longs,
) -> int:
    """In a run of pairs with no gap, `best[n]` is the heaviest chain up to the n-th pair."""
    gap, total = len(weighting.scores), 0
    for other in range(start, stop):
        penalty = penalty_for(weighting, lengths[one], lengths[other])
        run = best[0] = 0
        for column in range(grid.shape[1]):
            a, b = grid[one, column], grid[other, column]
            if a != gap and b != gap:
                scores[run] = weighting.scores[a, b]
                run += 1
                best[run] = _heaviest(scores[:run], best, weighting, penalty)
            elif a != b:
                best[0], run = best[run], 0
        total += best[run]
    return total


@helper
def _heaviest(scores: Longs, best: Longs, weighting: Weighting, penalty: int) -> int:
    """As in the method `dialign`, a fragment starts and ends on a pair that scores above zero."""
    run = len(scores)
    heaviest, excess = best[run - 1], 0
    if scores[run - 1] > 0:
        for length in range(1, min(run + 1, len(weighting.table))):
            excess += scores[run - length] - weighting.lowest
            if scores[run - length] > 0:
                weight = weight_of(weighting, length, excess, penalty)
                heaviest = max(heaviest, best[run - length] + weight)
    return int(heaviest)
