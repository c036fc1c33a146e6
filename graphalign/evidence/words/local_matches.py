"""Local matches by seed and extension, as in BLAST. Scores are log-odds, in bits."""

import math
from functools import cache
from typing import NamedTuple

import numpy as np

from graphalign.algorithms.arrays import Codes, Doubles, Integers, Longs, spans
from graphalign.algorithms.extension import Extension, extended
from graphalign.evidence.words.chaining import Linking, chains_of
from graphalign.evidence.words.index import Spelling, WordIndex
from graphalign.model.alphabet import NUCLEIC, PROTEIN
from graphalign.model.substitutions import builtin_matrix, standard_scores
from graphalign.runtime.jit import kernel

REACH = 32  # how far a seed is extended to each side
_LONGEST_LINK = 100  # between two matches of a chain, plus their own lengths
GAP_BITS = 6
SEED_BITS = 12  # beyond the bits that the size of the search takes


class Match(NamedTuple):
    start: int
    stop: int
    target_start: int
    target_stop: int
    bits: float


class Target:
    """A sequence and its words. Nucleotides are followed by their reverse complement."""

    def __init__(self, codes: Codes, bits: Doubles, has_repeats: bool = True) -> None:
        """Without repeats, a word that stands in two places seeds nothing."""
        self.codes, self.bits, self.unknown = codes, bits, len(bits) - 1
        # About one word in 16 then meets its like by chance.
        length = max(3, min(11, math.ceil(math.log(16 * len(codes), self.unknown))))
        self._spelling, self._most = Spelling(self.unknown, length), len(codes) * has_repeats or 1
        self._index = WordIndex.of(self._spelling.words_in(codes))

    def matches(self, codes: Codes, starts: Integers, sites: Longs) -> tuple[Longs, Doubles]:
        """Extend the words at these sites, within the rows that `starts` bounds.

        Return four rows of bounds, as in `Match`, and the bits.
        """
        low, found = self._index.find(self._spelling.words_in(codes)[sites])
        seeds = (found > 0) & (found <= self._most)
        site, place = sites[seeds], self._index.places.target[(low + found - 1)[seeds]]
        # Neighbours on a diagonal would be extended over the same residues.
        is_first = np.ones(len(site), bool)
        is_first[1:] = (np.diff(site - place) != 0) | (np.diff(site // REACH) != 0)
        site, place = site[is_first], place[is_first]

        row = np.searchsorted(starts, site, "right") - 1
        lowest = np.maximum(np.maximum(starts[row], site - place), site - REACH)
        highest = np.minimum(
            np.minimum(starts[row + 1], site - place + len(self.codes)), site + REACH
        )
        bounds, total = np.array([lowest, highest, site, place], np.int64), np.empty(len(site))
        _extend(Extension(self.bits, math.inf), codes, self.codes, bounds, total)
        strong = total >= math.log2(len(self.codes)) + SEED_BITS
        return bounds[:, strong], total[strong]

    def matched_bits(self, codes: Codes) -> float:
        """Sum a sequence's matches, in whatever order they lie. A residue counts in its best."""
        seeds = np.arange(0, len(codes), min(1 + len(codes) // 1000, REACH // 4))
        (start, stop, *_), bits = self.matches(codes, np.array([0, len(codes)]), seeds)
        lengths, best = stop - start, np.zeros(len(codes))
        np.maximum.at(best, spans(start, lengths), np.repeat(bits / lengths, lengths))
        return float(best.sum())


@kernel
def _extend(rule: Extension, these: Codes, those: Codes, bounds: Longs, bits: Doubles) -> None:
    """Take rows of the lowest and highest sites, the seeds and their places. Leave a `Match`'s."""
    for seed in range(len(bits)):
        site, shift = bounds[2, seed], bounds[3, seed] - bounds[2, seed]
        before, left = extended(rule, these, those, shift, range(site - 1, bounds[0, seed] - 1, -1))
        after, right = extended(rule, these, those, shift, range(site, bounds[1, seed]))
        bounds[0, seed], bounds[1, seed], bits[seed] = site - before, site + after, left + right
        bounds[2, seed], bounds[3, seed] = site - before + shift, site + after + shift


def chained(matches: list[Match]) -> list[Match]:
    """Join matches that follow each other closely. Of chains over one stretch, keep the best."""
    table, chains = np.array(sorted(matches)).T, list[Match]()
    linking = Linking(2 * REACH, GAP_BITS, float(_LONGEST_LINK))
    for chain, bits in chains_of(table[:4], table[4], linking):
        (start, target_start), (stop, target_stop) = table[0:4:2, chain[0]], table[1:4:2, chain[-1]]
        if not any(each.start < (start + stop) / 2 < each.stop for each in chains):
            chains.append(Match(int(start), int(stop), int(target_start), int(target_stop), bits))
    return chains


def base_bits(codes: Codes) -> Doubles:
    """Seven bases in ten are conserved. A match of common bases, as in AT-rich DNA, says less."""
    shares = NUCLEIC.composition(codes)
    odds = 0.3 + 0.7 * np.diag(2 / (shares + shares[::-1]))
    # Eighths add up exactly, on any processor.
    return np.pad(np.round(8 * np.log2(odds)) / 8, (0, 1))


@cache
def amino_acid_bits() -> Doubles:
    return np.pad(standard_scores(builtin_matrix("BLOSUM62"), PROTEIN) / 2, (0, 1))
