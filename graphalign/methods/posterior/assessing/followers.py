"""The followers of an assessed alignment stay in their columns, with the votes that those get."""

from dataclasses import replace
from functools import partial

import numpy as np

from graphalign.algorithms.arrays import NONE, UNIT, Ids, spans
from graphalign.methods.posterior.followers.generations import generations, most_leaders
from graphalign.methods.posterior.followers.leaders import Leaders
from graphalign.methods.posterior.followers.links import Holes, as_segments, founding, in_order
from graphalign.methods.posterior.followers.panel import Panel, chunks_of
from graphalign.methods.posterior.followers.profiles import Background
from graphalign.model.family import Family
from graphalign.model.graph import Basis, Segments
from graphalign.model.run import Run
from graphalign.runtime.workers import Workers

# A near copy that matches its column's letter in another place than we would put it, as in a
# repeat; and a residue for whose column nothing speaks.
EQUIVALENT, UNSUPPORTED = UNIT // 2, 1


def with_rated_followers(run: Run, workers: Workers) -> Run:
    family, (given,) = run.family.distinct, run.constraints.given
    column, segments = given.columns_in(run.family), Segments()
    background = Background.of(run, workers)
    for followers in generations(family, len(family.backbone)):
        leaders = Leaders.of(
            family, min(followers[0], most_leaders(family)), run.sites, segments, given.width
        )
        panel = Panel.of(leaders, background)
        place = partial(panel.place, given=column)
        placed = workers.map(place, chunks_of(followers, family), "followers")
        close = followers[np.concatenate([is_close for is_close, _ in placed])]
        agreeing = in_order(*(_agreeing(found, column, family) for _, found in placed))
        holes = Holes.among(followers, agreeing, family)
        segments = in_order(segments, agreeing, *_disputed(holes, close, leaders, column, family))
    return replace(run, segments=segments)


def _agreeing(found: Segments, column: Ids, family: Family) -> Segments:
    """A near copy was placed without regard to its given columns."""
    is_copied = found.basis == Basis.COPIED
    copies = found.take(is_copied)
    site, leader = spans(copies.first, copies.length), spans(copies.leader, copies.length)
    agrees = column[site] == column[leader]
    return found.take(~is_copied) + as_segments(
        site[agrees], leader[agrees], np.full(agrees.sum(), UNIT), Basis.COPIED, family
    )


def _disputed(
    holes: Holes, close: Ids, leaders: Leaders, column: Ids, family: Family
) -> tuple[Segments, Segments]:
    """Return the residues in a column that a leader has, and those in one that none has."""
    site = spans(holes.first, holes.length)
    leader = leaders.consensus_site[column[site]]
    is_equivalent = np.isin(holes.sequence, close).repeat(holes.length) & (
        family.codes[site] == family.codes[leader]
    )
    weight, is_led = np.where(is_equivalent, EQUIVALENT, UNSUPPORTED), leader != NONE
    led = as_segments(site[is_led], leader[is_led], weight[is_led], Basis.VOTED, family)
    return led, founding(site[~is_led], column[site[~is_led]], family)
