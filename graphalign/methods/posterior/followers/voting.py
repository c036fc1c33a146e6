"""A follower's nearest leaders vote on its columns, each with its match probabilities.

The pair HMM sees a leader through its columns: the odds of a site are mostly those of its column's
profile, and a gap is cheaper where the rows differ in theirs. A leader's votes weigh as the cube of
its expected identity. The follower takes the chain of columns with the most votes.
"""

from typing import NamedTuple

import numpy as np

from graphalign.algorithms.adjacency import Adjacency, arcs_of
from graphalign.algorithms.arrays import (
    NONE,
    UNIT,
    Flags,
    Ids,
    Ints,
    Longs,
    Shorts,
    blank,
    ids,
    scratch,
    spans,
    starts_of,
)
from graphalign.algorithms.chains import heaviest_chains
from graphalign.evidence.pairhmm.blocks import Blocks
from graphalign.evidence.pairhmm.hmm import Matches, Model
from graphalign.evidence.pairhmm.posteriors import matches_in
from graphalign.evidence.pairhmm.source import Source
from graphalign.evidence.pairhmm.windows import windows_for
from graphalign.methods.posterior.followers.leaders import Leaders
from graphalign.methods.posterior.followers.links import as_segments
from graphalign.model.family import Family
from graphalign.model.graph import Basis, Comparisons, Segments
from graphalign.runtime.jit import kernel
from graphalign.runtime.workers import ONE_THREAD

CELLS_PER_FOLLOWER, FEWEST_VOTERS = 7e6, 2  # so a long one hears fewer leaders
ALL_VOTES = 100_000  # of the nearest leader, for a sure match
FEWEST_VOTES = 1_000
TRUST_GIVEN_UP = 100  # to keep a leader, and so a segment, going


class Ballots(NamedTuple):
    """A column for a follower's site."""

    site: Ids
    column: Ids
    votes: Ints
    share: Ints  # of the site's votes, in thousandths
    leader: Ids  # the site in that column which gave the most

    def take(self, chosen: Flags | Longs) -> "Ballots":
        return Ballots._make(values[chosen] for values in self)


class _Poll(NamedTuple):
    """Matches, each from a follower's site to a leader's, sorted by the former."""

    by_site: Adjacency
    votes: Ints  # by match
    site: Ids  # of each node


def voted(
    followers: Ids,
    nearest: Ids,
    leaders: Leaders,
    model: Model,
    family: Family,
    sources: list[Source],
) -> Segments:
    """`nearest` has a row of leaders for each follower."""
    ballots = ballots_for(followers, nearest, leaders, model, family, sources)
    bounds = np.append(ballots.site.searchsorted(family.starts[followers]), len(ballots.site))
    chosen = heaviest_chains(ballots.site, ballots.column, ballots.votes, bounds)
    return along(ballots.take(chosen), leaders, family)


def along(ballots: Ballots, leaders: Leaders, family: Family) -> Segments:
    """Take at most one ballot for each site."""
    _keep_leaders(ballots, family.sequence_at(ballots.site), leaders.column, leaders.trust)
    return as_segments(ballots.site, ballots.leader, ballots.share, Basis.VOTED, family)


def ballots_for(
    followers: Ids,
    nearest: Ids,
    leaders: Leaders,
    model: Model,
    family: Family,
    sources: list[Source],
) -> Ballots:
    cells = np.cumsum(family.lengths[nearest], axis=1) * family.lengths[followers, None]
    is_voter = (cells <= CELLS_PER_FOLLOWER) | (np.arange(nearest.shape[1]) < FEWEST_VOTERS)
    pairs = Comparisons.of(one=followers.repeat(is_voter.sum(axis=1)), other=nearest[is_voter])
    windows = windows_for(family, pairs, ids([]), ONE_THREAD)
    if not len(windows):
        return Ballots(*(ids([]) for _ in Ballots._fields))
    poll = _poll(matches_in(windows, model, sources), followers, family)
    ballots = Ballots(*(scratch(len(poll.votes)) for _ in Ballots._fields))
    count = _count(poll, leaders.column, blank(leaders.width), scratch(len(poll.votes)), ballots)
    return ballots.take(np.flatnonzero(ballots.votes[:count] >= FEWEST_VOTES))


def _poll(matches: Matches, followers: Ids, family: Family) -> _Poll:
    blocks = Blocks.of(matches, family)
    blocks = blocks.take(np.argsort(blocks.start))
    follower, size = followers.searchsorted(blocks.one), blocks.stop - blocks.start
    squared, identical = blocks.sums(matches, family).T
    likeness = identical + squared / 100  # so that no leader with a match weighs nothing
    weight, heaviest = likeness * likeness * likeness, np.zeros(len(followers))
    np.maximum.at(heaviest, follower, weight)
    votes = matches.probability * (ALL_VOTES * weight / heaviest[follower]).repeat(size)

    starts, lengths = family.starts[followers], family.lengths[followers]
    node = matches.first - ids(starts - starts_of(lengths)[:-1])[follower].repeat(size)
    sites = spans(starts, lengths)
    return _Poll(Adjacency.directed(len(sites), node, matches.second), ids(votes), sites)


@kernel
def _count(poll: _Poll, column: Ids, ballot_of: Ids, most_given: Ints, ballots: Ballots) -> int:
    """Sum each site's votes by column, and return the number of ballots."""
    count = 0
    for node in range(len(poll.site)):
        earlier, offered = count, 0
        for arc in arcs_of(poll.by_site, node):
            leader, votes = poll.by_site.target[arc], poll.votes[poll.by_site.edge[arc]]
            if ballot_of[column[leader]] < earlier:
                ballots.site[count], ballots.column[count] = poll.site[node], column[leader]
                ballots.votes[count], most_given[count] = 0, NONE
                ballot_of[column[leader]] = count
                count += 1
            ballot = ballot_of[column[leader]]
            ballots.votes[ballot] += votes
            offered += votes
            if votes > most_given[ballot]:
                most_given[ballot], ballots.leader[ballot] = votes, leader
        for ballot in range(earlier, count):
            ballots.share[ballot] = UNIT * ballots.votes[ballot] // max(offered, ALL_VOTES)
    return count


@kernel
def _keep_leaders(ballots: Ballots, follower: Ids, column: Ids, trust: Shorts) -> None:
    for ballot in range(1, len(ballots.site)):
        onward = min(ballots.leader[ballot - 1] + 1, len(column) - 1)
        is_next = ballots.site[ballot] == ballots.site[ballot - 1] + 1
        is_next &= follower[ballot] == follower[ballot - 1]
        is_trusted = trust[onward] >= trust[ballots.leader[ballot]] - TRUST_GIVEN_UP
        if is_next and is_trusted and column[onward] == ballots.column[ballot]:
            ballots.leader[ballot] = onward
