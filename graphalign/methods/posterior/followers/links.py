"""From residue to residue links to segments, and the holes that those leave."""

from typing import NamedTuple

import numpy as np

from graphalign import tuning
from graphalign.algorithms.arrays import NONE, UNIT, Flags, Ids, Integers, blank, ids, runs_where
from graphalign.model.family import Family
from graphalign.model.graph import Basis, Segments


def as_segments(site: Ids, leader: Ids, weight: Integers, basis: Basis, family: Family) -> Segments:
    """The sites must rise."""
    level = np.searchsorted(tuning.following.levels, weight, "right")
    heads, length = runs_where(
        rising=(site, leader), equal=(family.sequence_at(site), family.sequence_at(leader), level)
    )
    mean = np.add.reduceat(weight, heads, dtype=np.int64) // length
    return Segments.of(
        first=site[heads], length=length, leader=leader[heads], weight=mean, basis=basis
    )


def founding(site: Ids, column: Ids, family: Family) -> Segments:
    """Take rising sites that follow none, and their columns."""
    heads, length = runs_where(rising=(site, column), equal=[family.sequence_at(site)])
    return Segments.of(
        first=site[heads], length=length, column=column[heads], weight=UNIT, basis=Basis.FOUNDING
    )


def in_order(*parts: Segments) -> Segments:
    """Join them column by column, which spares a copy of the whole table."""

    def joined(name: str) -> Integers:
        return np.concatenate([getattr(part, name) for part in parts])

    order = np.argsort(joined("first"), kind="stable")
    return Segments.of(**{name: joined(name)[order] for name in Segments.kinds()})


class Holes(NamedTuple):
    """Runs of followers' sites that no segment covers."""

    first: Ids
    length: Ids
    sequence: Ids
    before: Ids  # the segment that ends there, or NONE at the start of the sequence
    after: Ids

    @classmethod
    def among(cls, sequences: Ids, segments: Segments, family: Family) -> "Holes":
        """Both must be in order, and the segments must lie in these sequences."""
        first, starts = segments.first, family.starts
        ends = np.append(np.int32(NONE), first + segments.length)  # of the one before each
        # A hole ends where a segment starts that does not touch the one before, or with its row.
        inner = np.flatnonzero(first > np.maximum(ends[:-1], starts[family.sequence_at(first)]))
        stop = np.append(first[inner], starts[sequences + 1])
        sequence = np.append(family.sequence_at(first[inner]), sequences)
        before = first.searchsorted(stop) - 1
        start = np.maximum(ends[before + 1], starts[sequence])
        before[start == starts[sequence]] = NONE
        after = np.append(inner, blank(len(sequences)))
        holes = cls._make(map(ids, (start, stop - start, sequence, before, after)))
        kept = np.flatnonzero(holes.length)
        return holes.take(kept[np.argsort(start[kept])])

    def take(self, chosen: Integers | Flags) -> "Holes":
        return Holes(*(values[chosen] for values in self))

    def flanks(self, segments: Segments, placed: Ids, width: int) -> tuple[Ids, Ids]:
        """Return the columns on either side. `placed` has those of the leaders' sites."""
        left = _columns(self.first - 1, segments, placed)
        right = _columns(self.first + self.length, segments, placed)
        return (
            ids(np.where(self.before == NONE, NONE, left)),
            ids(np.where(self.after == NONE, width, right)),
        )


def _columns(sites: Ids, segments: Segments, placed: Ids) -> Ids:
    """A new site follows a placed one, or a new one that follows none, or none itself."""
    column = np.zeros(len(sites), np.int32)
    if not len(segments):
        return column
    for _ in ("its own segment", "its leader's"):
        own = segments.take(segments.first.searchsorted(sites, "right") - 1)
        is_new, offset = sites >= len(placed), sites - own.first
        column = np.where(is_new & (own.leader == NONE), own.column + offset, column)
        sites = np.where(is_new & (own.leader != NONE), own.leader + offset, sites)
    return ids(np.where(sites < len(placed), placed.take(sites, mode="clip"), column))
