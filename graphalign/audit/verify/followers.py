"""The followers' segments give their columns."""

from collections.abc import Iterator

import numpy as np

from graphalign.algorithms.arrays import NONE, batches, spans
from graphalign.audit.verify.replay import Replay, where
from graphalign.model.graph import Basis

SITES_AT_ONCE = 2**20


def follower_faults(replay: Replay) -> Iterator[str]:
    run, family = replay.run, replay.run.family.distinct
    segments, (column, group, *_) = run.segments, run.residues
    has_leader = segments.leader != NONE
    for segment in where(has_leader != (segments.basis < Basis.FOUNDING)):
        yield f"the segment at {replay.site(segments.first[segment])} gives the wrong basis"
    for batch in batches(segments.length, SITES_AT_ONCE):
        some = segments.take(batch)
        own, leader = spans(some.first, some.length), spans(some.leader, some.length)
        follows = (some.leader != NONE).repeat(some.length)
        due = np.where(follows, column.take(leader, mode="clip"), spans(some.column, some.length))
        for site in own[column[own] != due]:
            yield f"{replay.site(site)} is not in the column that its segment gives it"
        for site in own[column[own] != column[group[own]]]:
            yield f"{replay.site(site)} is aligned with a residue in another column"
        inner = own[~np.isin(own, family.starts)]
        for site in inner[column[inner] <= column[inner - 1]]:
            yield f"{replay.site(site)} does not stand right of the site before it"
