"""Likely matches as the graph holds them: edges, in fragments that are diagonal runs."""

from typing import NamedTuple

import numpy as np

from graphalign import tuning
from graphalign.algorithms.arrays import (
    NONE,
    UNIT,
    Ids,
    Ints,
    Longs,
    Shorts,
    ids,
    scratch,
    starts_of,
)
from graphalign.algorithms.forests import components
from graphalign.evidence.pairhmm.blocks import Blocks
from graphalign.evidence.pairhmm.hmm import Matches
from graphalign.model.family import Family
from graphalign.model.graph import EVIDENCE_ROUND, Edges, Fragments
from graphalign.runtime.jit import kernel
from graphalign.runtime.workers import ONE_THREAD, Workers

_WRITTEN = -2


class _Edges(NamedTuple):
    first: Ids
    second: Ids
    weight: Ints
    level: Ids
    own: Shorts


def as_fragments(
    matches: Matches, own: Shorts, family: Family, workers: Workers = ONE_THREAD
) -> tuple[Fragments, Edges]:
    """A pair's matches must stand together, sorted by their first site."""
    tuned = tuning.cutting
    blocks = Blocks.of(matches, family)
    level = np.searchsorted(-np.array(tuned.levels) * UNIT, -np.arange(UNIT + 1))
    level[level >= (len(tuned.levels) if len(family) <= tuned.most_for_all_levels else 1)] = NONE
    bounds, count = starts_of(blocks.stop - blocks.start), len(matches.first)
    edges = _Edges._make([*(scratch(count) for _ in _Edges._fields[:-1]), np.empty_like(own)])

    def arrange(task: slice) -> Fragments:
        some = _Edges._make(values[bounds[task.start] : bounds[task.stop]] for values in edges)
        room = scratch(len(some.first)), scratch(family.lengths.max() * 2)
        heads = np.empty((len(some.first), 2), np.int64)
        found = _follow_diagonals(
            matches, own, blocks.take(task), family.starts, *room, some, heads
        )
        (head, total), some.level[:] = heads[:found].T, ids(level)[some.weight]
        length = np.diff(head, append=len(some.first))
        columns = {"first": some.first[head], "second": some.second[head], "length": length}
        return Fragments.of(**columns, weight=total, priority=total, round=EVIDENCE_ROUND)

    fragments = Fragments.joined(workers.map(arrange, blocks.tasks(), "fragments"))
    fragment = ids(np.arange(len(fragments))).repeat(fragments.length)
    _defer_large_components(edges, family)
    return fragments, Edges.of(**edges._asdict(), fragment=fragment)


def _defer_large_components(edges: _Edges, family: Family) -> None:
    """Repeats link many columns into one component. Leave its faintest levels to completion."""
    in_play = np.flatnonzero(edges.level != NONE)
    while len(in_play):
        first, level = edges.first[in_play], edges.level[in_play]
        component = components(family.site_count, first, edges.second[in_play])
        # It takes a cut for each site beyond one of each sequence, and each may search it all.
        cuts = np.bincount(component) - len(family)
        is_large = (
            cuts * np.bincount(component[first], None, len(cuts)) > tuning.cutting.most_searched
        )[component[first]]
        is_deferred = is_large & (level == level[is_large].max(initial=0))
        edges.level[in_play[is_deferred]] = NONE
        in_play = in_play[is_large & ~is_deferred]


@kernel
def _follow_diagonals(
    matches: Matches,
    own: Shorts,
    blocks: Blocks,
    starts: Ids,
    onward: Ids,
    latest: Ids,
    edges: _Edges,
    heads: Longs,
) -> int:
    """Write the edges run by run, and in `heads` each run's first edge and its weight."""
    edge = found = 0
    for block in range(len(blocks.one)):
        start, count = blocks.start[block], blocks.stop[block] - blocks.start[block]
        first, second = matches.first[start : start + count], matches.second[start : start + count]
        lowest = starts[blocks.other[block]] - starts[blocks.one[block] + 1]
        latest[: starts[blocks.other[block] + 1] - starts[blocks.one[block]] - lowest] = NONE
        for match in range(count):
            diagonal = second[match] - first[match] - lowest
            before, onward[match], latest[diagonal] = latest[diagonal], NONE, match
            if before != NONE and first[before] == first[match] - 1:
                onward[before] = match
        for head in range(count):
            if onward[head] == _WRITTEN:
                continue
            heads[found, 0], heads[found, 1], match = edge, 0, head
            while match != NONE:
                weight = np.rint(
                    min(matches.probability[start + match], np.float32(1)) * np.float32(UNIT)
                )
                edges.first[edge] = first[match]
                edges.second[edge] = second[match]
                edges.weight[edge] = weight
                edges.own[edge] = own[start + match]
                heads[found, 1] += edges.weight[edge]
                following, onward[match] = onward[match], _WRITTEN
                match, edge = following, edge + 1
            found += 1
    return found
