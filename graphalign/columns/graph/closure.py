"""Greedy insertion of edges under transitive closure, with frontiers kept for each group."""

from typing import NamedTuple

import numpy as np

from graphalign.algorithms.arrays import NONE, Ids, Longs, scratch
from graphalign.columns.graph.admissions import Admission, Admissions
from graphalign.model.contraction import Contraction
from graphalign.model.family import Family
from graphalign.model.frontiers import Frontiers, consistent, together
from graphalign.runtime.jit import helper, kernel


class _Affected(NamedTuple):
    rows: Ids
    listed_at: Longs  # by row: the last update that listed it


class FrontierClosure:
    """Accepted edges and all that follows from them. A test for consistency takes constant time."""

    def __init__(self, family: Family, bans: Ids, most_joins: int | None = None) -> None:
        self.frontiers = Frontiers.unconstrained(family, most_joins)
        self.joins = 0
        self._bans = bans
        rows = len(self.frontiers.below)
        self._affected = _Affected(scratch(rows), np.full(rows, NONE, np.int64))

    def offer(self, first: Ids, second: Ids, units: Longs) -> Admissions:
        """Take edges in order. Those of one unit lie on a diagonal, and stand or fall together."""
        admissions = Admissions.pending(len(first))
        state = self.frontiers, self._bans, self._affected
        self.joins = _insert(*state, first, second, units, self.joins, admissions)
        return admissions


class ContractedClosure(FrontierClosure):
    """Is offered sites, and joins their nodes."""

    def __init__(self, contraction: Contraction, bans: Ids, most_joins: int) -> None:
        self._nodes_of = contraction.nodes_of
        super().__init__(contraction.family, self._nodes_of(bans), most_joins)

    def offer(self, first: Ids, second: Ids, units: Longs) -> Admissions:
        return super().offer(self._nodes_of(first), self._nodes_of(second), units)


@kernel
def _insert(
    frontiers: Frontiers,
    bans: Ids,
    affected: _Affected,
    first: Ids,
    second: Ids,
    units: Longs,
    joins: int,
    admissions: Admissions,
) -> int:
    for unit in range(len(units) - 1):
        # Pairs on one diagonal cannot cross each other, so testing each alone is enough.
        fits = True
        for edge in range(units[unit], units[unit + 1]):
            fits = fits and consistent(frontiers, first[edge], second[edge])
        for edge in range(units[unit], units[unit + 1]):
            a, b = first[edge], second[edge]
            admissions.turn[edge] = joins
            if not fits:
                admissions.kind[edge] = Admission.REFUSED
            elif together(frontiers, a, b):
                admissions.kind[edge] = Admission.IMPLIED
            elif _ban_between(frontiers, bans, a, b) != NONE:
                admissions.kind[edge] = Admission.BANNED
                admissions.ban[edge] = _ban_between(frontiers, bans, a, b)
            else:
                admissions.kind[edge] = Admission.JOINED
                _join(frontiers, a, b, affected, joins)
                joins += 1
    return joins


@helper
def _ban_between(frontiers: Frontiers, bans: Ids, a: int, b: int) -> int:
    for ban in range(len(bans)):
        for side in range(2):
            one, other = bans[ban, side], bans[ban, 1 - side]
            if together(frontiers, a, one) and together(frontiers, b, other):
                return ban
    return NONE


@helper
def _join(frontiers: Frontiers, a: int, b: int, affected: _Affected, turn: int) -> None:
    for site in (a, b):
        if frontiers.row[site] == NONE:
            _give_row(frontiers, site)
    kept, freed = frontiers.row[a], frontiers.row[b]
    below, above = frontiers.below[kept], frontiers.above[kept]
    for sequence in range(len(below)):
        below[sequence] = max(below[sequence], frontiers.below[freed, sequence])
        above[sequence] = min(above[sequence], frontiers.above[freed, sequence])
        if below[sequence] == above[sequence]:
            frontiers.row[below[sequence]] = kept
    frontiers.free_rows[0] += 1
    frontiers.free_rows[frontiers.free_rows[0]] = freed

    for row in affected.rows[: _list_beyond(frontiers, a, b, 1, affected, 2 * turn)]:
        theirs = frontiers.below[row]
        for sequence in range(len(below)):
            theirs[sequence] = max(theirs[sequence], below[sequence])
    for row in affected.rows[: _list_beyond(frontiers, a, b, -1, affected, 2 * turn + 1)]:
        theirs = frontiers.above[row]
        for sequence in range(len(above)):
            theirs[sequence] = min(theirs[sequence], above[sequence])


@helper
def _give_row(frontiers: Frontiers, site: int) -> None:
    """Make a group of one site, with the frontiers that it had borrowed."""
    row, own = frontiers.free_rows[frontiers.free_rows[0]], frontiers.sequence_of[site]
    frontiers.free_rows[0] -= 1
    previous, following = frontiers.previous[site], frontiers.following[site]
    for sequence in range(frontiers.below.shape[1]):
        frontiers.below[row, sequence] = frontiers.below[frontiers.row[previous], sequence]
        frontiers.above[row, sequence] = frontiers.above[frontiers.row[following], sequence]
    frontiers.below[row, own] = frontiers.above[row, own] = site
    frontiers.row[site] = row
    frontiers.following[max(previous + 1, frontiers.starts[own]) : site + 1] = site
    frontiers.previous[site : frontiers.starts[own + 1] if following == NONE else following] = site


@helper
def _list_beyond(
    frontiers: Frontiers, a: int, b: int, step: int, affected: _Affected, update: int
) -> int:
    """List the groups that came after (step 1) or before (-1) only one of two sites just joined."""
    if step > 0:
        ahead, behind, nearest = frontiers.above, frontiers.below, frontiers.following
    else:
        ahead, behind, nearest = frontiers.below, frontiers.above, frontiers.previous
    joined, starts, count = frontiers.row[a], frontiers.starts, 0
    of_a, of_b = frontiers.sequence_of[a], frontiers.sequence_of[b]
    for sequence in range(ahead.shape[1]):
        site = ahead[joined, sequence]
        while starts[sequence] <= site < starts[sequence + 1] and nearest[site] != NONE:
            row = frontiers.row[nearest[site]]
            if row != joined and affected.listed_at[row] != update:
                if (behind[row, of_a] - a) * step >= 0 and (behind[row, of_b] - b) * step >= 0:
                    break
                affected.rows[count], affected.listed_at[row] = row, update
                count += 1
            site = nearest[site] + step
    return count
