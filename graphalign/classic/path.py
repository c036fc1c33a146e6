"""An alignment of two sequences, as a path through the table of their prefixes.

The point (i, j) lies after i letters of the first sequence and j of the second.
"""

import math
from dataclasses import dataclass

import numpy as np

from graphalign.algorithms.arrays import NONE, Codes, Ids, ids, runs_where
from graphalign.classic.scoring import Scoring

# A step is a column: a letter of each sequence, of the first alone, or of the second alone.
PAIR, DOWN, RIGHT = 0, 1, 2

Point = tuple[int, int]


@dataclass(frozen=True, eq=False)
class Path:
    start: Point
    steps: Codes
    score: float

    @classmethod
    def scored(
        cls, first: Codes, second: Codes, scoring: Scoring, start: Point, steps: Codes
    ) -> "Path":
        """Add the score up anew, so that it does not depend on how the path was found."""
        path = cls(start, steps, 0.0)
        rows, columns = path.positions[:, steps == PAIR]
        gaps = int(np.count_nonzero(steps[runs_where(equal=[steps])[0]] != PAIR))
        extensions = len(steps) - len(rows) - gaps
        terms = scoring.table[first[rows], second[columns]].tolist()
        terms += [-gaps * scoring.gap_open, -extensions * scoring.gap_extend]
        return cls(start, steps, math.fsum(terms))

    @property
    def end(self) -> Point:
        return (
            self.start[0] + int(np.count_nonzero(self.steps != RIGHT)),
            self.start[1] + int(np.count_nonzero(self.steps != DOWN)),
        )

    @property
    def positions(self) -> Ids:
        """For each sequence, the position that it has in each column, or NONE at a gap."""
        present = np.array([self.steps != RIGHT, self.steps != DOWN])
        before = np.array(self.start)[:, None] - 1
        return ids(np.where(present, before + present.cumsum(axis=1), NONE))
