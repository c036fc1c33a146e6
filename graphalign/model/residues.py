"""Where every residue stands: those of the graph, of the followers and of the copies."""

from typing import NamedTuple

import numpy as np

from graphalign.algorithms.arrays import NONE, UNIT, Flags, Ids, Shorts, batches, chunks, spans
from graphalign.model.family import Family
from graphalign.model.graph import Segments, Sites

SITES_AT_ONCE = 2**18


class Lineage(NamedTuple):
    """What each site has from its leader, and that from its own, back to one that follows none."""

    root: Ids
    column: Ids
    trust: Shorts  # the least weight on the way, or the root's confidence if that is less

    @classmethod
    def of(cls, sites: Sites, segments: Segments, count: int) -> "Lineage":
        """Trace the first so many sites."""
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
    """One entry for each site of the family, with the meanings that `Sites` has."""

    column: Ids
    group: Ids
    confidence: Shorts
    aligned: Flags  # with any other

    @classmethod
    def of(cls, family: Family, sites: Sites, segments: Segments, least: int) -> "Residues":
        """A follower's residue is aligned with its leader's if it is trusted at `least`.

        One that is aligned with no other is not aligned with its copy either: it has no column of
        its own, as one of the backbone would.
        """
        column, group, confidence = sites.column, sites.group, sites.confidence.astype(np.int16)
        is_aligned = np.bincount(group - NONE)[group - NONE] > 1
        if len(segments):
            lineage = Lineage.of(sites, segments, family.distinct.site_count)
            column, group, confidence, is_aligned = _joined(lineage, sites, is_aligned, least)
        elif family.followers:
            waiting = 0, family.distinct.site_count - len(sites)
            column = np.pad(column, waiting, constant_values=NONE)
            group = np.pad(group, waiting, constant_values=NONE)
            confidence, is_aligned = np.pad(confidence, waiting), np.pad(is_aligned, waiting)
        if family.distinct is family:
            return cls(column, group, confidence, is_aligned)
        is_aligned[family.copied_sites] = True
        originals = np.array(family.originals[len(family.distinct) :])
        copied = spans(family.starts[originals], family.lengths[originals])
        alone = len(group) + np.arange(len(copied), dtype=np.int32)
        return cls(
            np.append(column, column[copied]),
            np.append(group, np.where(is_aligned[copied], group[copied], alone)),
            np.append(confidence, confidence[copied]),
            np.append(is_aligned, is_aligned[copied]),
        )


def _joined(lineage: Lineage, sites: Sites, in_graph: Flags, least: int) -> Residues:
    """This reuses the lineage's arrays. A lone root is as sure as the surest that joins it."""
    group, column, confidence = lineage
    group[: len(sites)], confidence[: len(sites)] = sites.group, sites.confidence
    aligned = np.pad(in_graph, (0, len(group) - len(sites)))
    is_lone = np.zeros(len(group), bool)
    is_lone[: len(sites)] = sites.confidence == 0
    for part in chunks(len(group)):
        is_root = group[part] == np.arange(part.start, part.stop)
        is_lone[part] |= is_root & (group[part] >= len(sites))
    confidence[is_lone] = 0
    for part in chunks(len(group) - len(sites)):
        own = np.arange(part.start, part.stop) + len(sites)
        own = own[~is_lone[own]]
        root, trust = group[own], confidence[own]
        joins = trust >= max(least, 1)
        group[own], aligned[own] = np.where(joins, group[root], own), joins
        aligned[root[joins]] = True
        founds = joins & is_lone[root]
        np.maximum.at(confidence, root[founds], trust[founds])
    return Residues(column, group, confidence, aligned)
