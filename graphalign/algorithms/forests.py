"""Connected components and spanning forests, by union and find."""

import numpy as np

from graphalign.algorithms.arrays import Flags, Ids
from graphalign.runtime.jit import helper, kernel


def components(nodes: int, first: Ids, second: Ids) -> Ids:
    """Label each node with the lowest node of its component."""
    parent = np.arange(nodes, dtype=np.int32)
    _label(parent, first, second)
    return parent


def spanning_forest(nodes: int, first: Ids, second: Ids) -> Flags:
    """Kruskal's method: mark each edge in turn, unless it closes a cycle."""
    taken = np.zeros(len(first), bool)
    _span(np.arange(nodes, dtype=np.int32), first, second, taken)
    return taken


def is_ambiguous(component: Ids, sequence_of: Ids) -> Flags:
    """For each site: does its component hold two sites of one sequence?"""
    order = np.argsort(component, kind="stable")
    repeated = (np.diff(component[order]) == 0) & (np.diff(sequence_of[order]) == 0)
    ambiguous = np.zeros(len(component), bool)
    ambiguous[component[order[1:][repeated]]] = True
    return ambiguous[component]


@helper
def root_of(parent: Ids, node: int) -> int:
    while parent[node] != node:
        parent[node] = parent[parent[node]]
        node = parent[node]
    return node


@kernel
def _span(parent: Ids, first: Ids, second: Ids, taken: Flags) -> None:
    for edge in range(len(first)):
        a, b = root_of(parent, first[edge]), root_of(parent, second[edge])
        parent[max(a, b)], taken[edge] = min(a, b), a != b


@kernel
def _label(parent: Ids, first: Ids, second: Ids) -> None:
    for edge in range(len(first)):
        a, b = root_of(parent, first[edge]), root_of(parent, second[edge])
        parent[max(a, b)] = min(a, b)
    for node in range(len(parent)):
        parent[node] = parent[parent[node]]
