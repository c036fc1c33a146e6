"""A path through a table too large to fill, from a chain of exact matches."""

import math
from collections.abc import Sequence

import numpy as np

from graphalign import tuning
from graphalign.algorithms.arrays import (
    Codes,
    Ids,
    Longs,
    ids,
    joint_keys,
    runs_where,
    spans,
)
from graphalign.evidence.words.chaining import Linking, chains_of
from graphalign.evidence.words.index import Spelling, WordIndex


def waypoints(block: Sequence[int], codes: Codes, letters: int, largest: float) -> Ids:
    """Return rising (row, column) points from corner to corner, at most `largest` cells apart.

    A block starts with its top, bottom, left and right.
    """
    corners = np.reshape(block[:4], (2, 2)).T
    return ids(np.concatenate([corners[:1], _path(corners, codes, letters, largest, math.inf)]))


def _path(corners: Longs, codes: Codes, letters: int, largest: float, tried: float) -> Longs:
    """Return the points after the first corner. `tried` is the word length that led here."""
    (top, left), (bottom, right) = corners.tolist()
    cells = (bottom - top) * (right - left)
    # About one word in 256 then meets its like by chance.
    length = round(math.log(256 * max(bottom - top, right - left), letters))
    if length >= tried:
        pieces = 1 if cells <= largest else math.ceil(math.sqrt(4 * cells / largest))
        steps = np.arange(1, pieces + 1)[:, None]
        return np.asarray(corners[0] + (corners[1] - corners[0]) * steps // pieces)

    chain, repeated = _chained_seeds(codes[top:bottom], codes[left:right], letters, length)
    # Through a repeat, a straight path is as good as any.
    if repeated > 0.5:
        largest = min(largest, tuning.banding.largest_in_repeats)
    points = np.concatenate([corners[:1], chain + corners[0], corners[1:]])
    parts, done = [], 1
    for gap in np.flatnonzero(
        np.diff(points, axis=0).prod(axis=1) > tuning.banding.largest_leap
    ).tolist():
        within = _path(points[gap : gap + 2], codes, letters, largest, length)
        parts += [points[done : gap + 1], within]
        done = gap + 2
    return np.concatenate([*parts, points[done:]])


def _chained_seeds(rows: Codes, columns: Codes, letters: int, length: int) -> tuple[Longs, float]:
    """Return where each word of the best chain starts, and the share of words that are repeats."""
    these, those = map(Spelling(letters, length).words_in, (rows, columns))
    index = WordIndex.of(those)
    (low, found), (_, copies) = index.find(these), WordIndex.of(these).find(these)
    pairings = np.where(found * copies <= tuning.banding.most_pairings, found, 0)
    row = ids(np.arange(len(rows))).repeat(pairings)
    column = index.places.target[spans(low, pairings)]
    # Words that follow each other on a diagonal make one seed.
    order = np.argsort(joint_keys(column - row, row))
    row, column = row[order], column[order]
    heads, counts = runs_where(rising=(row, column))
    order = np.argsort(row[heads], kind="stable")
    row, column, words = row[heads][order], column[heads][order], counts[order]
    size = words + length - 1
    bounds = np.array([row, row + size, column, column + size])
    chain, score = next(chains_of(bounds, size, Linking(length - 1, 3 * length)), ([], 0))
    kept = ids(chain if score >= 2.5 * length else [])  # one or two words may be chance
    starts = np.column_stack([spans(at[kept], words[kept]) for at in (row, column)])
    return starts.astype(np.int64), np.count_nonzero(found > pairings) / max(len(rows), 1)
