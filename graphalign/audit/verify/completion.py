"""The joins are consistent, and each edge that was turned down contradicted those before it."""

from collections.abc import Iterator
from graphlib import TopologicalSorter

import numpy as np
from scipy.sparse import csgraph

from graphalign.algorithms.arrays import NONE, Flags, Ids, Integers, ids, spans
from graphalign.audit.verify.replay import Replay, where
from graphalign.audit.walks import groups_after, groups_from, matrix_of
from graphalign.errors import InputError
from graphalign.model.family import Family
from graphalign.model.graph import EVIDENCE_ROUND, Fate
from graphalign.model.history import banned_sites
from graphalign.runtime.memory import available_memory


class Order:
    """`first[s, x]` is the first position of sequence s that site x precedes or is aligned with.

    It rises along x's own sequence. Each sequence adds a base of its own, so a whole row is sorted,
    and a join finds the few sites that it concerns without looking at the others.
    """

    def __init__(self, family: Family, group: Ids) -> None:
        """Start from groups that are consistent."""
        self._sequence_of, stride = family.sequence_of, int(family.lengths.max()) + 1
        dtype = np.min_scalar_type(-stride * len(family))
        needed, free = dtype.itemsize * len(family) * family.site_count, available_memory()
        if needed > free:
            raise InputError(
                f"checking the refusals among {len(family):,} sequences takes {needed >> 20:,} "
                f"MiB, and {free >> 20:,} MiB are free; verify on a larger machine"
            )
        self._base = (stride * np.arange(len(family))).astype(dtype)
        self._position_of, base = family.position_of.astype(dtype), self._base[family.sequence_of]
        label, group = (ids(each) for each in np.unique(group, return_inverse=True))
        first = np.tile(family.lengths.astype(dtype), (len(label), 1))
        first[group, family.sequence_of] = self._position_of
        inner = np.flatnonzero(np.diff(family.sequence_of) == 0)
        steps = matrix_of(len(label), group[inner], group[inner + 1])
        later = dict(
            enumerate(each.tolist() for each in np.split(steps.indices, steps.indptr[1:-1]))
        )
        for each in TopologicalSorter(later).static_order():
            first[each] = first[[each, *later[each]]].min(axis=0)
        self._first = first.T.take(group, axis=1)
        self._first += base

    def join(self, one: int, other: int) -> None:
        """Whatever reached only one of the two sites now reaches all that the other does."""
        (to_one, ours), (to_other, theirs) = self._reach(one), self._reach(other)
        for start, stop, had, gained in (
            (to_other, to_one, ours, theirs),
            (to_one, to_other, theirs, ours),
        ):
            sites = spans(start, np.maximum(stop - start, 0))
            sequences = (gained < had).nonzero()[0][:, None]
            news = gained[sequences] + self._base[self._sequence_of[sites]]
            self._first[sequences, sites] = np.minimum(self._first[sequences, sites], news)

    def separates(self, one: Ids, other: Ids) -> Flags:
        """Must one site of each pair come strictly before the other?"""
        return np.asarray(self._reaches(one, other) != self._reaches(other, one))

    def _reach(self, site: int) -> tuple[Integers, Integers]:
        """For each sequence: where the sites that reach this one end, and the first it reaches."""
        sequence, first = self._sequence_of[site], self._first
        ends = first[sequence].searchsorted(self._base + self._position_of[site], "right")
        return ends, first[:, site] - self._base[sequence]

    def _reaches(self, one: Ids, other: Ids) -> Flags:
        first = self._first[self._sequence_of[other], one] - self._base[self._sequence_of[one]]
        return np.asarray(first <= self._position_of[other])


def join_faults(replay: Replay) -> Iterator[str]:
    run, joins, contraction = replay.run, replay.joins, replay.run.contraction
    group = groups_after(replay.run, joins)
    turns = np.arange(len(contraction.site) - len(np.unique(group)))
    if not np.array_equal(run.edges.turn[joins], turns):
        yield "the joins do not take one turn each, or one of them joins nothing new"
    for edge in joins[~replay.held_when_completed[joins]]:
        yield f"{replay.edge(edge)} joined two groups, but was not accepted"
    for site in where(group != run.sites.completed):
        yield f"{replay.site(site)} is not in the group that the joins put it in"
    for edge in where(replay.held_when_completed & ~replay.within(group)):
        yield f"{replay.edge(edge)} was accepted, but its sites were not joined"

    # What is consistent in the end was so at each turn.
    nodes = np.flatnonzero(np.diff(contraction.family.sequence_of) == 0)
    left, right = contraction.site[nodes], contraction.site[nodes + 1]
    order = matrix_of(len(group), group[left], group[right])
    tangle = csgraph.connected_components(order, connection="strong")[1][group]
    for site in left[tangle[left] == tangle[right]]:
        yield f"the joins contradict the order of {replay.site(site)} and the site after it"


def refusal_faults(replay: Replay) -> Iterator[str]:
    edges, fate = replay.run.edges, replay.fate_when_completed
    dated = (edges.turn >= 0) & (edges.turn <= len(replay.joins))
    if undated := where((replay.turned_down_by != NONE) & ~dated):
        yield from (f"{replay.edge(edge)} was turned down at no turn" for edge in undated)
        return
    refused = np.flatnonzero(fate == Fate.REFUSED)
    unrestored = np.flatnonzero((fate == Fate.CUT) | (fate == Fate.DROPPED))
    turns = np.append(edges.turn[refused], np.full(len(unrestored), len(replay.joins)))
    blocked = _blocked(replay, np.append(refused, unrestored), turns)
    yield from _groundless_refusals(replay, refused, blocked[: len(refused)])
    for edge in unrestored[~blocked[len(refused) :]]:
        if not _bans_between(replay, replay.run.sites.completed, edge):
            yield f"{replay.edge(edge)} fits the alignment, but was not restored"
    for edge in where(fate == Fate.BANNED):
        decision = replay.turned_down_by[edge]
        group = groups_after(replay.run, replay.joins[: edges.turn[edge]])
        if replay.run.decisions.subject[decision] not in _bans_between(replay, group, edge):
            yield f"ban {decision + 1} stops {replay.edge(edge)}, which breaks no such ban"


def _blocked(replay: Replay, edges: Integers, turns: Integers) -> Flags:
    """Did each edge contradict the joins made before its turn?"""
    blocked, table = np.zeros(len(edges), bool), replay.run.edges
    if not len(edges):
        return blocked
    family, node = replay.run.contraction.family, replay.run.contraction.node
    by_turn, done = np.argsort(turns, kind="stable"), int(turns.min())
    first, second = node[table.first[edges[by_turn]]], node[table.second[edges[by_turn]]]
    joins = node[np.stack([table.first[replay.joins], table.second[replay.joins]], axis=1)]
    order = Order(family, groups_from(family.site_count, *joins[:done].T))
    moments = np.unique(turns[by_turn], return_index=True, return_counts=True)
    for turn, start, count in zip(*moments, strict=True):
        replay.progress("checking the refusals", done, len(joins))
        for one, other in joins[done:turn].tolist():
            order.join(one, other)
        due, done = slice(start, start + count), turn
        blocked[by_turn[due]] = order.separates(first[due], second[due])
    return blocked


def _groundless_refusals(replay: Replay, refused: Integers, blocked: Flags) -> Iterator[str]:
    """A fragment that is offered whole is refused whole, for the sake of any one edge."""
    run, fragment = replay.run, replay.run.edges.fragment[refused]
    found_later = run.fragments.round[fragment] > EVIDENCE_ROUND
    whole = replay.is_anchor[refused] | found_later | (not replay.resolves_graph)
    grounded = blocked | (whole & np.isin(fragment, fragment[blocked]))
    decision = replay.turned_down_by[refused]
    for row in where(~grounded):
        yield f"refusal {decision[row] + 1} turns down {replay.edge(refused[row])}, which fitted"
    partial = whole & (np.bincount(fragment)[fragment] != run.fragments.length[fragment])
    for wrong in np.unique(decision[partial | (run.decisions.subject[decision] != fragment)]):
        yield f"refusal {wrong + 1} does not cover the fragment that it names"


def _bans_between(replay: Replay, group: Ids, edge: int) -> list[int]:
    sides = {group[replay.run.edges.first[edge]], group[replay.run.edges.second[edge]]}
    return [n for n, ban in enumerate(group[banned_sites(replay.run)]) if set(ban) == sides]
