"""Searches that find witnesses. None needs a kernel, so a question does not wait for Numba."""

from typing import Any

import numpy as np
from scipy.sparse import csgraph, csr_array

from graphalign.algorithms.arrays import Doubles, Flags, Ids, Integers, Longs, lowest_members
from graphalign.model.run import Run


def matrix_of(nodes: int, first: Integers, second: Integers) -> Any:
    return csr_array((np.ones(len(first)), (first, second)), shape=(nodes, nodes))


def groups_from(nodes: int, first: Integers, second: Integers) -> Ids:
    """Label each node with the lowest that these pairs connect it to."""
    _, label = csgraph.connected_components(matrix_of(nodes, first, second), directed=False)
    return lowest_members(label)


def groups_after(run: Run, joins: Integers) -> Ids:
    """Completion starts from the given columns."""
    ties = run.contraction.tying(run.edges.first[joins], run.edges.second[joins])
    return groups_from(len(run.sites), *ties)


def greatest_first(rows: Integers, values: Integers | Doubles) -> Longs:
    """Order rows by their values. Equal ones stay in order."""
    return np.asarray(rows[np.argsort(-values[rows], kind="stable")])


def company(label: Integers) -> Longs:
    """How many others share each node's label?"""
    return np.asarray(np.bincount(label)[label] - 1)


class ShortestPaths:
    """From one node to all that it reaches, over the fewest edges."""

    def __init__(self, matrix: Any, root: int, directed: bool = False) -> None:
        self.root = root
        self._parent = csgraph.breadth_first_order(matrix, root, directed)[1]
        self.reached: Flags = self._parent >= 0
        self.reached[root] = True

    def path_to(self, node: int) -> list[int]:
        """Return the nodes from the root to this one, or none if there is no way."""
        if not self.reached[node]:
            return []
        path = [int(node)]
        while path[-1] != self.root:
            path.append(int(self._parent[path[-1]]))
        return path[::-1]
