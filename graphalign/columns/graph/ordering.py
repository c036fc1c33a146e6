"""Greedy insertion of single edges under transitive closure, in memory that grows with the sites.

Frontiers need a number for each group and sequence. Here a group has just a height, which rises
along every sequence. To join two groups, one is moved to the other's height, pushing on whatever is
in its way. If that comes to push the other group, the two are in a fixed order and cannot join.

That is fast while groups are large and edges lie near their place. Where little is aligned, each
edge pushes a good part of all the sites. So once the pushes have cost about what frontiers
would, frontiers take over. Both give the same answers.
"""

from typing import NamedTuple

import numpy as np

from graphalign.algorithms.arrays import NONE, Ids, Ints, Longs, ids, scratch
from graphalign.columns.graph.admissions import Admission, Admissions
from graphalign.columns.graph.closure import FrontierClosure
from graphalign.model.family import Family
from graphalign.runtime.jit import helper, kernel

SPACING = 2**20  # room between two columns for what gets pushed
APPROACH = 400  # sites
SCOUTS = 4  # members of each group
VISITS_PER_FRONTIER, MOST_FRONTIERS = 4, 2e8  # one for each site and sequence
MEMORY = 2**16  # how many refusals are remembered


class _Groups(NamedTuple):
    sequence_of: Ids  # with a NONE at the end, which both neighbours of the whole range index
    group: Ids
    next_member: Ids  # round a ring
    size: Ints
    height: Longs


class _Push(NamedTuple):
    heap: Ids
    pushed: Ids
    height: Longs  # by group: where the push would leave it
    attempt: Longs  # by group: the last attempt to push it (negative: to mark it); then their count
    refused: Longs  # a hash table of pairs of groups
    allowance: Longs  # one number: how many more sites the pushes may visit


class OrderedClosure:
    """`columns` is any alignment of the family. The nearer to the result, the less work is left."""

    def __init__(self, family: Family, bans: Ids, columns: Ids) -> None:
        sites = family.site_count
        self.joins, self._bans, self._family = 0, bans, family
        self._frontiers: FrontierClosure | None = None
        self._first = self._second = ids([])  # the edges that joined groups
        frontiers = sites * len(family)
        allowance = VISITS_PER_FRONTIER * frontiers if frontiers <= MOST_FRONTIERS else 2**62
        self._groups = _Groups(
            np.append(family.sequence_of, np.int32(NONE)),
            np.arange(sites, dtype=np.int32),
            np.arange(sites, dtype=np.int32),
            np.ones(sites, np.int32),
            columns.astype(np.int64) * SPACING,
        )
        self._push = _Push(
            heap=scratch(sites),
            pushed=scratch(sites),
            height=np.empty(sites, np.int64),
            attempt=np.zeros(sites + 1, np.int64),
            refused=np.zeros(MEMORY, np.int64),
            allowance=np.array([allowance], np.int64),
        )

    def offer(self, first: Ids, second: Ids) -> Admissions:
        admissions = Admissions.pending(len(first))
        state = self._groups, self._push, self._bans
        self.joins, done = _insert(*state, first, second, self.joins, admissions)
        joined = np.flatnonzero(admissions.kind[:done] == Admission.JOINED.value)
        self._first = np.append(self._first, first[joined])
        self._second = np.append(self._second, second[joined])
        if done < len(first):
            rest = self._by_frontiers(first[done:], second[done:])
            admissions.kind[done:], admissions.turn[done:], admissions.ban[done:] = rest
        return admissions

    def _by_frontiers(self, first: Ids, second: Ids) -> Admissions:
        if self._frontiers is None:
            self._frontiers = FrontierClosure(self._family, self._bans)
            self._frontiers.offer(self._first, self._second, np.arange(self.joins + 1))
        admissions = self._frontiers.offer(first, second, np.arange(len(first) + 1))
        self.joins = self._frontiers.joins
        return admissions


@kernel
def _insert(
    groups: _Groups,
    push: _Push,
    bans: Ids,
    first: Ids,
    second: Ids,
    joins: int,
    admissions: Admissions,
) -> tuple[int, int]:
    """Return the number of joins, and of the edges that the allowance sufficed for."""
    for edge in range(len(first)):
        if push.allowance[0] < 0:
            return joins, edge
        a, b = groups.group[first[edge]], groups.group[second[edge]]
        small, large = (a, b) if groups.size[a] < groups.size[b] else (b, a)
        goal = first[edge] if large == a else second[edge]
        key = np.int64(small) << 32 | large
        slot = (small * 40503 + large) % MEMORY
        admissions.turn[edge] = joins
        if a == b:
            admissions.kind[edge] = Admission.IMPLIED
        elif push.refused[slot] == key or not _level(groups, push, small, goal):
            admissions.kind[edge], push.refused[slot] = Admission.REFUSED, key
        elif _ban_between(groups, bans, a, b) != NONE:
            admissions.kind[edge] = Admission.BANNED
            admissions.ban[edge] = _ban_between(groups, bans, a, b)
        else:
            admissions.kind[edge] = Admission.JOINED
            _merge(groups, small, large)
            joins += 1
    return joins, len(first)


@helper
def _mark_approach(groups: _Groups, push: _Push, site: int, moving: int, step: int) -> None:
    """Mark the groups on a site's sequence that lie between it and the moving group.

    To push one of them is to push the site's own group, so most refusals show within a step or two.
    """
    sequence = groups.sequence_of[site]
    for _ in range(APPROACH):
        group = groups.group[site]
        if (groups.height[group] - groups.height[moving]) * step <= 0:
            break
        push.attempt[group], site = -push.attempt[-1], site - step
        if groups.sequence_of[site] != sequence:
            break


@helper
def _runs_into_mark(groups: _Groups, push: _Push, site: int, fixed: int, step: int) -> bool:
    """Follow one sequence, which costs a step for each group where a push visits every member."""
    sequence = groups.sequence_of[site]
    for _ in range(APPROACH):
        site += step
        if groups.sequence_of[site] != sequence:
            break
        if push.attempt[groups.group[site]] == -push.attempt[-1]:
            return True
        if (groups.height[fixed] - groups.height[groups.group[site]]) * step <= 0:
            break
    return False


@helper
def _level(groups: _Groups, push: _Push, moving: int, goal: int) -> bool:
    """Bring a group to the height of a site's group, or change nothing and return False.

    Groups are pushed in the order of their old heights, so each is settled before it pushes on.
    """
    fixed = groups.group[goal]
    if groups.height[moving] == groups.height[fixed]:
        return True
    step = 1 if groups.height[moving] < groups.height[fixed] else -1
    push.attempt[-1] += 1
    site = moving
    for _ in range(min(SCOUTS, groups.size[fixed])):
        _mark_approach(groups, push, goal, moving, step)
        for _ in range(min(SCOUTS, groups.size[moving])):
            if _runs_into_mark(groups, push, site, fixed, step):
                return False
            site = groups.next_member[site]
        goal = groups.next_member[goal]
    attempt, waiting, settled = push.attempt[-1], 1, 0
    push.heap[0], push.height[moving] = moving, groups.height[fixed]
    while waiting:
        group = _pop(push.heap, waiting, groups.height, step)
        push.pushed[settled] = site = group
        waiting, settled, beyond = waiting - 1, settled + 1, push.height[group] + step
        push.allowance[0] -= groups.size[group]
        for _ in range(groups.size[group]):
            if groups.sequence_of[site + step] == groups.sequence_of[site]:
                onward = groups.group[site + step]
                if push.attempt[onward] == -attempt:
                    return False
                if push.attempt[onward] == attempt:
                    push.height[onward] = step * max(step * push.height[onward], step * beyond)
                elif (beyond - groups.height[onward]) * step > 0:
                    push.attempt[onward], push.height[onward] = attempt, beyond
                    _add(push.heap, waiting, onward, groups.height, step)
                    waiting += 1
            site = groups.next_member[site]
    for group in push.pushed[:settled]:
        groups.height[group] = push.height[group]
    return True


@helper
def _add(heap: Ids, size: int, group: int, height: Longs, step: int) -> None:
    while size and height[heap[(size - 1) // 2]] * step > height[group] * step:
        heap[size], size = heap[(size - 1) // 2], (size - 1) // 2
    heap[size] = group


@helper
def _pop(heap: Ids, size: int, height: Longs, step: int) -> int:
    lowest, hole, last = heap[0], 0, size - 1
    while 2 * hole + 1 < last:
        child = 2 * hole + 1
        child += child + 1 < last and height[heap[child + 1]] * step < height[heap[child]] * step
        heap[hole], hole = heap[child], child
    _add(heap, hole, heap[last], height, step)
    return int(lowest)


@helper
def _ban_between(groups: _Groups, bans: Ids, a: int, b: int) -> int:
    for ban in range(len(bans)):
        one, other = groups.group[bans[ban, 0]], groups.group[bans[ban, 1]]
        if (one == a and other == b) or (one == b and other == a):
            return ban
    return NONE


@helper
def _merge(groups: _Groups, small: int, large: int) -> None:
    site, ring = small, groups.next_member
    for _ in range(groups.size[small]):
        groups.group[site], site = large, ring[site]
    ring[small], ring[large] = ring[large], ring[small]
    groups.size[large] += groups.size[small]
