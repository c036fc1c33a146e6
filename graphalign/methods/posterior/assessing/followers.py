"""The followers of an assessed alignment stay in their columns, with the votes that those get."""

from dataclasses import replace
from typing import Any

import numpy as np

from graphalign.algorithms.arrays import NONE, UNIT, Ids, runs_where, spans
from graphalign.methods.posterior.followers.generations import Voters, generations, near_copies
from graphalign.methods.posterior.followers.leaders import Leaders
from graphalign.methods.posterior.followers.links import Holes, as_segments, in_order
from graphalign.methods.posterior.followers.voting import Nearest, along, ballots_for
from graphalign.model.family import Family
from graphalign.model.graph import Basis, Segments
from graphalign.model.run import Run
from graphalign.runtime.workers import Workers

# A near copy that matches its column's letter in another place than we would put it, as in a
# repeat; and a residue for whose column nothing speaks.
EQUIVALENT, UNSUPPORTED = UNIT // 2, 1


def with_rated_followers(run: Run, workers: Workers) -> Run:
    family, (given,), voters = run.family.distinct, run.constraints.given, Voters(run, workers)
    column, segments = given.columns_in(run.family), Segments()

    def in_given_columns(
        followers: Ids, nearest: Nearest, leaders: Leaders, *rest: Any
    ) -> Segments:
        ballots = ballots_for(followers, nearest, leaders, *rest)
        return along(ballots.take(ballots.column == column[ballots.site]), leaders, family)

    for followers in generations(family):
        leaders = Leaders.of(family, followers[0], run.sites, segments, given.width)
        nearest, close, copies = near_copies(followers, leaders, family, workers)
        agreeing = in_order(
            *(_agreeing(each, column, family) for each in copies),
            *voters.on_the_rest(followers, close, nearest, leaders, in_given_columns),
        )
        holes = Holes.among(followers, agreeing, family)
        segments = in_order(segments, agreeing, *_disputed(holes, close, leaders, column, family))
    return replace(run, segments=segments)


def _agreeing(copies: Segments, column: Ids, family: Family) -> Segments:
    site, leader = spans(copies.first, copies.length), spans(copies.leader, copies.length)
    agrees = column[site] == column[leader]
    return as_segments(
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
    alone = site[~is_led]
    heads, length = runs_where(rising=(alone, column[alone]), equal=[family.sequence_at(alone)])
    founding = Segments.of(
        first=alone[heads],
        length=length,
        column=column[alone[heads]],
        weight=UNIT,
        basis=Basis.FOUNDING,
    )
    return as_segments(site[is_led], leader[is_led], weight[is_led], Basis.VOTED, family), founding
