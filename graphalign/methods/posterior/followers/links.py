"""From residue to residue links to segments, and the holes that those leave."""

from typing import NamedTuple

import numpy as np

from graphalign import tuning
from graphalign.algorithms.arrays import NONE, Flags, Ids, Integers, ids, runs_where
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


def in_order(*parts: Segments) -> Segments:
    segments = Segments.joined(parts)
    return segments.take(np.argsort(segments.first, kind="stable"))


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
        sequences = sequences[family.lengths[sequences] > 0]
        none, numbers = np.full(len(sequences), NONE), np.arange(len(segments))
        starts = np.append(family.starts[sequences], segments.first + segments.length)
        stops = np.append(segments.first, family.starts[sequences + 1])
        owner = family.sequence_at(segments.first)
        left, right = (
            np.lexsort((starts, np.append(sequences, owner))),
            np.lexsort((stops, np.append(owner, sequences))),
        )
        columns = starts[left], stops[right] - starts[left], np.append(sequences, owner)[left]
        holes = cls._make(
            map(ids, (*columns, np.append(none, numbers)[left], np.append(numbers, none)[right]))
        )
        return holes.take(holes.length > 0)

    def take(self, chosen: Integers | Flags) -> "Holes":
        return Holes(*(values[chosen] for values in self))

    def flanks(self, segments: Segments, placed: Ids, width: int) -> tuple[Ids, Ids]:
        """Return the columns on either side. `placed` has those of all earlier generations."""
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
