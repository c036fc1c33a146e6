"""The pair HMM as a conditional random field (Lafferty et al. 2001): the slopes of its log Z.

The recurrences are those of `evidence/pairhmm/hmm.py`, in plain order and double precision.
"""

import numpy as np
from numba import njit

from graphalign.algorithms.arrays import Doubles, Floats
from graphalign.evidence.pairhmm.hmm import Steps

MATCHED, ENTERING, THROUGH_GAP = range(3)


@njit(fastmath=True, cache=True)
def expectations(
    odds: Floats, row_factors: Floats, column_factors: Floats, steps: Steps
) -> tuple[float, Floats, Doubles, Doubles]:
    """Return log Z, the posterior of each match, and the expected gap ends beside each site."""
    rows, columns = odds.shape
    forward, scale, log_total = _sweep(odds, row_factors, column_factors, steps)
    mirrored = odds[::-1, ::-1].copy(), row_factors[::-1].copy(), column_factors[::-1].copy()
    backward, backward_scale, _ = _sweep(*mirrored, steps)
    posterior, by_row, by_column = np.empty_like(odds), np.zeros(rows), np.zeros(columns)
    for row in range(rows):
        unit = np.exp(scale[row] + backward_scale[rows - 1 - row] - log_total)
        before, after = forward[row], backward[rows - 1 - row]
        for column in range(columns):
            mirror = columns - 1 - column
            posterior[row, column] = unit * before[ENTERING, column] * after[MATCHED, mirror]
            ends = before[THROUGH_GAP, column] * after[MATCHED, mirror]
            ends = unit * (ends + before[MATCHED, column] * after[THROUGH_GAP, mirror])
            by_row[row] += ends
            by_column[column] += ends
    return log_total, posterior, by_row, by_column


@njit(fastmath=True, cache=True)
def _sweep(
    odds: Floats, row_factors: Floats, column_factors: Floats, steps: Steps
) -> tuple[Doubles, Doubles, float]:
    """Return the sums of each row, the logarithm of what they were divided by, and log Z."""
    rows, columns = odds.shape
    sums, scale, unit, on_rim = np.empty((rows, 3, columns)), np.zeros(rows), 1.0, 0.0
    state = np.zeros((5, columns + 1))
    direct, gapped, short_above, long_above, unrelated = state
    direct[:], direct[0], unrelated[:] = steps.overhang, 1, steps.ragged_end / steps.jump
    for row in range(rows):
        scale[row] = scale[row - 1] if row else 0
        if unrelated[columns - 1] > 1e30:
            state *= 1e-30
            unit, on_rim, scale[row] = unit * 1e-30, on_rim * 1e-30, scale[row] + np.log(1e30)
        own = sums[row]
        for column in range(columns):
            own[THROUGH_GAP, column] = gapped[column] * row_factors[row] * column_factors[column]
            own[ENTERING, column] = direct[column] + own[THROUGH_GAP, column]
            own[MATCHED, column] = own[ENTERING, column] * odds[row, column]
        short = long = passed = 0.0
        for column in range(columns):
            matched = own[MATCHED, column]
            opened = matched * row_factors[row] * column_factors[column]
            gapped[column + 1] = (short + short_above[column]) * steps.short_gap
            gapped[column + 1] += (long + long_above[column]) * steps.long_gap
            passed += matched
            unrelated[column] += passed
            direct[column + 1] = matched + unrelated[column] * steps.jump
            short_above[column] = short_above[column] * steps.short_extend + opened
            long_above[column] = long_above[column] * steps.long_extend + opened
            short, long = short * steps.short_extend + opened, long * steps.long_extend + opened
        direct[0], on_rim = steps.overhang * unit, on_rim + own[MATCHED, -1]
    corner = sums[-1, MATCHED, -1]
    on_rim += sums[-1, MATCHED].sum() - corner
    total = steps.ragged_end * unrelated[columns - 1] + (1 - steps.overhang) * corner
    return sums, scale, np.log(total + (steps.overhang - steps.ragged_end) * on_rim) + scale[-1]
