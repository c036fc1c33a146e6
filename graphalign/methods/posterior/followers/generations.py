"""Places the followers on the backbone's columns, generation by generation.

Each generation is as large as all the rows before it, and may follow any of them. When there are
leaders enough, the rest of the family is the last.
"""

from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np

from graphalign import tuning
from graphalign.algorithms.arrays import Ids, batches, greatest, ids
from graphalign.evidence.pairhmm.hmm import Model
from graphalign.evidence.pairhmm.parameters import adapted_model
from graphalign.evidence.pairhmm.source import Source
from graphalign.evidence.pairhmm.windows import windows_for
from graphalign.evidence.sources import sources_for
from graphalign.evidence.words.closeness import ExactMatches
from graphalign.evidence.words.holdings import Holdings
from graphalign.methods.posterior.followers.copying import copied
from graphalign.methods.posterior.followers.insertions import Board, with_insertions
from graphalign.methods.posterior.followers.leaders import Leaders
from graphalign.methods.posterior.followers.profiles import seen_through_columns
from graphalign.methods.posterior.followers.voting import voted
from graphalign.model.alignment import width_of
from graphalign.model.family import Family
from graphalign.model.graph import Comparisons, Segments
from graphalign.model.run import Run
from graphalign.runtime.workers import ONE_THREAD, Workers

SITES_PER_TASK, VOTED_SITES_PER_TASK, MOST_ROWS_PER_TASK = 500_000, 20_000, 500


Placer = Callable[[Ids, Ids, Leaders, Model, Family, list[Source]], Segments]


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
    """Has the leaders vote, with the model that the first followers to need one gave."""

    def __init__(self, run: Run, workers: Workers) -> None:
        self._family, self._workers = run.family.distinct, workers
        self._sources = sources_for(self._family)
        self._model: Model | None = None

    def on_the_rest(
        self, followers: Ids, close: Ids, nearest: Ids, leaders: Leaders, place: Placer
    ) -> list[Segments]:
        """Place those followers that are no near copies."""
        family = self._family
        is_distant = ~np.isin(followers, close) & (family.lengths[followers] > 0)
        if not is_distant.any():
            return []
        followers, nearest = followers[is_distant], nearest[is_distant]
        self._model = self._model or _model_for(followers, nearest, family)
        model = seen_through_columns(self._model, leaders)
        return self._workers.map(
            lambda some: place(
                followers[some], nearest[some], leaders, model, family, self._sources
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
) -> tuple[Ids, Ids, list[Segments]]:
    """Return each follower's nearest leaders, then the near copies and their segments."""
    candidates = ids(np.flatnonzero(leaders.family.lengths))
    index = Holdings(family, candidates)
    exact = ExactMatches.of(family, leaders.unmasked, leaders.family.starts)
    count = min(tuning.following.voters, len(candidates))

    def place(task: slice) -> tuple[Ids, Ids, Segments]:
        nearest = candidates[greatest(index.shares_held(followers[task]), count)]
        return nearest, *copied(followers[task], nearest[:, 0], leaders, family, exact)

    cost = np.maximum(family.lengths[followers], SITES_PER_TASK // MOST_ROWS_PER_TASK)
    nearest, close, segments = zip(
        *workers.map(place, batches(cost, SITES_PER_TASK), "followers"), strict=True
    )
    return np.concatenate(nearest), np.concatenate(close), list(segments)


def _model_for(followers: Ids, nearest: Ids, family: Family) -> Model:
    some = slice(None, None, -(-len(followers) // tuning.pair_model.probes))
    pairs = Comparisons.of(one=followers[some], other=nearest[some, -1])
    windows = windows_for(family, pairs, ids([]), ONE_THREAD)
    return adapted_model(family, windows)
