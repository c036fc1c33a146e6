"""The net effect of refinement and tidying, as the fewest sites that must be said to have moved."""

import numpy as np

from graphalign.algorithms.arrays import NONE, Flags, Ids, Longs, blank, ids, joint_keys, sums_by
from graphalign.model.decisions import Action, Cause, Decisions, Effects
from graphalign.model.graph import Edges, Fate

_CAUSES = np.array(  # by whether a site was tidied, then by whether it is doubtful
    [[Cause.REALIGNED, Cause.TOO_DOUBTFUL], [Cause.TIDIED, Cause.TIDIED_BUT_DOUBTFUL]]
)


def moved_sites(before: Ids, after: Ids, fixed: Flags) -> Flags:
    """Mark the fewest sites that must have moved, for one set of groups to become the other."""
    nowhere = np.zeros(len(before), bool)
    _, piece, stays = _pieces(before, after, nowhere, fixed, nowhere)
    return np.asarray(~stays[piece])


def _pieces(
    before: Ids, after: Ids, doubtful: Flags, fixed: Flags, tidied: Flags
) -> tuple[Longs, Longs, Flags]:
    """Return each piece's lowest site, each site's piece, and which pieces stay.

    Sites that share both their old and their new group form a piece. A piece stays if it is the
    largest of both groups, so two sites that stay are together exactly if they were. A piece that
    holds a `fixed` site counts as the largest. What tidying moved never counts as staying.
    """
    keys = joint_keys(before, after) << 1 | tidied
    _, leader, piece, size = np.unique(keys, True, True, True)
    size[piece[fixed]] = len(before)
    ranked = np.lexsort((leader, doubtful[leader], -size, tidied[leader]))
    stays = ~tidied[leader]
    for group in (before, after):
        largest = np.zeros(len(leader), bool)
        largest[ranked[np.unique(group[leader[ranked]], return_index=True)[1]]] = True
        stays &= largest
    return leader, piece, stays


def moves_between(
    before: Ids,
    after: Ids,
    doubtful: Flags,
    edges: Edges,
    fixed: Flags | None = None,
    tidied: Flags | None = None,
) -> tuple[Decisions, Effects, Ids]:
    """Return the moves, their effects, and each site's move or NONE."""
    fixed, tidied = (
        np.zeros_like(doubtful) if flags is None else flags for flags in (fixed, tidied)
    )
    leader, piece, stays = _pieces(before, after, doubtful, fixed, tidied)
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
        cause=_CAUSES[ids(tidied[leader[movers]]), ids(doubtful[leader[movers]])],
        cost=sums_by(blamed, edges.weight[changed], len(movers)),
    )
    fate = np.where(joined[changed], Fate.JOINED, Fate.PARTED)
    return decisions, Effects.of(decision=blamed, edge=changed, fate=fate), move
