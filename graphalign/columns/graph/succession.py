"""Candidate columns, the order that the sequences put them in, and where that order is circular."""

import numpy as np

from graphalign.algorithms.adjacency import Adjacency
from graphalign.algorithms.arrays import (
    NONE,
    Ids,
    Longs,
    blank,
    ids,
    joint_keys,
    lowest_members,
    scratch,
    split_keys,
    sums_by,
)
from graphalign.model.family import Family
from graphalign.model.graph import Candidates, Successions
from graphalign.runtime.jit import kernel


def candidate_columns(component: Ids, family: Family) -> tuple[Ids, Candidates]:
    """Number the components of two or more sites from left to right. Return each site's."""
    size = np.bincount(component, minlength=len(component))
    labels = np.flatnonzero(size > 1)
    position = sums_by(component, family.position_of, len(size))[labels] // size[labels]
    order = np.argsort(position, kind="stable")
    number = blank(len(size))
    number[labels[order]] = np.arange(len(labels))
    return number[component], Candidates.of(position=position[order])


def succession_graph(candidate: Ids, sequence_of: Ids) -> Successions:
    sites = np.flatnonzero(candidate != NONE)
    follows = np.diff(sequence_of[sites]) == 0
    source, target = candidate[sites[:-1][follows]], candidate[sites[1:][follows]]
    pairs, weight = np.unique(joint_keys(source, target), return_counts=True)
    source, target = split_keys(pairs)
    return Successions.of(source=source, target=target, weight=weight)


def tangles(nodes: int, source: Ids, target: Ids) -> Ids:
    """Label each node with the lowest node of its strongly connected component."""
    finished = finishing_order(Adjacency.directed(nodes, source, target), ids(range(nodes)))
    tree = blank(nodes)
    _depth_first(Adjacency.directed(nodes, target, source), finished[::-1].copy(), tree)
    return lowest_members(tree)


def finishing_order(graph: Adjacency, roots: Ids) -> Ids:
    """List the nodes as a depth-first search leaves them: in a DAG, each after all it reaches."""
    return _depth_first(graph, roots, blank(graph.node_count))


def _depth_first(graph: Adjacency, roots: Ids, tree: Ids) -> Ids:
    finished = scratch(graph.node_count)
    _search(graph, roots, graph.starts.copy(), scratch(graph.node_count), tree, finished)
    return finished


@kernel
def _search(
    graph: Adjacency, roots: Ids, next_arc: Longs, stack: Ids, tree: Ids, finished: Ids
) -> None:
    count = 0
    for root in roots:
        if tree[root] != NONE:
            continue
        stack[0], tree[root], height = root, root, 1
        while height:
            node = stack[height - 1]
            if next_arc[node] == graph.starts[node + 1]:
                finished[count] = node
                count, height = count + 1, height - 1
                continue
            onward = graph.target[next_arc[node]]
            next_arc[node] += 1
            if tree[onward] == NONE:
                stack[height], tree[onward] = onward, root
                height += 1
