"""Searches that find witnesses. None needs a kernel, so a question does not wait for Numba."""

from typing import Any

import numpy as np
from scipy.sparse import csgraph, csr_array

from graphalign.model.arrays import NONE, Flags, Ids, Integers, ids
from graphalign.model.family import Family


def matrix_of(nodes: int, first: Integers, second: Integers) -> Any:
    return csr_array((np.ones(len(first)), (first, second)), shape=(nodes, nodes))


def groups_from(nodes: int, first: Integers, second: Integers) -> Ids:
    """Label each node with the lowest that these pairs connect it to."""
    _, label = csgraph.connected_components(matrix_of(nodes, first, second), directed=False)
    return ids(np.unique(label, return_index=True)[1][label])


class Tree:
    """The shortest paths from one node."""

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


def blocking_chain(family: Family, group: Ids, one: int, other: int) -> list[int]:
    """Return sites that lead from one of two sites to the other, or none if they could be aligned.

    Each site of the chain precedes the next in its sequence, or shares a group with it. No chain
    changes sequence less often.
    """
    if group[one] == group[other]:
        return []
    chains = _chain(family, group, one, other), _chain(family, group, other, one)
    return chains[0] or chains[1]


def _chain(family: Family, group: Ids, start: int, goal: int) -> list[int]:
    sequence_of, site = family.sequence_of, np.arange(len(group))
    # Whatever reaches a site reaches the rest of its sequence, so the lowest says it all.
    lowest = family.starts[1:].copy()
    lowest[sequence_of[start]] = start
    rounds: list[Flags] = []
    while lowest[sequence_of[goal]] > goal:
        rounds.append(site >= lowest[sequence_of])
        entered = np.zeros(len(group), bool)
        entered[group[rounds[-1]]] = True
        fresh = np.flatnonzero(entered[group] & ~rounds[-1])
        if not len(fresh):
            return []
        np.minimum.at(lowest, sequence_of[fresh], fresh)

    chain = [int(goal)]
    for reached in reversed(rounds):
        entry = np.full(len(group), NONE)
        entry[group[reached]] = site[reached]
        landing = int(np.flatnonzero(entry[group[: chain[-1] + 1]] != NONE)[-1])
        chain += [landing, int(entry[group[landing]])]
    return list(dict.fromkeys([int(start), *reversed(chain)]))
