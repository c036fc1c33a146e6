"""Where the matches of each pair of sequences lie, in a list that keeps a pair's together."""

from typing import NamedTuple

import numpy as np

from graphalign.algorithms.arrays import Codes, Doubles, Ids, Longs, batches, scratch
from graphalign.evidence.pairhmm.hmm import Matches
from graphalign.model.family import Family
from graphalign.model.graph import Comparisons
from graphalign.model.pairs import rows_among
from graphalign.runtime.jit import kernel

MATCHES_PER_TASK = 2e5


class Blocks(NamedTuple):
    """One for each pair that has a match, sorted by the pairs."""

    one: Ids
    other: Ids
    start: Ids
    stop: Ids

    @classmethod
    def of(cls, matches: Matches, family: Family) -> "Blocks":
        heads = scratch(len(matches.first) + 1)
        heads = heads[: _find_heads(matches, family.sequence_of, heads) + 1]
        one, other = (family.sequence_of[sites[heads[:-1]]] for sites in matches[:2])
        order = np.lexsort((other, one))
        return cls(one[order], other[order], heads[:-1][order], heads[1:][order])

    def take(self, chosen: slice | Longs) -> "Blocks":
        return Blocks(*(values[chosen] for values in self))

    def numbers_in(self, pairs: Comparisons) -> Ids:
        return rows_among(pairs, self.one, self.other)

    def sums(self, matches: Matches, family: Family) -> Doubles:
        """By block, sum the squared probabilities, and those of equal and of known letters."""
        sums = np.empty((len(self.one), 3))
        _sum_up(matches, self, family.codes, len(family.alphabet.standard), sums)
        return sums

    def tasks(self) -> list[slice]:
        return batches(self.stop - self.start, MATCHES_PER_TASK)


@kernel
def _find_heads(matches: Matches, sequence_of: Ids, heads: Ids) -> int:
    count, one, other = 0, -1, -1
    for match in range(len(matches.first)):
        here = sequence_of[np.uintp(matches.first[match])]
        there = sequence_of[np.uintp(matches.second[match])]
        if here != one or there != other:
            heads[count], one, other = match, here, there
            count += 1
    heads[count] = len(matches.first)
    return count


@kernel
def _sum_up(matches: Matches, blocks: Blocks, codes: Codes, letters: int, sums: Doubles) -> None:
    for block in range(len(sums)):
        squared = identical = known = 0.0
        for match in range(np.uintp(blocks.start[block]), np.uintp(blocks.stop[block])):
            this = codes[np.uintp(matches.first[match])]
            that = codes[np.uintp(matches.second[match])]
            probability = matches.probability[match]
            squared += probability * probability
            identical += probability * ((this == that) & (this < letters))
            known += probability * (max(this, that) < letters)
        sums[block, 0], sums[block, 1], sums[block, 2] = squared, identical, known
