"""The consistency transformation (Do et al. 2005), weighted. The docs call its effect support.

A match of sites x and y, in sequences X and Y, is likelier if both match a site z of a third, Z:

              o P(x, y) + sum over Z and z of  w(Z) r(X, Z) r(Z, Y) P(x, z) P(z, y)
    P'(x, y) = ---------------------------------------------------------------------
                          o + sum over the Z that reach x of  w(Z) r(X, Z) r(Z, Y)

The pair reliability r grows with how sure a pair's own matches are. The sequence weight w falls
with the number of close relatives, so that a large subfamily neither outvotes nor dilutes a small
one. The pair itself weighs o = OWN_WEIGHT (w(X) + w(Y)) r(X, Y).
"""

from typing import NamedTuple

import numpy as np

from graphalign.evidence.hmm import Matches
from graphalign.evidence.overlaps import Overlaps
from graphalign.model.adjacency import Adjacency, arcs_of
from graphalign.model.arrays import Doubles, Floats, Ids, batches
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


class _Pairs(NamedTuple):
    one: Ids
    other: Ids
    reliability: Floats
    reach: Ids


def supported(
    matches: Matches, pairs: Comparisons, overlaps: Overlaps, family: Family, workers: Workers
) -> Matches:
    """The matches must be sorted by their second sequence, then by their first."""
    pair = pair_numbers(matches.first, matches.second, pairs, family)
    reliability, sequence_weight = _reliabilities_and_weights(
        matches, pair, pairs, overlaps, family
    )
    own = OWN_WEIGHT * (sequence_weight[pairs.one] + sequence_weight[pairs.other]) * reliability
    possible = own[pair]
    _add_reaching_thirds(
        Adjacency.undirected(len(family), pairs.one, pairs.other),
        _Pairs(
            pairs.one, pairs.other, reliability * (reliability >= SMALLEST_STEP), overlaps.reach
        ),
        sequence_weight,
        (matches.first, pair, family.starts),
        (np.zeros(len(family), np.float32), np.zeros(family.lengths.max() + 1)),
        possible,
    )
    # A pair's own term for a sure match does not fade, or what few share would be erased.
    sure = matches.probability * (matches.probability >= SURE)
    for _ in range(ROUNDS):
        discounted = matches._replace(probability=matches.probability * reliability[pair])
        total = _through_thirds(
            discounted, sequence_weight[family.sequence_of], family.starts, workers
        )
        total += own[pair] * np.maximum(matches.probability, sure)
        probability = np.minimum(total / possible, 1)
        kept = np.flatnonzero(probability >= SMALLEST_KEPT)
        matches = Matches(matches.first[kept], matches.second[kept], probability[kept])
        pair, sure, possible = pair[kept], sure[kept], possible[kept]
    return matches


def _reliabilities_and_weights(
    matches: Matches, pair: Ids, pairs: Comparisons, overlaps: Overlaps, family: Family
) -> tuple[Floats, Floats]:
    """Return the reliability of each pair, and the weight of each sequence."""
    first, second, probability = matches
    length = shorter_lengths(pairs, family)
    shared = np.maximum(np.diff(overlaps.reach, axis=2).min(axis=(1, 2)), 1)
    certainty = np.maximum(np.bincount(pair, probability**2, len(pairs)) / shared, 0.01)
    same = family.codes[first] == family.codes[second]
    identity = np.bincount(pair, probability * same, len(pairs)) / length
    redundancy = np.clip((identity - REDUNDANT_FROM) / (1 - REDUNDANT_FROM), 0, 1)
    relatives = sum(np.bincount(end, redundancy, len(family)) for end in (pairs.one, pairs.other))
    reliability = overlaps.is_related * certainty / certainty.max(initial=0.01)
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
def _add_reaching_thirds(
    partners: Adjacency,
    pairs: _Pairs,
    sequence_weight: Floats,
    matches: tuple[Ids, Ids, Ids],
    room: tuple[Floats, Doubles],
    possible: Floats,
) -> None:
    """Add to each match the weight of the third sequences that reach its first site."""
    (site, pair, starts), (to_other, weight_at) = matches, room
    for match in range(len(site)):
        one, other = pairs.one[pair[match]], pairs.other[pair[match]]
        if not match or pair[match] != pair[match - 1]:
            weight_at[: starts[one + 1] - starts[one] + 1] = 0
            for arc in arcs_of(partners, other):
                to_other[partners.target[arc]] = pairs.reliability[partners.edge[arc]]
            for arc in arcs_of(partners, one):
                third, link = partners.target[arc], partners.edge[arc]
                weight = sequence_weight[third] * pairs.reliability[link] * to_other[third]
                weight_at[pairs.reach[link, int(third < one), 0] - starts[one]] += weight
                weight_at[pairs.reach[link, int(third < one), 1] - starts[one]] -= weight
            for arc in arcs_of(partners, other):
                to_other[partners.target[arc]] = 0
            for position in range(starts[one + 1] - starts[one]):
                weight_at[position + 1] += weight_at[position]
        possible[match] += max(weight_at[site[match] - starts[one]], 0)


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
