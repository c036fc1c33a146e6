"""Places the followers on the backbone's columns, generation by generation.

Each generation is as large as all the rows before it, and may follow any of them. When there are
leaders enough, the rest of the family is the last.
"""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import cached_property

import numpy as np

from graphalign import tuning
from graphalign.algorithms.arrays import Ids, batches, different, greatest, ids
from graphalign.evidence.pairhmm.hmm import Model, portable
from graphalign.evidence.pairhmm.ladder import Ladder, rungs_of, silent_sites
from graphalign.evidence.pairhmm.source import Source
from graphalign.evidence.sources import sources_for
from graphalign.evidence.words.closeness import ExactMatches
from graphalign.evidence.words.holdings import Holdings
from graphalign.methods.posterior.followers.copying import copied
from graphalign.methods.posterior.followers.insertions import Board, with_insertions
from graphalign.methods.posterior.followers.leaders import Leaders
from graphalign.methods.posterior.followers.profiles import seen_through_columns
from graphalign.methods.posterior.followers.voting import Nearest, voted
from graphalign.model.alignment import width_of
from graphalign.model.family import Family
from graphalign.model.graph import Segments
from graphalign.model.run import Run
from graphalign.runtime.workers import Workers

SITES_PER_TASK, VOTED_SITES_PER_TASK, MOST_ROWS_PER_TASK = 500_000, 20_000, 500


Placer = Callable[[Ids, Nearest, Leaders, dict[int, Model], Family, list[Source]], Segments]


def with_followers(run: Run, workers: Workers) -> Run:
    family, voters = run.family.distinct, Voters(run, workers)
    board = Board(run.sites, Segments(), width_of(run), ids([]))
    for followers in generations(family):
        leaders = Leaders.of(family, followers[0], board.sites, board.segments, board.width)
        nearest, close, segments = near_copies(followers, leaders, family, workers)
        segments += voters.on_the_rest(followers, close, nearest, leaders, voted)
        board = replace(board, common=leaders.common).having(*segments)
        board = with_insertions(board, followers, close, family)
    return replace(run, sites=board.sites, segments=board.segments)


class Voters:
    """Has the leaders vote, under the model that the backbone's traits give."""

    def __init__(self, run: Run, workers: Workers) -> None:
        self._family, self._traits, self._workers = run.family.distinct, run.traits, workers
        self._sources = sources_for(self._family)

    @cached_property
    def _ladder(self) -> Ladder:
        return Ladder(self._family, self._traits, silent_sites(self._family))

    def on_the_rest(
        self, followers: Ids, close: Ids, nearest: Nearest, leaders: Leaders, place: Placer
    ) -> list[Segments]:
        """Place those followers that are no near copies."""
        family = self._family
        is_distant = ~np.isin(followers, close) & (family.lengths[followers] > 0)
        if not is_distant.any():
            return []
        followers, nearest = followers[is_distant], nearest.take(is_distant)
        typical = self._ladder.at(int(rungs_of(tuning.first_look.divergence)))
        seen = seen_through_columns(typical, leaders)
        models = {
            rung: seen._replace(odds=model.odds, steps=model.steps)
            for rung in different(nearest.rung).tolist()
            for model in [self._ladder.at(rung)]
        }
        return self._workers.map(
            lambda some: place(
                followers[some], nearest.take(some), leaders, models, family, self._sources
            ),
            batches(family.lengths[followers], VOTED_SITES_PER_TASK),
            "followers",
        )


def generations(family: Family) -> Iterator[Ids]:
    placed = len(family.backbone)
    most = min(
        tuning.following.most_leaders,
        int(family.starts.searchsorted(tuning.following.most_leading_sites)),
    )
    while placed < len(family):
        stop = min(2 * placed, most, len(family)) if 1.2 * placed < most else len(family)
        yield ids(range(placed, stop))
        placed = stop


def near_copies(
    followers: Ids, leaders: Leaders, family: Family, workers: Workers
) -> tuple[Nearest, Ids, list[Segments]]:
    """Return each follower's nearest leaders, then the near copies and their segments."""
    candidates = ids(np.flatnonzero(leaders.family.lengths))
    index = Holdings(family, candidates)
    exact = ExactMatches.of(family, leaders.unmasked, leaders.family.starts)
    count = min(tuning.following.voters, len(candidates))
    unequal = 1 - np.sum(family.alphabet.composition(family.codes) ** 2)  # by chance

    def place(task: slice) -> tuple[Ids, Ids, Ids, Segments]:
        shares = index.shares_held(followers[task])
        best = greatest(shares, count)
        # A word is held if all its letters are the same. The median voter stands for all.
        held = np.take_along_axis(shares, best, axis=1)[:, count // 2].clip(0, 1)
        rung = rungs_of(portable((1 - held ** (1 / index.spelling.length)) / unequal))
        nearest = candidates[best]
        return nearest, rung, *copied(followers[task], nearest[:, 0], leaders, family, exact)

    cost = np.maximum(family.lengths[followers], SITES_PER_TASK // MOST_ROWS_PER_TASK)
    nearest, rung, close, segments = zip(
        *workers.map(place, batches(cost, SITES_PER_TASK), "followers"), strict=True
    )
    return Nearest(*map(np.concatenate, (nearest, rung))), np.concatenate(close), list(segments)
