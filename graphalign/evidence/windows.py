"""The rectangles of a pair's table in which probabilities are computed.

Anchors cut the table into blocks. A block too large to fill is covered by small windows along a
chain of seeds. Those overlap, and each speaks only for its middle rows, so the ends of a window
and any slightly misplaced seed have no say.
"""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from graphalign.evidence.hmm import Window
from graphalign.evidence.seeds import waypoints
from graphalign.model.alphabet import PROTEIN
from graphalign.model.arrays import NONE, Codes, Flags, Ids, ids
from graphalign.model.family import Family
from graphalign.model.graph import Bands, Comparisons
from graphalign.runtime.workers import Workers

# Seeds find distant proteins less well than nucleic acids, so their tables are filled for longer.
LARGEST_PROTEIN_TABLE, LARGEST_NUCLEOTIDE_TABLE = 3e7, 4e6
SHORT = 1000  # the same goes for a sequence this short, against a long one
STRIDE, MARGIN = 160, 48


def windows_for(family: Family, pairs: Comparisons, anchored: Ids, workers: Workers) -> Ids:
    """Return a row for each window, sorted by the second sequence, then by the first.

    `anchored` labels each site with its group under the anchors. It is empty if there are none.
    """
    pairs = pairs.take(np.lexsort((pairs.one, pairs.other)))
    ends = family.starts[np.column_stack([pairs.one, pairs.one + 1, pairs.other, pairs.other + 1])]
    blocks = np.column_stack([ends, ends[:, :2]])
    if (tied := ids(np.flatnonzero(np.bincount(anchored)[anchored] > 1))).size:
        parts = (part for b in blocks.tolist() for part in _between(Window(*b), tied, anchored))
        blocks = ids(list(parts)).reshape(-1, len(Window._fields))

    largest = LARGEST_PROTEIN_TABLE if family.alphabet is PROTEIN else LARGEST_NUCLEOTIDE_TABLE
    blocks = blocks[window_sides(blocks).min(axis=1) > 0]
    sides = window_sides(blocks)
    has_few_seeds = sides.min(axis=1) < SHORT
    too_large = sides.prod(axis=1) > np.where(has_few_seeds, LARGEST_PROTEIN_TABLE, largest)
    return _banded(blocks, too_large, family, largest, workers)


def narrowed(windows: Ids, is_close: Flags, family: Family, workers: Workers) -> Ids:
    """A close pair has seeds all along, so a band serves for a far smaller table."""
    sides = window_sides(windows)
    is_whole = (windows[:, 0] == windows[:, 4]) & (windows[:, 1] == windows[:, 5])
    chosen = is_close & is_whole & (sides.min(axis=1) >= SHORT)
    return _banded(windows, chosen, family, LARGEST_NUCLEOTIDE_TABLE, workers)


def _banded(blocks: Ids, chosen: Flags, family: Family, largest: float, workers: Workers) -> Ids:
    if not chosen.any():
        return ids(blocks)

    def cover(number: int) -> Ids:
        if not chosen[number]:
            return ids(blocks[number : number + 1])
        letters = len(family.alphabet.standard)
        return band(Window(*blocks[number].tolist()), family.codes, letters, largest)

    return np.concatenate(workers.map(cover, range(len(blocks)), "seeds"))


def window_sides(windows: Ids) -> Ids:
    return (windows[:, 1:4:2] - windows[:, 0:4:2]).astype(np.int64)


def bands_among(windows: Ids, family: Family) -> Bands:
    """Return what each window spoke for, leaving out those that were a pair's whole table."""
    _, _, left, right, top, bottom = windows.T
    one, other = family.sequence_of[top], family.sequence_of[left]
    is_part = (bottom - top < family.lengths[one]) | (right - left < family.lengths[other])
    bands = Bands.of(top=top, bottom=bottom, left=left, right=right).take(is_part)
    return bands.take(np.lexsort((bands.left, bands.top)))


def _between(whole: Window, tied: Ids, anchored: Ids) -> Iterator[Window]:
    rows = tied[slice(*np.searchsorted(tied, [whole.top, whole.bottom]))]
    columns = tied[slice(*np.searchsorted(tied, [whole.left, whole.right]))]
    _, in_rows, in_columns = np.intersect1d(anchored[rows], anchored[columns], True, True)
    points = sorted(zip(rows[in_rows].tolist(), columns[in_columns].tolist(), strict=True))
    corners = [(whole.top + NONE, whole.left + NONE), *points, (whole.bottom, whole.right)]
    for (top, left), (bottom, right) in pairwise(corners):
        yield Window(top + 1, bottom, left + 1, right, top + 1, bottom)


def band(block: Window, codes: Codes, letters: int, largest: float = np.inf) -> Ids:
    """Cover the rows that a block speaks for with windows along its best chain of seeds."""
    points = waypoints(block, codes, letters, largest)
    # Keep the first waypoint in each stretch of rows, and both ends of any leap.
    leaps = np.diff(points, axis=0).max(axis=1) > STRIDE
    chosen = np.diff(points[:, 0] // STRIDE, prepend=NONE) > 0
    chosen[:-1] |= leaps
    chosen[1:] |= leaps
    chosen[-1] = True
    (top, left), (bottom, right) = points[chosen][:-1].T, points[chosen][1:].T
    kept = np.clip([top, bottom], block.kept_top, block.kept_bottom)
    windows = np.column_stack(
        [
            np.maximum(top - MARGIN, block.top),
            np.minimum(bottom + MARGIN, block.bottom),
            np.maximum(left - MARGIN, block.left),
            np.minimum(right + MARGIN, block.right),
            *kept,
        ]
    )
    return ids(windows[kept[0] < kept[1]])
