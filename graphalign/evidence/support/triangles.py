"""The sum over third sequences that `transformation.py` defines.

Each triangle on a match adds the product of its two other sides.
"""

from typing import NamedTuple

import numpy as np

from graphalign.algorithms.adjacency import Adjacency, arcs_of, first_at_least
from graphalign.algorithms.arrays import (
    Floats,
    Ids,
    Longs,
    batches,
    chunks,
    ids,
    scratch,
    starts_of,
    sums_by,
)
from graphalign.evidence.pairhmm.blocks import MATCHES_PER_TASK, Blocks
from graphalign.evidence.pairhmm.hmm import Matches
from graphalign.model.family import Family
from graphalign.runtime.jit import helper, kernel
from graphalign.runtime.workers import Workers

# The work goes zone by zone, across all sequences, so that the steps it needs stay in the cache.
STEPS_PER_ZONE, SHORTEST_ZONE = 100_000, 8
MOST_TASKS = 32


class _Steps(NamedTuple):
    """The matches that lend support, from both of their sites.

    Each site has a list of the firm ones, then a list of the faint. Both rise by sequence.
    """

    starts: Longs
    target: Ids
    weight: Floats


class _Room(NamedTuple):
    cursor: Ids  # by block: its next match
    own: Ids  # the matches of one site
    sums: Floats  # by site


class _WeightedMatches(NamedTuple):
    matches: Matches
    blocks: Blocks
    reliability: Floats  # by block
    least: np.float32
    faint: np.float32
    of_sequence: Adjacency  # the blocks that each sequence has


def through_thirds(
    matches: Matches,
    blocks: Blocks,
    reliability: Floats,
    limits: tuple[float, float],
    sequence_weight: Floats,
    family: Family,
    workers: Workers,
) -> Floats:
    """A side is a probability times its pair's reliability, and counts from the first limit.

    Most triangles have two sides whose probability is under the second. They add next to nothing.
    """
    least, faint = map(np.float32, limits)
    by_sequence = Adjacency.undirected(len(family), blocks.one, blocks.other)
    steps = _steps_of(
        _WeightedMatches(matches, blocks, reliability, least, faint, by_sequence),
        family,
        workers,
    )
    zones = int(min(len(steps.target) // STEPS_PER_ZONE, family.lengths.max() // SHORTEST_ZONE)) + 1
    total, weight = np.zeros(len(matches.first), np.float32), sequence_weight[family.sequence_of]
    first_block = ids(blocks.one.searchsorted(range(len(family) + 1)))

    def add_up(task: slice) -> None:
        sums, own = np.zeros(family.site_count, np.float32), scratch(len(matches.first))
        room = _Room(scratch(len(blocks.one)), own, sums)
        for zone in range(task.start, task.stop):
            within = family.lengths[:, None] * np.array([zone, zone + 1]) // zones
            bounds = ids(np.column_stack([family.starts[:-1, None] + within, family.starts[1:]]))
            _sum_triangles(matches, blocks, first_block, steps, weight, bounds, room, total)

    workers.map(add_up, chunks(zones, zones // MOST_TASKS + 1), "support")
    return total


def _steps_of(weighted: _WeightedMatches, family: Family, workers: Workers) -> _Steps:
    blocks, degree = weighted.blocks, np.zeros(2 * family.site_count, np.int64)
    load = sum(sums_by(end, blocks.stop - blocks.start, len(family)) for end in blocks[:2])
    tasks = [(task.start, task.stop) for task in batches(np.asarray(load), 2 * MATCHES_PER_TASK)]
    workers.map(lambda task: _count_steps(weighted, *task, degree), tasks, "support")
    starts = starts_of(degree)
    steps = _Steps(starts, scratch(starts[-1]), np.empty(starts[-1], np.float32))
    free = starts.copy()
    workers.map(lambda task: _list_steps(weighted, *task, free, steps), tasks, "support")
    return steps


@kernel
def _count_steps(weighted: _WeightedMatches, start: int, stop: int, degree: Longs) -> None:
    matches, blocks, reliability, least, faint, of_sequence = weighted
    for sequence in range(start, stop):
        for arc in arcs_of(of_sequence, sequence):
            block = of_sequence.edge[arc]
            own = matches.first if blocks.one[block] == sequence else matches.second
            for match in range(np.uintp(blocks.start[block]), np.uintp(blocks.stop[block])):
                probability = matches.probability[match]
                listed = np.uintp(2 * own[match] + (probability < faint))
                degree[listed] += probability * reliability[block] >= least


@kernel
def _list_steps(
    weighted: _WeightedMatches, start: int, stop: int, free: Longs, steps: _Steps
) -> None:
    matches, blocks, reliability, least, faint, of_sequence = weighted
    for sequence in range(start, stop):
        for arc in arcs_of(of_sequence, sequence):
            block, own, other = of_sequence.edge[arc], matches.first, matches.second
            if blocks.one[block] != sequence:
                own, other = other, own
            for match in range(np.uintp(blocks.start[block]), np.uintp(blocks.stop[block])):
                probability = matches.probability[match]
                weight = probability * reliability[block]
                if weight >= least:
                    listed = np.uintp(2 * own[match] + (probability < faint))
                    step = np.uintp(free[listed])
                    steps.target[step], steps.weight[step] = other[match], weight
                    free[listed] += 1


@kernel
def _sum_triangles(
    matches: Matches,
    blocks: Blocks,
    first_block: Ids,
    steps: _Steps,
    site_weight: Floats,
    bounds: Ids,
    room: _Room,
    total: Floats,
) -> None:
    """Each sequence has in `bounds` the sites to do, and where the next sequence starts."""
    cursor, own, sums = room
    for sequence in range(len(bounds)):
        low, high = first_block[sequence], first_block[sequence + 1]
        for block in range(low, high):
            sites = matches.first[blocks.start[block] : blocks.stop[block]]
            cursor[block] = blocks.start[block] + first_at_least(sites, bounds[sequence, 0])
        for site in range(bounds[sequence, 0], bounds[sequence, 1]):
            count = 0
            for block in range(np.uintp(low), np.uintp(high)):
                while (
                    cursor[block] < blocks.stop[block]
                    and matches.first[np.uintp(cursor[block])] == site
                ):
                    own[np.uintp(count)] = match = cursor[block]
                    sums[np.uintp(matches.second[np.uintp(match)])] = 0
                    cursor[block], count = match + 1, count + 1
            if count:
                _walk_two_steps(steps, site, bounds[sequence, 2], site_weight, sums)
            for match in own[:count]:
                total[np.uintp(match)] = sums[np.uintp(matches.second[np.uintp(match)])]


@helper
def _walk_two_steps(
    steps: _Steps, site: int, later: int, site_weight: Floats, sums: Floats
) -> None:
    first_faint = steps.starts[2 * site + 1]
    for step in range(steps.starts[2 * site], steps.starts[2 * site + 2]):
        third = steps.target[np.uintp(step)]
        share = steps.weight[np.uintp(step)] * site_weight[np.uintp(third)]
        _walk_on(steps, 2 * third, later, share, sums)
        if step < first_faint:
            _walk_on(steps, 2 * third + 1, later, share, sums)


@helper
def _walk_on(steps: _Steps, listed: int, later: int, share: np.float32, sums: Floats) -> None:
    """The steps that lead to a later sequence come last."""
    start, stop = steps.starts[np.uintp(listed)], steps.starts[np.uintp(listed + 1)]
    for step in range(stop - 1, start - 1, -1):
        target = steps.target[np.uintp(step)]
        if target < later:
            break
        sums[np.uintp(target)] += share * steps.weight[np.uintp(step)]
