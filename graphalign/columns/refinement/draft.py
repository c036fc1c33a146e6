"""A finished alignment that is mended around pins and bans, and nowhere else."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple, Self

import numpy as np

from graphalign import tuning
from graphalign.algorithms.arrays import (
    NONE,
    UNIT,
    Ids,
    Integers,
    Longs,
    different,
    ids,
    joint_keys,
)
from graphalign.columns.refinement.mending import Demands, columns_around, mended
from graphalign.columns.refinement.zones import Zone
from graphalign.model.family import Family
from graphalign.model.graph import Edges
from graphalign.model.history import banned_sites
from graphalign.model.run import Run


class Mend(NamedTuple):
    columns: range  # that it replaces
    zone: Zone
    column: Ids  # of each site of the zone, from 0


@dataclass(frozen=True, eq=False)
class Draft:
    """An alignment that was added to is one row of its family, and an assessed one has all rows."""

    family: Family
    node: Ids  # what each site of the run is here
    column: Ids
    edges: Edges
    demands: Demands
    tie: Ids

    @classmethod
    def of(cls, run: Run, column: Ids | None = None) -> Self:
        """Unless they are given, take the run's own columns."""
        edges, held = run.edges.without_anchors(), run.edges.held_anchors()
        if assessed := run.constraints.assessed:
            family = run.family.distinct
            column = assessed.columns_in(run.family)
            tie = run.sites.tie
            node = ids(np.arange(len(column)))
        else:
            family, node, site = run.contraction.family, run.contraction.node, run.contraction.site
            column = (run.sites.column if column is None else column)[site]
            tie = run.sites.tie[site]
        if run.constraints.fixed:
            edges = edges.having(first=node[edges.first], second=node[edges.second])
        demands = Demands(node[np.column_stack([held.first, held.second])], node[banned_sites(run)])
        return cls(family, node, column, edges, demands, tie)

    def columns_around(self, sites: Integers) -> range:
        return columns_around(self.node[sites].ravel(), self.column, self.family)

    def rows_of(self, sites: Integers) -> Ids:
        return self.family.sequence_at(self.node[sites])

    def shifting(self, stretches: Ids, movers: Ids, staying: Ids) -> Mend:
        """Pin two stretches of the run's sites. A row on neither side joins the likelier."""
        columns, side = self.columns_around(stretches), np.full(len(self.family), NONE)
        zone = self._zone(columns)
        side[staying], side[movers] = 0, 1
        pins = np.concatenate([self.demands.pins, self.node[stretches.T]])
        demands = self.demands._replace(pins=ids(pins))
        return Mend(
            columns, zone, mended(zone, self.column, self._joined(zone, side), self.edges, demands)
        )

    def having(self, mends: Iterable[Mend]) -> Self:
        """They must not overlap."""
        column = self.column.copy()
        for columns, zone, new in sorted(mends, key=lambda mend: -mend.columns.start):
            column[column >= columns.stop] += int(new.max()) + 1 - len(columns)
            column[zone.sites] = columns.start + new
        return replace(self, column=column)

    @property
    def broken(self) -> Ids:
        """The pins and bans that these columns break."""
        (pins, bans), column = self.demands, self.column
        return np.concatenate(
            [pins[np.ptp(column[pins], axis=1) > 0], bans[np.ptp(column[bans], axis=1) == 0]]
        )

    def spliced(self, other: Ids) -> Self:
        """Take another alignment's columns around each broken demand."""
        return self.having(
            Mend(columns, zone, ids(np.unique(other[zone.sites], return_inverse=True)[1]))
            for columns, zone in self._zones_around(self.broken)
        )

    def repaired(self) -> Self:
        """Mend each broken demand by moving whole sides, which keep their own columns."""
        broken = self.broken
        return self.having(
            Mend(columns, zone, mended(zone, self.column, side, self.edges, self.demands))
            for columns, zone in self._zones_around(broken)
            for side in [self._sides(zone, zone.sites[zone.pairs(broken)])]
        )

    def _zones_around(self, pairs: Ids) -> Iterator[tuple[range, Zone]]:
        wanted = [
            columns_around(self._with_neighbours(pair), self.column, self.family) for pair in pairs
        ]
        return ((columns, self._zone(columns)) for columns in _merged(wanted))

    def _zone(self, columns: range) -> Zone:
        return Zone.of((columns.start <= self.column) & (self.column < columns.stop), self.family)

    def _with_neighbours(self, pair: Ids) -> Integers:
        """Return a pair's sites, and the ends of the stretch that the evidence shifts with them."""
        edges, (one, other), column = self.edges, pair, self.column
        on_diagonal = edges.take(edges.second - edges.first == other - one)
        follows = (on_diagonal.weight >= tuning.adding.following * UNIT) & (
            column[on_diagonal.first] != column[on_diagonal.second]
        )
        offsets, low, high = set((on_diagonal.first[follows] - one).tolist()), 0, 0
        while low - 1 in offsets:
            low -= 1
        while high + 1 in offsets:
            high += 1
        return np.append(pair + low, pair + high)

    def _sides(self, zone: Zone, broken: Ids) -> Longs:
        """Each row that a broken demand names leads a side, which its tied relatives join."""
        family, tie = self.family, self.tie
        leaders = different(family.sequence_at(broken.ravel()))
        sites = zone.sites[zone.sites < len(tie)]
        sites = sites[tie[sites] != NONE]
        place, row = joint_keys(tie[sites], self.column[sites]), family.sequence_at(sites)
        shared = np.array(
            [np.bincount(row, np.isin(place, place[row == each]), len(family)) for each in leaders]
        )
        side = np.where(shared.any(axis=0), shared.argmax(axis=0), NONE)
        side[leaders] = np.arange(len(leaders))
        return self._joined(zone, side)

    def _joined(self, zone: Zone, side: Longs) -> Longs:
        """A row without a side joins the one whose members have most of its letters in the zone."""
        family, row, column = self.family, zone.family.sequence_of, self.column[zone.sites]
        cell = (column - column.min()) * len(family.alphabet.letters) + family.codes[zone.sites]
        likeness = [
            np.bincount(row, np.bincount(cell, side[row] == each)[cell], len(family)) / members
            for each, members in enumerate(np.bincount(side[side != NONE]))
        ]
        return np.where(side == NONE, np.argmax(likeness, axis=0), side)


def _merged(ranges: Sequence[range]) -> Iterator[range]:
    last = None
    for each in sorted(ranges, key=lambda each: each.start):
        if last and each.start < last.stop:
            last = range(last.start, max(last.stop, each.stop))
        else:
            yield from filter(None, [last])
            last = each
    yield from filter(None, [last])
