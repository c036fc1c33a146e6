"""A follower's nearest leaders vote on its columns, each with its match probabilities.

The pair HMM sees a leader through its columns: the odds of a site are mostly those of its column's
profile, and a gap is cheaper where the rows differ in theirs. The follower takes the chain of
columns with the most votes.
"""

from typing import NamedTuple

import numpy as np

from graphalign import tuning
from graphalign.algorithms.arrays import (
    Flags,
    Ids,
    Shorts,
    ids,
)
from graphalign.algorithms.chains import heaviest_chains
from graphalign.columns.ballots import Ballots, votes_of
from graphalign.evidence.pairhmm.blocks import Blocks
from graphalign.evidence.pairhmm.hmm import Model
from graphalign.evidence.pairhmm.posteriors import likely_under
from graphalign.evidence.pairhmm.source import Source
from graphalign.evidence.pairhmm.windows import windows_for
from graphalign.methods.posterior.followers.leaders import Leaders
from graphalign.methods.posterior.followers.links import as_segments
from graphalign.model.family import Family
from graphalign.model.graph import Basis, Comparisons, Segments
from graphalign.runtime.jit import kernel
from graphalign.runtime.workers import ONE_THREAD


class Nearest(NamedTuple):
    """By follower."""

    leaders: Ids  # a row of them
    rung: Ids  # how far they are, judged by the words that they hold

    def take(self, chosen: Flags | slice) -> "Nearest":
        return Nearest(self.leaders[chosen], self.rung[chosen])


def voted(
    followers: Ids,
    nearest: Nearest,
    leaders: Leaders,
    models: dict[int, Model],
    family: Family,
    sources: list[Source],
) -> Segments:
    """`models` has one for each rung."""
    ballots = ballots_for(followers, nearest, leaders, models, family, sources)
    bounds = np.append(ballots.site.searchsorted(family.starts[followers]), len(ballots.site))
    chosen = heaviest_chains(ballots.site, ballots.column, ballots.votes, bounds)
    return along(ballots.take(chosen), leaders, family)


def along(ballots: Ballots, leaders: Leaders, family: Family) -> Segments:
    """Take at most one ballot for each site."""
    _keep_leaders(
        ballots, family.sequence_at(ballots.site), leaders.column, leaders.trust, tuning.following
    )
    return as_segments(ballots.site, ballots.leader, ballots.share, Basis.VOTED, family)


def ballots_for(
    followers: Ids,
    nearest: Nearest,
    leaders: Leaders,
    models: dict[int, Model],
    family: Family,
    sources: list[Source],
) -> Ballots:
    tuned = tuning.following
    cells = np.cumsum(family.lengths[nearest.leaders], axis=1) * family.lengths[followers, None]
    is_voter = (cells <= tuned.cells_per_follower) | (
        np.arange(nearest.leaders.shape[1]) < tuned.fewest_voters
    )
    pairs = Comparisons.of(
        one=followers.repeat(is_voter.sum(axis=1)), other=nearest.leaders[is_voter]
    )
    windows = windows_for(family, pairs, ids([]), ONE_THREAD)
    rung = nearest.rung[followers.searchsorted(family.sequence_at(windows[:, 0]))]
    jobs = [(windows[rung == each], model, sources) for each, model in models.items()]
    matches, _ = likely_under(jobs, ONE_THREAD)
    blocks = Blocks.of(matches, family)
    blocks = blocks.take(np.argsort(blocks.start))
    weight = votes_of(blocks, followers.searchsorted(blocks.one), matches, family)
    votes = ids(matches.probability * weight.repeat(blocks.stop - blocks.start))
    ballots, _ = Ballots.of(matches.first, matches.second, votes, leaders.column)
    return ballots.take(ballots.votes >= tuned.fewest_votes)


@kernel
def _keep_leaders(
    ballots: Ballots, follower: Ids, column: Ids, trust: Shorts, tuned: tuning.Following
) -> None:
    for ballot in range(1, len(ballots.site)):
        onward = min(ballots.leader[ballot - 1] + 1, len(column) - 1)
        is_next = ballots.site[ballot] == ballots.site[ballot - 1] + 1
        is_next &= follower[ballot] == follower[ballot - 1]
        is_trusted = trust[onward] >= trust[ballots.leader[ballot]] - tuned.trust_given_up
        if is_next and is_trusted and column[onward] == ballots.column[ballot]:
            ballots.leader[ballot] = onward
