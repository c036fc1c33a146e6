"""Overlap weights: a fragment gains the weight of those it implies with third sequences.

Two chains that share a sequence are walked side by side, so all triples take O(n³L).
"""

import numpy as np

from graphalign.algorithms.arrays import Ids, Ints, Longs, batches, ids
from graphalign.evidence.fragments.chain import Scorer
from graphalign.model.family import Family
from graphalign.model.graph import Fragments
from graphalign.runtime.jit import helper, kernel
from graphalign.runtime.workers import Workers

COMPARISONS_PER_TASK = 1e6


def with_overlap_weights(
    fragments: Fragments, family: Family, scorer: Scorer, workers: Workers
) -> Fragments:
    """Set each fragment's priority to its weight plus that of its overlaps."""
    # Each fragment is listed twice, once from the side of each of its sequences.
    near = np.concatenate([fragments.first, fragments.second])
    far = np.concatenate([fragments.second, fragments.first])
    pair = family.sequence_of[near].astype(np.int64) * len(family) + family.sequence_of[far]
    order = np.argsort(pair, kind="stable")
    pairs, chain_starts = np.unique(pair[order], return_index=True)
    chains = ids(np.append(chain_starts, len(order)))
    first_chain = np.searchsorted(pairs, np.arange(len(family) + 1) * len(family))
    sides = near[order], far[order], np.tile(fragments.length, 2)[order]
    gains = np.zeros(len(order), np.int64)

    def weigh(task: slice) -> None:
        for sequence in range(task.start, task.stop):
            own = chains[first_chain[sequence] : first_chain[sequence + 1] + 1]
            _add_overlaps(own, *sides, scorer, gains)

    costs = np.diff(first_chain) * np.diff(chains[first_chain])
    workers.map(weigh, batches(costs, COMPARISONS_PER_TASK), "overlap weights")
    by_side = np.empty_like(gains)
    by_side[order] = gains
    return fragments.having(priority=fragments.weight + by_side.reshape(2, -1).sum(axis=0))


@kernel
def _add_overlaps(
    chains: Ids, near: Ids, far: Ids, length: Ints, scorer: Scorer, gains: Longs
) -> None:
    """`chains` delimits the chains of one sequence; `near` is each fragment's start in it."""
    for chain in range(len(chains) - 1):
        for other in range(chain + 1, len(chains) - 1):
            a, b = chains[chain], chains[other]
            while a < chains[chain + 1] and b < chains[other + 1]:
                start = max(near[a], near[b])
                shared = min(near[a] + length[a], near[b] + length[b]) - start
                if shared > 0:
                    first, second = far[a] + start - near[a], far[b] + start - near[b]
                    gain = _implied_weight(scorer, first, second, shared)
                    gains[a] += gain
                    gains[b] += gain
                if near[a] + length[a] < near[b] + length[b]:
                    a += 1
                else:
                    b += 1


@helper
def _implied_weight(scorer: Scorer, first: int, second: int, sites: int) -> int:
    weighting, total, length = scorer.weighting, 0, sites // scorer.step
    these = scorer.codes[first + scorer.step - 1 :]
    those = scorer.codes[second + scorer.step - 1 :]
    for unit in range(length):
        offset = np.uintp(unit * scorer.step)
        total += weighting.scores[these[offset], those[offset]]
    weight = weighting.table[length, total - length * weighting.lowest]
    return int(max(0, weight - weighting.overlap_penalty))
