"""The definitions that the fast algorithms are compared with."""

from itertools import pairwise

import networkx as nx
import numpy as np

from graphalign.algorithms.arrays import NONE, ids


def ends_of(pairs):
    """Split pairs into an array of first ends and an array of second ends."""
    first, second = ids(list(pairs)).reshape(-1, 2).T
    return ids(first), ids(second)


def pairs_of(first, second):
    return list(zip(first.tolist(), second.tolist(), strict=True))


def graph_of(nodes, first, second, kind=nx.Graph):
    graph = nx.empty_graph(nodes, kind)
    graph.add_edges_from(pairs_of(first, second))
    return graph


def lowest_labels(parts):
    """Label each node with the lowest node of its part."""
    label = {node: min(part) for part in parts for node in part}
    return [label[node] for node in range(len(label))]


def groups_of(family, pairs):
    return lowest_labels(nx.connected_components(graph_of(family.site_count, *ends_of(pairs))))


def order_of_groups(family, group):
    """Return the graph in which a group points to those that follow it in some sequence."""
    order = nx.empty_graph(set(group), nx.DiGraph)
    for sequence in range(len(family)):
        order.add_edges_from(pairwise(group[family.sites_of(sequence)]))
    return order


def is_consistent(family, pairs):
    """Is there an alignment that has each of these pairs of sites in one column?"""
    return nx.is_directed_acyclic_graph(order_of_groups(family, groups_of(family, pairs)))


def open_pairs(family, pairs):
    """Return a matrix of the pairs of sites that these consistent pairs leave in no order."""
    group = groups_of(family, pairs)
    ordered = np.eye(family.site_count, dtype=bool)
    for earlier, later in nx.transitive_closure_dag(order_of_groups(family, group)).edges:
        ordered[earlier, later] = ordered[later, earlier] = True
    return ~ordered[np.ix_(group, group)]


def random_pairs(rng, family, count, drift=3):
    """Return pairs of sites of two sequences, whose positions differ by no more than the drift."""
    position, sequence = family.position_of, family.sequence_of
    near = (sequence[:, None] < sequence) & (abs(position[:, None] - position) <= drift)
    return pairs_of(*rng.permutation(np.argwhere(near))[:count].T)


def consistent_pairs(rng, family, attempts, drift=3):
    accepted = []
    for pair in random_pairs(rng, family, attempts, drift):
        if is_consistent(family, [*accepted, pair]):
            accepted.append(pair)
    return accepted


def random_candidates(rng, family, count):
    """Put most sites in one of some candidate columns, roughly but not always in order."""
    candidate = np.full(family.site_count, NONE, np.int32)
    for sequence, length in enumerate(family.lengths):
        size = rng.integers(min(length, count) // 2, min(length, count) + 1)
        chosen = rng.choice(count, size, replace=False)
        chosen = chosen[np.argsort(chosen + rng.normal(0, 1.5, size))]
        positions = np.sort(rng.choice(length, size, replace=False))
        candidate[family.starts[sequence] + positions] = chosen
    return candidate
