"""Rows that have their columns vote, with their match probabilities, on where a newcomer goes.

A row's votes weigh as the cube of the residues that it is expected to share with the newcomer.
"""

from typing import NamedTuple

import numpy as np

from graphalign.algorithms.adjacency import Adjacency, arcs_of
from graphalign.algorithms.arrays import (
    NONE,
    UNIT,
    Doubles,
    Flags,
    Ids,
    Integers,
    Ints,
    Longs,
    blank,
    scratch,
)
from graphalign.evidence.pairhmm.blocks import Blocks
from graphalign.evidence.pairhmm.hmm import Matches
from graphalign.model.family import Family
from graphalign.runtime.jit import kernel

ALL_VOTES = 100_000  # of the nearest voter, for a sure match


class Ballots(NamedTuple):
    """A column for a newcomer's site."""

    site: Ids
    column: Ids
    votes: Ints
    share: Ints  # of the site's votes, in thousandths
    leader: Ids  # the site in that column which gave the most

    @classmethod
    def of(cls, site: Ids, voter: Ids, votes: Ints, column: Ids) -> tuple["Ballots", Ids]:
        """Sum the votes for each site by their voters' columns. Also return the ballot of each."""
        first = int(site.min(initial=2**31 - 1))
        by_site = Adjacency.directed(int(site.max(initial=first)) - first + 1, site - first, voter)
        ballots, cast = cls(*(scratch(len(votes)) for _ in cls._fields)), scratch(len(votes))
        room = blank(column.max() + 1), scratch(len(votes))
        count = _count(by_site, first, votes, column, room, ballots, cast)
        return ballots.take(slice(count)), cast

    def take(self, chosen: Flags | Longs | slice) -> "Ballots":
        return Ballots._make(values[chosen] for values in self)


def votes_of(blocks: Blocks, newcomer: Integers, matches: Matches, family: Family) -> Doubles:
    """Return what a sure match counts in each block. `newcomer` says whom the block votes on."""
    squared, identical, _ = blocks.sums(matches, family).T
    likeness = identical + squared / 100  # so that no voter with a match weighs nothing
    weight, heaviest = likeness * likeness * likeness, np.zeros(newcomer.max(initial=0) + 1)
    np.maximum.at(heaviest, newcomer, weight)
    return np.asarray(ALL_VOTES * weight / heaviest[newcomer])


@kernel
def _count(
    by_site: Adjacency,
    first: int,
    votes: Ints,
    column: Ids,
    room: tuple[Ids, Ints],
    ballots: Ballots,
    cast: Ids,
) -> int:
    (ballot_of, most_given), count = room, 0
    for node in range(len(by_site.starts) - 1):
        earlier, offered = count, 0
        for arc in arcs_of(by_site, node):
            voter, given = by_site.target[arc], votes[by_site.edge[arc]]
            if ballot_of[column[voter]] < earlier:
                ballots.site[count], ballots.column[count] = first + node, column[voter]
                ballots.votes[count], most_given[count] = 0, NONE
                ballot_of[column[voter]] = count
                count += 1
            cast[by_site.edge[arc]] = ballot = ballot_of[column[voter]]
            ballots.votes[ballot] += given
            offered += given
            if given > most_given[ballot]:
                most_given[ballot], ballots.leader[ballot] = given, voter
        for ballot in range(earlier, count):
            ballots.share[ballot] = UNIT * ballots.votes[ballot] // max(offered, ALL_VOTES)
    return count
