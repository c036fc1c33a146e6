"""A follower's nearest leaders vote on its columns, each with its match probabilities.

The pair HMM sees a leader through its columns: the odds of a site are mostly those of its column's
profile, and a gap is cheaper where the rows differ in theirs. The follower takes the chain of
columns with the most votes.
"""

from typing import NamedTuple

import numpy as np

from graphalign import tuning
from graphalign.algorithms.arrays import Ids, Integers, Shorts, ids
from graphalign.columns.ballots import Ballots, votes_of
from graphalign.evidence.pairhmm.blocks import Blocks
from graphalign.evidence.pairhmm.posteriors import likely_under
from graphalign.evidence.pairhmm.windows import windows_for
from graphalign.evidence.sources import sources_for
from graphalign.methods.posterior.followers.leaders import Leaders
from graphalign.methods.posterior.followers.links import as_segments
from graphalign.methods.posterior.followers.profiles import Profiles
from graphalign.model.family import Family
from graphalign.model.graph import Basis, Comparisons, Segments
from graphalign.runtime.jit import kernel
from graphalign.runtime.workers import ONE_THREAD


class Nearest(NamedTuple):
    """By follower."""

    leaders: Ids  # a row of them
    rung: Ids  # how far they are, judged by the words that they hold

    def take(self, chosen: Integers) -> "Nearest":
        return Nearest(self.leaders[chosen], self.rung[chosen])


def along(ballots: Ballots, leaders: Leaders, family: Family) -> Segments:
    """Take at most one ballot for each site."""
    _keep_leaders(
        ballots, family.sequence_at(ballots.site), leaders.column, leaders.trust, tuning.following
    )
    return as_segments(ballots.site, ballots.leader, ballots.share, Basis.VOTED, family)


def ballots_for(followers: Ids, nearest: Nearest, profiles: Profiles, family: Family) -> Ballots:
    """The comparisons see a family of just the voters and these followers."""
    tuned = tuning.following
    cells = np.cumsum(family.lengths[nearest.leaders], axis=1) * family.lengths[followers, None]
    is_voter = (cells <= tuned.cells_per_follower) | (
        np.arange(nearest.leaders.shape[1]) < tuned.fewest_voters
    )
    voters, voter = np.unique(nearest.leaders[is_voter], return_inverse=True)
    sequences = np.append(voters, followers)
    met, site = family.only(sequences), family.sites_in(sequences)
    pairs = Comparisons.of(one=len(voters) + np.nonzero(is_voter)[0], other=voter)
    windows, sources = windows_for(met, pairs, ids([]), ONE_THREAD), sources_for(met)
    rung = nearest.rung[met.sequence_at(windows[:, 0]) - len(voters)]
    models = profiles.models(site[: met.starts[len(voters)]], family.only(followers), rung)
    jobs = [(windows[rung == each], model, sources) for each, model in models.items()]
    matches, _ = likely_under(jobs, ONE_THREAD)

    blocks = Blocks.of(matches, met)
    blocks = blocks.take(np.argsort(blocks.start))
    weight = votes_of(blocks, blocks.one, matches, met)
    votes = ids(matches.probability * weight.repeat(blocks.stop - blocks.start))
    ballots, _ = Ballots.of(site[matches.first], site[matches.second], votes, profiles.column)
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
