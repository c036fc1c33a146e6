"""The one recurrence behind every pairwise alignment: Gotoh's, a row at a time, in vectors.

A row is held as a *frontier*. For each of its points and each step, that is the best score of a
path that reaches the point and leaves by the step. A gap's column is paid for there, since its
cost depends on the step before; a pair's score is not. So `frontier[PAIR]` is the usual table.
"""

from typing import NamedTuple

import numpy as np

from graphalign.algorithms.arrays import Codes, Doubles
from graphalign.classic.path import DOWN, PAIR, RIGHT, Point
from graphalign.classic.scoring import Scoring
from graphalign.runtime.jit import helper, kernel
from graphalign.runtime.lanes import (
    VECTOR_BYTES,
    Lanes,
    aligned_zeros,
    exceeds,
    last_lane,
    load,
    maximum,
    splat,
    store,
    up_four,
    up_one,
    up_two,
)

LANES = VECTOR_BYTES // 8
NEVER = -np.inf
_CELLS_PER_CALL = 2**26

# The comparisons that a traceback needs. Each takes one bit a point, so one byte a vector.
_DOWN_OVER_PAIR, _RIGHT_OVER_PAIR, _RIGHT_OVER_BOTH = 0, 1, 2
_PAIR_GOES_ON, _DOWN_GOES_ON, _RIGHT_GOES_ON = 3, 4, 5
_BITS = 6

# How far each stage of the scan along a vector reaches. A lane with no source gets infinity.
_REACHES = np.array([[1], [2], [4], [0]])
_HAS_SOURCE = np.arange(LANES) >= np.maximum(_REACHES, 1)


class Freedom(NamedTuple):
    """What a path may leave out at one of its ends, at no cost."""

    first: bool = False
    second: bool = False
    both: bool = False  # letters of both sequences at once


FIXED = Freedom()


class Sweep:
    """Fills the table from the top. It holds one row, and the choices of all if it is `traced`.

    The paths begin where `starts` allows. `before` is the step that led to the table's corner.
    """

    def __init__(
        self,
        first: Codes,
        second: Codes,
        scoring: Scoring,
        *,
        starts: Freedom = FIXED,
        ends: Freedom = FIXED,
        before: int = PAIR,
        traced: bool = False,
    ) -> None:
        self._width = len(second) + 1
        self._starts, self._ends, self._before, self._traced = starts, ends, before, traced
        self._vectors, letters = -(-self._width // LANES), len(scoring.table)
        # One vector of margin on the left holds the column before the table's first.
        room = aligned_zeros((3 + letters, (self._vectors + 2) * LANES), np.float64)
        self._rows, self._profile = room[:3], room[3:]
        self._second, self._table, self._profiled = second, scoring.table, 0
        self._gaps = _gap_vectors(scoring)
        self.restart(first)

    def restart(self, first: Codes) -> None:
        """Return to the top row, with another first sequence."""
        self._first, self._next_row = np.ascontiguousarray(first), 0
        self._extend_profile(int(first.max(initial=0)) + 1)
        traced_rows = len(first) + 1 if self._traced else 0
        self._choices = np.empty((traced_rows, self._vectors, _BITS), np.uint8)
        self._peak = np.array([NEVER, 0, 0])
        self._rows[:] = NEVER
        self._rows[self._before, LANES if self._before == DOWN else LANES - 1] = 0
        self._fill(np.zeros(1, np.uint8), self._starts.second)
        self._rows[:, LANES - 1] = 0 if self._starts.first else NEVER, NEVER, NEVER

    def to_row(self, row: int) -> Doubles:
        """Go on to this row and return its frontier, which the next call overwrites."""
        while self._next_row <= row:
            stop = min(row + 1, self._next_row + 1 + _CELLS_PER_CALL // self._width)
            self._fill(self._first[self._next_row - 1 : stop - 1], self._starts.both)
        return self._rows[:, LANES : LANES + self._width]

    def best_end(self) -> tuple[float, Point]:
        """Return the best score at a point that `ends` allows, and the first point to have it."""
        last_row = self.to_row(len(self._first))[PAIR]
        column = int(last_row.argmax()) if self._ends.second else self._width - 1
        if last_row[column] >= self._peak[0] and not self._ends.both:
            return float(last_row[column]), (len(self._first), column)
        return float(self._peak[0]), (int(self._peak[1]), int(self._peak[2]))

    def trace(self, end: Point, after: int = PAIR) -> tuple[Point, Codes]:
        """Return the start and steps of the best path to a point, given the step that follows."""
        self.to_row(end[0])
        steps = np.empty(sum(end), np.uint8)
        row, column, unused = _trace_back(self._choices, *end, after, steps)
        return (row, column), steps[unused:]

    def _extend_profile(self, letters: int) -> None:
        """The rows of ambiguous letters are seldom needed, and cost no memory until they are."""
        if letters > self._profiled:
            rows = slice(self._profiled, letters)
            self._profile[rows, LANES + 1 : LANES + self._width] = self._table[rows, self._second]
            self._profile[rows, LANES + self._width :] = NEVER
            self._profiled = letters

    def _fill(self, letters: Codes, free_starts: bool) -> None:
        _fill_rows(
            letters,
            self._next_row,
            self._width,
            self._profile,
            self._gaps,
            0.0 if free_starts else NEVER,
            self._ends,
            self._rows,
            self._peak,
            self._choices,
        )
        self._next_row += len(letters)


def _gap_vectors(scoring: Scoring) -> Doubles:
    """Return the costs of the scan's four stages, of reaching each lane, and of a gap's columns."""
    gaps = np.empty((7, LANES))
    gaps[:4] = np.where(_HAS_SOURCE, _REACHES * scoring.gap_extend, np.inf)
    gaps[4] = np.arange(LANES) * scoring.gap_extend
    gaps[5], gaps[6] = scoring.gap_open, scoring.gap_extend
    return gaps


@kernel
def _fill_rows(
    letters: Codes,
    first_row: int,
    width: int,
    profile: Doubles,
    gaps: Doubles,
    floor: float,
    ends: Freedom,
    frontier: Doubles,
    peak: Doubles,
    choices: Codes,
) -> None:
    """Move the frontier down by a row for each letter.

    `profile[code]` has that letter's score against each column, laid out as the frontier is.
    `floor` is the score of starting afresh. `peak` is the best end so far: score, row, column.
    """
    best, downward, rightward = frontier[PAIR], frontier[DOWN], frontier[RIGHT]
    scan = load(gaps, 0), load(gaps, LANES), load(gaps, 2 * LANES), load(gaps, 3 * LANES)
    ramp, opening, extension = load(gaps, 4 * LANES), load(gaps, 5 * LANES), load(gaps, 6 * LANES)
    crossing = last_lane(ramp) + extension
    for index in range(len(letters)):
        row, scores = first_row + index, profile[letters[index]]
        diagonal, entering = load(best, LANES - 1), splat(rightward[LANES - 1])
        for vector in range((width + LANES - 1) // LANES):
            at = (vector + 1) * LANES
            continued = diagonal + load(scores, at)
            pair, down = maximum(continued, splat(floor)), load(downward, at)
            diagonal = load(best, at + LANES - 1)
            opened_right = maximum(pair, down) - opening
            within, leaving = _gaps_within(opened_right, scan)
            right = maximum(within, entering - ramp)
            entering = maximum(leaving, entering - crossing)
            opened_down = maximum(pair, right) - opening
            top = maximum(maximum(pair, down), right)
            store(best, at, top)
            store(downward, at, maximum(opened_down, down - extension))
            store(rightward, at, maximum(opened_right, right - extension))
            if len(choices):
                bits = choices[row, vector]
                bits[_DOWN_OVER_PAIR] = exceeds(down, pair)
                bits[_RIGHT_OVER_PAIR] = exceeds(right, pair)
                bits[_RIGHT_OVER_BOTH] = exceeds(right, maximum(pair, down))
                bits[_PAIR_GOES_ON] = exceeds(continued, splat(floor))
                bits[_DOWN_GOES_ON] = exceeds(down - extension, opened_down)
                bits[_RIGHT_GOES_ON] = exceeds(right - extension, opened_right)
            if ends.both and exceeds(top, splat(peak[0])):
                _note_peak(peak, best, row, at - LANES, min(at, width))
        if ends.first:
            _note_peak(peak, best, row, width - 1, width)


@helper
def _gaps_within(opened: Lanes, scan: tuple[Lanes, Lanes, Lanes, Lanes]) -> tuple[Lanes, Lanes]:
    """Return the best gap from within a vector into each of its lanes, and into the next vector."""
    opened = maximum(opened, up_one(opened) - scan[0])
    opened = maximum(opened, up_two(opened) - scan[1])
    opened = maximum(opened, up_four(opened) - scan[2])
    return up_one(opened) - scan[3], last_lane(opened)


@helper
def _note_peak(peak: Doubles, best: Doubles, row: int, start: int, stop: int) -> None:
    for column in range(start, stop):
        if best[LANES + column] > peak[0]:
            peak[0], peak[1], peak[2] = best[LANES + column], row, column


@kernel
def _trace_back(
    choices: Codes, row: int, column: int, step: int, steps: Codes
) -> tuple[int, int, int]:
    """Fill `steps` from its end. Return the point where the path starts, and the steps unused."""
    at = len(steps)
    while row > 0 or column > 0:
        bits, lane = choices[row, column // LANES], 1 << column % LANES
        step = _step_before(step, bits, lane)
        if step == PAIR and not (column > 0 and bits[_PAIR_GOES_ON] & lane):
            break
        at -= 1
        steps[at] = step
        row -= step != RIGHT
        column -= step != DOWN
    return row, column, at


@helper
def _step_before(step: int, bits: Codes, lane: int) -> int:
    if step == DOWN:
        if bits[_DOWN_GOES_ON] & lane:
            return DOWN
        return RIGHT if bits[_RIGHT_OVER_PAIR] & lane else PAIR
    if bits[_RIGHT_GOES_ON if step == RIGHT else _RIGHT_OVER_BOTH] & lane:
        return RIGHT
    return DOWN if bits[_DOWN_OVER_PAIR] & lane else PAIR
