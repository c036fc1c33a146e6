"""Each sequence's nearest others, judged without an alignment by the words that they hold."""

import numpy as np

from graphalign.algorithms.arrays import Doubles, Ids, Longs, batches, ids
from graphalign.model.alphabet import PROTEIN
from graphalign.model.family import Family
from graphalign.runtime.jit import helper, kernel
from graphalign.runtime.lanes import count_bits
from graphalign.runtime.workers import Workers

PAIRS_PER_TASK = 5e6
BUCKET_BITS = 12
PROTEIN_WORD, NUCLEOTIDE_WORD = 4, 8
# Amino acids that often replace each other count as one letter of a word.
_CLASSES = ("ASTX", "C", "DNB", "EQZ", "FYW", "G", "H", "ILMVJ", "KR", "P")


def nearest_neighbours(family: Family, count: int, workers: Workers) -> tuple[Ids, Longs]:
    """Return a row for each sequence: its neighbours, and their correlation in millionths."""
    words = _sketches(family)
    held = np.bitwise_count(words.view(np.uint64)).sum(axis=1, dtype=np.float64)
    scale = 1e3 / np.sqrt(np.maximum(held * (2**BUCKET_BITS - held), 1))
    keys = np.full((len(family), count), np.iinfo(np.int64).max)
    workers.map(
        lambda task: _rank(words, held, scale, task.start, keys[task]),
        batches(np.full(len(family), len(family)), PAIRS_PER_TASK),
        "neighbours",
    )
    return ids(keys & 0xFFFFFFFF), -(keys >> 32)


def _sketches(family: Family) -> Longs:
    """Mark the hash buckets of each sequence's words. Long ones mark a sample, to leave gaps."""
    codes, length = family.codes, NUCLEOTIDE_WORD
    if family.alphabet is PROTEIN:
        class_of = {letter: number for number, group in enumerate(_CLASSES) for letter in group}
        codes = np.array([class_of[letter] for letter in PROTEIN.letters], np.uint8)[codes]
        length = PROTEIN_WORD
    one_in = 1 + 2 * family.median_length // 2**BUCKET_BITS
    word = np.zeros(family.site_count, np.uint64)
    for back in range(length + 4 * (one_in > 1)):
        word = word * 16 + np.roll(codes, back)
    hashed = word * np.uint64(0x9E3779B97F4A7C15)
    chosen = (family.position_of >= length - 1) & ((hashed >> 32) % one_in == 0)
    words = np.zeros((len(family), 2**BUCKET_BITS), bool)
    words[family.sequence_of[chosen], hashed[chosen] >> (64 - BUCKET_BITS)] = True
    return np.packbits(words, axis=1).view(np.int64)


@kernel
def _rank(words: Longs, held: Doubles, scale: Doubles, first: int, keys: Longs) -> None:
    """Keep the lowest keys, in order. A key is the negated correlation, then the sequence."""
    for other in range(len(words)):
        for one in range(first, first + len(keys)):
            shared = 0
            for block in range(words.shape[1]):
                shared += count_bits(words[one, block] & words[other, block])
            covariance = shared * 2**BUCKET_BITS - held[one] * held[other]
            key = -int(covariance * (scale[one] * scale[other])) << 32 | other
            if one != other and key < keys[one - first, -1]:
                _insert(key, keys[one - first])


@helper
def _insert(key: int, ranked: Longs) -> None:
    place = len(ranked) - 1
    while place and ranked[place - 1] > key:
        ranked[place] = ranked[place - 1]
        place -= 1
    ranked[place] = key
