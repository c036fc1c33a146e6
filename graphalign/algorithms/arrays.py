"""Array types, and the few idioms on them that every stage needs."""

from collections.abc import Sequence
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

Ids = NDArray[np.int32]
Ints = NDArray[np.int32]
Longs = NDArray[np.int64]
Shorts = NDArray[np.int16]
Codes = NDArray[np.uint8]
Flags = NDArray[np.bool_]
Floats = NDArray[np.float32]
Doubles = NDArray[np.float64]
Integers = NDArray[np.integer[Any]]

NONE = -1

# Weights are whole thousandths, so that no decision rests on how a processor rounds.
UNIT = 1000


def ids(values: ArrayLike) -> Ids:
    return np.ascontiguousarray(values, np.int32)


def blank(*shape: int) -> Ids:
    return np.full(shape, NONE, np.int32)


def scratch(*shape: int) -> Ints:
    """Return room for a kernel to fill. Pages that it never touches cost no memory."""
    return np.empty(shape, np.int32)


def starts_of(sizes: ArrayLike) -> Longs:
    """Return where each of several consecutive runs starts, and where the last one ends."""
    return np.concatenate([[0], np.cumsum(sizes, dtype=np.int64)])


def spans(starts: Integers, lengths: Integers) -> Ids:
    """Return range(start, start + length) for each run, joined."""
    bounds = starts_of(lengths)
    joined = ids(starts - bounds[:-1]).repeat(lengths)
    joined += np.arange(bounds[-1], dtype=np.int32)
    return joined


def runs_where(
    rising: Sequence[Integers] = (), equal: Sequence[Integers] = ()
) -> tuple[Longs, Longs]:
    """Return the start and length of each run in which some arrays rise by 1, and some stay put."""
    is_head = np.zeros(len((*rising, *equal)[0]), bool)
    is_head[:1] = True
    for values in rising:
        is_head[1:] |= np.diff(values) != 1
    for values in equal:
        is_head[1:] |= values[1:] != values[:-1]
    heads = np.flatnonzero(is_head)
    return heads, np.diff(heads, append=len(is_head))


def chunks(count: int, size: int = 2**18) -> list[slice]:
    """Split a range, so that the temporary arrays of a step stay small."""
    return [slice(start, min(start + size, count)) for start in range(0, count, size)]


def sums_by(keys: Integers, values: Integers | Flags, count: int) -> Longs:
    return np.bincount(keys, values, count).astype(np.int64)


def different(values: Integers) -> Integers:
    """A bare `np.unique` imports `numpy.ma`, which takes longer than a small alignment."""
    rising = np.sort(values)
    return np.asarray(rising[np.append(True, rising[1:] != rising[:-1])[: len(rising)]])


def joint_keys(high: Integers, low: Integers) -> Longs:
    """Pack two ids into a key that sorts by the first, then by the second. `low` is never NONE."""
    return np.asarray(high.astype(np.int64) << 32 | low)


def split_keys(keys: Integers) -> tuple[Ids, Ids]:
    return ids(keys >> 32), ids(keys & 0xFFFFFFFF)


def lowest_members(labels: Integers) -> Ids:
    """Rename each set of equal labels after the lowest position that it has."""
    _, lowest, number = np.unique(labels, return_index=True, return_inverse=True)
    return ids(lowest[number])


def batches(costs: NDArray[Any], budget: float) -> list[slice]:
    """Split a list of jobs into consecutive slices that each cost about the budget."""
    batch = (np.cumsum(costs, dtype=np.float64) - costs) // budget
    bounds = [*np.flatnonzero(np.diff(batch, prepend=-1)).tolist(), len(costs)]
    return [slice(start, stop) for start, stop in pairwise(bounds)]


def greatest(values: Floats | Doubles, count: int) -> Ids:
    """Return for each row where its greatest values are. Of equal ones, the first comes first.

    This spoils the values.
    """
    found, rows = np.empty((len(values), count), np.int32), np.arange(len(values))
    for rank in range(count):
        found[:, rank] = values.argmax(axis=1)
        values[rows, found[:, rank]] = -np.inf
    return found


def windows_along(length: int, size: int, margin: int) -> list[tuple[slice, slice]]:
    """Cover a range evenly. Return each window, and the part within it that it speaks for."""
    inner = length - 2 * margin
    count = -(-inner // (size - 2 * margin)) if length > size else 1
    cuts = [0, *(margin + inner * number // count for number in range(1, count)), length]
    return [
        (slice(first, stop + margin), slice(start - first, stop - first))
        for start, stop in pairwise(cuts)
        for first in [max(start - margin, 0)]
    ]
