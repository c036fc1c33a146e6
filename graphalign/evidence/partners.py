"""Which pairs of sequences to compare, when there are too many to compare all.

Support needs triangles, so partners come in cliques: one of close relatives, and one spread over
the whole family. Each sequence also gets its few nearest neighbours.
"""

import numpy as np

from graphalign.model.alphabet import PROTEIN
from graphalign.model.arrays import Floats, Ids, Integers, ids
from graphalign.model.clusters import average_linkage
from graphalign.model.family import Family
from graphalign.model.graph import Comparisons
from graphalign.model.pairs import all_pairs, distinct_pairs

MOST_FOR_ALL_PAIRS = 28
CLIQUE = 14
NEAREST = 4
SCALES = 2
NEIGHBOURS = 20  # from which the family's rough tree is built

BUCKET_BITS = 12
PROTEIN_WORD, NUCLEOTIDE_WORD = 4, 8
# Amino acids that often replace each other count as one letter of a word.
_CLASSES = ("ASTX", "C", "DNB", "EQZ", "FYW", "G", "H", "ILMVJ", "KR", "P")


def choose_pairs(family: Family) -> Comparisons:
    count = len(family)
    if count <= MOST_FOR_ALL_PAIRS:
        return all_pairs(count)
    neighbours, likeness = _neighbours(family)
    links, first = distinct_pairs(np.repeat(np.arange(count), NEIGHBOURS), neighbours.ravel())
    order = average_linkage(count, links, likeness.ravel()[first]).order
    one, other = [ids(np.repeat(np.arange(count), NEAREST))], [neighbours[:, :NEAREST].ravel()]
    for clique in _cliques(order):
        within = all_pairs(len(clique))
        one.append(clique[within.one])
        other.append(clique[within.other])
    return distinct_pairs(np.concatenate(one), np.concatenate(other))[0]


def _cliques(order: Ids) -> list[Ids]:
    """Cut the leaves of a tree into ever fewer blocks, and deal each block into cliques."""
    cliques = []
    for scale in np.linspace(1, 0, SCALES):
        for block in np.array_split(order, round((len(order) / CLIQUE) ** scale)):
            hands = max(1, round(len(block) / CLIQUE))
            cliques += [block[hand::hands] for hand in range(hands)]
    return cliques


def _neighbours(family: Family) -> tuple[Ids, Integers]:
    """Return each sequence's nearest others, and their correlation in the words that they hold."""
    words = _words(family)
    held, buckets = words.sum(axis=1, dtype=np.float64), words.shape[1]
    spread = np.sqrt(np.maximum(held * (buckets - held), 1))
    nearest = []
    for start in range(0, len(family), 256):
        rows = slice(start, start + 256)
        # Sums of zeros and ones are exact in any order, so no BLAS can change the result.
        shared = (words[rows] @ words.T).astype(np.float64)
        correlation = (shared * buckets - np.outer(held[rows], held)) / np.outer(
            spread[rows], spread
        )
        np.fill_diagonal(correlation[:, rows], -2)
        keys = -(correlation * 1e6).astype(np.int64) << 32 | np.arange(len(family))
        nearest.append(np.sort(np.partition(keys, NEIGHBOURS)[:, :NEIGHBOURS]))
    keys = np.concatenate(nearest)
    return ids(keys & 0xFFFFFFFF), -(keys >> 32)


def _words(family: Family) -> Floats:
    """Mark the hash buckets of each sequence's words. Long ones mark a sample, to leave gaps."""
    codes, length = family.codes, NUCLEOTIDE_WORD
    if family.alphabet is PROTEIN:
        class_of = {letter: number for number, group in enumerate(_CLASSES) for letter in group}
        codes = np.array([class_of[letter] for letter in PROTEIN.letters], np.uint8)[codes]
        length = PROTEIN_WORD
    one_in = 1 + 2 * int(np.median(family.lengths)) // 2**BUCKET_BITS
    word = np.zeros(family.site_count, np.uint64)
    for back in range(length + 4 * (one_in > 1)):
        word = word * 16 + np.roll(codes, back)
    hashed = word * np.uint64(0x9E3779B97F4A7C15)
    chosen = (family.position_of >= length - 1) & ((hashed >> 32) % one_in == 0)
    words = np.zeros((len(family), 2**BUCKET_BITS), np.float32)
    words[family.sequence_of[chosen], hashed[chosen] >> (64 - BUCKET_BITS)] = 1
    return words
