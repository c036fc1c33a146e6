"""The tables that make up a run's graph."""

from dataclasses import dataclass
from enum import IntEnum
from typing import Any

import numpy as np

from graphalign.algorithms.arrays import Codes, Flags, Ids, Ints, Longs, Shorts, spans
from graphalign.model.table import Table, index, number

EVIDENCE_ROUND = 1  # the first search for evidence; the fragment methods make more
ANCHOR_WEIGHT = 2**30  # more than any cut through the evidence
_LATE: dict[str, Any] = {"since": 3, "optional": True}  # the first runs of that version lack it


class Evidence(IntEnum):
    """What proposed an edge."""

    LETTERS = 0  # a comparison of the two sequences
    PIN = 1
    ANCHOR = 2


class Fate(IntEnum):
    """What became of an edge. It is kept until a decision says otherwise."""

    KEPT = 0
    CUT = 1
    DROPPED = 2
    REFUSED = 3
    RESTORED = 4
    BANNED = 5
    PARTED = 6
    JOINED = 7


@dataclass(frozen=True, eq=False)
class Sites(Table):
    """What the stages found out about each residue. A set of sites is named by its lowest one."""

    component: Ids = index()  # before any cut
    candidate: Ids = index()  # the candidate column that the cuts left it in
    dropped_by: Ids = index()
    completed: Ids = index()  # its group when completion ended
    moved_by: Ids = index()
    group: Ids = index()  # two sites are aligned exactly when they share this
    column: Ids = index()  # in the alignment, where unaligned sites share columns too
    confidence: Ints = number()
    refined: Ids = index(since=3)  # its group before tidying, if the method tidies
    tie: Ids = index(**_LATE)  # the sites that a pin or an anchor holds it to, or was carried to
    inherited: Ids = index(since=4, optional=True)  # its column in the run that this one realigns


@dataclass(frozen=True, eq=False)
class Comparisons(Table):
    """The pairs of sequences that were compared, with one < other. Empty if all were."""

    one: Ids = index()
    other: Ids = index()


@dataclass(frozen=True, eq=False)
class Distances(Table):
    """How far apart the default method found each pair that it compared, in thousandths."""

    one: Ids = index(since=4, optional=True)
    other: Ids = index(since=4, optional=True)
    identity: Ints = number(since=4, optional=True)
    distance: Ints = number(since=4, optional=True)  # substitutions for each site


@dataclass(frozen=True, eq=False)
class Bands(Table):
    """The rectangles of sites that were compared, for each pair whose table was not filled whole.

    Rows run from `top` up to `bottom` in the earlier sequence, and columns from `left` up to
    `right`. The table is sorted by `top`, then by `left`.
    """

    top: Ints = number(since=3)
    bottom: Ints = number(since=3)
    left: Ints = number(since=3)
    right: Ints = number(since=3)


class Basis(IntEnum):
    """What placed a follower's segment."""

    COPIED = 0  # it is nearly identical to its leader
    VOTED = 1  # the match probabilities against several leaders
    INSERTED = 2  # no leader has it, but another follower inserts the like in the same place
    FOUNDING = 3  # it has no leader, and new columns of its own
    PACKED = 4  # it has no leader, and stands where there was room


@dataclass(frozen=True, eq=False)
class Segments(Table):
    """Gap-free pieces that cover the followers, in the order of their sites.

    Each stands in the columns of as many sites of a *leader*, or else in consecutive columns.
    """

    first: Ids = index(**_LATE)
    length: Ints = number(**_LATE)
    leader: Ids = index(**_LATE)  # the site that the first one follows
    column: Ids = index(**_LATE)  # of the first site, if it follows none
    weight: Ints = number(**_LATE)  # how sure it is to belong with its leader
    basis: Codes = number(np.uint8, **_LATE)


@dataclass(frozen=True, eq=False)
class Fragments(Table):
    """Gap-free pairs of segments, by their first sites, with first < second."""

    first: Ids = index()
    second: Ids = index()
    length: Ints = number()
    weight: Longs = number(np.int64)
    priority: Longs = number(np.int64)  # the weight with overlaps, or an anchor's rank
    round: Ints = number()  # the search that found it; a pin or an anchor has none


@dataclass(frozen=True, eq=False)
class Edges(Table):
    """Proposals to align two sites: one for each position of each fragment, in that order."""

    first: Ids = index()
    second: Ids = index()
    fragment: Ids = index()
    weight: Ints = number()  # its capacity in a cut
    level: Ids = index()  # when it is brought in for cutting; NONE leaves it to completion
    fate: Codes = number(np.uint8)
    decision: Ids = index()  # the last one that changed its fate
    turn: Ids = index()  # if it joined two groups or was refused: how many joins came before
    evidence: Codes = number(np.uint8, since=3)
    own: Shorts = number(np.int16, **_LATE)  # its probability before other sequences had their say

    @classmethod
    def along(cls, fragments: Fragments) -> "Edges":
        return cls.of(
            first=spans(fragments.first, fragments.length),
            second=spans(fragments.second, fragments.length),
            fragment=np.repeat(np.arange(len(fragments)), fragments.length),
        )

    @property
    def is_anchor(self) -> Flags:
        """Which edges the user demanded, by a pin or an anchor."""
        return np.asarray(self.evidence != Evidence.LETTERS.value)

    @property
    def holds(self) -> Flags:
        """Which edges tie their two sites together."""
        return np.asarray(
            (self.fate == Fate.KEPT.value)
            | (self.fate == Fate.RESTORED.value)
            | (self.fate == Fate.JOINED.value)
        )

    def held_anchors(self) -> "Edges":
        return self.take(self.is_anchor & self.holds)

    def without_anchors(self) -> "Edges":
        """The anchors come first, so this copies nothing."""
        return self.take(slice(np.count_nonzero(self.is_anchor), None))


@dataclass(frozen=True, eq=False)
class Outvoted(Table):
    """Matches that their own comparison proposed, but that became no edge. Sorted by `first`."""

    first: Ids = index(**_LATE)
    second: Ids = index(**_LATE)
    own: Shorts = number(np.int16, **_LATE)
    weight: Shorts = number(np.int16, **_LATE)  # what support left of it; NONE if it had no vote


@dataclass(frozen=True, eq=False)
class ByLetters(Table):
    """What letters alone give the likely matches of two rows with structures. Sorted by `first`."""

    first: Ids = index(**_LATE)
    second: Ids = index(**_LATE)
    own: Shorts = number(np.int16, **_LATE)


@dataclass(frozen=True, eq=False)
class Candidates(Table):
    """Candidate columns: two or more sites, at most one of each sequence, left by the cuts."""

    position: Ints = number()  # the mean position of its sites
    tangle: Ids = index()  # the lowest candidate of its strongly connected component


@dataclass(frozen=True, eq=False)
class Successions(Table):
    """Which candidate follows which, and in how many sequences."""

    source: Ids = index()
    target: Ids = index()
    weight: Ints = number()
    broken_by: Ids = index()
