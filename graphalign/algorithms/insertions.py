"""Room between the columns of an alignment, for what rows insert there."""

import numpy as np

from graphalign.algorithms.arrays import Ids, Integers, Longs, ids


def room_for(width: int, left: Integers, right: Integers, size: Integers, place: Integers) -> Longs:
    """Return how many columns to add before each old one, and at the end.

    Each insertion needs `size` columns between `left` and `right`, and gets any new ones before
    `place`. They are served from left to right, so that the room made for one serves others too.
    """
    room, surplus = np.zeros(width + 1, np.int64), right - left - 1 - size
    needs = np.column_stack([right, left, surplus, place])[surplus < 0]
    for stop, start, spare, at in sorted(set(map(tuple, needs.tolist()))):
        room[at] += max(-spare - room[start + 1 : stop + 1].sum(), 0)
    return room


def moved_by(room: Integers) -> Ids:
    """Return where each old column goes, and then the new width."""
    return ids(np.arange(len(room)) + np.cumsum(room))
