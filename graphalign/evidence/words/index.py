"""Short words as numbers, and the one index that says where each stands."""

from typing import NamedTuple

import numpy as np

from graphalign.algorithms.adjacency import Adjacency, first_at_least
from graphalign.algorithms.arrays import NONE, Codes, Ids, Integers, Longs, blank, ids, scratch
from graphalign.runtime.jit import helper, kernel


class Spelling(NamedTuple):
    letters: int  # a higher code is ambiguous, and spoils its words
    length: int
    skips: bool = False  # every third letter, where coding DNA differs most

    def words_in(self, codes: Codes, starts: Integers | None = None) -> Longs:
        """Return the word that starts at each site, or NONE. `starts` parts the sequences."""
        words = np.full(len(codes), NONE, np.int64)
        _spell(self, codes, ids([0, len(codes)] if starts is None else starts), words)
        return words


class WordIndex(NamedTuple):
    """Words are numbered as they first turn up. One more number stands for any that does not."""

    table: Ids  # of the numbers, by hash
    word: Longs  # by number
    places: Adjacency  # by number, rising

    @classmethod
    def of(cls, words: Longs, places: Ids | None = None) -> "WordIndex":
        """Unless it is given, a word's place is its own in the list."""
        known = np.flatnonzero(words != NONE)
        table, numbers = blank(2 << len(known).bit_length()), scratch(len(known))
        count = _number(words := words[known], table, numbers)
        own = ids(known if places is None else places[known])
        return cls(table, words[:count], Adjacency.directed(count + 1, numbers, own))

    def find(self, words: Longs) -> tuple[Longs, Longs]:
        """Return where each word's places start in `places.target`, and how many they are."""
        _look_up(self, words, numbers := scratch(len(words)))
        return self.places.starts[numbers], np.diff(self.places.starts)[numbers]


@helper
def word_at(spelling: Spelling, codes: Codes, site: int) -> int:
    word = 0
    for letter in range(spelling.length):
        code = codes[np.uintp(site + letter + letter // 2 * spelling.skips)]
        if code >= spelling.letters:
            return NONE
        word = word * spelling.letters + code
    return word


@helper
def number_of(index: WordIndex, word: int) -> int:
    number = index.table[_slot(index.table, index.word, word)]
    return len(index.word) if number == NONE else int(number)


@helper
def first_place(index: WordIndex, number: int, low: int, high: int) -> int:
    """Return a word's first place in a range, or NONE. In a repeat, it has the longest match."""
    places = index.places.target[index.places.starts[number] : index.places.starts[number + 1]]
    at = first_at_least(places, low)
    return int(places[at]) if at < len(places) and places[at] < high else NONE


@helper
def _slot(table: Ids, words: Longs, word: int) -> int:
    slot = word * 0x1E3779B97F4A7C15 >> 32 & len(table) - 1
    while table[slot] != NONE and words[table[slot]] != word:
        slot = slot + 1 & len(table) - 1
    return slot


@kernel
def _spell(spelling: Spelling, codes: Codes, starts: Ids, words: Longs) -> None:
    reach = spelling.length - 1 + (spelling.length - 1) // 2 * spelling.skips
    for sequence in range(len(starts) - 1):
        for site in range(starts[sequence], starts[sequence + 1] - reach):
            words[site] = word_at(spelling, codes, site)


@kernel
def _number(words: Longs, table: Ids, numbers: Ids) -> int:
    """Move the different words to the front, and return how many they are."""
    count = 0
    for at, word in enumerate(words):
        slot = _slot(table, words, word)
        if table[slot] == NONE:
            table[slot], words[count] = count, word
            count += 1
        numbers[at] = table[slot]
    return count


@kernel
def _look_up(index: WordIndex, words: Longs, numbers: Ids) -> None:
    for at, word in enumerate(words):
        numbers[at] = number_of(index, word)
