"""The stretches in which a row falls far short of its own standard, and what they look like.

A column adds to a stretch half of what the row would usually score there, less what it does score.
So mismatches, missing columns and inserted residues all add, and a sound part takes away. A
confidence far below its relatives' adds too.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from graphalign import tuning
from graphalign.algorithms.arrays import Doubles, Flags, Floats, Ids, ids, scratch
from graphalign.columns.suspects.fit import GAP, UNKNOWN, Grid, Panel, mean_of
from graphalign.runtime.jit import kernel


class Stretches(NamedTuple):
    sequence: Ids
    start: Ids  # positions
    stop: Ids
    faced: Doubles  # how many residues its relatives have there
    is_inherited: Flags  # is its length more like its nearest relative's there than like theirs?
    features: Doubles  # for the chance that it is foreign


class Rows(NamedTuple):
    """Each as a whole."""

    nats: Doubles  # of its best part, less the cost of gaps
    known: Ids  # residues that are not masked
    lacking: Doubles  # the share of its relatives' residues that lie beyond its ends


def examined(sequences: Ids, panel: Panel) -> tuple[Stretches, Rows]:
    tuned, (grid, fit) = tuning.suspicion, panel.fitted(sequences)
    reaches, has = grid.reaches, grid.letter != GAP
    usual = mean_of(fit.score, grid).clip(0)
    is_told = reaches & (grid.letter != UNKNOWN)  # a masked stretch has no confidence, and no fault
    expected = usual * panel.conservation_for(grid, fit) * fit.present * (grid.letter != UNKNOWN)
    alone = _slots(grid.inserted, has * (1 - fit.present) ** 4)
    score, reached = _slots(0, fit.score), _slots(0, expected * reaches)
    shortfall = reached / 2 - score + alone * usual * np.float32(tuned.inserted)
    shortfall += _slots(0, (fit.sure * 0.75 - grid.confidence * fit.present) * is_told / 2)
    row, low, high = _peaks(shortfall, tuned.least_shortfall)

    def within(values: Floats, low: Ids = low, high: Ids = high) -> Doubles:
        _sum_within(values, row, ids(low), ids(high), sums := np.zeros(len(row)))
        return sums

    residues = _slots(grid.inserted, has)
    start, length = within(residues, 0 * low, low), within(residues)
    # An end that the row has but does not share faces all that its relatives have beyond.
    is_head, is_tail = start == 0, start + length == grid.before[row, -1]
    outer = np.where(is_head, 0, low), np.where(is_tail, residues.shape[1], high)
    faced, promised, closest = (
        within(_slots(0, each), *outer) for each in (fit.present, expected, fit.closest)
    )
    is_inherited = abs(closest - length) < abs(closest - faced)
    met = np.minimum(length, faced)
    features = [
        np.log(within(shortfall)),
        np.log1p(met),
        np.log1p(promised * met / np.maximum(faced, 1)),
        np.arcsinh(within(score) / 4),
        np.arcsinh(within(_slots(0, fit.broad)) / 4),
        np.log(usual[row, 0] + 0.05),
        abs(np.log((length + 2) / (faced + 2))),
        within(alone) / np.maximum(length, 1),
        is_head | is_tail,
        within(_slots(0, grid.confidence)) / np.maximum(length, 1),
        within(_slots(0, fit.sure)) / np.maximum(within(_slots(0, fit.present)), 1),
        mean_of(grid.confidence, grid)[row, 0],
        np.full(len(row), 1 / len(panel.sequences)),
    ]
    first, stop = ids(np.rint([start, start + length]))
    found = Stretches(sequences[row], first, stop, faced, is_inherited, np.column_stack(features))
    known = ids(grid.before[:, -1] - np.sum(grid.letter == UNKNOWN, axis=1))
    return found, Rows(
        _best_part(score, alone, grid, fit.present), known, _lacking(fit.present, reaches)
    )


def _slots(between: NDArray[Any] | int, in_columns: NDArray[Any]) -> Floats:
    """Interleave what lies before each column, and beyond the last, with what lies in them."""
    slots = np.empty((len(in_columns), 2 * in_columns.shape[1] + 1), np.float32)
    slots[:, ::2], slots[:, 1::2] = between, in_columns
    return slots


def _best_part(score: Floats, alone: Floats, grid: Grid, present: Floats) -> Doubles:
    is_gap = (grid.letter == GAP) & (present > 0.5)
    opens = _slots(grid.inserted > 0, np.diff(is_gap, prepend=False) & is_gap)
    gaps = tuning.suspicion.gap_open * opens + tuning.suspicion.gap_extend * (
        alone + _slots(0, is_gap)
    )
    total = (score - gaps).cumsum(axis=1, dtype=float)
    return np.asarray((total - np.minimum.accumulate(np.minimum(total, 0), axis=1)).max(axis=1))


def _lacking(present: Floats, reaches: Flags) -> Doubles:
    common = present > 0.75
    return np.asarray((common & ~reaches).sum(axis=1) / np.maximum(common.sum(axis=1), 1))


def _peaks(values: Floats, least: float) -> tuple[Ids, Ids, Ids]:
    """Return the row, start and stop of each part whose sum reaches `least`."""
    found = scratch(values.size, 3)
    row, low, high = found[: _find_peaks(values, least, found)].T
    return row.copy(), low.copy(), high.copy()


@kernel
def _sum_within(values: Floats, row: Ids, low: Ids, high: Ids, sums: Doubles) -> None:
    for at in range(len(row)):
        for value in values[row[at], low[at] : high[at]]:
            sums[at] += value


@kernel
def _find_peaks(values: Floats, least: float, found: Ids) -> int:
    """A part ends at its highest sum, once that has fallen to 0, or by twice the least."""
    count, width = 0, values.shape[1]
    for row in range(len(values)):
        start, stop, total, best = 0, 0, 0.0, 0.0
        for slot in range(width):
            total += values[row, slot]
            if total > best:
                stop, best = slot + 1, total
            if total <= max(best - 2 * least, 0.0) or slot == width - 1:
                if best >= least:
                    found[count, 0], found[count, 1], found[count, 2] = row, start, stop
                    count += 1
                start, total, best = slot + 1, 0.0, 0.0
    return count
