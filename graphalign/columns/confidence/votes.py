"""What each residue's partners say of its column.

A partner is a sequence that it was compared with and has an edge to. One that stops short of the
column, or is masked there, has no vote.
"""

from typing import NamedTuple

import numpy as np

from graphalign.algorithms.arrays import NONE, UNIT, Codes, Doubles, Ids, Ints, batches, blank
from graphalign.model.family import Family
from graphalign.model.graph import Comparisons, Edges
from graphalign.model.pairs import pair_numbers
from graphalign.runtime.jit import helper, kernel
from graphalign.runtime.workers import Workers

SITES_PER_TASK = 10_000
VOTERS, BESIDE, SAME, KEPT, OFFERED, FIRM, DISTANCE, FAR, FAR_BESIDE, FAR_SAME, FAR_KEPT = range(11)


class Votes(NamedTuple):
    """Sums over each site's voters. In a `far` sum, each counts by its squared distance.

    Close relatives agree with each other wherever they are put, so only distant ones can tell
    that a whole subfamily is misplaced.
    """

    voters: Doubles
    beside: Doubles  # those with a residue in its group
    same: Doubles  # and with the same letter
    kept: Doubles  # the probability that they give its group
    offered: Doubles  # and all places together
    firm: Doubles  # those that find its group likelier than not
    distance: Doubles  # the share of unequal letters, along the whole pair
    far: Doubles
    far_beside: Doubles
    far_same: Doubles
    far_kept: Doubles


class _Rows(NamedTuple):
    starts: Ids
    codes: Codes
    letters: int
    group: Ids
    column: Ids
    site_in: Ids  # room, by column


def votes_on(
    group: Ids, column: Ids, edges: Edges, pairs: Comparisons, family: Family, workers: Workers
) -> Votes:
    letters, sums = len(family.alphabet.standard), np.zeros((len(group), len(Votes._fields)))
    pair = pair_numbers(edges.first, edges.second, pairs, family)
    has_edges, far = np.zeros(len(pairs), bool), np.zeros((2, len(pairs)))
    has_edges[pair] = True
    # Each pair from either side, sorted by the sequence that is voted on.
    own, voter = (
        np.column_stack(ends).ravel()
        for ends in ((pairs.one, pairs.other), (pairs.other, pairs.one))
    )
    order = np.flatnonzero(has_edges.repeat(2))
    order = order[np.argsort(own[order], kind="stable")]

    def rows() -> _Rows:
        return _Rows(family.starts, family.codes, letters, group, column, blank(column.max() + 1))

    def count(task: slice) -> None:
        chosen = order[slice(*own[order].searchsorted([task.start, task.stop]))]
        weights = np.empty(len(chosen))
        _count_voters(rows(), own[chosen], voter[chosen], weights, sums)
        far[chosen % 2, chosen // 2] = weights

    workers.map(count, batches(family.lengths, SITES_PER_TASK), "confidence")
    _sum_edges(rows(), edges.first, edges.second, edges.weight, pair, far[0], sums)
    return Votes(*sums.T)


@kernel
def _count_voters(rows: _Rows, voted_on: Ids, voter: Ids, far: Doubles, sums: Doubles) -> None:
    """Also give each pair its weight in a far sum."""
    for pair, own in enumerate(voted_on):
        first, last = rows.starts[voter[pair]], rows.starts[voter[pair] + 1] - 1
        for site in range(first, last + 1):
            rows.site_in[rows.column[site]] = site
        distance = _distance(rows, own, first, last)
        far[pair] = distance**2 + 0.002
        for site in range(rows.starts[own], rows.starts[own + 1]):
            if rows.column[first] <= rows.column[site] <= rows.column[last]:
                _vote(
                    rows, site, _partner(rows, site, first, last), distance, far[pair], sums[site]
                )


@helper
def _partner(rows: _Rows, site: int, first: int, last: int) -> int:
    partner = rows.site_in[rows.column[site]]
    return int(partner) if first <= partner <= last else NONE


@helper
def _distance(rows: _Rows, own: int, first: int, last: int) -> float:
    unequal, aligned = 1, 2
    for site in range(rows.starts[own], rows.starts[own + 1]):
        partner = _partner(rows, site, first, last)
        if partner != NONE and rows.group[partner] == rows.group[site]:
            is_known = max(rows.codes[site], rows.codes[partner]) < rows.letters
            unequal += is_known and rows.codes[site] != rows.codes[partner]
            aligned += is_known
    return unequal / aligned


@helper
def _vote(rows: _Rows, site: int, partner: int, distance: float, far: float, sums: Doubles) -> None:
    if partner != NONE and rows.codes[partner] >= rows.letters:
        return
    beside = partner != NONE and rows.group[partner] == rows.group[site]
    same = beside and rows.codes[partner] == rows.codes[site]
    sums[VOTERS] += 1
    sums[BESIDE] += beside
    sums[SAME] += same
    sums[DISTANCE] += distance
    sums[FAR] += far
    sums[FAR_BESIDE] += far * beside
    sums[FAR_SAME] += far * same


@kernel
def _sum_edges(
    rows: _Rows, first: Ids, second: Ids, weight: Ints, pair: Ids, far: Doubles, sums: Doubles
) -> None:
    for edge in range(len(first)):
        one, other, probability = first[edge], second[edge], weight[edge] / UNIT
        if max(rows.codes[one], rows.codes[other]) < rows.letters:
            kept = probability * (rows.group[one] == rows.group[other])
            for site in (one, other):
                sums[site, OFFERED] += probability
                sums[site, KEPT] += kept
                sums[site, FIRM] += kept > 0.5
                sums[site, FAR_KEPT] += kept * far[pair[edge]]
