"""Places the followers on the backbone's columns, generation by generation.

Each generation is as large as all the rows before it, and may follow any of them. When there are
leaders enough, the rest of the family is the last. It goes in chunks, each of which needs only the
leaders and its own records, and so can be placed on any machine.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from graphalign import tuning
from graphalign.algorithms.arrays import Ids, ids
from graphalign.methods.posterior.followers.given import with_given_rows
from graphalign.methods.posterior.followers.insertions import with_insertions
from graphalign.methods.posterior.followers.leaders import Leaders
from graphalign.methods.posterior.followers.panel import Panel, chunks_of
from graphalign.methods.posterior.followers.profiles import Background
from graphalign.model.family import Family
from graphalign.model.run import Run
from graphalign.runtime.workers import Workers


def with_followers(run: Run, workers: Workers) -> Run:
    family, background = run.family.distinct, Background.of(run, workers)
    board, placed = with_given_rows(run)
    for followers in generations(family, placed):
        count = min(followers[0], most_leaders(family))
        leaders = Leaders.of(family, count, board.sites, board.segments, board.width)
        place, tasks = Panel.of(leaders, background).place, chunks_of(followers, family)
        close, segments = map(list, zip(*workers.spread(place, tasks, "followers"), strict=True))
        board = replace(board, common=leaders.common, led=leaders.column)
        board = with_insertions(
            board, segments, followers, followers[np.concatenate(close)], family
        )
    return replace(run, sites=board.sites, segments=board.segments)


def most_leaders(family: Family) -> int:
    by_sites = int(family.starts.searchsorted(tuning.following.most_leading_sites))
    return max(min(tuning.following.most_leaders, by_sites), len(family.backbone))


def generations(family: Family, placed: int) -> Iterator[Ids]:
    most = most_leaders(family)
    while placed < len(family):
        stop = min(2 * placed, most, len(family)) if 1.2 * placed < most else len(family)
        yield ids(np.arange(placed, stop))
        placed = stop
