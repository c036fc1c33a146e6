"""Chains of gap-free matches, as in minimap2: each follows the one that it gains most after."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from graphalign.algorithms.arrays import NONE, Doubles, Ids, Longs, scratch
from graphalign.runtime.jit import kernel

LOOK_BACK = 100  # matches; the best chain so far is tried too, however distant


class Linking(NamedTuple):
    overlap: int  # the most that two matches of a chain may share
    most_shift_cost: int  # a chance match must not be worth a detour, nor an insertion too dear
    reach: float = math.inf  # the longest link, beyond the lengths of the chain and of the match


def chains_of(
    bounds: Longs, scores: Doubles | Longs, linking: Linking
) -> Iterator[tuple[list[int], float]]:
    """Yield chains that share no match, the best first, each with its score.

    `bounds` has rows of the starts, which rise, and the stops; then of both in the target.
    """
    total, previous = scores.astype(float), scratch(len(scores))
    _link(bounds.astype(np.int64), linking, total, previous, scratch(len(scores)))
    is_free, before = [True] * len(scores), previous.tolist()
    for last in np.argsort(-total, kind="stable").tolist():
        chain, match = [], last
        while match != NONE and is_free[match]:
            chain.append(match)
            is_free[match], match = False, before[match]
        if chain:
            yield chain[::-1], total[last] - (match != NONE) * total[match]


@kernel
def _link(bounds: Longs, linking: Linking, total: Doubles, previous: Ids, head: Ids) -> None:
    start, stop, target_start, target_stop, best = bounds[0], bounds[1], bounds[2], bounds[3], NONE
    for match in range(len(total)):
        own, length, previous[match] = total[match], stop[match] - start[match], NONE
        for earlier in range(max(0, match - LOOK_BACK) - 1, match):
            before = best if earlier < max(0, match - LOOK_BACK) else earlier
            if before == NONE:
                continue
            down, across = start[match] - stop[before], target_start[match] - target_stop[before]
            new = min(length, stop[match] - stop[before], target_stop[match] - target_stop[before])
            reach = linking.reach + stop[before] - start[head[before]] + length
            if new > 0 and -linking.overlap <= min(down, across) and max(down, across) <= reach:
                cost = min(int(math.sqrt(abs(down - across))), linking.most_shift_cost)
                score = total[before] + own * new / length - cost
                if score > total[match]:
                    total[match], previous[match] = score, before
        head[match] = match if previous[match] == NONE else head[previous[match]]
        if best == NONE or total[match] > total[best]:
            best = match
