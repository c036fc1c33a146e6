"""Aligns each hole with a track of placed residues, by the costs and tie rules of tidying."""

from typing import NamedTuple

import numpy as np

from graphalign import tuning
from graphalign.algorithms.arrays import (
    NONE,
    UNIT,
    Flags,
    Ids,
    Integers,
    ids,
    spans,
    starts_of,
    sums_by,
)
from graphalign.columns.tidying import costs
from graphalign.columns.tidying.profiles import Profile, Rows, places_on
from graphalign.methods.posterior.followers.links import Holes, as_segments
from graphalign.model.alphabet import PROTEIN
from graphalign.model.family import Family
from graphalign.model.graph import Basis, Segments


class Tracks(NamedTuple):
    """For each hole, the sites that it may be aligned with, in the order of their columns."""

    hole: Integers
    site: Ids
    is_gap: Flags  # the follower's leader lacks this column


def filled(holes: Holes, tracks: Tracks, basis: Basis, family: Family) -> Segments:
    tuned = tuning.copying
    size = np.bincount(tracks.hole, minlength=len(holes.first))
    is_end = np.column_stack([holes.before, holes.after]) == NONE
    reach = np.where(
        is_end.any(axis=1), tuned.loose_end, tuning.tidying.slack + abs(size - holes.length)
    )
    tried = (size > 0) & (holes.length * np.minimum(2 * reach, size) <= tuned.largest_table)
    holes, size, is_end = holes.take(tried), size[tried], is_end[tried]
    tracks = Tracks._make(values[tried[tracks.hole]] for values in tracks)

    sites, bounds = spans(holes.first, holes.length), starts_of(size)
    near = spans(np.where(is_end[:, 0] & ~is_end[:, 1], size - holes.length, 0), holes.length)
    clip = ids(np.where(is_end, tuning.tidying.clip, NONE))
    rows = Rows(family.codes[sites], starts_of(holes.length), clip, near, ids(reach[tried]), bounds)
    place = places_on(_profile(tracks, family), rows)

    hole = np.arange(len(size)).repeat(holes.length)
    matched = (place != NONE) & (place % 2 == 1)
    hole, sites = hole[matched], sites[matched]
    leader = tracks.site[bounds[hole] + place[matched] // 2]
    weight = np.where(_are_related(hole, sites, leader, len(size), family), UNIT, tuned.unrelated)
    return as_segments(sites, leader, weight[hole], basis, family)


def _profile(tracks: Tracks, family: Family) -> Profile:
    steps = np.diff(tracks.is_gap * (tracks.hole + 1), prepend=0, append=0) != 0
    opens, closes = np.append(tracks.is_gap, False), np.append(False, tracks.is_gap)
    discount = tuning.tidying.shared_gap * np.column_stack([steps & opens, steps & closes])
    scores = costs.letter_scores(family.alphabet).astype(np.int32)
    scores[:, -1] = tuning.tidying.match  # or a row would gain by putting its mask in a gap
    return Profile(scores[family.codes[tracks.site]], ids(discount))


def _are_related(hole: Integers, sites: Ids, leader: Ids, count: int, family: Family) -> Flags:
    these, those = family.codes[sites], family.codes[leader]
    is_known = np.maximum(these, those) < len(family.alphabet.standard)
    least = tuning.copying.related_protein if family.alphabet is PROTEIN else tuning.copying.related
    equal, known = (
        sums_by(hole, flags, count) for flags in (is_known & (these == those), is_known)
    )
    return np.asarray(equal >= least * known)
