"""The net effect of refinement, as the fewest sites that must be said to have moved."""

import numpy as np

from graphalign.model.arrays import NONE, Flags, Ids, blank, sums_by
from graphalign.model.decisions import Action, Cause, Decisions, Effects
from graphalign.model.graph import Edges, Fate


def moves_between(
    before: Ids, after: Ids, doubtful: Flags, edges: Edges, fixed: Flags | None = None
) -> tuple[Decisions, Effects, Ids]:
    """Return the moves, their effects, and each site's move or NONE.

    Sites that share both their old and their new group form a piece. A piece stays if it is the
    largest of both groups, so two sites that stay are together exactly if they were. A piece that
    holds a `fixed` site counts as the largest.
    """
    keys = before.astype(np.int64) << 32 | after
    _, leader, piece, size = np.unique(keys, True, True, True)
    if fixed is not None:
        size[piece[fixed]] = len(before)
    ranked = np.lexsort((leader, doubtful[leader], -size))
    stays = np.ones(len(leader), bool)
    for group in (before, after):
        largest = np.zeros(len(leader), bool)
        largest[ranked[np.unique(group[leader[ranked]], return_index=True)[1]]] = True
        stays &= largest
    movers = np.flatnonzero(~stays)
    number = blank(len(leader))
    number[movers] = np.arange(len(movers))
    move = number[piece]

    together = after[edges.first] == after[edges.second]
    joined = together & (before[edges.first] != before[edges.second])
    changed = np.flatnonzero(joined | (edges.holds & ~together))
    first, second = edges.first[changed], edges.second[changed]
    by_first = (move[second] == NONE) | (
        (move[first] != NONE) & (doubtful[first] >= doubtful[second])
    )
    blamed = np.where(by_first, move[first], move[second])
    decisions = Decisions.of(
        action=Action.MOVE,
        subject=leader[movers],
        source=leader[movers],
        cause=np.where(doubtful[leader[movers]], Cause.TOO_DOUBTFUL, Cause.REALIGNED),
        cost=sums_by(blamed, edges.weight[changed], len(movers)),
    )
    fate = np.where(joined[changed], Fate.JOINED, Fate.PARTED)
    return decisions, Effects.of(decision=blamed, edge=changed, fate=fate), move
