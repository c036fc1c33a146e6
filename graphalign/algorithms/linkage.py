"""A hierarchy of sequences, from the similarities of some of their pairs."""

import heapq
from typing import NamedTuple

import numpy as np

from graphalign.algorithms.arrays import Ids, Integers, ids


class Clusters(NamedTuple):
    """Each cluster is a run of `order`. Single sequences come first, and parts before wholes."""

    order: Ids
    start: Ids
    size: Ids

    def cut_into(self, count: int) -> Ids:
        """Undo the last joins, and return the rising number of the cluster at each place."""
        sequences = len(self.order)
        start, size = (of[sequences : 2 * sequences - count] for of in (self.start, self.size))
        opened = np.bincount(start + 1, minlength=sequences + 1)
        closed = np.bincount(start + size, minlength=sequences + 1)
        return ids(np.cumsum(np.cumsum(opened - closed)[:-1] == 0) - 1)


def average_linkage(sequences: int, ones: Ids, others: Ids, similarity: Integers) -> Clusters:
    """Join clusters by their mean similarity, over those of their pairs that have one."""
    links: list[dict[int, tuple[int, int]]] = [{} for _ in range(sequences)]
    queue = list(zip((-similarity).tolist(), ones.tolist(), others.tolist(), strict=True))
    for distance, one, other in queue:
        links[one][other] = links[other][one] = distance, 1
    heapq.heapify(queue)
    cluster_at, merges = list(range(sequences)), []
    while queue:
        distance, one, other = heapq.heappop(queue)
        total, count = links[one].get(other, (0, 0))
        if not count or total // count != distance:
            continue
        small, large = sorted((one, other), key=lambda slot: len(links[slot]))
        merges.append((cluster_at[large], cluster_at[small]))
        cluster_at[large], cluster_at[small] = sequences + len(merges) - 1, -1
        absorbed, links[small] = links[small], {}
        for third, (total, count) in absorbed.items():
            del links[third][small]
            if third != large:
                before = links[large].get(third, (0, 0))
                total, count = total + before[0], count + before[1]
                links[large][third] = links[third][large] = total, count
                heapq.heappush(queue, (total // count, large, third))
    return _laid_out(sequences, merges, [cluster for cluster in cluster_at if cluster >= 0])


def _laid_out(sequences: int, merges: list[tuple[int, int]], roots: list[int]) -> Clusters:
    size = [1] * sequences
    for left, right in merges:
        size.append(size[left] + size[right])
    start, free = [0] * len(size), 0
    for root in roots:
        start[root], free = free, free + size[root]
    for cluster, (left, right) in reversed(list(enumerate(merges, sequences))):
        start[left], start[right] = start[cluster], start[cluster] + size[left]
    return Clusters(ids(np.argsort(start[:sequences])), ids(start), ids(size))
