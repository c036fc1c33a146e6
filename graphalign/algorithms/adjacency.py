"""A graph in compressed rows, as kernels walk it."""

from typing import NamedTuple

import numpy as np

from graphalign.algorithms.arrays import Ids, Longs, scratch, starts_of
from graphalign.runtime.jit import helper, kernel


class Adjacency(NamedTuple):
    """A node's arcs are `starts[node]` up to `starts[node + 1]`, in the order of their edges."""

    starts: Longs
    target: Ids
    edge: Ids

    @classmethod
    def directed(cls, nodes: int, source: Ids, target: Ids) -> "Adjacency":
        return cls._of(np.bincount(source, minlength=nodes), source, target, False)

    @classmethod
    def undirected(cls, nodes: int, first: Ids, second: Ids) -> "Adjacency":
        degree = np.bincount(first, minlength=nodes) + np.bincount(second, minlength=nodes)
        return cls._of(degree, first, second, True)

    @classmethod
    def _of(cls, degree: Longs, source: Ids, target: Ids, both_ways: bool) -> "Adjacency":
        starts = starts_of(degree)
        graph = cls(starts, scratch(starts[-1]), scratch(starts[-1]))
        _fill(graph, starts.copy(), source, target, both_ways)
        return graph

    @property
    def node_count(self) -> int:
        return len(self.starts) - 1


@helper
def arcs_of(graph: Adjacency, node: int) -> range:
    # Unsigned indices spare every access the test for a negative one.
    return range(np.uintp(graph.starts[node]), np.uintp(graph.starts[node + 1]))


@kernel
def _fill(graph: Adjacency, free: Longs, source: Ids, target: Ids, both_ways: bool) -> None:
    for edge in range(len(source)):
        here, there = source[edge], target[edge]
        for _ in range(1 + both_ways):
            graph.target[free[here]], graph.edge[free[here]] = there, edge
            free[here] += 1
            here, there = there, here


@helper
def first_at_least(rising: Ids, value: int) -> int:
    """`searchsorted`, which in a kernel would need Numba's runtime."""
    low, high = 0, len(rising)
    while low < high:
        middle = (low + high) // 2
        low, high = (middle + 1, high) if rising[middle] < value else (low, middle)
    return low
