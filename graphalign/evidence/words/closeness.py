"""The exact matches between close relatives."""

import math
from typing import NamedTuple

import numpy as np

from graphalign import tuning
from graphalign.algorithms.arrays import NONE, Codes, Ids
from graphalign.evidence.words.index import Spelling, WordIndex, first_place, number_of, word_at
from graphalign.model.alphabet import PROTEIN, Alphabet
from graphalign.model.family import Family
from graphalign.runtime.jit import helper


def word_length(alphabet: Alphabet) -> int:
    return (
        tuning.closeness.protein_word if alphabet is PROTEIN else tuning.closeness.nucleotide_word
    )


def seed_spelling(family: Family) -> Spelling:
    """Words this long seldom meet their like by chance."""
    letters, longest = len(family.alphabet.standard), int(family.lengths.max(initial=1))
    length = math.ceil(math.log(300 * longest, letters))
    return Spelling(letters, max(word_length(family.alphabet), length))


class ExactMatches(NamedTuple):
    """Finds where the words of some sequences stand in others."""

    spelling: Spelling
    codes: Codes
    theirs: Codes
    words: WordIndex  # of theirs

    @classmethod
    def of(cls, family: Family, theirs: Codes, starts: Ids) -> "ExactMatches":
        spelling = seed_spelling(family)
        return cls(spelling, family.codes, theirs, WordIndex.of(spelling.words_in(theirs, starts)))


@helper
def match_end(matches: ExactMatches, site: int, end: int, shift: int) -> int:
    codes, theirs, letters = matches.codes, matches.theirs, matches.spelling.letters
    while site < end and codes[np.uintp(site)] == theirs[np.uintp(site + shift)] < letters:
        site += 1
    return site


@helper
def match_from(matches: ExactMatches, site: int, end: int, low: int, high: int) -> tuple[int, int]:
    """Look a site's word up between `low` and `high`. Return its match's end, and the shift."""
    number = number_of(matches.words, word_at(matches.spelling, matches.codes, site))
    place = first_place(matches.words, number, low, high)
    if place == NONE:
        return site, 0
    return match_end(matches, site, min(end, high - place + site), place - site), place - site
