"""Which pairs of sequences are close, judged without an alignment by their exact matches."""

import math
from typing import NamedTuple

import numpy as np

from graphalign import tuning
from graphalign.algorithms.arrays import NONE, Codes, Flags, Ids, Longs, batches, starts_of
from graphalign.evidence.words.index import Spelling, WordIndex, first_place, number_of, word_at
from graphalign.model.alphabet import PROTEIN, Alphabet
from graphalign.model.family import Family
from graphalign.model.graph import Comparisons
from graphalign.runtime.jit import helper, kernel
from graphalign.runtime.workers import Workers

SITES_PER_TASK = 2e6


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


def close_pairs(family: Family, pairs: Comparisons, workers: Workers) -> Flags:
    """Mark the pairs that are nearly identical over much of the stretch in which they overlap."""
    matches = ExactMatches.of(family, family.codes, family.starts)
    sides = np.column_stack([pairs.one, pairs.other])
    turned = family.lengths[pairs.one] > family.lengths[pairs.other]
    sides[turned] = sides[turned, ::-1]
    bounds = starts_of(family.lengths)[sides.repeat(2, axis=1) + np.array([0, 1, 0, 1])]
    is_close = np.zeros(len(pairs), bool)
    tasks = batches(family.lengths[sides[:, 1]], SITES_PER_TASK)
    workers.map(
        lambda task: _survey(matches, bounds[task], is_close[task], tuning.closeness),
        tasks,
        "closeness",
    )
    return is_close


@kernel
def _survey(matches: ExactMatches, bounds: Longs, is_close: Flags, tuned: tuning.Closeness) -> None:
    """Each row of `bounds` has the sites of a pair's shorter sequence, then of the other."""
    codes, letters, word = matches.codes, matches.spelling.letters, matches.spelling.length
    for pair in range(len(bounds)):
        first, end, low, high = bounds[pair, 0], bounds[pair, 1], bounds[pair, 2], bounds[pair, 3]
        covered, shift = _covered(matches, first, end, low, high)
        known = 0
        for at in range(max(first, low - shift), min(end, high - shift)):
            known += codes[at] < letters and codes[at + shift] < letters
        needed = min(tuned.least_covered * known + tuned.core, tuned.enough_covered * known)
        is_close[pair] = covered >= max(needed, min(1.4 * word, end - first), word)


@helper
def _covered(matches: ExactMatches, first: int, end: int, low: int, high: int) -> tuple[int, int]:
    """Return how many sites lie in exact matches, and the shift of the longest match."""
    covered, longest, diagonal, at = 0, 0, low - first, first
    while at + matches.spelling.length <= end:
        stop, shift = match_from(matches, at, end, low, high)
        covered += stop - at
        if stop - at > longest:
            longest, diagonal = stop - at, shift
        at = max(stop, at + 1)
    return covered, diagonal
