"""A range of columns as a family of its own, so that it can be realigned by itself."""

from typing import NamedTuple

import numpy as np

from graphalign.algorithms.arrays import NONE, Flags, Ids, Integers, blank, ids
from graphalign.model.family import Family
from graphalign.model.graph import Edges
from graphalign.model.records import Record


class Zone(NamedTuple):
    family: Family  # has a sequence for each of the whole family's, perhaps an empty one
    sites: Ids  # of the whole family
    local: Ids  # for each of those: its number here, or NONE

    @classmethod
    def of(cls, is_inside: Flags, whole: Family) -> "Zone":
        sites, local = ids(np.flatnonzero(is_inside)), blank(len(is_inside))
        local[sites] = np.arange(len(sites))
        lengths = np.diff(sites.searchsorted(whole.starts)).tolist()
        family = Family.in_order([Record("", "X" * length) for length in lengths], whole.molecule)
        return cls(family, sites, local)

    def edges(self, edges: Edges, inside: Integers | None = None) -> Edges:
        """Return those that lie within. A caller may know already which they are."""
        if inside is None:
            starting = np.flatnonzero((self.local != NONE).take(edges.first))
            inside = starting[self.local[edges.second[starting]] != NONE]
        first, second = self.local[edges.first[inside]], self.local[edges.second[inside]]
        return Edges.of(first=first, second=second, weight=edges.weight[inside])

    def pairs(self, pairs: Ids) -> Ids:
        """Take rows of two sites, and return those that lie within."""
        return ids(self.local[pairs][(self.local[pairs] != NONE).all(axis=1)])
