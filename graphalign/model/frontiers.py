"""Transitivity frontiers: for each group of aligned sites, how far it reaches in each sequence."""

from typing import NamedTuple

import numpy as np

from graphalign.algorithms.arrays import NONE, Ids, blank, ids, scratch
from graphalign.model.family import Family
from graphalign.runtime.jit import helper

UNBOUNDED = 0  # the row that stands for the ends of the sequences


class Frontiers(NamedTuple):
    """`below[row, s]` is the last site of sequence s that must come before the group or is in it.
    `above[row, s]` is the first that must come after it or is in it.

    A site in no group has no row: it borrows those of the nearest grouped sites on either side.
    """

    starts: Ids
    sequence_of: Ids
    row: Ids  # of each site's group; one extra entry sends NONE to UNBOUNDED
    previous: Ids  # the nearest grouped site at or before each site, in its sequence
    following: Ids  # the nearest at or after it
    below: Ids
    above: Ids
    free_rows: Ids  # a stack, with its height in entry 0

    @classmethod
    def unconstrained(cls, family: Family, most_joins: int | None = None) -> "Frontiers":
        sites = family.site_count
        rows = min(sites // 2, most_joins or sites) + 3
        below, above = scratch(rows, len(family)), scratch(rows, len(family))
        below[UNBOUNDED], above[UNBOUNDED] = family.starts[:-1] - 1, family.starts[1:]
        row = ids(np.append(blank(sites), UNBOUNDED))
        free_rows = ids(np.append(rows - 1, np.arange(rows - 1, 0, -1)))
        ends = blank(sites), blank(sites)
        return cls(family.starts, family.sequence_of, row, *ends, below, above, free_rows)


@helper
def open_range(frontiers: Frontiers, site: int, sequence: int) -> tuple[int, int]:
    """Return the half-open range of sites in another sequence that a site could still join."""
    low = frontiers.below[frontiers.row[frontiers.previous[site]], sequence] + 1
    high = frontiers.above[frontiers.row[frontiers.following[site]], sequence]
    return low, high


@helper
def together(frontiers: Frontiers, first: int, second: int) -> bool:
    row = frontiers.row[first]
    return bool(first == second or (row != NONE and row == frontiers.row[second]))


@helper
def consistent(frontiers: Frontiers, first: int, second: int) -> bool:
    """Can these sites of two sequences share a column? Takes constant time."""
    if together(frontiers, first, second):
        return True
    low, high = open_range(frontiers, first, frontiers.sequence_of[second])
    return low <= second < high
