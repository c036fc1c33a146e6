"""What a run keeps of each pair's own probabilities, so that it can say who outvoted a match."""

import numpy as np

from graphalign.evidence.hmm import Matches
from graphalign.evidence.support import Weighing
from graphalign.model.arrays import NONE, UNIT, Floats, Shorts
from graphalign.model.graph import Outvoted

# In thousandths. The fainter ones are several times as many as the edges.
RECORDED_FROM = 50


def outvoted_among(matches: Matches, weighing: Weighing) -> Outvoted:
    is_lost = matches.probability >= (RECORDED_FROM - 0.5) / UNIT
    is_lost[weighing.kept] = False
    lost = np.flatnonzero(is_lost)
    lost = np.sort(matches.first.take(lost).astype(np.int64) << 32 | lost) & 0xFFFFFFFF
    first, second, own = Matches._make(values.take(lost) for values in matches)
    left = weighing.probability.take(lost)
    weight = np.where(left == NONE, NONE, in_thousandths(left))
    return Outvoted.of(first=first, second=second, own=in_thousandths(own), weight=weight)


def in_thousandths(probability: Floats) -> Shorts:
    return np.asarray(np.rint(np.minimum(probability, 1) * UNIT), np.int16)
