"""The alignment with the least sum-of-pairs cost.

A search with a limit on the loss either finds the optimum or proves that it loses more. The limit
is raised until one succeeds, and how the work grows meanwhile tells whether one ever will.
"""

import logging
import math
from typing import NamedTuple

import numpy as np

from graphalign.algorithms.arrays import Ids, ids, scratch
from graphalign.classic.distances import Ruler
from graphalign.classic.lattice import (
    CROWDED,
    DEEPEST,
    LAYER,
    MOVE,
    PARENT,
    PAUSED,
    STEPS,
    VISITED,
    WIDEST,
    Lattice,
    Layers,
    advance,
)
from graphalign.errors import InputError
from graphalign.model.family import Family

log = logging.getLogger(__name__)

MOST_SEQUENCES = 20
MOST_STEPS = 1e10  # a minute or so
WAY_OUT = "use --method star, or give fewer or shorter sequences"

_STEPS_PER_CALL = 10**8
_GROWTH = 3  # of the work from one search to the next
# The estimate first counts after one share of the steps, and is taken at its word after the other.
_TRIAL, _TRUSTED = 0.01, 0.1


class _Search(NamedTuple):
    limit: float
    steps: int
    depth: float  # the share of the residues that the furthest state had used
    least_pruned: float


def require_few_sequences(family: Family) -> None:
    if len(family) > MOST_SEQUENCES:
        raise InputError(
            f"exact takes up to {MOST_SEQUENCES} distinct sequences, and the table of these "
            f"{len(family):,} has about {_cells(family)} cells; {WAY_OUT}"
        )


def optimal_columns(ruler: Ruler, memory: float, most_steps: float = MOST_STEPS) -> Ids:
    """Return the column of each distinct site. Each copy adds to the weight of its original."""
    require_few_sequences(ruler.family.backbone)
    return _Solver(ruler, memory, most_steps).columns()


class _Solver:
    def __init__(self, ruler: Ruler, memory: float, most_steps: float) -> None:
        self._family, self._progress = ruler.family.backbone, ruler.workers.progress
        self._lattice, self._most_steps = Lattice.of(ruler), most_steps
        self._memory = memory - self._lattice.ahead.nbytes
        self._trail, self._capacity = scratch(1024, 2), 64
        self._searches: list[_Search] = []
        self._spent = self._visited = 0

    def columns(self) -> Ids:
        limit = 1e-6  # no loss at all, but for rounding
        while (search := self._search(limit)).depth < 1:
            self._searches.append(search)
            self._take_stock(search)
            limit = max(search.least_pruned, limit * _GROWTH ** (1 / self._exponent()))
        return self._traced_back()

    def _take_stock(self, last: _Search) -> None:
        """Give up, or say how far it is to go. The next search takes no less than the last."""
        share = self._spent / self._most_steps
        if share <= _TRIAL:
            return
        expected = self._estimate() * min(share / _TRUSTED, 1)
        if max(expected, self._spent + last.steps) > self._most_steps:
            raise self._too_slow()
        log.info(
            "exact is %d%% of the way through the residues after %.0e steps; it expects roughly "
            "%.0e, and gives up at %.0e, in a minute or so",
            100 * last.depth,
            self._spent,
            self._spent + self._estimate(),
            self._most_steps,
        )

    def _search(self, limit: float) -> _Search:
        self._require_memory(len(self._trail), self._capacity)
        layers = Layers.starting(len(self._family), self._capacity)
        cursor = np.zeros(WIDEST + 1, np.int64)
        status, before, residues = PAUSED, self._spent, self._family.site_count
        while status == PAUSED:
            self._progress(f"search {len(self._searches) + 1}", int(cursor[LAYER]), residues)
            if self._spent > self._most_steps:
                raise self._too_slow()
            if cursor[VISITED] == len(self._trail):
                self._require_memory(3 * len(self._trail), self._capacity)
                self._trail = np.concatenate([self._trail, self._trail])
            until = int(cursor[STEPS]) + _STEPS_PER_CALL
            status = advance(self._lattice, layers, limit, self._trail, cursor, until)
            self._spent, self._visited = before + int(cursor[STEPS]), int(cursor[VISITED])
        if status == CROWDED:
            self._capacity *= 4
            del layers
            return self._search(limit)
        # Make room for the next search now, or it would start again when it is half done.
        while self._capacity < _GROWTH * cursor[WIDEST]:
            self._capacity *= 2
        depth = (int(cursor[DEEPEST]) + 1) / (residues + 1)
        return _Search(limit, int(cursor[STEPS]), depth, float(layers.least_pruned[0]))

    def _exponent(self) -> float:
        """The work grows as this power of the limit, judging by the last few searches."""
        least = max(2, len(self._family) - 1)
        if len(self._searches) < 4:
            return least
        early, last = self._searches[-3], self._searches[-1]
        seen = math.log(last.steps / early.steps) / math.log(last.limit / early.limit)
        return min(max(seen, least), 3 * least)

    def _estimate(self) -> float:
        """Expect the loss to go on piling up at the rate that stopped the last search."""
        last = self._searches[-1]
        return math.exp(min(math.log(last.steps) - self._exponent() * math.log(last.depth), 700))

    def _traced_back(self) -> Ids:
        moves, state = [], self._visited - 1
        while state:
            moves.append(self._trail[state, MOVE])
            state = self._trail[state, PARENT]
        present = ids(moves[::-1]) >> np.arange(len(self._family))[:, None] & 1
        return ids(np.nonzero(present)[1])

    def _require_memory(self, visited: int, capacity: int) -> None:
        needed = 8 * visited + Layers.size(len(self._family), capacity)
        if needed > self._memory:
            raise InputError(
                f"exact would need more than {needed / 1e9:.2g} GB of memory to search the table's "
                f"{_cells(self._family)} cells, and {self._memory / 1e9:.2g} GB is available; "
                f"{WAY_OUT}"
            )

    def _too_slow(self) -> InputError:
        steps = self._spent + (self._estimate() if self._searches else 0)
        return InputError(
            f"exact would take roughly {steps:.0e} steps, even with the table's "
            f"{_cells(self._family)} cells pruned, and the limit is {self._most_steps:.0e}; "
            f"{WAY_OUT}"
        )


def _cells(family: Family) -> str:
    """The number may be too large for a float."""
    exponent, fraction = divmod(float(np.log10(family.lengths + 1).sum()), 1)
    return f"{int(10**fraction + 1e-9)}e+{int(exponent):02}"
