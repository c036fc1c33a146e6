"""Pairs of sequences, always sorted by the first and then by the second."""

import numpy as np

from graphalign.algorithms.arrays import Ids, Integers, ids, joint_keys, runs_where, split_keys
from graphalign.model.family import Family
from graphalign.model.graph import Comparisons

MOST_CELLS = 2e12  # in tables that are filled whole: about two hours on one core


def all_pairs(sequences: int) -> Comparisons:
    one, other = np.triu_indices(sequences, 1)
    return Comparisons.of(one=one, other=other)


def distinct_pairs(one: Integers, other: Integers) -> tuple[Comparisons, Integers]:
    """Return each unordered pair once, and where it first stood."""
    keys = joint_keys(np.minimum(one, other), np.maximum(one, other))
    keys, first = np.unique(keys, return_index=True)
    one, other = split_keys(keys)
    return Comparisons.of(one=one, other=other), first


def pair_numbers(first: Ids, second: Ids, pairs: Comparisons, family: Family) -> Ids:
    """Return the row of `pairs` that each pair of sites belongs to."""
    one, other = family.sequence_of.take(first), family.sequence_of.take(second)
    heads, lengths = runs_where(equal=(one, other))
    return rows_among(pairs, one[heads], other[heads]).repeat(lengths)


def rows_among(pairs: Comparisons, one: Ids, other: Ids) -> Ids:
    """Return the row of `pairs` that holds each pair of sequences."""
    keys = joint_keys(pairs.one, pairs.other)
    return ids(keys.searchsorted(joint_keys(one, other)))


def shorter_lengths(pairs: Comparisons, family: Family) -> Ids:
    """Return the most matches that each pair can have, or 1 if that is none."""
    return np.maximum(np.minimum(family.lengths[pairs.one], family.lengths[pairs.other]), 1)
