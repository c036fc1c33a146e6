"""The leaders of one generation, with all that it takes to place a chunk of followers."""

from typing import NamedTuple

import numpy as np

from graphalign.algorithms.arrays import Flags, Ids, batches, greatest, ids
from graphalign.algorithms.chains import heaviest_chains
from graphalign.columns.ballots import Ballots
from graphalign.evidence.pairhmm.hmm import portable
from graphalign.evidence.pairhmm.ladder import rungs_of
from graphalign.evidence.words.closeness import ExactMatches
from graphalign.evidence.words.holdings import Holdings
from graphalign.methods.posterior.followers.copying import copied
from graphalign.methods.posterior.followers.leaders import Leaders
from graphalign.methods.posterior.followers.links import in_order
from graphalign.methods.posterior.followers.profiles import Background, Profiles
from graphalign.methods.posterior.followers.voting import Nearest, along, ballots_for
from graphalign.model.family import Family
from graphalign.model.graph import Segments
from graphalign.model.records import Record

SITES_PER_CHUNK, MOST_ROWS_PER_CHUNK, VOTED_SITES_AT_ONCE = 300_000, 250, 10_000


class Chunk(NamedTuple):
    """Followers that stand in a row in their family."""

    records: tuple[Record, ...]
    first_site: int


def chunks_of(followers: Ids, family: Family) -> list[Chunk]:
    cost = np.maximum(family.lengths[followers], SITES_PER_CHUNK // MOST_ROWS_PER_CHUNK)
    return [
        Chunk(family.records[first : first + part.stop - part.start], int(family.starts[first]))
        for part in batches(cost, SITES_PER_CHUNK)
        for first in [int(followers[part.start])]
    ]


class Panel(NamedTuple):
    leaders: Leaders
    profiles: Profiles
    holdings: Holdings
    exact: ExactMatches

    @classmethod
    def of(cls, leaders: Leaders, background: Background) -> "Panel":
        family = leaders.family
        holdings = Holdings(family, ids(np.flatnonzero(family.lengths)))
        exact = ExactMatches.of(family, leaders.unmasked, family.starts)
        return cls(leaders, Profiles.of(leaders, background), holdings, exact)

    def place(self, chunk: Chunk, given: Ids | None = None) -> tuple[Flags, Segments]:
        """Tell which followers are near copies, and return the segments that follow a leader.

        If the columns of the family's sites are given, votes for any other are passed over.
        """
        leaders, family = self.leaders, self.leaders.family.with_more(chunk.records)
        followers, first = ids(range(len(leaders.family), len(family))), leaders.family.site_count
        nearest, exact = self._nearest(followers, family), self.exact._replace(codes=family.codes)
        close, copies = copied(followers, nearest.leaders[:, 0], leaders, family, exact)
        is_close, parts = np.isin(followers, close), [copies]
        distant = np.flatnonzero(~is_close & (family.lengths[followers] > 0))
        for some in batches(family.lengths[followers[distant]], VOTED_SITES_AT_ONCE):
            voted_on = followers[distant[some]]
            ballots = ballots_for(voted_on, nearest.take(distant[some]), self.profiles, family)
            if given is None:
                chosen = _best_chains(ballots, voted_on, family)
            else:
                chosen = ballots.column == given[ballots.site + chunk.first_site - first]
            parts.append(along(ballots.take(chosen), leaders, family))
        segments = in_order(*parts)
        return is_close, segments.having(first=segments.first + chunk.first_site - first)

    def _nearest(self, followers: Ids, family: Family) -> Nearest:
        leading = self.leaders.family
        candidates = np.flatnonzero(leading.lengths)
        shares = self.holdings.shares_held(followers, family)
        best = greatest(shares, count := min(self.profiles.background.voters, len(candidates)))
        # A word is held if all its letters are the same. The median voter stands for all.
        held = np.take_along_axis(shares, best, axis=1)[:, count // 2].clip(0, 1)
        unequal = 1 - held ** (1 / self.holdings.spelling.length)
        return Nearest(ids(candidates[best]), rungs_of(portable(unequal / self.profiles.unequal)))


def _best_chains(ballots: Ballots, followers: Ids, family: Family) -> Flags:
    bounds = np.append(ballots.site.searchsorted(family.starts[followers]), len(ballots.site))
    return heaviest_chains(ballots.site, ballots.column, ballots.votes, bounds)
