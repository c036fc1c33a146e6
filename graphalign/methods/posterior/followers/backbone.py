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

from graphalign import tuning
from graphalign.algorithms.arrays import UNIT, Doubles, Flags, Floats, Ids, Longs, greatest, ids
from graphalign.evidence.sources import sources_for
from graphalign.evidence.support.partners import effort_for
from graphalign.evidence.words.holdings import Holdings
from graphalign.model.alphabet import PROTEIN
from graphalign.model.constraints import Constraints
from graphalign.model.family import Family


def with_backbone(family: Family, constraints: Constraints, is_fast: bool) -> Family:
    """A sequence that a pin, a ban or an anchor names joins the backbone, and displaces none."""
    distinct, given = family.distinct, constraints.fixed_rows
    effort, is_given = effort_for(distinct, is_fast), np.isin(distinct.rows, list(given))
    old, free = ids(np.flatnonzero(is_given)), ids(np.flatnonzero(~is_given))
    followers = _followers_among(free, distinct, effort)
    # Two alignments are merged by their rows' comparisons, which followers have no part in.
    if len(constraints.fixed) == 1 and distinct.lengths[old].sum() > tuning.backbone.most_sites:
        partners = _nearest(np.setdiff1d(free, followers, True), old, distinct)
        followers[:0] = (s for s in _followers_among(old, distinct, effort) if s not in partners)
    named = constraints.rows
    followers = [sequence for sequence in followers if distinct.rows[sequence] not in named]
    return family.followed_by(followers) if followers else family


def _followers_among(sequences: Ids, family: Family, effort: tuning.Effort) -> list[int]:
    tuned, lengths = tuning.backbone, family.lengths[sequences]
    if len(sequences) <= tuned.fewest_rows or lengths.sum() <= tuned.fewest_sites:
        return []
    pool, most = _Pool.of(family, sequences), _most_sites(lengths, family) * effort.backbone
    near = tuned.near_copy if lengths.sum() > most else tuned.nearest_copy
    most = tuned.most_sites_of_reads if pool.are_tiled_reads() else most
    sites, followers = 0, list[int]()
    for count, (sequence, least_identity) in enumerate(pool.ranked()):
        is_enough = (
            least_identity >= near and count >= tuned.fewest_rows and sites >= tuned.fewest_sites
        )
        if followers or is_enough or (count >= effort.all_pairs and sites >= most):
            followers.append(sequence)
        sites += int(family.lengths[sequence])
    rest = np.setdiff1d(sequences, pool.sequences, True)
    return [*followers, *rest[np.argsort(_scrambled(len(rest)))].tolist()]


def _nearest(newcomers: Ids, old: Ids, family: Family) -> set[int]:
    """Return the old rows that these will be compared with first."""
    shares = Holdings(family, old).shares_held(newcomers)
    nearest = old[greatest(shares, min(tuning.adding.nearest, len(old)))].T.ravel()
    ranked = ids(list(dict.fromkeys(nearest.tolist())))
    return set(ranked[np.cumsum(family.lengths[ranked]) <= tuning.backbone.most_sites].tolist())


def _most_sites(lengths: Ids, family: Family) -> float:
    tuned = tuning.backbone
    most = min(max(tuned.rows * float(lengths.mean()), tuned.some_sites), tuned.most_sites)
    most *= min(max(tuned.crowd / len(lengths), tuned.least_part), 1)
    most = min(max(most, tuned.share * float(lengths.sum())), tuned.most_sites)
    if family.median_length >= tuning.pairing.long:
        return most * tuned.fewer_partners
    return min(most, tuned.most_cells / float(lengths.mean()))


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
        tuned = tuning.backbone
        if self.family.alphabet is PROTEIN or self.family.median_length > tuned.longest_read:
            return False
        some = np.sort(self.held[:: len(self.held) // 100 + 1], axis=1)
        typical, nearest = np.sort(some[:, [len(self.held) // 2, -2]], axis=0)[len(some) // 2]
        return bool(typical < tuned.unrelated and nearest >= tuned.overlapping)

    def ranked(self) -> Iterator[tuple[int, int]]:
        """Yield each, with the least identity that one from there on has with any before it."""
        size, count = self.size, len(self.sequences)
        luck, typical = 1 / _scrambled(count), np.minimum(size, np.sort(size)[count // 2])
        distance, waiting = np.full(count, UNIT), np.ones(count, bool)
        is_known = _leading(self.family)[self.sequences]
        for draw in range(count):
            added = typical * distance
            gain = (
                added * added * added * luck
                if draw % tuning.backbone.bold_every
                else size * distance
            )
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
    tuned = tuning.backbone
    lengths = family.lengths[free]
    count = int(
        min(
            len(free),
            tuned.candidates,
            max(tuned.most_candidate_sites / lengths.mean(), tuned.longest),
        )
    )
    is_taken = np.zeros(len(free), bool)
    is_taken[np.arange(count) * len(free) // count] = True
    is_taken[np.argsort(-lengths, kind="stable")[: tuned.longest]] = True
    is_taken[np.flatnonzero(_leading(family)[free])[: tuned.longest]] = True
    return ids(free[is_taken])


def _leading(family: Family) -> Flags:
    known = [source.knows for source in sources_for(family) if source.leads]
    return np.asarray(np.any([np.zeros(len(family), bool), *known], axis=0))
