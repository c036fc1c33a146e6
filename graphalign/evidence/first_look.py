"""How far apart each pair is. Among many pairs, some are compared and tell of the rest."""

import numpy as np

from graphalign import tuning
from graphalign.algorithms.arrays import Ids, ids
from graphalign.evidence.pairhmm.ladder import first_model
from graphalign.evidence.pairhmm.posteriors import likely_under
from graphalign.evidence.pairhmm.survey import Survey, surveyed
from graphalign.evidence.pairhmm.windows import windows_for
from graphalign.evidence.support.partners import choose_pairs
from graphalign.model.family import Family
from graphalign.model.graph import Comparisons
from graphalign.runtime.workers import Workers

MOST_ROWS = 200  # for a table of all pairs


def first_look(family: Family, pairs: Comparisons, windows: Ids, workers: Workers) -> Survey:
    def survey(pairs: Comparisons, windows: Ids) -> Survey:
        return surveyed(*likely_under([(windows, first_model(family), ())], workers), pairs, family)

    few = choose_pairs(family, tuning.glancing) if len(family) <= MOST_ROWS else pairs
    if 3 * len(few) > 2 * len(pairs):
        return survey(pairs, windows)
    found = survey(few, windows_for(family, few, ids([]), workers))
    divergence, doubt = table = np.full((2, len(family), len(family)), np.inf, np.float32)
    table[:, few.one, few.other] = table[:, few.other, few.one] = found.divergence, found.doubt
    # A sequence is about as far from another as its nearest relative is.
    for _ in range(len(family).bit_length()):
        one, other = np.nonzero(np.isinf(divergence))
        legs = divergence[one], divergence[other]
        third = np.where(np.isinf(np.maximum(*legs)), np.inf, np.minimum(*legs)).argmin(axis=1)
        further = np.where(divergence[one, third] > divergence[other, third], one, other)
        table[:, one, other] = table[:, further, third]
    divergence, doubt = table[:, pairs.one, pairs.other].astype(float).clip(max=1)
    traits = found.traits | {"depth": divergence.mean() - 0.5}
    return Survey(divergence, doubt, traits, found.probes)
