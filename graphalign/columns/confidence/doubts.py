"""The places at which another alignment came close.

A *rival* is a run of lost edges along one diagonal. Each of its residues spreads its evidence over
the columns. A rival counts if much of that goes to the other's column, and if that column and the
present one get most of it between them: then, where the alignment is wrong, the rival is likely
right. Of the rivals near each other, only the best is kept, so any can be accepted together.
"""

from typing import NamedTuple

import numpy as np

from graphalign import tuning
from graphalign.algorithms.arrays import (
    UNIT,
    Doubles,
    Flags,
    Ids,
    Integers,
    Longs,
    ids,
    joint_keys,
    runs_where,
)
from graphalign.algorithms.forests import components
from graphalign.columns.refinement.draft import Draft, Mend
from graphalign.model.contraction import Contraction
from graphalign.model.graph import Edges
from graphalign.model.history import banned_sites
from graphalign.model.run import Run


class Doubt(NamedTuple):
    """The stretch from `mover` may belong in the columns of the stretch from `target`."""

    mover: int
    target: int
    length: int
    present: int  # the mean weight of the edges that stand instead
    rival: int
    sequences: tuple[int, ...]  # those that would move alike, the mover's first

    @property
    def stretches(self) -> Ids:
        """The mover's sites in one row, and the target's in another."""
        return ids(np.add.outer([self.mover, self.target], range(self.length)))

    def mend_of(self, draft: Draft, run: Run) -> Mend:
        """Return the rival: what the evidence makes of the place, with the stretches pinned."""
        family = run.family.backbone
        movers, filled = ids(self.sequences), np.flatnonzero(family.lengths)
        return draft.shifting(
            self.stretches, *(draft.rows_of(family.starts[s]) for s in (movers, filled))
        )


class _Shares(NamedTuple):
    """How some sites spread the weight of their edges over the columns."""

    keys: Longs  # a site and a column; the last is greater than any
    share: Doubles

    @classmethod
    def of(cls, is_asked: Flags, edges: Edges, column: Ids) -> "_Shares":
        keys, weight = [], []
        for own, other in ((edges.first, edges.second), (edges.second, edges.first)):
            chosen = np.flatnonzero(is_asked[own])
            keys.append(joint_keys(own[chosen], column[other[chosen]]))
            weight.append(edges.weight[chosen])
        distinct, number = np.unique(np.concatenate(keys), return_inverse=True)
        sums, site = np.bincount(number, np.concatenate(weight)), distinct >> 32
        return cls(np.append(distinct, 2**62), np.append(sums / np.bincount(site, sums)[site], 0))

    def __call__(self, sites: Integers, columns: Integers) -> Doubles:
        at = self.keys.searchsorted(wanted := joint_keys(sites, columns))
        return np.where(self.keys[at] == wanted, self.share[at], 0)


def doubts_in(run: Run) -> list[Doubt]:
    """Take a finished run. The most doubtful place comes first."""
    tuned = tuning.rating
    edges, column = run.edges.without_anchors(), run.sites.column
    # The fragment methods weigh an edge by its supporters, and not by a probability.
    certain = max(UNIT, edges.weight.max(initial=0))
    is_lost = column[edges.first] != column[edges.second]
    lost = np.flatnonzero(is_lost & (edges.weight >= tuned.least_strength * certain))
    if not len(lost):
        return []
    rivals = edges.take(lost)
    heads, length = runs_where(rising=[lost], equal=[rivals.fragment])
    one, other = rivals.first, rivals.second

    def mean(values: Doubles | Integers) -> Doubles:
        return np.asarray(np.add.reduceat(values.astype(float), heads) / length)

    share = _Shares.of(np.isin(column, column[np.append(one, other)], kind="table"), edges, column)
    drawn = share(one, column[other]), share(other, column[one])
    held = share(one, column[one]), share(other, column[other])
    rival, present = mean(rivals.weight), mean(_standing(rivals, edges.take(~is_lost), run))
    appeal = mean(np.maximum(*drawn)) * mean(np.minimum(*drawn))
    contested = mean(np.minimum(drawn[0] + held[0], drawn[1] + held[1]))
    # A shift matters as far as it is long, and lies in columns that most rows have.
    depth = np.bincount(column)
    score = rival * appeal * rival / (rival + present) * length
    score *= mean(np.maximum(depth[column[one]], depth[column[other]]))
    ranked = np.flatnonzero((appeal >= tuned.least_appeal) & (contested >= tuned.least_contested))
    # The side that is drawn more is the one that would move.
    is_old = (run.contraction.given_in == 0) & bool(run.constraints.fixed)
    turned = (mean(drawn[1]) > mean(drawn[0])) & ~is_old[other[heads]] | is_old[one[heads]]
    mover, target = np.where(turned, [other[heads], one[heads]], [one[heads], other[heads]])

    doubts, is_listed, allowed = list[Doubt](), np.zeros(column.max() + 1, bool), _Allowed(run)
    draft = Draft.of(run)
    for at in ranked[np.argsort(-score[ranked], kind="stable")].tolist():
        facts = mover[at], target[at], length[at]
        doubt = Doubt._make((*map(int, facts), round(present[at]), round(rival[at]), ()))
        stretches = doubt.stretches
        around = draft.columns_around(stretches)
        place = is_listed[around.start : around.stop]
        if not place.any() and allowed(stretches):
            place[:] = True
            doubts.append(doubt._replace(sequences=_alike(stretches, share, draft, run)))
            if len(doubts) == tuned.most_doubts:
                break
    return doubts


def _standing(rivals: Edges, kept: Edges, run: Run) -> Ids:
    """For each lost edge, weigh the heavier that either site keeps to the other's sequence."""
    sequence_of, weights = run.family.backbone.sequence_of, []
    is_asked = np.zeros(len(sequence_of), bool)
    is_asked[rivals.first] = is_asked[rivals.second] = True
    for end, far in (("first", "second"), ("second", "first")):
        near = kept.take(is_asked[getattr(kept, end)])
        keys, wanted = (
            joint_keys(getattr(e, end), sequence_of[getattr(e, far)]) for e in (near, rivals)
        )
        order = np.argsort(keys, kind="stable")
        keys, weight = np.append(keys[order], 2**62), np.append(near.weight[order], 0)
        at = keys.searchsorted(wanted)
        weights.append(np.where(keys[at] == wanted, weight[at], 0))
    return ids(np.maximum(*weights))


def _alike(stretches: Ids, share: _Shares, draft: Draft, run: Run) -> tuple[int, ...]:
    """Return the sequences whose residues in the mover's columns are drawn the same way."""
    family, column = run.family.backbone, run.sites.column
    here, there = column[stretches]
    sites = np.flatnonzero(np.isin(column, here, kind="table"))
    by_site = share(sites, there[here.searchsorted(column[sites])])
    drawn = np.bincount(family.sequence_of[sites], by_site, len(family))
    own = int(family.sequence_of[stretches[0, 0]])
    order = np.argsort(-drawn, kind="stable")
    order = order[family.lengths[order] > 0]
    # The rows of a given alignment move as one, if at all.
    row, (own_row, target_row) = draft.rows_of(family.starts[order]), draft.rows_of(stretches[:, 0])
    is_free = np.bincount(row)[row] == 1
    moves = (drawn[order] >= drawn[own] * 2 / 3) & is_free & (row != target_row) | (row == own_row)
    return own, *(sequence for sequence in order[moves].tolist() if sequence != own)


class _Allowed:
    """Could two stretches be pinned, given the pins and bans that the run obeys?"""

    def __init__(self, run: Run) -> None:
        self._contraction = Contraction.of(run.family, run.constraints.fixed)
        held = run.edges.held_anchors()
        self._group = components(len(run.sites), *self._contraction.tying(held.first, held.second))
        self._bans = set(map(frozenset, self._group[banned_sites(run)].tolist()))
        self._has_demands = bool(run.constraints.demands)

    def __call__(self, stretches: Ids) -> bool:
        return not self._has_demands or not any(
            frozenset(self._group[pair].tolist()) in self._bans
            or self._contraction.blocking_chain(self._group, *pair)
            for pair in stretches.T
        )
