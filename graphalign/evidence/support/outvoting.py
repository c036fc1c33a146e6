"""What a run keeps of each pair's own probabilities, so that it can say who outvoted a match."""

import numpy as np

from graphalign.algorithms.arrays import (
    NONE,
    UNIT,
    Floats,
    Integers,
    Longs,
    Shorts,
    ids,
    joint_keys,
)
from graphalign.evidence.pairhmm.hmm import Matches
from graphalign.evidence.support.transformation import Weighing
from graphalign.model.graph import ByLetters, Outvoted

# In thousandths. The fainter ones are several times as many as the edges.
RECORDED_FROM = 50


def outvoted_among(matches: Matches, weighing: Weighing) -> Outvoted:
    lost = _worth_recording(matches, weighing.kept)
    first, second, own = Matches._make(values.take(lost) for values in matches)
    left = weighing.probability.take(lost)
    weight = np.where(left == NONE, NONE, in_thousandths(left))
    return Outvoted.of(first=first, second=second, own=in_thousandths(own), weight=weight)


def recorded_by_letters(matches: Matches) -> ByLetters:
    likely = _worth_recording(matches, ids([]))
    first, second, own = Matches._make(values.take(likely) for values in matches)
    return ByLetters.of(first=first, second=second, own=in_thousandths(own))


def _worth_recording(matches: Matches, left_out: Integers) -> Longs:
    """Return the likelier matches, in the order of their first sites."""
    is_likely = matches.probability >= (RECORDED_FROM - 0.5) / UNIT
    is_likely[left_out] = False
    likely = np.flatnonzero(is_likely)
    return np.sort(joint_keys(matches.first.take(likely), likely)) & 0xFFFFFFFF


def in_thousandths(probability: Floats) -> Shorts:
    return np.asarray(np.rint(np.minimum(probability, 1) * UNIT), np.int16)
