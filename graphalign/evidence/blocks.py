"""Where the matches of each pair of sequences lie, in a list that keeps a pair's together."""

from typing import NamedTuple

import numpy as np

from graphalign.evidence.hmm import Matches
from graphalign.model.arrays import Ids, Longs, batches, ids, scratch
from graphalign.model.family import Family
from graphalign.model.graph import Comparisons
from graphalign.runtime.jit import helper, kernel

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
        keys = pairs.one.astype(np.int64) << 32 | pairs.other
        return ids(keys.searchsorted(self.one.astype(np.int64) << 32 | self.other))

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


@helper
def first_at_least(rising: Ids, value: int) -> int:
    """`searchsorted`, which in a kernel would need Numba's runtime."""
    low, high = 0, len(rising)
    while low < high:
        middle = (low + high) // 2
        low, high = (middle + 1, high) if rising[middle] < value else (low, middle)
    return low
