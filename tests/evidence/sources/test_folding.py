"""Base-pair probabilities, against a list of all structures."""

from functools import cache

import numpy as np
import pytest

from graphalign.algorithms.arrays import UNIT, ids
from graphalign.evidence.sources import folding
from graphalign.model.alphabet import NUCLEIC
from graphalign.model.shapes import BasePairs
from tests.support.families import random_letters

HAIRPIN = "GGGCGCAUGCGAAAGCAUGCGCCC"


def by_enumeration(codes, weights):
    bases, allowed = [*codes, folding.UNKNOWN], folding.allowed_pairs(codes)

    @cache
    def loops(start, stop):
        """List each structure of a stretch as its outermost pairs, all its pairs, and a weight."""
        if start >= stop:
            return [((), (), 1.0)]
        return loops(start, stop - 1) + [
            ((*outer, (i, stop - 1)), before + within, weight * own * opening(i, stop - 1))
            for i in range(start, stop)
            for outer, before, weight in loops(start, i)
            for within, own in closed(i, stop - 1)
        ]

    def opening(i, j):
        return weights.opening[bases[i], bases[j], bases[i - 1], bases[j + 1]]

    def closed(i, j):
        around = bases[i], bases[j], bases[i + 1], bases[j - 1]
        for outer, pairs, weight in loops(i + 1, j) if allowed[j, i] else ():
            loop = weights.large[0] if outer else weights.hairpin[min(j - i - 1, 15)]
            sides = (outer[0][0] - i - 1, j - 1 - outer[0][1]) if len(outer) == 1 else (99, 99)
            loop += weights.small[sides] if max(sides) < folding.SMALL else 0
            stack = weights.stack[around] / opening(i + 1, j - 1) if sides == (0, 0) else 0
            yield ((i, j), *pairs), weight * (stack + weights.closing[around] * loop)

    table, total = np.zeros((len(codes) + 1,) * 2), 0
    for _, pairs, weight in loops(0, len(codes)):
        total += weight
        for i, j in pairs:
            table[j, i] += weight
    return table / total


@pytest.mark.parametrize("seed", range(5))
def test_the_probabilities_are_those_of_all_structures(seed):
    rng = np.random.default_rng(seed)
    codes = NUCLEIC.encode(random_letters(rng, 19, "rna"))
    weights = folding.Weights(*(rng.uniform(0.2, 2, w.shape) for w in folding.fitted_weights()))
    sums, slopes = folding.sums_and_slopes(codes, folding.allowed_pairs(codes), weights)
    assert np.allclose(sums.paired * slopes.paired, by_enumeration(codes, weights))


def sure_pairs(letters, hints=None):
    left, right, probability = folding.likely_pairs(NUCLEIC.encode(letters), hints)
    assert np.bincount(np.append(left, right), np.tile(probability, 2)).max(initial=0) < 1.1 * UNIT
    return set(
        zip(left[probability > 500].tolist(), right[probability > 500].tolist(), strict=True)
    )


@pytest.mark.parametrize("before", [0, 170, 300, 900])
def test_a_hairpin_is_found_wherever_it_lies(before):
    pairs = sure_pairs("A" * before + HAIRPIN + "A" * (900 - before))
    assert pairs == {(before + n, before + len(HAIRPIN) - 1 - n) for n in range(10)}


@pytest.mark.parametrize("letters", ["", "G", "NNNNNNNNNN", "A" * 500])
def test_what_cannot_pair_has_no_pairs(letters):
    assert sure_pairs(letters) == set()


def test_the_most_stable_helix_does_not_overflow():
    half = random_letters(np.random.default_rng(0), 198, "rna").replace("A", "G").replace("U", "C")
    letters, left = half + "GAAA" + half[::-1].translate(str.maketrans("GC", "CG")), ids(range(198))
    hints = BasePairs(left, 399 - left, ids([UNIT] * 198))
    assert sure_pairs(letters, hints) == set(zip(*hints[:2], strict=True))


def test_hints_decide_between_two_folds():
    letters = "GGCGAC" + "AAAA" + "GUCGCC" + "AAAA" + "GGCGAC"
    for start in (0, 10):
        left = np.arange(start, start + 6)
        hints = BasePairs(ids(left), ids(2 * start + 15 - left), ids([UNIT] * 6))
        assert sure_pairs(letters, hints) == set(zip(*hints[:2], strict=True))
