"""The best alignment of rows to a profile, in a band, with two-piece affine gaps (Gotoh 1990).

With M for a path that ends in a match, I in an insertion and D in a deletion, and for each piece k:

    M(i, j) = score(j, letter i) + max(H(i-1, j-1), a start)
    Ik(i, j) = max(Ik(i-1, j), M(i-1, j) - open k) - extend k
    Dk(i, j) = max(Dk(i, j-1), max(M(i, j-1), I(i, j-1)) - open k) - extend k
    H = max(M, I, D)

The way back prefers a match to a gap, which puts each gap at the left end of a repeat.
"""

from typing import NamedTuple

import numpy as np

from graphalign import tuning
from graphalign.algorithms.arrays import NONE, Codes, Ids, Ints, Longs, Shorts, scratch
from graphalign.runtime.jit import helper, kernel

IMPOSSIBLE = -(2**29)
# The kernels rely on this order: each long state follows its short one, which is odd.
MATCHED, SHORT_INSERTION, LONG_INSERTION, SHORT_DELETION, LONG_DELETION, BEST = range(6)
# A cell of the trace has the best state in its low bits, then a bit for each state that goes on
# from itself. For a match, that means that it is not the first.
GOES_ON, REPLACES, REPLACES_LONG = 8, 256, 512


class Profile(NamedTuple):
    scores: Ints  # by column and letter
    discount: Ints  # by boundary between columns: on a deletion that opens there, and that closes


class Rows(NamedTuple):
    """Pieces of sequences. Each may match the columns within `reach` of `near` its residues."""

    letters: Codes
    starts: Longs
    clip: Ints  # for each row and end: the cost of leaving it unaligned, or NONE if the row goes on
    near: Ids
    reach: Ints
    bounds: Longs = np.empty(0, np.int64)  # of each row's own columns, if they do not share all


def places_on(profile: Profile, rows: Rows) -> Ids:
    """Return 2 j + 1 for a residue in column j, 2 j if inserted before it, NONE if clipped."""
    columns = np.diff(rows.bounds) if len(rows.bounds) else np.array(len(profile.scores))
    cells = (np.diff(rows.starts) + 1) * np.minimum(2 * rows.reach + 2, columns + 1)
    place, trace = scratch(len(rows.letters)), np.empty(cells.max(initial=0), np.int16)
    sums = scratch(2, BEST + 1, columns.max(initial=0) + 2)
    _align_all(profile, rows, sums, trace, place, tuning.tidying)
    return place


@kernel
def _align_all(
    profile: Profile, rows: Rows, sums: Ints, trace: Shorts, place: Ids, costs: tuning.Tidying
) -> None:
    for row in range(len(rows.reach)):
        own = place[rows.starts[row] : rows.starts[row + 1]]
        own[:] = NONE
        if len(own):
            low, high = 0, len(profile.scores)
            if len(rows.bounds):
                low, high = rows.bounds[row], rows.bounds[row + 1]
            part = Profile(profile.scores[low:high], profile.discount[low : high + 1])
            end = _fill(part, rows, row, sums, trace, costs)
            _trace_back(rows, row, high - low, end, trace, own)


@helper
def _band(rows: Rows, row: int, done: int, columns: int) -> tuple[int, int]:
    """Return the first column boundary in play after so many residues, and how many are."""
    width = min(2 * rows.reach[row] + 2, columns + 1)
    middle = rows.near[rows.starts[row] + max(done - 1, 0)]
    return min(max(middle - rows.reach[row], 0), columns + 1 - width), width


@helper
def _fill(
    profile: Profile, rows: Rows, row: int, sums: Ints, trace: Shorts, costs: tuning.Tidying
) -> tuple[int, int, int]:
    """Return the cell and the state in which the best path ends. `sums` holds two lines."""
    letters, columns = rows.letters[rows.starts[row] : rows.starts[row + 1]], len(profile.scores)
    head, tail = rows.clip[row, 0], rows.clip[row, 1]
    best, end, filled = IMPOSSIBLE, (0, 0, BEST), 0
    for i in range(len(letters) + 1):
        low, width = _band(rows, row, i, columns)
        above, here = sums[1 - i % 2], sums[i % 2]
        above[:, filled : low + width + 1] = IMPOSSIBLE
        here[:, low], filled = IMPOSSIBLE, low + width + 1
        start = IMPOSSIBLE if head == NONE else -head * (i > 1)
        for j in range(low, low + width):
            matched, goes_on = IMPOSSIBLE, above[BEST, j] >= start
            if i and j:
                matched = max(above[BEST, j], start) + profile.scores[j - 1, letters[i - 1]]
            elif not (i or j) and head == NONE:
                matched = 0
            steps = _gaps(profile, above, here, j, max(matched, IMPOSSIBLE), costs)
            trace[i * width + j - low] = steps | GOES_ON * goes_on
            if tail != NONE and matched - tail * (i < len(letters)) >= best + (end[0] == i):
                best, end = matched - tail * (i < len(letters)), (i, j, MATCHED)
    return (len(letters), columns, BEST) if tail == NONE else end


@helper
def _gaps(
    profile: Profile, above: Ints, here: Ints, j: int, matched: int, costs: tuning.Tidying
) -> int:
    """Fill the states at boundary j, which lies at index j + 1, and return its trace."""
    is_long = here[LONG_INSERTION, j] > here[SHORT_INSERTION, j]
    replacing = here[SHORT_INSERTION + is_long, j]
    deleting = max(here[MATCHED, j], replacing) + profile.discount[max(j - 1, 0), 0]
    steps = REPLACES * (replacing > here[MATCHED, j]) | REPLACES_LONG * is_long
    here[MATCHED, j + 1], best, winner = matched, matched, MATCHED
    for state in range(SHORT_INSERTION, BEST):
        is_deletion, is_short = state >= SHORT_DELETION, state % 2
        going_on = here[state, j] if is_deletion else above[state, j + 1]
        opened = (deleting if is_deletion else above[MATCHED, j + 1]) - (
            costs.gap_open if is_short else costs.long_gap
        )
        steps |= (GOES_ON << state) * (going_on >= opened)
        here[state, j + 1] = total = max(going_on, opened, IMPOSSIBLE) - costs.gap_extend * is_short
        total += profile.discount[j, 1] * is_deletion
        if total > best:
            best, winner = total, state
    here[BEST, j + 1] = best
    return int(steps | winner)


@helper
def _trace_back(
    rows: Rows, row: int, columns: int, end: tuple[int, int, int], trace: Shorts, place: Ids
) -> None:
    i, j, state = end
    while i:
        low, width = _band(rows, row, i, columns)
        steps = trace[i * width + j - low]
        state = steps & (GOES_ON - 1) if state == BEST else state
        goes_on = steps & (GOES_ON << state)
        if state == MATCHED:
            place[i - 1], i, j, state = 2 * j - 1, i - 1, j - 1, BEST
            if not goes_on:
                return
        elif state < SHORT_DELETION:
            place[i - 1], i, state = 2 * j, i - 1, state if goes_on else MATCHED
        else:
            opener = SHORT_INSERTION + bool(steps & REPLACES_LONG) if steps & REPLACES else MATCHED
            j, state = j - 1, state if goes_on else opener
