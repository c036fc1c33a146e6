"""The weight of a fragment, as a table over its length and the sum of its scores."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from graphalign.algorithms.arrays import UNIT, Doubles, Ints, Longs, Shorts, ids
from graphalign.errors import InputError
from graphalign.model.alphabet import PROTEIN, Alphabet
from graphalign.model.settings import Settings
from graphalign.model.substitutions import (
    builtin_matrix,
    match_scores,
    standard_scores,
    with_ambiguity,
)
from graphalign.runtime.jit import helper

# DIALIGN 2 weighs a fragment by -ln P(one as good turns up by chance). Above CLEAR that equals -ln
# of the number expected. Below FAINT it rounds to nothing.
FAINT, CLEAR = -2 * UNIT, 8 * UNIT

# Later rounds search many small gaps, and in some of them chance will look significant.
LATER_ROUND_PENALTY = 5 * UNIT

# An implied fragment pays a typical K, or chance overlaps would outweigh real fragments.
OVERLAP_PENALTY = 9 * UNIT

# The difference of two sums over the longest fragment must fit in 16 bits.
LARGEST_SCORE = 60

# Rows and columns are A, C, G, T. Transitions are the commoner change, so they cost less.
NUCLEOTIDE_SCORES = np.array(
    [[3, -1, 0, -1], [-1, 3, -1, 0], [0, -1, 3, -1], [-1, 0, -1, 3]], float
)


class Weighting(NamedTuple):
    """For a stretch of m by n sites, K is `penalty + per_log_area * ln(m * n)`."""

    scores: Shorts
    lowest: int
    table: Longs  # the weight without K, by length and by the sum's excess over the lowest sum
    faint: Ints  # if not empty, the weights that replace those from FAINT up to CLEAR
    penalty: int
    per_log_area: int
    overlap_penalty: int
    threshold: int


@helper
def weight_of(weighting: Weighting, length: int, excess: int, penalty: int) -> int:
    weight = weighting.table[length, excess] - penalty
    if weight < CLEAR and len(weighting.faint):
        return int(weighting.faint[max(0, weight - FAINT)])
    return int(weight)


@lru_cache(maxsize=8)
def weighting(settings: Settings, alphabet: Alphabet, later_round: bool = False) -> Weighting:
    exact = _scores(settings, alphabet)
    scale = _integer_scale(exact)
    scores = np.rint(with_ambiguity(exact, alphabet) * scale).astype(np.int16)
    lowest, lengths = int(scores.min()), np.arange(settings.max_fragment_length + 1)[:, None]
    if settings.weights == "sum":
        excess = np.arange(lengths.max() * (int(scores.max()) - lowest) + 1)
        table = (excess + lowest * lengths) / scale
    else:
        standard = len(alphabet.standard)
        table = _surprise(scores[:standard, :standard] - lowest, settings.max_fragment_length)

    fixed = settings.fragment_penalty
    estimated = settings.weights == "dialign2" and fixed is None
    if estimated:
        # Windows that overlap on a diagonal are not separate chances: there are about mn / length.
        table = table + np.log(np.maximum(lengths, 1))
    return Weighting(
        scores,
        lowest,
        table=np.rint(table * UNIT).astype(np.int64),
        faint=_faint_weights() if estimated else ids([]),
        penalty=LATER_ROUND_PENALTY if estimated and later_round else round((fixed or 0) * UNIT),
        per_log_area=UNIT if fixed is None and settings.weights != "dialign1" else 0,
        overlap_penalty=OVERLAP_PENALTY if estimated else 0,
        threshold=round(settings.threshold * UNIT),
    )


def _faint_weights() -> Ints:
    expected = np.exp(-np.arange(FAINT, CLEAR) / UNIT)
    return ids(-np.log(-np.expm1(-expected)) * UNIT)


def _scores(settings: Settings, alphabet: Alphabet) -> Doubles:
    letters = alphabet.standard
    if settings.matrix:
        return standard_scores(settings.matrix, alphabet)
    if settings.match is not None and settings.mismatch is not None:
        return match_scores(letters, settings.match, settings.mismatch)
    if settings.weights == "dialign1":
        return match_scores(letters, 1, 0)
    if alphabet is PROTEIN:
        return standard_scores(builtin_matrix("BLOSUM62"), alphabet)
    # Chance matches must not add up: a raw sum needs a negative mean.
    return match_scores(letters, 1, -1) if settings.weights == "sum" else NUCLEOTIDE_SCORES


def _integer_scale(scores: Doubles) -> float:
    """Return a factor that makes the scores small integers, exactly where that is possible."""
    largest = float(np.abs(scores).max())
    if 2 * LARGEST_SCORE * scores.max() <= largest:
        raise InputError(
            "nothing could be aligned with these scores; the highest must be positive, "
            f"and more than 1/{2 * LARGEST_SCORE} of the largest penalty"
        )
    room = LARGEST_SCORE / largest
    exact = (f for f in range(1, int(room) + 1) if np.allclose(scores * f, np.rint(scores * f)))
    return next(exact, room)


def _surprise(excess: Shorts, longest: int) -> Doubles:
    """Return -ln P(the scores of `length` random pairs sum to `total` or more), by convolution."""
    values, counts = np.unique(excess, return_counts=True)
    log_shares = np.log(counts / excess.size)
    width = longest * int(values[-1]) + 1
    log_tail = np.full((longest + 1, width), -np.inf)
    log_tail[0, 0] = 0
    totals = np.maximum(np.arange(width) - values[:, None], 0)
    for length in range(1, longest + 1):
        log_tail[length] = np.logaddexp.reduce(log_tail[length - 1, totals] + log_shares[:, None])
    # Sums that no fragment reaches repeat the last real value, which keeps each row sorted.
    return np.maximum.accumulate(np.where(np.isfinite(log_tail), -log_tail, 0), axis=1)
