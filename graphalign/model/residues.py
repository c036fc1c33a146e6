"""Where every residue stands: those of the graph, of the followers and of the copies."""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from graphalign.algorithms.arrays import (
    NONE,
    UNIT,
    Flags,
    Ids,
    Integers,
    Shorts,
    batches,
    chunks,
    ids,
    spans,
)
from graphalign.model.family import Family
from graphalign.model.graph import Segments, Sites

SITES_AT_ONCE = 2**18
TRACED_SITES = 2**20  # the first of a family, which hold nearly all leaders


class Lineage(NamedTuple):
    """What each site has from its leader, and that from its own, back to one that follows none."""

    root: Ids
    column: Ids
    trust: Shorts  # the least weight on the way, or the root's confidence if that is less

    @classmethod
    def of(cls, sites: Sites, segments: Segments, count: int) -> "Lineage":
        """Trace the first so many sites, which must make whole sequences and hold their leaders."""
        segments = segments.take(slice(segments.first.searchsorted(count)))
        root, followers = np.arange(count, dtype=np.int32), (0, count - len(sites))
        column = np.pad(sites.column, followers, constant_values=NONE)
        trust = np.pad(sites.confidence.astype(np.int16), followers)
        # A site with a column to itself has no place to doubt.
        trust[: len(sites)][np.bincount(sites.column)[sites.column] == 1] = UNIT
        for batch in batches(segments.length, SITES_AT_ONCE):
            some = segments.take(batch)
            own, follows = spans(some.first, some.length), (some.leader != NONE).repeat(some.length)
            root[own] = np.where(follows, spans(some.leader, some.length), own)
            column[own] = spans(some.column, some.length)
            trust[own] = some.weight.repeat(some.length)
        for part in chunks(count):
            while True:
                trust[part] = np.minimum(trust[part], trust.take(root[part]))
                if np.array_equal(further := root.take(root[part]), root[part]):
                    break
                root[part] = further
            column[part] = column.take(root[part])
        return cls(root, column, trust)

    def at(self, sites: Ids, segments: Segments) -> "Lineage":
        """Trace any sites, by their segments as far as they lie beyond these."""
        root, trust = sites.copy(), np.full(len(sites), UNIT, np.int16)
        column, later = np.empty_like(sites), np.flatnonzero(sites >= len(self.root))
        while len(later):
            own = segments.first.searchsorted(site := root[later], "right") - 1
            offset, leader = site - segments.first[own], segments.leader[own]
            trust[later] = np.minimum(trust[later], segments.weight[own])
            column[later] = segments.column[own] + offset
            root[later] = site = np.where(leader == NONE, site, leader + offset)
            later = later[(leader != NONE) & (site >= len(self.root))]
        is_traced = root < len(self.root)
        known = Lineage._make(values.take(root, mode="clip") for values in self)
        return Lineage(
            np.where(is_traced, known.root, root),
            np.where(is_traced, known.column, column),
            np.where(is_traced, np.minimum(trust, known.trust), trust),
        )


def followed_from(site: int, segments: Segments) -> list[tuple[int, int]]:
    """Return a follower's site and those that it follows in turn, each with its segment or NONE."""
    way = []
    while site != NONE:
        segment = int(segments.first.searchsorted(site, "right")) - 1
        way.append((site, segment))
        if segment == NONE or segments.leader[segment] == NONE:
            break
        site += int(segments.leader[segment] - segments.first[segment])
    return way


class Residues(NamedTuple):
    """One entry for each of some sites, with the meanings that `Sites` has."""

    column: Ids
    group: Ids
    confidence: Shorts
    aligned: Flags  # with any other


class Locator:
    """Works out the residues of any sequences, so that a huge family needs no table of all.

    A follower's residue is aligned with its leader's if it is trusted at `least`. One that is
    aligned with no other is not aligned with its copy either: it has no column of its own, as one
    of the backbone would.
    """

    def __init__(self, family: Family, sites: Sites, segments: Segments, least: int) -> None:
        self._family, self._sites, self._segments = family, sites, segments
        self._originals, self._least = ids(family.originals), max(least, 1)

    def columns_at(self, sites: Ids) -> Ids:
        """Take sites of originals."""
        if len(self._segments):
            return self._lineage.at(sites, self._segments).column
        return self._in_graph.column.take(sites, mode="clip")

    def columns_of(self, sequences: Integers) -> Ids:
        return self.columns_at(self._family.sites_in(self._originals[sequences]))

    def residues_of(self, sequences: Integers) -> Residues:
        own = self._family.sites_in(sequences)
        found = self._residues_at(self._family.sites_in(self._originals[sequences]))
        return found._replace(
            group=np.where(found.aligned | (found.group == NONE), found.group, own)
        )

    def residues(self) -> Residues:
        family = self._family
        whole = [np.empty(family.site_count, kind) for kind in ("i4", "i4", "i2", "?")]
        for some in batches(family.lengths, SITES_AT_ONCE):
            found = self.residues_of(np.arange(some.start, some.stop))
            for values, part in zip(whole, found, strict=True):
                values[family.starts[some.start] : family.starts[some.stop]] = part
        return Residues._make(whole)

    def _residues_at(self, sites: Ids) -> Residues:
        if not len(self._segments):
            return self._graph_at(sites)
        root, column, trust = self._lineage.at(sites, self._segments)
        _, group, confidence, aligned = self._graph_at(root)
        joined, surest = self._joined
        at = joined.searchsorted(root)
        surest = surest[at] * (joined[at] == root)
        # A lone root is as sure as the surest that joins it.
        confidence = np.where(root == sites, np.where(confidence, confidence, surest), trust)
        aligned = np.where(root == sites, aligned | (surest > 0), trust >= self._least)
        return Residues(column, np.where(group == NONE, root, group), confidence, aligned)

    def _graph_at(self, sites: Ids) -> Residues:
        return Residues._make(values.take(sites, mode="clip") for values in self._in_graph)

    @cached_property
    def _in_graph(self) -> Residues:
        """With one more entry, for any site that is not."""
        column, group = (ids(np.append(x, NONE)) for x in (self._sites.column, self._sites.group))
        is_aligned = (np.bincount(group - NONE)[group - NONE] > 1) & (group != NONE)
        is_aligned[self._family.copied_sites] = True
        confidence = np.append(self._sites.confidence, 0).astype(np.int16)
        return Residues(column, group, confidence, is_aligned)

    @cached_property
    def _lineage(self) -> Lineage:
        starts, segments = self._family.distinct.starts, self._segments
        starts = starts[starts <= max(TRACED_SITES, len(self._sites))]
        # An insertion may follow a later row's, so stop where no earlier site follows a later one.
        earlier = segments.first.searchsorted(starts)
        furthest = np.maximum.accumulate(np.append(NONE, segments.leader[: earlier[-1]]))
        return Lineage.of(self._sites, segments, int(starts[furthest[earlier] < starts][-1]))

    @cached_property
    def _joined(self) -> tuple[Ids, Shorts]:
        """The roots that a follower is aligned with, each with the most trust. The last is none."""
        family, count = self._family.distinct, len(self._sites)
        surest, later = np.zeros(count + 1, np.int16), [ids([family.site_count])]
        trusts = [np.zeros(1, np.int16)]
        for part in chunks(family.site_count - count):
            own = ids(np.arange(count + part.start, count + part.stop))
            root, _, trust = self._lineage.at(own, self._segments)
            trust *= (root != own) & (trust >= self._least)
            np.maximum.at(surest, np.minimum(root, count), trust)
            beyond = np.flatnonzero((root >= count) & (trust > 0))
            beyond = beyond[np.argsort(-trust[beyond], kind="stable")]
            beyond = beyond[np.unique(root[beyond], return_index=True)[1]]
            later.append(root[beyond])
            trusts.append(trust[beyond])
        root = np.concatenate([ids(np.arange(count)), *later])
        trust = np.concatenate([surest[:-1], *trusts])
        order = np.lexsort((-trust, root))
        return root[order], trust[order]
