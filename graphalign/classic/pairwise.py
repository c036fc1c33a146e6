"""Optimal alignments of two sequences of codes, in every mode and in linear space.

A mode only decides where a path may start and end. In a table too large to trace, two sweeps find
those points, and the path between them is a global alignment, which can be halved.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace

import numpy as np

from graphalign.algorithms.arrays import Codes, Doubles
from graphalign.classic.path import DOWN, PAIR, RIGHT, Path, Point
from graphalign.classic.scoring import Scoring
from graphalign.classic.sweep import FIXED, NEVER, Freedom, Sweep

FREEDOMS = {
    "global": FIXED,
    "semiglobal": Freedom(second=True),
    "overlap": Freedom(first=True, second=True),
    "local": Freedom(first=True, second=True, both=True),
}
LARGEST_TRACED = 2**25  # points, at six bits each
_STOP = 3  # beside the three steps: the path ends here


def best_score(first: Codes, second: Codes, scoring: Scoring, mode: str = "global") -> float:
    free = FREEDOMS[mode]
    return Sweep(first, second, scoring, starts=free, ends=free).best_end()[0]


def best_scores(
    firsts: Iterable[Codes], second: Codes, scoring: Scoring, mode: str = "global"
) -> Iterator[float]:
    """Like `best_score` for each, and much faster if they are short."""
    free = FREEDOMS[mode]
    sweep = Sweep(second[:0], second, scoring, starts=free, ends=free)
    for first in firsts:
        sweep.restart(first)
        yield sweep.best_end()[0]


def best_path(first: Codes, second: Codes, scoring: Scoring, mode: str = "global") -> Path:
    free, table = FREEDOMS[mode], _Table(first, second, scoring)
    if table.is_small:
        sweep = table.sweep(free, free, traced=True)
        return Path.scored(first, second, scoring, *sweep.trace(sweep.best_end()[1]))
    table = table.up_to(table.best_end(free, free))
    start = table.best_start(free)
    return Path.scored(first, second, scoring, start, table.beyond(start).steps())


def best_path_through(
    first: Codes, second: Codes, scoring: Scoring, point: Point, mode: str = "global"
) -> Path:
    """A gap may run through the point, so the two halves are joined by the step that leaves it."""
    free, whole = FREEDOMS[mode], _Table(first, second, scoring)
    exits = whole.exits(point[0], free)[:, point[1]]
    # Of equally good ways on, stopping gives the shortest alignment.
    step = _STOP if exits[_STOP] == exits.max() else int(exits.argmax())
    head = whole.up_to(point, PAIR if step == _STOP else step)
    start = head.best_start(free)
    parts = [head.beyond(start).steps()]
    if step != _STOP:
        tail = whole.beyond(_moved(point, step), step)
        parts += [np.array([step], np.uint8), tail.up_to(tail.best_end(FIXED, free)).steps()]
    return Path.scored(first, second, scoring, start, np.concatenate(parts))


def scores_through(first: Codes, second: Codes, scoring: Scoring, mode: str = "global") -> Doubles:
    """Return the best score of a path through each point, with a row for each prefix of `first`."""
    free, table = FREEDOMS[mode], _Table(first, second, scoring)
    forward, backward = table.sweep(free), table.reversed().sweep(free)
    behind = [backward.to_row(row)[:, ::-1].copy() for row in range(len(first) + 1)]
    scores = np.empty((len(first) + 1, len(second) + 1))
    for row in range(len(first) + 1):
        here, below = behind.pop(), behind[-1] if behind else None
        scores[row] = table.joined(row, forward.to_row(row), here, below, free).max(axis=0)
    return scores


def best_normalised(
    first: Codes, second: Codes, scoring: Scoring, extra: float, point: Point | None = None
) -> Path:
    """Return the local path with the highest score / (columns + extra), after Arslan and others.

    Charge each column the best ratio so far: if any path beats that ratio, the best path under
    the charge does. The ratio rises to its maximum in a few rounds.
    """

    def best_under(charge: float) -> tuple[float, Path]:
        sides = first, second, scoring.charging(charge)
        found = best_path_through(*sides, point, "local") if point else best_path(*sides, "local")
        path = Path.scored(first, second, scoring, found.start, found.steps)
        return path.score / (len(path.steps) + extra), path

    ratio, best = best_under(0)
    while (rival := best_under(ratio))[0] > ratio:
        ratio, best = rival
    return best


@dataclass(frozen=True, eq=False)
class _Table:
    """A rectangle of the table, with the steps that lead into it and out of it."""

    first: Codes
    second: Codes
    scoring: Scoring
    before: int = PAIR
    after: int = PAIR

    @property
    def corner(self) -> Point:
        return len(self.first), len(self.second)

    @property
    def is_small(self) -> bool:
        return len(self.first) * len(self.second) <= LARGEST_TRACED

    def up_to(self, point: Point, after: int = PAIR) -> "_Table":
        first, second = self.first[: point[0]], self.second[: point[1]]
        return replace(self, first=first, second=second, after=after)

    def beyond(self, point: Point, before: int = PAIR) -> "_Table":
        first, second = self.first[point[0] :], self.second[point[1] :]
        return replace(self, first=first, second=second, before=before)

    def reversed(self) -> "_Table":
        return _Table(self.first[::-1], self.second[::-1], self.scoring, self.after, self.before)

    def sweep(self, starts: Freedom = FIXED, ends: Freedom = FIXED, traced: bool = False) -> Sweep:
        sides = self.first, self.second, self.scoring
        return Sweep(*sides, starts=starts, ends=ends, before=self.before, traced=traced)

    def best_end(self, starts: Freedom, ends: Freedom) -> Point:
        return self.corner if ends == FIXED else self.sweep(starts, ends).best_end()[1]

    def best_start(self, starts: Freedom) -> Point:
        """Return where the best path to the far corner starts."""
        rows, columns = self.reversed().best_end(FIXED, starts)
        return len(self.first) - rows, len(self.second) - columns

    def steps(self) -> Codes:
        """Return the best path from corner to corner. Hirschberg's method halves a large table."""
        if self.is_small:
            return self.sweep(traced=True).trace(self.corner, self.after)[1]
        rows, columns = self.corner
        exits = self.exits(rows // 2, FIXED)[[PAIR, DOWN]]
        step, column = divmod(int(exits.argmax()), columns + 1)
        point = rows // 2, column
        head, tail = self.up_to(point, step), self.beyond(_moved(point, step), step)
        return np.concatenate([head.steps(), np.array([step], np.uint8), tail.steps()])

    def exits(self, row: int, free: Freedom) -> Doubles:
        """Return the best score of a whole path that leaves each point of a row by each step."""
        backward, remaining = self.reversed().sweep(free), len(self.first) - row
        below = backward.to_row(remaining - 1)[:, ::-1].copy() if remaining else None
        here = backward.to_row(remaining)[:, ::-1]
        return self.joined(row, self.sweep(free).to_row(row), here, below, free)

    def joined(
        self, row: int, ahead: Doubles, here: Doubles, below: Doubles | None, free: Freedom
    ) -> Doubles:
        """Join a row's forward frontier to the backward frontiers of that row and the next."""
        exits = np.full((4, len(self.second) + 1), NEVER)
        # Both sides have paid for the step's column, and each for opening its gap.
        refund = self.scoring.gap_open
        exits[RIGHT, :-1] = ahead[RIGHT, :-1] + here[RIGHT, 1:] + refund
        if below is not None:
            pairs = self.scoring.table[self.first[row], self.second]
            exits[PAIR, :-1] = ahead[PAIR, :-1] + pairs + below[PAIR, 1:]
            exits[DOWN] = ahead[DOWN] + below[DOWN] + refund
        if free.both or (free.second and below is None):
            exits[_STOP] = ahead[PAIR]
        elif free.first or below is None:
            exits[_STOP, -1] = ahead[PAIR, -1]
        return exits


def _moved(point: Point, step: int) -> Point:
    return point[0] + (step != RIGHT), point[1] + (step != DOWN)
