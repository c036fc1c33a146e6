"""Which sequences go through the graph, and in which order the others follow.

Sequences are drawn one by one, each with a chance that grows with what it adds to those before it,
as in k-means++ seeding (Arthur and Vassilvitskii 2007). Always taking the most distant would fill
the backbone with outliers, and taking any would miss a rare long form. So one draw in four takes
the one that adds the most residues. Every other draw takes a sequence that has a structure, while
there is one: the backbone is where the others gain from it.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from graphalign.algorithms.arrays import UNIT, Doubles, Flags, Floats, Ids, Longs, ids
from graphalign.evidence.sources import sources_for
from graphalign.evidence.support.partners import SPARING, Effort, effort_for
from graphalign.evidence.words.holdings import Holdings
from graphalign.model.alphabet import PROTEIN
from graphalign.model.constraints import Constraints
from graphalign.model.family import Family

# The graph takes this much in any case, and more while a sequence is left that is no near copy.
FEWEST_SITES, FEWEST_ROWS = 20_000, 3
# Identities, in thousandths. A family that fits spares only the nearest copies the graph.
NEAR_COPY, NEAREST_COPY = 940, 990
# What fits: so many rows, but no fewer or more sites than this.
ROWS, SOME_SITES, MOST_SITES = 100, 60_000, 150_000
MOST_CELLS = 2.3e8  # its sites times a row's length: the pair tables grow with both
CROWD, LEAST_PART = 150, 0.4  # among more sequences, followers have nearer leaders, so less will do
SHARE = 1 / 16  # of a huge family, whose followers take most of the time in any case
FEWER_PARTNERS = 4  # long sequences have that many times fewer, in bands, so more sites fit
# Reads without a reference need a backbone that tiles them without a break. They have few edges.
MOST_SITES_OF_READS, LONGEST_READ = 400_000, 2000
UNRELATED, OVERLAPPING = 0.01, 0.5  # shares of a sequence's words
CANDIDATES, LONGEST = 3000, 100  # drawn evenly from a larger family, with its longest
MOST_CANDIDATE_SITES = 2e7
BOLD_EVERY = 4


def with_backbone(family: Family, constraints: Constraints) -> Family:
    """A sequence that a pin, a ban or an anchor names joins the backbone, and displaces none."""
    distinct, given = family.distinct, constraints.fixed_rows
    free = ids([s for s, row in enumerate(distinct.rows) if row not in given])
    if len(free) <= FEWEST_ROWS or distinct.lengths[free].sum() <= FEWEST_SITES:
        return family
    lengths, effort, pool = distinct.lengths[free], effort_for(distinct), _Pool.of(distinct, free)
    most = _most_sites(lengths, effort)
    near = NEAR_COPY if lengths.sum() > most else NEAREST_COPY
    most = MOST_SITES_OF_READS if pool.are_tiled_reads() else most
    sites, followers = 0, list[int]()
    for count, (sequence, least_identity) in enumerate(pool.ranked()):
        is_enough = least_identity >= near and count >= FEWEST_ROWS and sites >= FEWEST_SITES
        if followers or is_enough or (count >= effort.all_pairs and sites >= most):
            followers.append(sequence)
        sites += int(distinct.lengths[sequence])
    rest = np.setdiff1d(free, pool.sequences, True)
    followers += rest[np.argsort(_scrambled(len(rest)))].tolist()
    named = constraints.rows
    followers = [sequence for sequence in followers if distinct.rows[sequence] not in named]
    return family.followed_by(followers) if followers else family


def _most_sites(lengths: Ids, effort: Effort) -> float:
    most = min(max(ROWS * float(lengths.mean()), SOME_SITES), MOST_SITES)
    most *= min(max(CROWD / len(lengths), LEAST_PART), 1)
    most = min(max(most, SHARE * float(lengths.sum())), MOST_SITES)
    if effort is SPARING:
        return most * FEWER_PARTNERS
    return min(most, MOST_CELLS / float(lengths.mean()))


def _scrambled(count: int) -> Longs:
    """Return numbers that are spread evenly, and have no bearing on the order of the family."""
    return np.arange(1, count + 1) * 0x9E3779B1 % 2**32 + 1


class _Pool(NamedTuple):
    """The candidates for the backbone."""

    family: Family
    sequences: Ids
    size: Doubles  # how many words each has
    held: Floats  # the share of each one's words that each other holds
    kept: Doubles  # the share that stays at each identity

    @classmethod
    def of(cls, family: Family, free: Ids) -> "_Pool":
        sequences = _candidates(family, free)
        index = Holdings(family, sequences)
        # `pow` may differ from one processor to the next.
        kept = np.full((index.spelling.length, UNIT), np.arange(1, UNIT + 1) / UNIT).prod(axis=0)
        return cls(family, sequences, index.sizes.astype(float), index.shares_held(sequences), kept)

    def are_tiled_reads(self) -> bool:
        """Are they short nucleotide sequences that mostly share nothing, but much with a few?"""
        if self.family.alphabet is PROTEIN or self.family.median_length > LONGEST_READ:
            return False
        some = np.sort(self.held[:: len(self.held) // 100 + 1], axis=1)
        typical, nearest = np.sort(some[:, [len(self.held) // 2, -2]], axis=0)[len(some) // 2]
        return bool(typical < UNRELATED and nearest >= OVERLAPPING)

    def ranked(self) -> Iterator[tuple[int, int]]:
        """Yield each, with the least identity that one from there on has with any before it."""
        size, count = self.size, len(self.sequences)
        luck, typical = 1 / _scrambled(count), np.minimum(size, np.sort(size)[count // 2])
        distance, waiting = np.full(count, UNIT), np.ones(count, bool)
        is_known = _leading(self.family)[self.sequences]
        for draw in range(count):
            added = typical * distance
            gain = added * added * added * luck if draw % BOLD_EVERY else size * distance
            offered = waiting & is_known if draw % 2 and is_known[waiting].any() else waiting
            drawn = int(np.where(offered, gain, -1).argmax())
            yield (
                int(self.sequences[drawn]),
                UNIT - int(distance[waiting & (size > 0)].max(initial=0)),
            )
            waiting[drawn] = False
            identity = self.kept.searchsorted(self.held[:, drawn], "right")
            distance = np.minimum(distance, UNIT - identity)


def _candidates(family: Family, free: Ids) -> Ids:
    lengths = family.lengths[free]
    count = int(min(len(free), CANDIDATES, max(MOST_CANDIDATE_SITES / lengths.mean(), LONGEST)))
    is_taken = np.zeros(len(free), bool)
    is_taken[np.arange(count) * len(free) // count] = True
    is_taken[np.argsort(-lengths, kind="stable")[:LONGEST]] = True
    is_taken[np.flatnonzero(_leading(family)[free])[:LONGEST]] = True
    return ids(free[is_taken])


def _leading(family: Family) -> Flags:
    known = [source.knows for source in sources_for(family) if source.leads]
    return np.asarray(np.any([np.zeros(len(family), bool), *known], axis=0))
