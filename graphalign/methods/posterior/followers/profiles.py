"""A pair model in which each leader's site carries what its column knows."""

import numpy as np

from graphalign import tuning
from graphalign.algorithms.arrays import Doubles, joint_keys
from graphalign.evidence.pairhmm.hmm import Model, portable
from graphalign.methods.posterior.followers.leaders import Leaders


def seen_through_columns(model: Model, leaders: Leaders) -> Model:
    """The model is for a typical pair of a follower and a leader."""
    tuned = tuning.following
    family, size, letters = leaders.family, len(model.odds), model.letters
    weight = _sequence_weights(leaders)[family.sequence_of]
    cell = leaders.column.astype(np.int64) * size + family.codes
    counts = np.bincount(cell, weight, leaders.width * size).reshape(-1, size)
    depth, background = counts.sum(axis=1), family.alphabet.composition(family.codes)
    # einsum sums in a fixed order, where a matrix product leaves that to the BLAS at hand.
    column_odds = np.einsum("ca,ab->cb", counts, model.odds.astype(float))
    mean = np.einsum("a,ab,b", background, model.odds[:letters, :letters], background)
    observed = (
        counts[:, :letters] / background + counts[:, letters:].sum(axis=1, keepdims=True)
    ) * mean
    column_odds[:, :letters] += tuned.observed * (observed - column_odds[:, :letters])
    share = (1 - tuned.own_letter) / (depth + tuned.prior_rows)
    site_odds = portable(np.column_stack([column_odds * share[:, None], 1 - share * depth]))

    gap_factors = model.gap_factors.copy()
    dissent = (_dissent(leaders, weight, depth) + tuned.least_dissent) / (
        tuned.usual_dissent + tuned.least_dissent
    )
    gap_factors[: len(dissent)] *= portable(np.sqrt(np.sqrt(dissent)))
    return model._replace(gap_factors=gap_factors, site_odds=site_odds[leaders.column])


def _sequence_weights(leaders: Leaders) -> Doubles:
    """Position-based weights (Henikoff and Henikoff 1994), with a mean of 1."""
    family, column, counts = leaders.family, leaders.column, leaders.letters
    depth, kinds = counts.sum(axis=1)[column], np.count_nonzero(counts, axis=1)[column]
    total = np.bincount(
        family.sequence_of, depth / (kinds * counts[column, family.codes]), len(family)
    )
    weight = total / np.maximum(np.bincount(family.sequence_of, depth, len(family)), 1)
    return np.asarray(weight / weight.mean())


def _dissent(leaders: Leaders, weight: Doubles, depth: Doubles) -> Doubles:
    """For each site, the share of the rows there that step from or to another column."""
    column, goes_on = leaders.column, leaders.family.position_of[1:] > 0
    step = np.unique(joint_keys(column[:-1], column[1:]), return_inverse=True)[1]
    alike = np.bincount(step, weight[1:] * goes_on)[step]
    share = 1 - alike / np.maximum(depth[column[:-1]], depth[column[1:]])
    share = np.pad(np.where(goes_on, np.clip(share, 0, 1), 0.3), 1, constant_values=0.3)
    return np.asarray(np.maximum(share[:-1], share[1:]))
