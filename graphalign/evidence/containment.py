"""Which sequences contain a partial one, judged by the words that they share.

The sketches of `neighbours` will not do here: they compare whole sequences.
"""

import math

import numpy as np

from graphalign.evidence.posteriors import PARTIAL_BELOW
from graphalign.evidence.seeds import words_in
from graphalign.model.adjacency import Adjacency, arcs_of
from graphalign.model.arrays import Doubles, Ids, Ints, ids
from graphalign.model.family import Family
from graphalign.runtime.jit import kernel

WORDS_ASKED = 600  # of each partial sequence
LEAST_HELD = 0.2  # of its words, beyond chance
CANDIDATES, CONTAINERS = 200, 2  # of the longest sequences, and how many a partial one gets


def containers_of(family: Family) -> tuple[Ids, Ids]:
    """Pair each partial sequence with the longer ones that hold the most of its words."""
    longest = ids(np.argsort(-family.lengths, kind="stable")[:CANDIDATES])
    limits = PARTIAL_BELOW * family.lengths[longest]
    partial = ids(np.flatnonzero((family.lengths < limits[0]) & (family.lengths > 0)))
    if not len(partial):
        return partial, partial
    index, found = WordIndex(family, partial, longest), []
    for sequence in partial.tolist():
        likeness = index.likeness_to(sequence)[limits > family.lengths[sequence]]
        best = np.argsort(-likeness, kind="stable")[:CONTAINERS]
        found.append(longest[best[likeness[best] >= LEAST_HELD]])
    return partial.repeat(list(map(len, found))), np.concatenate(found)


class WordIndex:
    """For a sample of the words of some sequences: which of the `searched` ones hold them."""

    def __init__(self, family: Family, asking: Ids, searched: Ids) -> None:
        letters = len(family.alphabet.standard)
        # About one word in 16 then turns up by chance in the longest sequence.
        length = math.ceil(math.log(16 * int(family.lengths.max()), letters))
        words = {s: _different_words(family, s, length) for s in np.union1d(asking, searched)}
        asked = {s: words[s][:: len(words[s]) // WORDS_ASKED + 1] for s in asking.tolist()}
        is_asked = np.zeros(letters**length, bool)
        is_asked[np.concatenate(list(asked.values()))] = True
        vocabulary = np.flatnonzero(is_asked)
        held = [np.searchsorted(vocabulary, words[s][is_asked[words[s]]]) for s in searched]
        holder = np.repeat(np.arange(len(searched)), list(map(len, held)))
        self._holders = Adjacency.directed(len(vocabulary), ids(np.concatenate(held)), ids(holder))
        self._asked = {s: ids(np.searchsorted(vocabulary, own)) for s, own in asked.items()}
        self._sizes, self._possible = np.array([len(words[s]) for s in searched]), len(is_asked)

    def likeness_to(self, sequence: int) -> Doubles:
        """Return the share of this one's words that each searched sequence holds, beyond chance."""
        asked, shared = self._asked[sequence], np.zeros(len(self._sizes), np.int32)
        _count_shared(self._holders, asked, shared)
        return np.asarray(shared / max(len(asked), 1) - self._sizes / self._possible)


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
