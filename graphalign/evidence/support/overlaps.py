"""Where partial sequences lie, so that two which do not overlap lend each other nothing.

The pair HMM must spend its probability somewhere, and between two unrelated reads it finds a
chance alignment. That is as weak as a true one between distant relatives, so the pair alone cannot
tell. The others can: as in assembly, the significant overlaps lay the sequences out along a line.
"""

from typing import NamedTuple

import numpy as np

from graphalign import tuning
from graphalign.algorithms.arrays import (
    Codes,
    Doubles,
    Flags,
    Floats,
    Ids,
    Longs,
    different,
    ids,
    starts_of,
)
from graphalign.algorithms.forests import components, spanning_forest
from graphalign.evidence.pairhmm.hmm import Matches
from graphalign.model.family import Family
from graphalign.model.graph import Comparisons
from graphalign.model.pairs import pair_numbers, shorter_lengths
from graphalign.runtime.jit import kernel

SCORE, TOP, LEFT, BOTTOM, RIGHT = range(5)


class Overlaps(NamedTuple):
    """For each pair: is it worth hearing, and which sites of each side does the other reach?"""

    is_related: Flags
    reach: Ids  # [pair, side]: a first site, and the site after the last

    @classmethod
    def whole(cls, pairs: Comparisons, family: Family) -> "Overlaps":
        sides = np.column_stack([pairs.one, pairs.other])
        return cls(np.ones(len(pairs), bool), family.starts[np.dstack([sides, sides + 1])])


class _Local(NamedTuple):
    """The best local alignment of each pair, among its likely matches."""

    score: Doubles  # 0 if there is none, and then the rest means nothing
    identity: Doubles
    offset: Longs  # where it has the second sequence start, along the first
    reach: Ids  # if it went straight on until either sequence stops
    is_significant: Flags
    is_overlap: Flags  # it spans most of that reach


def overlaps_of(
    matches: Matches, pairs: Comparisons, family: Family, rung: Ids, log_odds: Floats
) -> Overlaps:
    """`log_odds[rung]` scores two codes."""
    tuned = tuning.overlapping
    whole = Overlaps.whole(pairs, family)
    local = _local_alignments(matches, pairs, family, rung, log_odds)
    if not local.is_overlap.any():
        return whole
    is_overlap, offset = _consistent_layout(pairs, local, whole, family)
    # A more distant pair's own alignment is believed if the layout bears it out.
    is_borne_out = (local.score > 0) & (abs(offset - local.offset) <= tuned.least_overhang)
    overhangs = _overhanging(local.reach, whole.reach) & (is_overlap | is_borne_out)[:, None]
    shared = np.minimum(family.lengths[pairs.one], offset + family.lengths[pairs.other])
    needed = np.where(local.is_significant, 1, shorter_lengths(pairs, family) / 2)
    is_apart = shared - np.maximum(offset, 0) < needed
    is_near_copy = is_overlap & (local.identity >= tuned.near_copy)
    if np.mean(is_near_copy[local.is_significant]) >= tuned.mostly_copies:
        has_reads = bool(overhangs[is_overlap].any())
        is_apart |= _in_separate_contigs(pairs, local.is_significant, has_reads, family)
    return Overlaps(~is_apart, ids(np.where(overhangs[:, :, None], local.reach, whole.reach)))


def _consistent_layout(
    pairs: Comparisons, local: _Local, whole: Overlaps, family: Family
) -> tuple[Flags, Doubles]:
    """Return the overlaps to believe, and the offset that they give each pair."""
    offset = _offsets_in_layout(pairs, local, local.is_overlap, family)
    contradicted = (
        abs(offset - local.offset)
        > tuning.overlapping.least_overhang + shorter_lengths(pairs, family) / 10
    )
    if np.mean(contradicted[local.is_significant]) <= tuning.overlapping.most_contradicted:
        return local.is_overlap, offset
    # Repeats and shuffled domains mimic an overlap, but hardly a whole row within another.
    is_contained = local.is_overlap & ~_overhanging(local.reach, whole.reach).all(axis=1)
    return is_contained, _offsets_in_layout(pairs, local, is_contained, family)


def _overhanging(reach: Ids, whole: Ids) -> Flags:
    """For each pair and side: does it go on well beyond the other, at either end?"""
    return np.asarray(np.any(abs(reach - whole) > tuning.overlapping.least_overhang, axis=2))


def _local_alignments(
    matches: Matches, pairs: Comparisons, family: Family, rung: Ids, log_odds: Floats
) -> _Local:
    tuned = tuning.overlapping
    chosen = np.flatnonzero(matches.probability > 0.5)
    likely = Matches._make(values.take(chosen) for values in matches)
    pair = pair_numbers(likely.first, likely.second, pairs, family)
    best = np.zeros((len(pairs), RIGHT + 1))
    _best_segments(likely, pair, family.codes, rung, log_odds, best, tuned)
    score, first, last = best[:, SCORE], ids(best[:, TOP:BOTTOM]), ids(best[:, BOTTOM:])
    cells = family.lengths[pairs.one].astype(float) * family.lengths[pairs.other]
    is_significant = score > np.log(np.maximum(cells, 1) * len(pairs)) + tuned.margin
    same = np.bincount(pair, family.codes[likely.first] == family.codes[likely.second], len(pairs))
    identity = same / np.maximum(np.bincount(pair, None, len(pairs)), 1)

    starts, stops = Overlaps.whole(pairs, family).reach.transpose(2, 0, 1)
    before, after = ((each).min(axis=1, keepdims=True) for each in (first - starts, stops - last))
    reach, letters = np.dstack([first - before, last + after]), len(family.alphabet.standard)
    known = starts_of(family.codes < letters)
    spanned, reached = (known[last] - known[first]), np.diff(known[reach])[:, :, 0]
    is_overlap = is_significant & (spanned.min(axis=1) >= tuned.least_spanned * reached.min(axis=1))
    is_overlap &= identity >= tuned.least_identity + (1 - tuned.least_identity) / letters
    offset = (first + last - 2 * starts) @ [1, -1] // 2
    return _Local(score, identity, offset, reach, is_significant, is_overlap)


def _offsets_in_layout(pairs: Comparisons, local: _Local, usable: Flags, family: Family) -> Doubles:
    """Lay the rows out along a maximum spanning forest of the usable pairs.

    Return the offset that this gives each pair, or NaN if no tree holds both.
    """
    links = np.flatnonzero(usable)
    links = links[np.argsort(-np.rint(local.score[links] * 16), kind="stable")]
    links = links[spanning_forest(len(family), pairs.one[links], pairs.other[links])]
    steps: list[list[tuple[int, int]]] = [[] for _ in range(len(family))]
    ends = pairs.one[links].tolist(), pairs.other[links].tolist()
    for one, other, shift in zip(*ends, local.offset[links].tolist(), strict=True):
        steps[one].append((other, shift))
        steps[other].append((one, -shift))
    contig = components(len(family), pairs.one[links], pairs.other[links])
    starts = dict.fromkeys(queue := different(contig).tolist(), 0)
    for sequence in queue:
        for other, shift in steps[sequence]:
            if other not in starts:
                starts[other] = starts[sequence] + shift
                queue.append(other)
    start = np.array([starts[sequence] for sequence in range(len(family))])
    return np.where(
        contig[pairs.one] == contig[pairs.other], start[pairs.other] - start[pairs.one], np.nan
    )


def _in_separate_contigs(
    pairs: Comparisons, is_significant: Flags, has_reads: bool, family: Family
) -> Flags:
    """In a file of reads or of near copies, what nothing links is no distant relative.

    But a primer or a peptide may be too short to be significant in the row that holds it.
    """
    contig = components(len(family), pairs.one[is_significant], pairs.other[is_significant])
    sides = np.array([pairs.one, pairs.other])
    size, length = np.bincount(contig)[contig[sides]], family.lengths[sides]
    may_lie_within = np.any(
        (size == 1) & (length < tuning.pair_model.partial_below * length[::-1]), axis=0
    )
    are_contigs = has_reads | np.all(size >= tuning.overlapping.fewest_copies, axis=0)
    return np.asarray((contig[pairs.one] != contig[pairs.other]) & are_contigs & ~may_lie_within)


@kernel
def _best_segments(
    matches: Matches,
    pair: Ids,
    codes: Codes,
    rung: Ids,
    log_odds: Floats,
    best: Doubles,
    tuned: tuning.Overlapping,
) -> None:
    """Find the best local alignment within each pair's chain of matches."""
    score, top, left = 0.0, 0, 0
    for match in range(len(pair)):
        row, column, own = matches.first[match], matches.second[match], pair[match]
        if match and own == pair[match - 1]:
            down, across = row - matches.first[match - 1], column - matches.second[match - 1]
            cost = tuned.shift_cost * (down != across) + tuned.skip_cost * (max(down, across) - 1)
            score -= min(cost, tuned.most_cost)
        else:
            score = 0.0
        if score <= 0:
            score, top, left = 0.0, row, column
        score += log_odds[rung[own], codes[row], codes[column]]
        if score > best[own, SCORE]:
            best[own, SCORE], best[own, TOP], best[own, LEFT] = score, top, left
            best[own, BOTTOM], best[own, RIGHT] = row + 1, column + 1
