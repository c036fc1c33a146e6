"""The probability of each base pair of an RNA, by McCaskill's (1990) sums over nested structures.

The weights of stacks and loops are no energies, but are fitted to known structures as in CONTRAfold
(Do et al. 2006), by `scripts/fitting/folding.py`. With i and j for two bases that can pair,

    paired(i, j) = prior(i, j) (stack paired(i+1, j-1) + closing loop(i, j))
    loop(i, j)   = hairpin + sum of small(a, b) branch(i+1+a, j-1-b) + large (any(i+1, j) - 1)
    branch(i, j) = opening paired(i, j)
    any(i, j+1)  = any(i, j) + sum over k of any(i, k) branch(k, j)

where any(i, j) sums all structures from i up to j. A pair's probability is its sum times the slope
of log any(0, n) in that sum. Tables are indexed by j, then i.
"""

import json
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import NamedTuple

import numpy as np

from graphalign import tuning
from graphalign.algorithms.arrays import UNIT, Codes, Doubles, ids, windows_along
from graphalign.evidence.pairhmm.hmm import portable
from graphalign.model.family import Family
from graphalign.model.records import Record
from graphalign.model.shapes import BasePairs
from graphalign.runtime.jit import helper, kernel
from graphalign.runtime.workers import Workers

FITTED = Path(__file__).with_name("folding.json")
LONGEST_WHOLE, WINDOW = 400, 240  # the time grows with the cube of the length
LEAST_PROBABILITY, MOST_SUM = 0.01, 1e280
UNKNOWN, SHORTEST_HAIRPIN, SMALL = 4, 3, 4
CAN_PAIR = np.array([[a + b in "AU UA CG GC GU UG" for b in "ACGUN"] for a in "ACGUN"])


class Weights(NamedTuple):
    """The first three are by a pair's two bases, and then by the two beside them."""

    stack: Doubles
    closing: Doubles  # of a loop
    opening: Doubles  # of a helix, seen from outside
    hairpin: Doubles  # by its length; the last holds for all longer ones
    small: Doubles  # an inner loop or a bulge, by the lengths of its two sides
    large: Doubles  # any other loop, in its one item


class Sums(NamedTuple):
    paired: Doubles
    branch: Doubles
    any: Doubles


@cache
def fitted_weights() -> Weights:
    return Weights(
        *(portable(np.exp(each)).astype(float) for each in json.loads(FITTED.read_text()))
    )


def folded(family: Family, workers: Workers) -> Family:
    """Give base pairs to each record of the backbone that has none."""

    def fold(sequence: int) -> Record:
        record, codes = family.records[sequence], family.codes[family.sites_of(sequence)]
        if record.base_pairs is not None:
            return record
        return replace(record, base_pairs=likely_pairs(codes).packed())

    records = workers.map(fold, range(len(family.backbone)), "folding")
    return replace(family, records=(*records, *family.records[len(records) :]))


def likely_pairs(codes: Codes, hints: BasePairs | None = None) -> BasePairs:
    """Favour the pairs that are hinted at. Hints at one pair add up.

    A long sequence is folded in windows, each of which speaks for the pairs about its middle.
    """
    size = len(codes) if len(codes) <= LONGEST_WHOLE else WINDOW
    parts = [np.zeros((3, 0), int)]
    for seen, kept in windows_along(len(codes), size, size // 4):
        prior = allowed_pairs(codes[seen])
        if hints:
            is_seen = (seen.start <= hints.left) & (hints.right < seen.stop)
            hinted = np.zeros_like(prior)
            cells = hints.right[is_seen] - seen.start, hints.left[is_seen] - seen.start
            np.add.at(hinted, cells, hints.probability[is_seen] / UNIT)
            prior *= 1 + tuning.folding.hinted * hinted
        sums, slopes = sums_and_slopes(codes[seen], prior, fitted_weights())
        probability = (UNIT * sums.paired * slopes.paired).T
        left, right = np.nonzero(probability >= LEAST_PROBABILITY * UNIT)
        found = [left + seen.start, right + seen.start, np.rint(probability[left, right])]
        middle = (left + right) // 2
        parts.append(np.array(found, int)[:, (kept.start <= middle) & (middle < kept.stop)])
    return BasePairs(*map(ids, np.hstack(parts)))


def allowed_pairs(codes: Codes) -> Doubles:
    bases = np.minimum(codes, UNKNOWN)
    return np.asarray(CAN_PAIR[bases][:, bases] * np.tri(len(codes), k=-SHORTEST_HAIRPIN - 1))


def sums_and_slopes(codes: Codes, prior: Doubles, weights: Weights) -> tuple[Sums, Sums]:
    sums, slopes = (Sums(*np.zeros((3, len(codes) + 1, len(codes) + 1))) for _ in range(2))
    bases = np.append(np.minimum(codes, UNKNOWN), np.uint8(UNKNOWN))  # which also stands at -1
    _inside(bases, prior, weights, sums)
    if not sums.any[-1, 0] < MOST_SUM:  # a helix that long is as sure with half the weights
        return sums_and_slopes(codes, prior / 2, weights)
    _outside(bases, prior, weights, sums, slopes)
    return sums, slopes


@kernel
def _inside(bases: Codes, prior: Doubles, weights: Weights, sums: Sums) -> None:
    sums.any[0, 0] = 1
    for j in range(len(prior)):
        onward = sums.any[j + 1]
        _add(onward, sums.any[j], 1.0, j + 1)
        onward[j + 1] = 1
        for i in range(j):
            if prior[j, i]:
                loop = weights.hairpin[min(j - i - 1, len(weights.hairpin) - 1)]
                loop += weights.large[0] * (sums.any[j, i + 1] - 1)
                for b in range(SMALL):
                    for a in range(SMALL):
                        loop += weights.small[a, b] * sums.branch[j - 1 - b, i + 1 + a]
                stack, closing, opening = _around(bases, i, j, weights)
                paired = prior[j, i] * (stack * sums.paired[j - 1, i + 1] + closing * loop)
                sums.paired[j, i], sums.branch[j, i] = paired, opening * paired
                _add(onward, sums.any[i], opening * paired, i + 1)


@kernel
def _outside(bases: Codes, prior: Doubles, weights: Weights, sums: Sums, slopes: Sums) -> None:
    slopes.any[len(prior), 0] = 1 / sums.any[len(prior), 0]
    for j in range(len(prior) - 1, -1, -1):
        onward = slopes.any[j + 1]
        _add(slopes.any[j], onward, 1.0, j + 1)
        for i in range(j):
            if prior[j, i]:
                _add(slopes.any[i], onward, sums.branch[j, i], i + 1)
                slopes.branch[j, i] += _dot(onward, sums.any[i], i + 1)
                stack, closing, opening = _around(bases, i, j, weights)
                slopes.paired[j, i] += opening * slopes.branch[j, i]
                slope = prior[j, i] * slopes.paired[j, i]
                slopes.paired[j - 1, i + 1] += slope * stack
                slopes.any[j, i + 1] += slope * closing * weights.large[0]
                for b in range(SMALL):
                    for a in range(SMALL):
                        slopes.branch[j - 1 - b, i + 1 + a] += slope * closing * weights.small[a, b]


@helper
def _around(bases: Codes, i: int, j: int, weights: Weights) -> tuple[float, float, float]:
    inner = bases[i], bases[j], bases[i + 1], bases[j - 1]
    outer = bases[i], bases[j], bases[i - 1], bases[j + 1]
    return weights.stack[inner], weights.closing[inner], weights.opening[outer]


@helper
def _add(total: Doubles, values: Doubles, factor: float, count: int) -> None:
    for at in range(np.uintp(count)):
        total[at] += factor * values[at]


@helper
def _dot(one: Doubles, other: Doubles, count: int) -> float:
    """Two sums, since one would wait for itself."""
    even, odd = one[count - 1] * other[count - 1] * (count % 2), 0.0
    for at in range(np.uintp(count // 2)):
        even += one[at + at] * other[at + at]
        odd += one[at + at + np.uintp(1)] * other[at + at + np.uintp(1)]
    return float(even + odd)
