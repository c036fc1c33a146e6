"""How many words of one sequence each of some others holds, by an inverted index.

Unlike the sketches of `neighbours`, this also finds the long sequence that contains a short one.
"""

import math
from typing import NamedTuple

import numpy as np

from graphalign.algorithms.adjacency import Adjacency, arcs_of
from graphalign.algorithms.arrays import Codes, Floats, Ids, Ints, Longs, blank, ids, scratch
from graphalign.model.family import Family
from graphalign.runtime.jit import kernel

WORDS_ASKED = 2000  # about the most that stand for a typical sequence
MOST_WORDS = 2**22
RARITY = 16
_MIXER = 0x1E3779B1


class _Spelling(NamedTuple):
    codes: Codes
    starts: Ids
    letters: int
    length: int
    one_in: int  # of long sequences, only a sample of the words counts: the same for all


class WordIndex:
    def __init__(self, family: Family, searched: Ids) -> None:
        letters, longest = (
            len(family.alphabet.standard),
            int(family.lengths[searched].max(initial=1)),
        )
        # About one word in RARITY then turns up by chance in the longest sequence.
        length = math.ceil(math.log(min(RARITY * max(longest, 1), MOST_WORDS / letters), letters))
        one_in = 1 + family.median_length // WORDS_ASKED
        self._spelling = _Spelling(family.codes, family.starts, letters, length, one_in)
        self._lengths, self._possible = family.lengths, letters**length
        words, bounds = self._words_of(searched)
        holder = np.repeat(ids(range(len(searched))), np.diff(bounds))
        self._holders = Adjacency.directed(self._possible, words, holder)
        self.word_length, self.sizes = length, np.diff(bounds)
        self._chance = (self.sizes * one_in / self._possible).astype(np.float32)

    def shares_held(self, asking: Ids) -> Floats:
        """Return the share of each one's words that each searched one holds, beyond chance."""
        words, bounds = self._words_of(asking)
        shared = np.zeros((len(asking), len(self.sizes)), np.int32)
        _count_shared(self._holders, words, bounds, shared)
        share = (
            shared.astype(np.float32) / np.maximum(np.diff(bounds), 1).astype(np.float32)[:, None]
        )
        return np.asarray((share - self._chance) / np.maximum(1 - self._chance, np.float32(0.5)))

    def _words_of(self, sequences: Ids) -> tuple[Ids, Longs]:
        words, bounds = scratch(self._lengths[sequences].sum()), np.zeros(len(sequences) + 1, int)
        _list_words(self._spelling, ids(sequences), blank(self._possible), words, bounds)
        return words[: bounds[-1]], bounds


@kernel
def _list_words(spelling: _Spelling, sequences: Ids, seen: Ids, words: Ids, bounds: Longs) -> None:
    """List each sequence's different words, but for those with an ambiguous letter."""
    codes, starts, letters, length, one_in = spelling
    count, highest = 0, len(seen) // letters
    for number, sequence in enumerate(sequences):
        word = plain = 0
        for site in range(starts[sequence], starts[sequence + 1]):
            if plain >= length:
                word -= highest * codes[site - length]
            word, plain = (
                (word * letters + codes[site], plain + 1) if codes[site] < letters else (0, 0)
            )
            is_sampled = (word * _MIXER & 0xFFFFFFFF) * one_in >> 32 == 0
            if plain >= length and is_sampled and seen[word] != number:
                seen[word], words[count] = number, word
                count += 1
        bounds[number + 1] = count


@kernel
def _count_shared(holders: Adjacency, words: Ids, bounds: Longs, shared: Ints) -> None:
    for asker in range(len(shared)):
        for word in words[bounds[asker] : bounds[asker + 1]]:
            for arc in arcs_of(holders, word):
                shared[asker, np.uintp(holders.target[arc])] += 1
