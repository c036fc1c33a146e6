"""Which pairs to compare: each newcomer with a few old rows, and with a few other newcomers.

The sketches of `neighbours` will not do here. They compare whole sequences, and a newcomer may be
a short read, which has to find the long rows that contain it.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from graphalign.evidence.posteriors import PARTIAL_BELOW
from graphalign.evidence.seeds import words_in
from graphalign.model.adjacency import Adjacency, arcs_of
from graphalign.model.arrays import Ids, Ints, Longs, ids
from graphalign.model.family import Family
from graphalign.model.given import GivenAlignment
from graphalign.model.graph import Comparisons
from graphalign.model.pairs import distinct_pairs
from graphalign.runtime.jit import kernel
from graphalign.runtime.workers import Workers

FEWEST_PARTNERS, MOST_PARTNERS = 2, 32
# The partners get fewer where newcomers times length times partners would exceed this.
BUDGET = 2e6
MOST_PAIRS_TO_MERGE = 1000  # the rows of a second alignment speak for each other
NEAREST = 4  # always taken; of more partners, half are spread over the distant rows
WORDS_ASKED = 600  # of each newcomer


class Plan(NamedTuple):
    """Which sequences are old and which new, and how many partners of each kind a new one gets."""

    old: Ids
    new: Ids
    old_partners: int
    new_partners: int

    @classmethod
    def of(cls, family: Family, given: Sequence[GivenAlignment]) -> "Plan":
        is_old, lengths = np.array(family.rows) < len(given[0].rows), family.lengths
        old, new = (ids(np.flatnonzero(side & (lengths > 0))) for side in (is_old, ~is_old))
        # A fragment costs as much as the row that it is sought in.
        affordable = BUDGET / max(np.maximum(lengths[new], np.median(lengths[old])).sum(), 1)
        if merging := len(given) > 1:
            affordable = min(affordable, MOST_PAIRS_TO_MERGE / len(new))
        count = int(np.clip(affordable, FEWEST_PARTNERS, MOST_PARTNERS))
        among_new = 0 if merging else min(max(count // 4, 1), max(len(new) - 1, 0))
        return cls(old, new, min(count, len(old)), among_new)

    def matches(self, family: Family) -> float:
        """Return the most pairs of residues that these comparisons can align."""
        return float(family.lengths[self.new].sum()) * (self.old_partners + self.new_partners)


def choose_partners(family: Family, plan: Plan, workers: Workers) -> Comparisons:
    if not len(plan.new):
        return Comparisons()
    index = _WordIndex(family, plan.new)
    # The pair model would take two short pieces for whole sequences, and match them end to end.
    is_whole = family.lengths > PARTIAL_BELOW * np.median(family.lengths[plan.old])

    def partners_of(sequence: int) -> Ids:
        likeness = index.likeness_to(sequence)
        others = plan.new[(plan.new != sequence) & (is_whole[plan.new] | is_whole[sequence])]
        old, new = (rows[np.argsort(-likeness[rows], kind="stable")] for rows in (plan.old, others))
        return np.concatenate([_near_and_far(old, plan.old_partners), new[: plan.new_partners]])

    partners = workers.map(partners_of, plan.new.tolist(), "partners")
    return distinct_pairs(plan.new.repeat(list(map(len, partners))), np.concatenate(partners))[0]


def _near_and_far(ranked: Ids, count: int) -> Ids:
    near = min(count, max(NEAREST, count // 2))
    far = near + np.arange(count - near) * (len(ranked) - near) // max(count - near, 1)
    return np.concatenate([ranked[:near], ranked[far]])


class _WordIndex:
    """For a sample of each newcomer's words: the sequences that hold them."""

    def __init__(self, family: Family, new: Ids) -> None:
        letters = len(family.alphabet.standard)
        # About one word in 16 then turns up by chance in the longest sequence.
        length = math.ceil(math.log(16 * int(family.lengths.max()), letters))
        words = [_different_words(family, sequence, length) for sequence in range(len(family))]
        asked = {s: words[s][:: len(words[s]) // WORDS_ASKED + 1] for s in new.tolist()}
        is_asked = np.zeros(letters**length, bool)
        is_asked[np.concatenate(list(asked.values()))] = True
        vocabulary = np.flatnonzero(is_asked)
        held = [np.searchsorted(vocabulary, own[is_asked[own]]) for own in words]
        holder = np.repeat(np.arange(len(family)), list(map(len, held)))
        self._holders = Adjacency.directed(len(vocabulary), ids(np.concatenate(held)), ids(holder))
        self._asked = {s: ids(np.searchsorted(vocabulary, own)) for s, own in asked.items()}
        self._sizes, self._possible = np.array(list(map(len, words))), len(is_asked)

    def likeness_to(self, sequence: int) -> Longs:
        """Score each sequence by the words that it shares with this one, beyond chance."""
        asked, shared = self._asked[sequence], np.zeros(len(self._sizes), np.int32)
        _count_shared(self._holders, asked, shared)
        return np.asarray(shared.astype(np.int64) * self._possible - len(asked) * self._sizes)


def _different_words(family: Family, sequence: int, length: int) -> Ids:
    """Leave out those with an ambiguous letter."""
    codes, letters = family.codes[family.sites_of(sequence)], len(family.alphabet.standard)
    word, is_plain = words_in(codes, letters, length)
    word = np.sort(ids(word[is_plain]))
    return ids(word[np.diff(word, prepend=-1) > 0])


@kernel
def _count_shared(holders: Adjacency, words: Ids, shared: Ints) -> None:
    for word in words:
        for arc in arcs_of(holders, word):
            shared[holders.target[arc]] += 1
