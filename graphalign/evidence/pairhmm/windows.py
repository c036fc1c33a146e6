"""The rectangles of a pair's table in which probabilities are computed.

Tied sites cut the table into blocks, and are their corners. A large block is covered by small
windows along the landmarks of the first look, or else along a chain of seeds. Those overlap, and
each speaks only for its middle rows, so its ends and any slightly misplaced point have no say.
"""

import numpy as np

from graphalign import tuning
from graphalign.algorithms.arrays import NONE, Codes, Ids, ids
from graphalign.evidence.pairhmm.hmm import Window
from graphalign.evidence.words.seeds import waypoints
from graphalign.model.alphabet import PROTEIN
from graphalign.model.family import Family
from graphalign.model.graph import Bands, Comparisons
from graphalign.runtime.workers import Workers

UNLABELLED = ids([])


def windows_for(
    family: Family, pairs: Comparisons, ties: Ids, workers: Workers, landmarks: Ids = UNLABELLED
) -> Ids:
    """Return a row for each window, sorted by the second sequence, then by the first.

    `ties` labels alike the sites that are known to be aligned, and `landmarks` those that probably
    are. Either may be empty.
    """
    tuned = tuning.banding
    pairs = pairs.take(np.lexsort((pairs.one, pairs.other)))
    ends = family.starts[np.column_stack([pairs.one, pairs.one + 1, pairs.other, pairs.other + 1])]
    blocks = np.column_stack([ends, ends[:, :2]])
    if (tied := ids(np.flatnonzero(ties != NONE))).size and len(blocks):
        blocks = np.concatenate([_between(Window(*block), tied, ties) for block in blocks.tolist()])

    largest = (
        tuned.largest_protein_table
        if family.alphabet is PROTEIN
        else tuned.largest_nucleotide_table
    )
    blocks = blocks[(window_sides(blocks).min(axis=1) > 0) & (blocks[:, -2] < blocks[:, -1])]
    sides = window_sides(blocks)
    has_few_seeds = sides.min(axis=1) < tuned.short
    too_large = sides.prod(axis=1) > np.where(has_few_seeds, tuned.largest_protein_table, largest)
    is_tried = too_large | (sides.min(axis=1) >= tuned.long)
    is_guided = (sides.min(axis=1) > 2 * (tuned.stride + 2 * tuned.margin)) & bool(len(landmarks))
    if not np.any(is_tried | is_guided):
        return ids(blocks)

    def cover(number: int) -> Ids:
        block = Window(*blocks[number].tolist())
        if is_guided[number] and _settle(points := _shared(block, landmarks)):
            return _along(points, block)
        if is_tried[number]:
            points = waypoints(block, family.codes, len(family.alphabet.standard), largest)
            if too_large[number] or len(points) * tuned.rows_per_seed >= sides[number].min():
                return _along(points, block)
        return ids(blocks[number : number + 1])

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


def _between(whole: Window, tied: Ids, ties: Ids) -> Ids:
    """A tie is a corner of two blocks. The first of them speaks for its row."""
    rows = tied[slice(*np.searchsorted(tied, [whole.top, whole.bottom]))]
    columns = tied[slice(*np.searchsorted(tied, [whole.left, whole.right]))]
    _, in_rows, in_columns = np.intersect1d(ties[rows], ties[columns], True, True)
    rows, columns = np.sort(rows[in_rows]), np.sort(columns[in_columns])
    top, bottom = np.append(whole.top, rows), np.append(rows + 1, whole.bottom)
    left, right = np.append(whole.left, columns), np.append(columns + 1, whole.right)
    return ids(np.column_stack([top, bottom, left, right, np.append(whole.top, rows + 1), bottom]))


def _shared(block: Window, landmarks: Ids) -> Ids:
    """Return the landmarks of both sides as points, from corner to corner."""
    rows, columns = landmarks[block.top : block.bottom], landmarks[block.left : block.right]
    _, down, across = np.intersect1d(rows, columns, return_indices=True)
    points = np.sort([block.top + down, block.left + across]).T
    return ids(np.vstack([(block.top, block.left), points, (block.bottom, block.right)]))


def _settle(points: Ids) -> bool:
    """If they are few, or leap to another diagonal, they may have come by a domain's wrong copy."""
    tuned, (down, across) = tuning.banding, np.diff(points, axis=0).astype(np.int64).T
    return bool(
        2 * len(points) > max(down.sum(), across.sum())
        and abs(down - across).max() <= tuned.margin
        and (down * across).max() <= tuned.largest_in_repeats
    )


def band(block: Window, codes: Codes, letters: int) -> Ids:
    """Cover the rows that a block speaks for with windows along its best chain of seeds."""
    return _along(waypoints(block, codes, letters, np.inf), block)


def _along(points: Ids, block: Window) -> Ids:
    tuned = tuning.banding
    # Keep the first waypoint in each stretch of rows, and both ends of any leap.
    leaps = np.diff(points, axis=0).max(axis=1) > tuned.stride
    chosen = np.diff(points[:, 0] // tuned.stride, prepend=NONE) > 0
    chosen[:-1] |= leaps
    chosen[1:] |= leaps
    chosen[-1] = True
    (top, left), (bottom, right) = points[chosen][:-1].T, points[chosen][1:].T
    kept = np.clip([top, bottom], block.kept_top, block.kept_bottom)
    windows = np.column_stack(
        [
            np.maximum(top - tuned.margin, block.top),
            np.minimum(bottom + tuned.margin, block.bottom),
            np.maximum(left - tuned.margin, block.left),
            np.minimum(right + tuned.margin, block.right),
            *kept,
        ]
    )
    return ids(windows[kept[0] < kept[1]])
