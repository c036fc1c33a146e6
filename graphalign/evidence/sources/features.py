"""What a network says of each site: a gap-open factor in nats, a bias, and some features.

The log-odds of a match gain both biases and the dot product of the two sites' features. This makes
the pair HMM a conditional random field, and `scripts/fitting/training.py` trains it as one.
"""

import numpy as np

from graphalign.algorithms.arrays import Floats, Integers, starts_of

GAP, BIAS, FEATURES = 0, 1, slice(2, None)  # the columns of a network's outputs
CENTRED_WITHIN = 40


def centred(outputs: Floats, lengths: Integers) -> Floats:
    """Take its neighbours' mean off each feature, so that a like composition gains nothing."""
    starts, site = starts_of(lengths), np.arange(len(outputs))
    start = np.maximum(site - CENTRED_WITHIN, starts[:-1].repeat(lengths))
    stop = np.minimum(site + CENTRED_WITHIN + 1, starts[1:].repeat(lengths))
    total = np.zeros((len(outputs) + 1, outputs.shape[1]))
    np.cumsum(outputs[:, FEATURES], axis=0, dtype=float, out=total[1:, FEATURES])
    return np.asarray(outputs - (total[stop] - total[start]) / (stop - start)[:, None], np.float32)
