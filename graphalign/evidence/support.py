"""The consistency transformation (Do et al. 2005), weighted. The docs call its effect support.

A match of sites x and y, in sequences X and Y, is likelier if both match a site z of a third, Z:

              o P(x, y) + sum over Z and z of  w(Z) r(X, Z) r(Z, Y) P(x, z) P(z, y)
    P'(x, y) = ---------------------------------------------------------------------
                          o + sum over Z of  w(Z) r(X, Z) r(Z, Y)

The pair reliability r grows with how sure a pair's own matches are. The sequence weight w falls
with the number of close relatives, so that a large subfamily neither outvotes nor dilutes a small
one. The pair itself weighs o = OWN_WEIGHT (w(X) + w(Y)) r(X, Y).
"""

import numpy as np

from graphalign.evidence.hmm import Matches
from graphalign.model.adjacency import Adjacency, arcs_of
from graphalign.model.arrays import Floats, Ids, batches, ids
from graphalign.model.family import Family
from graphalign.model.graph import Comparisons
from graphalign.model.pairs import pair_numbers, shorter_lengths
from graphalign.runtime.jit import kernel
from graphalign.runtime.workers import Workers

ROUNDS = 2
OWN_WEIGHT = 0.4  # of a pair's own probability, beside that of a third sequence
REDUNDANT_FROM = 0.3  # the identity at which two sequences start to say the same
SURE = 0.95
SMALLEST_STEP = 0.02  # fainter matches lend no support
SMALLEST_KEPT = 0.004
STEPS_PER_TASK = 3e7


def supported(matches: Matches, pairs: Comparisons, family: Family, workers: Workers) -> Matches:
    """Replace each probability by a weighted mean over itself and the paths through thirds.

    The matches must be sorted by their second sequence, then by their first.
    """
    pair = pair_numbers(matches.first, matches.second, pairs, family)
    reliability, sequence_weight = _reliabilities_and_weights(matches, pair, pairs, family)
    own = OWN_WEIGHT * (sequence_weight[pairs.one] + sequence_weight[pairs.other]) * reliability
    by_other = np.lexsort((pairs.one, pairs.other))
    compared = Matches(pairs.one[by_other], pairs.other[by_other], reliability[by_other])
    possible = own.copy()
    possible[by_other] += _through_thirds(
        compared, sequence_weight, ids(range(len(family) + 1)), workers
    )
    # A pair's own term for a sure match does not fade, or what few share would be erased.
    sure = matches.probability * (matches.probability >= SURE)
    for _ in range(ROUNDS):
        discounted = matches._replace(probability=matches.probability * reliability[pair])
        total = _through_thirds(
            discounted, sequence_weight[family.sequence_of], family.starts, workers
        )
        total += own[pair] * np.maximum(matches.probability, sure)
        probability = (total / possible[pair]).astype(np.float32)
        kept = np.flatnonzero(probability >= SMALLEST_KEPT)
        matches = Matches(matches.first[kept], matches.second[kept], probability[kept])
        pair, sure = pair[kept], sure[kept]
    return matches


def _reliabilities_and_weights(
    matches: Matches, pair: Ids, pairs: Comparisons, family: Family
) -> tuple[Floats, Floats]:
    """Return the reliability of each pair, and the weight of each sequence."""
    first, second, probability = matches
    length = shorter_lengths(pairs, family)
    certainty = np.maximum(np.bincount(pair, probability**2, len(pairs)) / length, 0.01)
    same = family.codes[first] == family.codes[second]
    identity = np.bincount(pair, probability * same, len(pairs)) / length
    overlap = np.clip((identity - REDUNDANT_FROM) / (1 - REDUNDANT_FROM), 0, 1)
    relatives = sum(np.bincount(end, overlap, len(family)) for end in (pairs.one, pairs.other))
    reliability = certainty / certainty.max(initial=0.01)
    return reliability.astype(np.float32), np.asarray(1 / (1 + relatives), np.float32)


def _through_thirds(
    edges: Matches, sequence_weight: Floats, starts: Ids, workers: Workers
) -> Floats:
    """For each edge, sum over the triangles on it the product of the two other edges' weights."""
    nodes, (first, second, weight) = int(starts[-1]), edges
    strong = np.flatnonzero(weight >= SMALLEST_STEP)
    steps = Adjacency.undirected(nodes, first[strong], second[strong])
    graph = Adjacency.directed(nodes, first, second), steps, weight[strong][steps.edge]
    total = np.zeros(len(first), np.float32)

    def add_up(task: slice) -> None:
        own = starts[task.start : task.stop + 1]
        _sum_triangles(*graph, sequence_weight, own, np.zeros(nodes, np.float32), total)

    costs = np.add.reduceat(np.append(np.diff(steps.starts) ** 2.0, 0), starts[:-1])
    workers.map(add_up, batches(costs, STEPS_PER_TASK), "support")
    return total


@kernel
def _sum_triangles(
    edges: Adjacency,
    steps: Adjacency,
    step_weight: Floats,
    sequence_weight: Floats,
    starts: Ids,
    sums: Floats,
    total: Floats,
) -> None:
    """A node's steps are sorted by their target's sequence, so those to later ones come last."""
    for sequence in range(len(starts) - 1):
        later = starts[sequence + 1]
        for node in range(starts[sequence], later):
            for arc in arcs_of(edges, node):
                sums[np.uintp(edges.target[arc])] = 0
            for arc in arcs_of(steps, node):
                third = steps.target[arc]
                share = step_weight[arc] * sequence_weight[third]
                for onward in range(steps.starts[third + 1] - 1, steps.starts[third] - 1, -1):
                    target = steps.target[np.uintp(onward)]
                    if target < later:
                        break
                    sums[np.uintp(target)] += share * step_weight[np.uintp(onward)]
            for arc in arcs_of(edges, node):
                total[np.uintp(edges.edge[arc])] = sums[np.uintp(edges.target[arc])]
