"""Which pairs of sequences are close, judged without an alignment by their exact matches."""

import math

import numpy as np

from graphalign.algorithms.arrays import NONE, Codes, Flags, Ids, batches, scratch
from graphalign.model.alphabet import PROTEIN, Alphabet
from graphalign.model.family import Family
from graphalign.model.graph import Comparisons
from graphalign.runtime.jit import helper, kernel
from graphalign.runtime.workers import Workers

# Exact matches this long cover half of a pair at about 87% identity, or 75% for proteins.
NUCLEOTIDE_WORD, PROTEIN_WORD = 11, 6
# A short pair must be covered further: one conserved core could be half of it.
LEAST_COVERED, CORE, ENOUGH_COVERED = 0.5, 30, 0.75
SITES_PER_TASK = 2e6


def word_length(alphabet: Alphabet) -> int:
    return PROTEIN_WORD if alphabet is PROTEIN else NUCLEOTIDE_WORD


def seed_length(family: Family) -> int:
    """Return the length of a word that seldom meets its like by chance."""
    letters, longest = len(family.alphabet.standard), int(family.lengths.max(initial=1))
    return max(word_length(family.alphabet), math.ceil(math.log(300 * longest, letters)))


def close_pairs(family: Family, pairs: Comparisons, workers: Workers) -> Flags:
    """Mark the pairs that are nearly identical over much of the stretch in which they overlap."""
    letters, longest = len(family.alphabet.standard), int(family.lengths.max(initial=1))
    word = seed_length(family)
    sides = np.column_stack([pairs.one, pairs.other])
    turned = family.lengths[pairs.one] > family.lengths[pairs.other]
    sides[turned] = sides[turned, ::-1]
    is_close = np.zeros(len(pairs), bool)

    def survey(task: slice) -> None:
        table = scratch(slots_for(longest))
        _survey(family.codes, family.starts, sides[task], letters, word, table, is_close[task])

    workers.map(survey, batches(family.lengths[sides[:, 1]], SITES_PER_TASK), "closeness")
    return is_close


@kernel
def _survey(
    codes: Codes, starts: Ids, sides: Ids, letters: int, word: int, table: Ids, is_close: Flags
) -> None:
    """Take each pair with its shorter sequence first."""
    for pair in range(len(sides)):
        short = codes[starts[sides[pair, 0]] : starts[sides[pair, 0] + 1]]
        long = codes[starts[sides[pair, 1]] : starts[sides[pair, 1] + 1]]
        index = table[: slots_for(len(long))]
        if not pair or sides[pair, 1] != sides[pair - 1, 1]:
            index_words(long, letters, word, index)
        covered, diagonal = _exact_matches(short, long, letters, word, index)
        known = 0
        for at in range(max(0, -diagonal), min(len(short), len(long) - diagonal)):
            known += short[at] < letters and long[at + diagonal] < letters
        needed = min(LEAST_COVERED * known + CORE, ENOUGH_COVERED * known)
        is_close[pair] = covered >= max(needed, min(1.4 * word, len(short)), word)


@helper
def slots_for(words: int) -> int:
    slots = 16
    while slots < 4 * words:
        slots *= 2
    return slots


@helper
def word_slot(codes: Codes, start: int, letters: int, word: int, slots: int) -> int:
    """Hash a word, or return NONE if it has an ambiguous letter."""
    value = 0
    for code in codes[start : start + word]:
        if code >= letters:
            return NONE
        value = value * letters + code
    return int((value * 0x1E3779B97F4A7C15 >> 32) & (slots - 1))


@helper
def index_words(codes: Codes, letters: int, word: int, index: Ids) -> None:
    """A slot keeps the first of its words, which gives the longest match within a repeat."""
    index[:] = NONE
    for start in range(len(codes) - word, -1, -1):
        slot = word_slot(codes, start, letters, word, len(index))
        if slot != NONE:
            index[slot] = start


@helper
def _exact_matches(
    short: Codes, long: Codes, letters: int, word: int, index: Ids
) -> tuple[int, int]:
    """Return how many sites lie in exact matches, and the diagonal of the longest match."""
    covered = longest = diagonal = done = at = 0
    while at + word <= len(short):
        slot = word_slot(short, at, letters, word, len(index))
        if slot == NONE or index[slot] == NONE:
            at += 1
            continue
        shift, start, stop = index[slot] - at, at, at
        while (
            stop < min(len(short), len(long) - shift)
            and short[stop] == long[stop + shift] < letters
        ):
            stop += 1
        if stop - at < word:
            at += 1
            continue
        while start > max(done, -shift) and short[start - 1] == long[start - 1 + shift] < letters:
            start -= 1
        covered += stop - start
        if stop - start > longest:
            longest, diagonal = stop - start, shift
        at = done = stop
    return covered, diagonal
