"""A near copy takes its leader's columns along their exact matches.

Only the stretches around their gaps are aligned, against the leader's residues and the columns that
it lacks. In a wide alignment, the rarer of those are tried only for what is then left.
"""

from typing import NamedTuple

import numpy as np

from graphalign import tuning
from graphalign.algorithms.arrays import (
    NONE,
    UNIT,
    Flags,
    Ids,
    Longs,
    ids,
    scratch,
    spans,
    sums_by,
)
from graphalign.algorithms.chains import heaviest_chains
from graphalign.algorithms.extension import Extension, extended
from graphalign.columns.tidying.costs import sliding
from graphalign.evidence.words.closeness import ExactMatches, match_end, match_from
from graphalign.methods.posterior.followers.filling import Tracks, filled
from graphalign.methods.posterior.followers.leaders import Leaders
from graphalign.methods.posterior.followers.links import Holes, in_order
from graphalign.model.family import Family
from graphalign.model.graph import Basis, Segments
from graphalign.runtime.jit import helper, kernel


class _Runs(NamedTuple):
    """Gap-free matches. A follower's site faces the site that is `shift` further on."""

    pair: Ids
    start: Ids
    stop: Ids
    shift: Ids


def copied(
    followers: Ids, nearest: Ids, leaders: Leaders, family: Family, letters: ExactMatches
) -> tuple[Ids, Segments]:
    """Return those followers that are near copies of their nearest leader, and their segments."""
    order = np.argsort(nearest, kind="stable")
    sides = np.column_stack([followers, followers + 1, nearest, nearest + 1])[order]
    is_close, runs = _matching_runs(
        family.starts[sides].astype(np.int64), letters, sliding(family.alphabet)
    )
    close = np.sort(followers[order][is_close])
    columns = {
        "first": runs.start,
        "length": runs.stop - runs.start,
        "leader": runs.start + runs.shift,
    }
    segments = in_order(Segments.of(**columns, weight=UNIT, basis=Basis.COPIED))
    for tracks_for in (_along_leader, _through_free_columns):
        holes = Holes.among(close, segments, family)
        left, right = holes.flanks(segments, leaders.column, leaders.width)
        leader = nearest[followers.searchsorted(holes.sequence)]
        tracks = tracks_for(holes, left, right, leader, leaders)
        segments = in_order(segments, filled(holes, tracks, Basis.COPIED, family))
    return close, _merged(segments, family)


def _matching_runs(bounds: Longs, letters: ExactMatches, slide: Extension) -> tuple[Flags, _Runs]:
    """Each row of `bounds` has a follower's sites, then its leader's."""
    room = int((bounds[:, 1] - bounds[:, 0]).sum()) // letters.spelling.length + 1
    runs, known = _Runs(*(scratch(room) for _ in _Runs._fields)), np.zeros(len(bounds), np.int64)
    count = _find_matches(letters, bounds, runs, known)
    runs = _Runs._make(values[:count] for values in runs)
    length, position = runs.stop - runs.start, runs.start + runs.shift - bounds[runs.pair, 2]
    chosen = heaviest_chains(
        runs.start, position, length, runs.pair.searchsorted(range(len(bounds) + 1))
    )
    runs = _Runs._make(values[chosen] for values in runs)
    covered = sums_by(runs.pair, runs.stop - runs.start, len(bounds))
    drift = np.diff(runs.shift) * (np.diff(runs.pair) == 0)
    inserted = np.maximum(-sums_by(runs.pair[1:], drift, len(bounds)), 0)
    is_close = (covered > 0) & (
        covered >= tuning.copying.least_covered * np.maximum(known - inserted, known / 4)
    )
    runs = _Runs._make(values[is_close[runs.pair]] for values in runs)
    count = _keep_safe_parts(
        letters, slide, bounds, runs, tuning.tidying.margin, tuning.copying.most_mismatches
    )
    return is_close, _Runs._make(values[:count] for values in runs)


def _along_leader(holes: Holes, left: Ids, right: Ids, leader: Ids, leaders: Leaders) -> Tracks:
    """Where the leader is masked or has no residue, the column's consensus site stands in."""
    row, family = leader.astype(np.int64) << 32, leaders.family
    hole, site = _near(
        holes, leaders.key.searchsorted(row + left + 1), leaders.key.searchsorted(row + right)
    )
    offered = leaders.offered
    other, number = _near(holes, offered.searchsorted(left, "right"), offered.searchsorted(right))
    hole, column = np.append(hole, other), np.append(leaders.column[site], offered[number])
    _, first = np.unique(hole << 32 | column, return_index=True)
    is_own = np.zeros(len(hole), bool)
    is_own[: len(site)] = family.codes[site] < len(family.alphabet.standard)
    site = np.where(is_own, np.pad(site, (0, len(other))), leaders.consensus_site[column])
    ends = leaders.column[family.starts[leader]], leaders.column[family.starts[leader + 1] - 1]
    is_gap = (
        (np.arange(len(hole)) >= len(hole) - len(other))
        & (ends[0][hole] < column)
        & (column < ends[1][hole])
    )
    return Tracks(hole[first], ids(site[first]), is_gap[first])


def _through_free_columns(holes: Holes, left: Ids, right: Ids, _: Ids, leaders: Leaders) -> Tracks:
    held = leaders.held
    low, high = held.searchsorted(left, "right"), held.searchsorted(right)
    is_inner = (holes.before != NONE) & (holes.after != NONE)
    is_tried = is_inner & (high - low <= tuning.copying.most_free_columns + holes.length)
    hole, number = _near(holes, low, np.where(is_tried, high, low))
    return Tracks(hole, leaders.consensus_site[held[number]], np.zeros(len(hole), bool))


def _near(holes: Holes, low: Longs, high: Longs) -> tuple[Longs, Ids]:
    """List a range for each hole. At the end of a row, only what it can reach counts."""
    most = holes.length + tuning.copying.loose_end
    low = np.where(holes.before == NONE, np.maximum(low, high - most), low)
    high = np.where(holes.after == NONE, np.minimum(high, low + most), high)
    return np.arange(len(low)).repeat(high - low), spans(low, high - low)


def _merged(segments: Segments, family: Family) -> Segments:
    goes_on = np.diff(segments.weight) == 0
    for start in (segments.first, segments.leader):
        goes_on &= (np.diff(start) == segments.length[:-1]) & (
            np.diff(family.sequence_at(start)) == 0
        )
    heads = np.flatnonzero(np.append(True, ~goes_on)[: len(segments)])
    return segments.take(heads).having(length=np.add.reduceat(segments.length, heads))


@kernel
def _find_matches(letters: ExactMatches, bounds: Longs, runs: _Runs, known: Longs) -> int:
    """Stay on a diagonal while it has matches of a word's length, and else look one up."""
    word, count = letters.spelling.length, 0
    for pair in range(len(bounds)):
        at, end, low, high = bounds[pair, 0], bounds[pair, 1], bounds[pair, 2], bounds[pair, 3]
        shift = low - at
        for code in letters.codes[at:end]:
            known[pair] += code < letters.spelling.letters
        while at + word <= end:
            stop = match_end(letters, at, min(end, high - shift), shift)
            if stop - at < word:
                stop, other = match_from(letters, at, end, low, high)
                shift = other if stop > at else shift
            if stop - at >= word:
                runs.pair[count], runs.shift[count] = pair, shift
                runs.start[count], runs.stop[count] = at, stop
                count += 1
            at = stop if stop - at >= word else at + 1
    return count


@kernel
def _keep_safe_parts(
    letters: ExactMatches,
    slide: Extension,
    bounds: Longs,
    runs: _Runs,
    margin: int,
    most_mismatches: int,
) -> int:
    """Join the runs of one diagonal, and cut them back from wherever a gap could slide to."""
    codes, theirs, kept, run = letters.codes, letters.theirs, 0, 0
    while run < len(runs.pair):
        pair, base = runs.pair[run], kept
        first, end, low, high = bounds[pair, 0], bounds[pair, 1], bounds[pair, 2], bounds[pair, 3]
        while run < len(runs.pair) and runs.pair[run] == pair:
            start, shift = runs.start[run], runs.shift[run]
            run = _end_of_diagonal(letters, runs, run, most_mismatches)
            stop, is_last = runs.stop[run - 1], run == len(runs.pair) or runs.pair[run] != pair
            if (
                kept == base
                and low <= first + shift
                and not _mismatches(letters, first, start, shift)
            ):
                start = first
            if is_last and end + shift <= high and not _mismatches(letters, stop, end, shift):
                stop = end
            way = range(start - 1, max(first, low - shift) - 1, -1)
            leftmost = start - 1 - extended(slide, codes, theirs, shift, way)[0] - margin
            start, stop = start + margin * (start > first), stop - margin * (stop < end)
            if kept > base:
                before = runs.shift[kept - 1]
                way = range(np.int64(runs.stop[kept - 1]), min(end, high - before))
                rightmost = way.start + extended(slide, codes, theirs, before, way)[0]
                start = max(start, rightmost + max(before - shift, 0) + margin)
            if start < stop:
                kept = _cut_back(runs, base, kept, leftmost, shift)
                runs.pair[kept], runs.shift[kept] = pair, shift
                runs.start[kept], runs.stop[kept] = start, stop
                kept += 1
    return kept


@helper
def _end_of_diagonal(letters: ExactMatches, runs: _Runs, run: int, most_mismatches: int) -> int:
    """Return the first later run that does not simply go on from this one."""
    pair, shift = runs.pair[run], runs.shift[run]
    for later in range(run + 1, len(runs.pair)):
        if runs.pair[later] != pair or runs.shift[later] != shift:
            return later
        if _mismatches(letters, runs.stop[later - 1], runs.start[later], shift) > most_mismatches:
            return later
    return len(runs.pair)


@helper
def _cut_back(runs: _Runs, base: int, kept: int, leftmost: int, shift: int) -> int:
    """End the kept runs before a diagonal that starts there, and what is inserted on the way."""
    while kept > base and runs.shift[kept - 1] != shift:
        stop = leftmost - max(runs.shift[kept - 1] - shift, 0)
        if stop > runs.start[kept - 1]:
            runs.stop[kept - 1] = min(runs.stop[kept - 1], stop)
            break
        kept -= 1
    return kept


@helper
def _mismatches(letters: ExactMatches, start: int, stop: int, shift: int) -> int:
    count = 0
    for site in range(start, stop):
        this, that = letters.codes[site], letters.theirs[site + shift]
        count += this != that and max(this, that) < letters.spelling.letters
    return count
