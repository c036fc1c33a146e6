"""Why two sites cannot share a column: a chain of aligned pairs puts one before the other."""

import numpy as np

from graphalign.model.arrays import NONE, Flags, Ids
from graphalign.model.family import Family


def blocking_chain(family: Family, group: Ids, one: int, other: int) -> list[int]:
    """Return sites that lead from one of two sites to the other, or none if they could be aligned.

    Each site of the chain precedes the next in its sequence, or shares a group with it. No chain
    changes sequence less often.
    """
    if group[one] == group[other]:
        return []
    return _chain(family, group, one, other) or _chain(family, group, other, one)


def _chain(family: Family, group: Ids, start: int, goal: int) -> list[int]:
    sequence_of, site = family.sequence_of, np.arange(len(group))
    # Whatever reaches a site reaches the rest of its sequence, so the lowest says it all.
    lowest = family.starts[1:].copy()
    lowest[sequence_of[start]] = start
    rounds: list[Flags] = []
    while lowest[sequence_of[goal]] > goal:
        rounds.append(site >= lowest[sequence_of])
        entered = np.zeros(len(group), bool)
        entered[group[rounds[-1]]] = True
        fresh = np.flatnonzero(entered[group] & ~rounds[-1])
        if not len(fresh):
            return []
        np.minimum.at(lowest, sequence_of[fresh], fresh)

    chain = [int(goal)]
    for reached in reversed(rounds):
        entry = np.full(len(group), NONE)
        entry[group[reached]] = site[reached]
        landing = int(np.flatnonzero(entry[group[: chain[-1] + 1]] != NONE)[-1])
        chain += [landing, int(entry[group[landing]])]
    return list(dict.fromkeys([int(start), *reversed(chain)]))
