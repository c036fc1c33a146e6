"""The consistency transformation (Do et al. 2005), weighted. The docs call its effect support.

A match of sites x and y, in sequences X and Y, is likelier if both match a site z of a third, Z:

              o P(x, y) + sum over Z and z of  w(Z) r(X, Z) r(Z, Y) P(x, z) P(z, y)
    P'(x, y) = ---------------------------------------------------------------------
                          o + sum over the Z that reach x of  w(Z) r(X, Z) r(Z, Y)

The pair reliability r grows with a pair's nearness, and with how sure its own matches are. The
sequence weight w falls with the number of close relatives, so that a large subfamily neither
outvotes nor dilutes a small one. The pair itself weighs
o = own_weight (w(X) + w(Y)) r(X, Y).
"""

from typing import NamedTuple

import numpy as np

from graphalign import tuning
from graphalign.algorithms.adjacency import Adjacency, arcs_of
from graphalign.algorithms.arrays import NONE, Doubles, Floats, Ids, Longs, spans
from graphalign.evidence.pairhmm.blocks import Blocks
from graphalign.evidence.pairhmm.hmm import Matches
from graphalign.evidence.support.overlaps import Overlaps
from graphalign.evidence.support.triangles import through_thirds
from graphalign.model.family import Family
from graphalign.model.graph import Comparisons
from graphalign.model.pairs import shorter_lengths
from graphalign.runtime.jit import helper, kernel
from graphalign.runtime.workers import Workers


class Gathered(NamedTuple):
    """What the comparisons of pairs found."""

    matches: Matches  # a pair's stand together, sorted by their first site
    overlaps: Overlaps
    windows: Ids  # those that were filled
    nearness: Floats  # by pair


class _Pairs(NamedTuple):
    partners: Adjacency
    reliability: Floats  # 0 if too low to lend support
    own_weight: Floats
    reach: Ids
    sequence_weight: Floats
    starts: Ids


class Weighing(NamedTuple):
    """What became of some matches."""

    probability: Floats  # 0 if it fell under SMALLEST_KEPT, and NONE if it was not put to the vote
    kept: Longs  # those that are to be edges

    def of_kept(self, matches: Matches) -> Matches:
        values = matches.first, matches.second, self.probability
        return Matches._make(each.take(self.kept) for each in values)


def supported(
    gathered: Gathered, pairs: Comparisons, family: Family, workers: Workers, effort: tuning.Effort
) -> Weighing:
    """A pair's matches must stand together, sorted by their first site. Unrelated ones go."""
    tuned, matches, overlaps = tuning.support, gathered.matches, gathered.overlaps
    blocks = Blocks.of(matches, family)
    is_related = overlaps.is_related[blocks.numbers_in(pairs)]
    blocks, unrelated = (blocks.take(np.flatnonzero(each)) for each in (is_related, ~is_related))
    pair = blocks.numbers_in(pairs)
    reliability, weight = _reliabilities_and_weights(gathered, blocks, pairs, family, workers)
    is_protein = family.molecule == "protein"
    smallest_step = tuned.smallest_protein_step if is_protein else tuned.smallest_step
    facts = _Pairs(
        Adjacency.undirected(len(family), pairs.one, pairs.other),
        reliability * (reliability >= smallest_step),
        tuned.own_weight * (weight[pairs.one] + weight[pairs.other]) * reliability,
        overlaps.reach,
        weight,
        family.starts,
    )
    now, least = matches, (smallest_step, effort.faint * smallest_step)
    for _ in range(min(effort.rounds, 2 + is_protein)):
        total = through_thirds(now, blocks, reliability[pair], least, weight, family, workers)

        def normalise(task: slice, now: Matches = now, total: Floats = total) -> None:
            room = np.zeros(len(family), np.float32), np.zeros(family.lengths.max() + 1)
            _normalise(
                now, matches.probability, blocks.take(task), pair[task], facts, room, total, tuned
            )

        workers.map(normalise, blocks.tasks(), "support")
        now = matches._replace(probability=total)
    floor = max(effort.edges_above, _floor_for(now.probability, family))
    kept = np.flatnonzero(now.probability > floor)
    now.probability[spans(unrelated.start, unrelated.stop - unrelated.start)] = NONE
    return Weighing(now.probability, kept)


def _floor_for(probability: Floats, family: Family) -> float:
    """Where the evidence is diffuse, the faintest matches would fill memory and decide nothing."""
    most = max(tuning.support.most_per_site * family.site_count, tuning.support.always_kept)
    if np.count_nonzero(probability) <= most:
        return 0
    return float(np.partition(probability, -most)[-most])


def _reliabilities_and_weights(
    gathered: Gathered, blocks: Blocks, pairs: Comparisons, family: Family, workers: Workers
) -> tuple[Floats, Floats]:
    """Return the reliability of each pair, and the weight of each sequence."""
    matches, overlaps, _, nearness = gathered
    sums, pair = np.zeros((len(pairs), 3)), blocks.numbers_in(pairs)
    parts = workers.map(
        lambda task: blocks.take(task).sums(matches, family), blocks.tasks(), "support"
    )
    sums[pair] = np.concatenate([sums[:0], *parts])
    shared = np.maximum(np.diff(overlaps.reach, axis=2).min(axis=(1, 2)), 1)
    certainty = np.maximum(sums[:, 0] / shared, 0.01) * nearness
    identity = sums[:, 1] / shorter_lengths(pairs, family)
    redundancy = np.clip(
        (identity - tuning.support.redundant_from) / (1 - tuning.support.redundant_from), 0, 1
    )
    relatives = sum(np.bincount(end, redundancy, len(family)) for end in (pairs.one, pairs.other))
    reliability = overlaps.is_related * certainty / certainty.max(initial=1e-9)
    return reliability.astype(np.float32), np.asarray(1 / (1 + relatives), np.float32)


@kernel
def _normalise(
    matches: Matches,
    original: Floats,
    blocks: Blocks,
    pair: Ids,
    pairs: _Pairs,
    room: tuple[Floats, Doubles],
    total: Floats,
    tuned: tuning.Support,
) -> None:
    """Turn the sums over thirds into probabilities, or into 0 where a match is given up."""
    for block in range(len(pair)):
        _weigh_reaching_thirds(pairs, blocks.one[block], blocks.other[block], room[0], room[1])
        own, start = pairs.own_weight[pair[block]], pairs.starts[blocks.one[block]]
        for match in range(np.uintp(blocks.start[block]), np.uintp(blocks.stop[block])):
            possible = np.float32(own + max(room[1][np.uintp(matches.first[match] - start)], 0))
            # A pair's own term for a sure match does not fade, or what few share would be erased.
            sure = original[match] if original[match] >= np.float32(tuned.sure) else np.float32(0)
            share = (total[match] + own * max(matches.probability[match], sure)) / possible
            is_kept = (matches.probability[match] > 0) & (share >= np.float32(tuned.smallest_kept))
            total[match] = min(share, np.float32(1)) if is_kept else np.float32(0)


@helper
def _weigh_reaching_thirds(
    pairs: _Pairs, one: int, other: int, to_other: Floats, weight_at: Doubles
) -> None:
    """For each position of one sequence, sum the weights of the thirds that reach it."""
    partners, start = pairs.partners, pairs.starts[one]
    weight_at[: pairs.starts[one + 1] - start + 1] = 0
    for arc in arcs_of(partners, other):
        to_other[partners.target[arc]] = pairs.reliability[partners.edge[arc]]
    for arc in arcs_of(partners, one):
        third, link = partners.target[arc], partners.edge[arc]
        weight = pairs.sequence_weight[third] * pairs.reliability[link] * to_other[third]
        weight_at[pairs.reach[link, int(third < one), 0] - start] += weight
        weight_at[pairs.reach[link, int(third < one), 1] - start] -= weight
    for arc in arcs_of(partners, other):
        to_other[partners.target[arc]] = 0
    for position in range(pairs.starts[one + 1] - start):
        weight_at[position + 1] += weight_at[position]
