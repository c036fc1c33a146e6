"""How many words of one sequence each of some others holds."""

import math

import numpy as np

from graphalign.algorithms.adjacency import arcs_of
from graphalign.algorithms.arrays import NONE, Codes, Floats, Ids, Ints, Longs, blank, greatest, ids
from graphalign.evidence.words.index import Spelling, WordIndex, number_of, word_at
from graphalign.model.alphabet import PROTEIN
from graphalign.model.family import Family
from graphalign.runtime.jit import kernel

WORDS_ASKED = 2000  # about the most that stand for a typical sequence
MOST_WORDS = 2**22
RARITY = 16
_MIXER = 0x1E3779B1
_CLASSES = ("AST", "C", "DNB", "EQZ", "FYW", "G", "H", "ILMVJ", "KR", "P")
_CLASS_OF = np.array(
    [*([a in each for each in (*_CLASSES, "X")].index(True) for a in PROTEIN.letters)], np.uint8
)


class Holdings:
    def __init__(self, family: Family, searched: Ids, for_neighbours: bool = False) -> None:
        """Neighbours are told by longer words, in which similar amino acids are one letter."""
        self._family, self._in_classes = family, for_neighbours and family.alphabet is PROTEIN
        letters = len(_CLASSES if self._in_classes else family.alphabet.standard)
        longest = family.lengths[searched].max(initial=1)
        # About one word in RARITY then turns up by chance in the longest sequence.
        length = math.ceil(math.log(min(RARITY * int(longest), MOST_WORDS / letters), letters))
        length = max(length, for_neighbours * (4 if family.alphabet is PROTEIN else 8))
        self.spelling = Spelling(letters, length)
        # Of long sequences, only a sample of the words counts: the same for all.
        self._one_in, self._possible = 1 + family.median_length // WORDS_ASKED, letters**length
        words, bounds = self._words_of(family, searched)
        self.sizes = np.diff(bounds)
        self._index = WordIndex.of(words, ids(range(len(searched))).repeat(self.sizes))
        self._chance = (self.sizes * self._one_in / self._possible).astype(np.float32)

    def nearest(self, count: int) -> tuple[Ids, Longs]:
        """Return the neighbours of a whole family's rows, and their correlation in millionths."""
        shared, _ = self._shared(self._family, ids(range(len(self.sizes))))
        space, held = self._possible / self._one_in, self.sizes.astype(float)
        scale = 1e3 / np.sqrt(np.maximum(held * (space - held), 1))
        likeness = ((shared * space - np.outer(held, held)) * np.outer(scale, scale)).astype(int)
        np.fill_diagonal(likeness, -(2**31))
        nearest = greatest(likeness.astype(float), count)
        return nearest, np.take_along_axis(likeness, nearest, axis=1)

    def shares_held(self, asking: Ids, family: Family | None = None) -> Floats:
        """Return the share of each one's words that each searched one holds, beyond chance.

        Those asking may be of another family.
        """
        shared, bounds = self._shared(family or self._family, asking)
        asked = np.maximum(np.diff(bounds), 1).astype(np.float32)
        share = shared.astype(np.float32) / asked[:, None]
        return np.asarray((share - self._chance) / np.maximum(1 - self._chance, np.float32(0.5)))

    def _shared(self, family: Family, asking: Ids) -> tuple[Ints, Longs]:
        words, bounds = self._words_of(family, asking)
        shared = np.zeros((len(asking), len(self.sizes)), np.int32)
        _count_shared(self._index, words, bounds, shared)
        return shared, bounds

    def _words_of(self, family: Family, sequences: Ids) -> tuple[Longs, Longs]:
        codes = _CLASS_OF[family.codes] if self._in_classes else family.codes
        bounds = np.zeros(len(sequences) + 1, np.int64)
        words, seen = np.empty(family.lengths[sequences].sum(), np.int64), blank(self._possible)
        rows = codes, family.starts, ids(sequences)
        _list_words(self.spelling, self._one_in, rows, seen, words, bounds)
        return words[: bounds[-1]], bounds


@kernel
def _list_words(
    spelling: Spelling,
    one_in: int,
    rows: tuple[Codes, Ids, Ids],
    seen: Ids,
    words: Longs,
    bounds: Longs,
) -> None:
    """List each sequence's different words."""
    (codes, starts, sequences), count = rows, 0
    for number, sequence in enumerate(sequences):
        for site in range(starts[sequence], starts[sequence + 1] - spelling.length + 1):
            word = word_at(spelling, codes, site)
            is_sampled = word != NONE and (word * _MIXER & 0xFFFFFFFF) * one_in >> 32 == 0
            if is_sampled and seen[word] != number:
                seen[word], words[count] = number, word
                count += 1
        bounds[number + 1] = count


@kernel
def _count_shared(index: WordIndex, words: Longs, bounds: Longs, shared: Ints) -> None:
    for asker in range(len(shared)):
        for word in words[bounds[asker] : bounds[asker + 1]]:
            for arc in arcs_of(index.places, number_of(index, word)):
                shared[asker, np.uintp(index.places.target[arc])] += 1
