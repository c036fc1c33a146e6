"""Which sequences go through the graph, and in which order the others follow.

Sequences are drawn one by one, each with a chance that grows with what it adds to those before it,
as in k-means++ seeding (Arthur and Vassilvitskii 2007). Always taking the most distant would fill
the backbone with outliers, and taking any would miss a rare long form. So one draw in four takes
the one that adds the most residues.
"""

from collections.abc import Iterator

import numpy as np

from graphalign.evidence.partners import SPARING, Effort, effort_for
from graphalign.evidence.words import WordIndex
from graphalign.model.arrays import UNIT, Ids, Longs, ids
from graphalign.model.constraints import Constraints
from graphalign.model.family import Family

# The graph takes this much in any case, and more while a sequence is left that is no near copy.
FEWEST_SITES, FEWEST_ROWS = 20_000, 3
# Identities, in thousandths. A family that fits spares only the nearest copies the graph.
NEAR_COPY, NEAREST_COPY = 940, 990
# What fits: so many rows, but no fewer or more sites than this.
ROWS, SOME_SITES, MOST_SITES = 100, 60_000, 150_000
MOST_CELLS = 2.3e8  # its sites times a row's length: the pair tables grow with both
CROWD = 150  # among more sequences, followers find nearer leaders, and down to half will do
SHARE = 1 / 16  # of a huge family, whose followers take most of the time in any case
FEWER_PARTNERS = 4  # long sequences have that many times fewer, in bands, so more sites fit
CANDIDATES, LONGEST = 3000, 100  # drawn evenly from a larger family, with its longest
MOST_CANDIDATE_SITES = 2e7
BOLD_EVERY = 4


def with_backbone(family: Family, constraints: Constraints) -> Family:
    """A sequence that a pin, a ban or an anchor names joins the backbone, and displaces none."""
    distinct, given = family.distinct, constraints.gapping
    free = ids([s for s, row in enumerate(distinct.rows) if row not in given])
    if len(free) <= FEWEST_ROWS or distinct.lengths[free].sum() <= FEWEST_SITES:
        return family
    fewest_diverse, sites, followers = effort_for(distinct).all_pairs, 0, list[int]()
    most = _most_sites(distinct.lengths[free], effort_for(distinct))
    near = NEAR_COPY if distinct.lengths[free].sum() > most else NEAREST_COPY
    for count, (sequence, least_identity) in enumerate(_ranked(distinct, free)):
        is_enough = least_identity >= near and count >= FEWEST_ROWS and sites >= FEWEST_SITES
        if followers or is_enough or (count >= fewest_diverse and sites >= most):
            followers.append(sequence)
        sites += int(distinct.lengths[sequence])
    named = constraints.rows
    followers = [sequence for sequence in followers if distinct.rows[sequence] not in named]
    return family.followed_by(followers) if followers else family


def _most_sites(lengths: Ids, effort: Effort) -> float:
    most = np.clip(ROWS * lengths.mean(), SOME_SITES, MOST_SITES)
    most = np.clip(SHARE * lengths.sum(), most * np.clip(CROWD / len(lengths), 0.5, 1), MOST_SITES)
    return float(
        most * FEWER_PARTNERS if effort is SPARING else min(most, MOST_CELLS / lengths.mean())
    )


def _scrambled(count: int) -> Longs:
    """Return numbers that are spread evenly, and have no bearing on the order of the family."""
    return np.arange(1, count + 1) * 0x9E3779B1 % 2**32 + 1


def _ranked(family: Family, free: Ids) -> Iterator[tuple[int, int]]:
    """Yield each sequence, and the least identity that one from there on has with any before it."""
    pool = _candidates(family, free)
    index = WordIndex(family, pool)
    held, size = index.shares_held(pool), index.sizes.astype(np.float64)
    # The share of its words that a sequence keeps at each identity. `pow` may differ by processor.
    kept = np.full((index.word_length, UNIT), np.arange(1, UNIT + 1) / UNIT).prod(axis=0)
    luck = 1 / _scrambled(len(pool))
    typical, distance = np.minimum(size, np.sort(size)[len(size) // 2]), np.full(len(pool), UNIT)
    waiting = np.ones(len(pool), bool)
    for draw in range(len(pool)):
        added = typical * distance
        gain = added * added * added * luck if draw % BOLD_EVERY else size * distance
        drawn = int(np.where(waiting, gain, -1).argmax())
        yield int(pool[drawn]), UNIT - int(distance[waiting & (size > 0)].max(initial=0))
        waiting[drawn] = False
        distance = np.minimum(distance, UNIT - kept.searchsorted(held[:, drawn], "right"))
    rest = np.setdiff1d(free, pool, True)
    yield from ((sequence, 0) for sequence in rest[np.argsort(_scrambled(len(rest)))].tolist())


def _candidates(family: Family, free: Ids) -> Ids:
    lengths = family.lengths[free]
    count = int(min(len(free), CANDIDATES, max(MOST_CANDIDATE_SITES / lengths.mean(), LONGEST)))
    is_taken = np.zeros(len(free), bool)
    is_taken[np.arange(count) * len(free) // count] = True
    is_taken[np.argsort(-lengths, kind="stable")[:LONGEST]] = True
    return ids(free[is_taken])
