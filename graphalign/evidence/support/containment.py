"""Which sequences contain a partial one, judged by the words that they share."""

import numpy as np

from graphalign import tuning
from graphalign.algorithms.arrays import Ids, ids
from graphalign.evidence.words.holdings import Holdings
from graphalign.model.family import Family


def containers_of(family: Family) -> tuple[Ids, Ids]:
    """Pair each partial sequence with the longer ones that hold the most of its words."""
    tuned = tuning.pairing
    longest = ids(np.argsort(-family.lengths, kind="stable")[: tuned.candidates])
    limits = tuning.pair_model.partial_below * family.lengths[longest]
    partial = ids(np.flatnonzero((family.lengths < limits[0]) & (family.lengths > 0)))
    if not len(partial):
        return partial, partial
    likeness = Holdings(family, longest).shares_held(partial)
    likeness[limits <= family.lengths[partial, None]] = 0
    best = np.argsort(-likeness, axis=1, kind="stable")[:, : tuned.containers]
    holds = np.take_along_axis(likeness, best, axis=1) >= tuned.least_held
    return partial.repeat(holds.sum(axis=1)), longest[best[holds]]
