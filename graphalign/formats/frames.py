"""Finds the reading frame of a gene, and where it shifts, by comparing codons with a relative's.

This is local alignment with affine gaps, in which a codon may also have one base or two. A cell
remembers only the last such codon on its path, and the one before is found by aligning again up to
there. So the memory is linear, and each frameshift costs one more pass.
"""

from typing import NamedTuple

import numpy as np

from graphalign.algorithms.arrays import NONE, Codes, Flags, Ints, Longs
from graphalign.runtime.jit import kernel

# Costs in half bits, as BLOSUM62 counts.
GAP_OPEN, GAP_EXTEND, FRAMESHIFT, STOP, PARTIAL_END = 11, 1, 17, 8, 4
# Beyond what is aligned, stops choose among frames but never pay for a frameshift.
MOST_FOR_FLANK = 12
_IMPOSSIBLE = -(2**60)
_SCORE_BIT = 40  # a cell holds its score above the number of its last broken codon


class BrokenCodon(NamedTuple):
    start: int
    length: int
    opposite: int  # the relative's codon, or NONE for an insertion


class Frame(NamedTuple):
    start: int  # of the first whole codon
    broken: list[BrokenCodon]
    score: int


def best_frame(codons: Codes, is_stop: Flags, relative: Codes, scores: Ints) -> Frame:
    """`codons` has the codon that starts at each base, and `relative` one for every third."""
    before, after = _flank_costs(is_stop)
    stop_costs = STOP * (is_stop & (np.arange(len(codons)) < len(codons) - 3))
    pair = _Pair(codons, stop_costs, before << _SCORE_BIT, relative, scores.astype(np.int64))
    bests, end, reached = np.zeros(len(before), np.int64), len(codons), len(relative)
    cells = np.empty((2, 4, reached + 1), np.int64)
    _fill(pair, end, reached, cells, bests)
    totals = (bests >> _SCORE_BIT) - after
    end = len(totals) - 1 - int(totals[::-1].argmax())
    cell, broken = int(bests[end]), []
    while number := cell % 2**_SCORE_BIT:
        (end, reached), kind = divmod(number // 4 - 1, len(relative) + 1), number % 4
        broken.append(BrokenCodon(end, 1 + kind % 2, reached if kind < 2 else NONE))
        _fill(pair, end, reached, cells, bests)
        cell = int(cells[0, end % 4, reached])
    return Frame(end % 3, broken[::-1], int(totals.max()))


def _flank_costs(is_stop: Flags) -> tuple[Longs, Longs]:
    """Return the cost of reading up to each base, and from it on, without a relative."""
    length = len(is_stop)
    stops = np.zeros(length + 6 - length % 3, np.int64)
    stops[: max(length - 3, 0)] = is_stop[:-3]
    by_frame, base = stops.reshape(-1, 3), np.arange(length + 1)
    earlier = (by_frame.cumsum(axis=0) - by_frame).ravel()[base]
    later = by_frame.sum(axis=0)[base % 3] - earlier
    return (
        np.minimum(STOP * earlier, MOST_FOR_FLANK) + PARTIAL_END * (base % 3 > 0),
        np.minimum(STOP * later, MOST_FOR_FLANK) + PARTIAL_END * ((length - base) % 3 > 0),
    )


class _Pair(NamedTuple):
    codons: Codes
    stop_costs: Longs
    start_costs: Longs
    relative: Codes
    scores: Longs


@kernel
def _fill(pair: _Pair, bases: int, codons: int, cells: Longs, bests: Longs) -> None:
    """Keep the last four rows: of all paths, and of those that end in an inserted codon."""
    unit = 1 << _SCORE_BIT
    cells[:] = _IMPOSSIBLE
    for base in range(bases + 1):
        row, inserted = cells[0, base % 4], cells[1, base % 4]
        above, inserted_above = cells[0, (base + 1) % 4], cells[1, (base + 1) % 4]
        scores = pair.scores[pair.codons[base - 3] if base >= 3 else 0]
        stop = pair.stop_costs[base - 3] * unit if base >= 3 else 0
        start = best = -pair.start_costs[base]
        row[0], deleted = start, _IMPOSSIBLE
        for codon in range(1, codons + 1):
            deleted = max(deleted, row[codon - 1] - GAP_OPEN * unit) - GAP_EXTEND * unit
            opened = max(inserted_above[codon], above[codon] - GAP_OPEN * unit)
            inserted[codon] = opened - GAP_EXTEND * unit - stop
            matched = above[codon - 1] + scores[pair.relative[codon - 1]] * unit - stop
            cell = max(start, deleted, inserted[codon], matched)
            for kind in range(4):
                from_base, from_codon = base - 1 - kind % 2, codon - (kind < 2)
                score = (cells[0, from_base & 3, from_codon] >> _SCORE_BIT) - FRAMESHIFT
                score -= kind % 3 == 0  # one base is lost or gained more often than two
                if score > cell >> _SCORE_BIT:
                    place = from_base * (len(pair.relative) + 1) + from_codon
                    cell = score * unit + 4 * (place + 1) + kind
            row[codon], best = cell, max(best, cell)
        bests[base] = best
