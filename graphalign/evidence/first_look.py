"""How far apart each pair is. Among many pairs, some are compared and tell of the rest."""

import numpy as np

from graphalign import tuning
from graphalign.algorithms.arrays import Floats, ids
from graphalign.evidence.pairhmm.ladder import first_model
from graphalign.evidence.pairhmm.posteriors import likely_under
from graphalign.evidence.pairhmm.survey import Survey, surveyed
from graphalign.evidence.pairhmm.windows import windows_for
from graphalign.evidence.support.partners import choose_pairs
from graphalign.model.family import Family
from graphalign.model.graph import Comparisons
from graphalign.runtime.workers import Workers

MOST_ROWS = 200  # for a table of all pairs


def first_look(family: Family, pairs: Comparisons, workers: Workers) -> Survey:
    def survey(pairs: Comparisons) -> Survey:
        windows = windows_for(family, pairs, ids([]), workers)
        return surveyed(*likely_under([(windows, first_model(family), ())], workers), pairs, family)

    few = choose_pairs(family, tuning.glancing) if len(family) <= MOST_ROWS else pairs
    if 3 * len(few) > 2 * len(pairs):
        return survey(pairs)
    found = survey(few)
    table = np.full((2, len(family), len(family)), np.inf, np.float32)
    table[:, few.one, few.other] = table[:, few.other, few.one] = found.divergence, found.doubt
    for _ in range(len(family).bit_length()):
        table = _with_next_neighbours(table)
    divergence, doubt = table[:, pairs.one, pairs.other].astype(float).clip(max=1)
    traits = found.traits | {"depth": divergence.mean() - 0.5}
    return found._replace(divergence=divergence, doubt=doubt, traits=traits)


def _with_next_neighbours(table: Floats) -> Floats:
    """A sequence is about as far from another as its nearest relative is."""
    divergence, fuller = table[0], table.copy()
    is_unknown = np.isinf(divergence)
    for one in np.flatnonzero(is_unknown.any(axis=1) & ~is_unknown.all(axis=1)):
        other, known = np.flatnonzero(is_unknown[one]), np.flatnonzero(~is_unknown[one])
        near, far = divergence[one, known], divergence[other][:, known]
        third = known[np.where(np.isinf(far), np.inf, np.minimum(near, far)).argmin(axis=1)]
        further = np.where(divergence[one, third] > divergence[other, third], one, other)
        fuller[:, one, other] = table[:, further, third]
    return fuller
