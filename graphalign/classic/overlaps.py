"""The overlap graph of a set of reads, and the two greedy ways to lay it out."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
from scipy.cluster.hierarchy import DisjointSet

from graphalign.algorithms.arrays import Codes
from graphalign.classic.pairwise import best_path, best_scores
from graphalign.classic.path import PAIR
from graphalign.classic.scoring import Scoring
from graphalign.runtime.workers import Workers

_CELLS_PER_TASK = 2**28


class Edge(NamedTuple):
    """An overlap. It leads from the read that starts first, or the longer of two that tie."""

    left: int
    right: int
    offset: int  # how much later the right read starts
    columns: int
    identical: int
    score: float
    contained: bool


class Minimum(NamedTuple):
    """What an overlap needs to become an edge."""

    columns: int
    identity: float  # in percent

    def admits(self, edge: Edge) -> bool:
        is_alike = 100 * edge.identical >= self.identity * edge.columns
        return edge.score > 0 and edge.columns >= self.columns and is_alike

    def lowest_score(self, scoring: Scoring) -> float:
        """Return a score that every admitted overlap reaches."""
        best = scoring.table.diagonal().min()
        worst = min(scoring.table.min(), -scoring.gap_open, -scoring.gap_extend)
        per_column = worst + (best - worst) * self.identity / 100
        return max(0.0, float(self.columns * per_column)) * (1 - 1e-9)


def overlap_graph(
    reads: Sequence[Codes],
    scoring: Scoring,
    minimum: Minimum,
    workers: Workers,
    turned: Sequence[Codes] = (),
) -> list[Edge]:
    """Return the best overlap of each pair of reads, if it is good enough: the heaviest first.

    With `turned`, the later read of each pair is taken from there.
    """
    lowest = minimum.lowest_score(scoring)

    def overlaps_of(task: tuple[int, range]) -> list[Edge]:
        read, others = task
        pool = {other: reads[other] for other in others} | {read: (turned or reads)[read]}
        scores = best_scores((pool[other] for other in others), pool[read], scoring, "overlap")
        likely = (other for other, score in zip(others, scores, strict=True) if score > lowest)
        return [*filter(minimum.admits, (_overlap(pool, o, read, scoring) for o in likely))]

    found = workers.map(overlaps_of, _tasks(reads), "overlaps")
    edges = (edge for part in found for edge in part)
    return sorted(edges, key=lambda edge: (-edge.score, edge.left, edge.right))


def reversed_reads(reads: int, along: Sequence[Edge], across: Sequence[Edge]) -> list[int]:
    """The heaviest overlaps decide on strands. The larger part of each contig keeps its own."""
    strands = DisjointSet(range(2 * reads))  # each read, and then its reverse complement
    both = [(edge, 0) for edge in along] + [(edge, reads) for edge in across]
    for edge, turn in sorted(both, key=lambda each: -each[0].score):
        if not strands.connected(edge.left, edge.right + reads - turn):
            strands.merge(edge.left, edge.right + turn)
            strands.merge(edge.left + reads, edge.right + reads - turn)
    as_given: dict[int, list[int]] = {}
    for read in range(reads):
        as_given.setdefault(strands[read], []).append(read)
    return [
        read
        for read in range(reads)
        if (others := as_given.get(strands[read + reads]))
        and (len(others), -others[0]) > (len(own := as_given[strands[read]]), -own[0])
    ]


def greedy_forest(reads: int, edges: Sequence[Edge], may_branch: bool) -> list[Edge]:
    """Kruskal's method: take each edge in turn, unless it closes a cycle.

    Without branches, a read may have only one edge in and one edge out.
    """
    contigs, chosen = DisjointSet(range(reads)), []
    has_next, has_previous = np.zeros((2, reads), bool)
    for edge in edges:
        is_free = may_branch or not (has_next[edge.left] or has_previous[edge.right])
        if is_free and contigs.merge(edge.left, edge.right):
            has_next[edge.left] = has_previous[edge.right] = True
            chosen.append(edge)
    return chosen


def offsets_along(reads: int, forest: Sequence[Edge]) -> list[dict[int, int]]:
    """Return for each tree its reads, from left to right, with their offsets from the first."""
    neighbours: list[dict[int, int]] = [{} for _ in range(reads)]
    for edge in forest:
        neighbours[edge.left][edge.right] = edge.offset
        neighbours[edge.right][edge.left] = -edge.offset
    trees, placed = [], set[int]()
    for root in range(reads):
        if root not in placed:
            trees.append(_offsets_from(root, neighbours))
            placed.update(trees[-1])
    return trees


def _offsets_from(root: int, neighbours: list[dict[int, int]]) -> dict[int, int]:
    offsets, waiting = {root: 0}, [root]
    for read in waiting:
        for neighbour, offset in neighbours[read].items():
            if neighbour not in offsets:
                offsets[neighbour] = offsets[read] + offset
                waiting.append(neighbour)
    order = sorted(offsets, key=lambda read: (offsets[read], read))
    return {read: offsets[read] - offsets[order[0]] for read in order}


def _tasks(reads: Sequence[Codes]) -> list[tuple[int, range]]:
    """Pair each read with those before it, so few at a time that Ctrl-C need not wait."""
    size = 1 + min(2000, _CELLS_PER_TASK // (1 + max(map(len, reads))) ** 2)
    earlier = map(range, range(len(reads)))
    return [(len(rest), rest[start : start + size]) for rest in earlier for start in rest[::size]]


def _overlap(reads: Mapping[int, Codes], one: int, other: int, scoring: Scoring) -> Edge:
    path = best_path(reads[one], reads[other], scoring, "overlap")
    rows, columns = path.positions[:, path.steps == PAIR]
    identical = int(np.count_nonzero(reads[one][rows] == reads[other][columns]))
    offset = path.start[0] - path.start[1]
    overhang = (len(reads[other]) - path.end[1]) - (len(reads[one]) - path.end[0])
    if (offset, -overhang) < (0, 0):
        one, other, offset, overhang = other, one, -offset, -overhang
    return Edge(one, other, offset, len(path.steps), identical, path.score, overhang <= 0)
