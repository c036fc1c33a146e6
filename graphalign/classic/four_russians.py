"""Edit distance by the method of the Four Russians: blocks of the table are looked up, not filled.

Neighbouring distances differ by -1, 0 or 1, so a block's side is three such *offsets*: one number
below 27. A block is found by its top, its left side, and which of its nine pairs of letters are
equal. Keyed by the letters themselves, blocks of this size would be too many for proteins.
"""

from functools import cache

import numpy as np

from graphalign.algorithms.arrays import Codes, Longs
from graphalign.classic.pairwise import best_path
from graphalign.classic.path import Path
from graphalign.classic.scoring import Scoring
from graphalign.runtime.jit import kernel

_SIDE = 3
_PLACES = 3 ** np.arange(_SIDE)
_OFFSETS = (np.arange(3**_SIDE)[:, None] // _PLACES % 3 - 1).astype(np.int8)
_RISING = len(_OFFSETS) - 1  # a side on the table's edge
_BLOCKS_PER_CALL = 2**24
_LARGEST_PLAIN = 2**12  # points


def edit_path(first: Codes, second: Codes, unit_costs: Scoring) -> Path:
    """Blocks give distances but no choices, so the path is found by Hirschberg's halving."""
    return Path.scored(first, second, unit_costs, (0, 0), _halved(first, second, unit_costs))


def _halved(first: Codes, second: Codes, unit_costs: Scoring) -> Codes:
    top, bottom = np.split(first, [len(first) // 2])
    through = _last_row(top, second) + _last_row(bottom[::-1], second[::-1])[::-1]
    left, right = np.split(second, [through.argmin()])
    return np.concatenate([_steps(top, left, unit_costs), _steps(bottom, right, unit_costs)])


def _steps(first: Codes, second: Codes, unit_costs: Scoring) -> Codes:
    if len(first) <= _SIDE or len(first) * len(second) <= _LARGEST_PLAIN:
        return best_path(first, second, unit_costs).steps
    return _halved(first, second, unit_costs)


def _last_row(first: Codes, second: Codes) -> Longs:
    """Return the distance from `first` to each prefix of `second`."""
    # Whole blocks: a common prefix changes no distance, and later columns change no earlier one.
    prefix = -len(first) % _SIDE
    rows = np.pad(first, (prefix, 0)).reshape(-1, _SIDE)
    columns = np.pad(second, (prefix, -(prefix + len(second)) % _SIDE)).reshape(-1, _SIDE)
    letters = np.arange(int(rows.max(initial=0)) + 1)[:, None, None]
    equal = np.packbits(letters == columns, axis=2, bitorder="little").reshape(len(letters), -1)
    tops = np.full(len(columns), _RISING, np.uint8)
    height = 1 + _BLOCKS_PER_CALL // (len(columns) + 1)
    for start in range(0, len(rows), height):
        _look_up(rows[start : start + height], equal, _blocks(), tops)
    distances = rows.size + np.cumsum(np.append(0, _OFFSETS[tops]))
    return np.asarray(distances[prefix : prefix + len(second) + 1])


@cache
def _blocks() -> Codes:
    """Return the bottom and the right side of every block, by its equal pairs, top and left."""
    equal = np.arange(2 ** (_SIDE**2))[:, None, None]
    across = list(_OFFSETS.T[:, None, :, None])
    down = list(_OFFSETS.T[:, None, None, :])
    for row, column in np.ndindex(_SIDE, _SIDE):
        unequal = (~equal >> (row * _SIDE + column) & 1).astype(np.int8)
        rise = np.minimum(unequal, np.minimum(across[column], down[row]) + 1)
        across[column], down[row] = rise - down[row], rise - across[column]
    sides = [sum((offset + 1) * 3**at for at, offset in enumerate(side)) for side in (across, down)]
    return np.stack(sides, axis=-1).astype(np.uint8)


@kernel
def _look_up(rows: Codes, equal: Codes, blocks: Codes, tops: Codes) -> None:
    """Move `tops` down by a block for each row of letters.

    `equal[letter, block]` has a bit for each of the block's columns that holds the letter.
    """
    for row in range(len(rows)):
        upper, middle, lower = equal[rows[row, 0]], equal[rows[row, 1]], equal[rows[row, 2]]
        left = np.uint8(_RISING)
        for block in range(len(tops)):
            pairs = np.uint16(upper[block] | middle[block] << _SIDE | lower[block] << 2 * _SIDE)
            top = tops[block]
            tops[block], left = blocks[pairs, top, left, 0], blocks[pairs, top, left, 1]
