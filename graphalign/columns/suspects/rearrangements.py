"""Names the rows that are rotated or hold an inversion, which no alignment in columns can show.

Each row is compared with a typical one, the reference, by seed and extension as in BLAST. Words
that the reference has once seed gapless matches. Those count that score far better than what the
columns give to either side, and they are chained. A chain is

- an inversion if it lies on the other strand, between the same flanks in both rows;
- a rotation if it lies before all that is aligned in one row, and after it in the other;

unless it matches a second place too, as a repeat does. Scores are log-odds, in bits.
"""

import math
from collections.abc import Iterator
from functools import cached_property
from typing import NamedTuple

import numpy as np

from graphalign.algorithms.arrays import (
    NONE,
    Codes,
    Doubles,
    Flags,
    Ids,
    Integers,
    Longs,
    batches,
    blank,
    different,
    starts_of,
)
from graphalign.evidence.words.local_matches import (
    GAP_BITS,
    REACH,
    SEED_BITS,
    Match,
    Target,
    amino_acid_bits,
    base_bits,
    chained,
)
from graphalign.formats.text import brief
from graphalign.model.alignment import letters_by_column, width_of
from graphalign.model.alphabet import NUCLEIC
from graphalign.model.run import Run
from graphalign.model.suspects import Fault, Suspect

_SHORTEST = 20  # residues in a stretch that is worth a note
_LONGEST_TERMINAL_REPEAT = 1000
_CHAIN_BITS = 8  # beyond the bits that the size of the search takes
_MOST_REFERENCES, _ROWS_PER_REFERENCE = 6, 5
_SITES_PER_BATCH = 2**17

_REASONS = {
    Fault.ROTATED: "rotated relative to {}, and so not aligned with it; if the sequences are "
    "circular or permuted, move that stretch to the row's other end and align again",
    Fault.INVERTED: "inverted relative to {}, and so not aligned with it; to align it, "
    "reverse-complement that stretch alone; if it should not be there, check the assembly",
}


def find_rearrangements(run: Run, is_cleared: Flags) -> list[Suspect]:
    """Rows that are far from one reference get another, from among themselves."""
    rows = _Alignment(run)
    given = run.constraints.given[0].rows if run.constraints.given else range(0)
    ranked = [
        row
        for row in rows.by_typicality()
        if rows.lengths[row] >= 2 * _SHORTEST and not is_cleared[row]
    ]
    waiting = sorted(ranked, key=lambda row: row not in given)
    found: list[Suspect] = []
    for _ in range(min(_MOST_REFERENCES, 2 + len(waiting) // _ROWS_PER_REFERENCE)):
        if len(waiting) < 2:
            break
        odd, close = _compare(rows, waiting[0], waiting)
        odd_rows = {one.row for one in odd}
        # If most rows differ from the reference, it is the odd one itself.
        if len(odd_rows) > len(close) and waiting[0] not in given:
            other = _compare(rows, next(row for row in waiting if row in odd_rows), waiting)
            if 0 < len({one.row for one in other[0]}) < len(odd_rows):
                odd, close = other
        found += odd
        settled = close | {one.row for one in odd}
        waiting = [row for row in waiting if row not in settled]
    return sorted(found)


class _Rows(NamedTuple):
    """Some rows, end to end. All ambiguous letters have one code, the last."""

    codes: Codes
    column: Ids
    starts: Integers
    lengths: Ids
    width: int
    bits: Doubles  # for each pair of codes

    def sites_of(self, row: int) -> slice:
        return slice(int(self.starts[row]), int(self.starts[row + 1]))


class _Alignment:
    """Hands out its rows a few at a time, by their place in the input."""

    def __init__(self, run: Run) -> None:
        self.family = family = run.family
        self._locator, self._width = run.locator, width_of(run)
        self.lengths = family.lengths[family.in_input_order]
        self.bits = base_bits(family.codes) if family.alphabet is NUCLEIC else amino_acid_bits()

    def only(self, rows: list[int]) -> _Rows:
        family, lengths = self.family, self.lengths[rows]
        sequences = family.in_input_order[rows]
        codes = np.minimum(family.codes[family.sites_in(sequences)], len(self.bits) - 1)
        column = self._locator.columns_of(sequences)
        return _Rows(codes, column, starts_of(lengths), lengths, self._width, self.bits)

    @cached_property
    def has_terminal_repeats(self) -> bool:
        """Does one of the longest rows end as it begins, like a retrovirus with its LTRs?"""
        for row in np.argsort(-self.lengths, kind="stable")[:_MOST_REFERENCES].tolist():
            codes = self.only([row]).codes
            end = min(len(codes) // 4, _LONGEST_TERMINAL_REPEAT)
            if end < _SHORTEST:
                break
            bits = Target(codes[-end:], self.bits).matched_bits(codes[:end])
            if bits > math.log2(end * end) + SEED_BITS:
                return True
        return False

    def by_typicality(self) -> list[int]:
        """First come the rows whose residues most often meet their like in the column."""
        rows = sorted(self.family.backbone.rows)
        backbone = self.only(rows)
        alike = letters_by_column(backbone.column, backbone.codes, self._width, len(self.bits))
        alike[:, -1], totals = 0, np.zeros(len(self.family), np.int64)
        totals[rows] = np.diff(starts_of(alike[backbone.column, backbone.codes])[backbone.starts])
        return list(np.argsort(-totals, kind="stable").tolist())


class _Comparison:
    """Some rows against a reference: what the columns pair, and what they leave out."""

    def __init__(self, rows: _Rows, reference: _Rows, target: Target) -> None:
        self.rows, self.reference, self.target = rows, reference, target
        position_in = blank(rows.width)
        position_in[reference.column] = np.arange(len(reference.codes))
        partner = position_in.take(rows.column)
        facing = np.append(reference.codes, np.uint8(target.unknown)).take(partner)
        self.differs = rows.codes != facing
        bits = rows.bits.take(rows.codes.astype(np.int16) * len(rows.bits) + facing)
        follows_gap = (partner[1:] != NONE) & (np.diff(partner) != 1)
        bits[1:][follows_gap] -= GAP_BITS
        self.bits_before = np.concatenate([[0], bits.cumsum()])

    def is_close(self) -> Flags:
        """For each row: do the columns give it half of the bits that a copy would?"""
        rows = self.rows
        best = np.add.reduceat(rows.bits.diagonal().take(rows.codes), rows.starts[:-1])
        return np.asarray(2 * np.diff(self.bits_before[rows.starts]) >= best)

    def rearrangements(self, searched_rows: int) -> Iterator[tuple[Fault, int, int, int]]:
        """Yield the kind, the row and the bounds of each."""
        for row, matches in self._displaced_matches().items():
            sites = self.rows.sites_of(row)
            cells = (sites.stop - sites.start) * len(self.target.codes)
            least = math.log2(cells * searched_rows) + _CHAIN_BITS
            # The second pass lets a long chain take in a short one that came before it.
            for chain in sorted(chained(chained(matches)), key=lambda chain: -chain.bits):
                if chain.bits < least or chain.stop - chain.start < _SHORTEST:
                    continue
                if chain.target_start >= len(self.reference.codes):
                    if self._is_inversion(row, chain) and not self._is_repeat(row, chain):
                        yield (
                            Fault.INVERTED,
                            row,
                            chain.start - sites.start,
                            chain.stop - sites.start,
                        )
                elif (moved := self._rotated_part(row, chain)) and not self._is_repeat(row, chain):
                    yield Fault.ROTATED, row, moved.start - sites.start, moved.stop - sites.start
                    break

    def _displaced_matches(self) -> dict[int, list[Match]]:
        """Return, by row, the matches with twice the bits that the columns give either side."""
        rows, before = self.rows, self.bits_before
        bounds, bits = self.target.matches(rows.codes, rows.starts, np.flatnonzero(self.differs))
        better = bits > 2 * (before[bounds[1]] - before[bounds[0]])
        bounds, bits = bounds[:, better], bits[better]
        row_of = np.searchsorted(rows.starts, bounds[0], "right") - 1
        by_row: dict[int, list[Match]] = {}
        for row in different(row_of).tolist():
            own = slice(*np.searchsorted(row_of, [row, row + 1]))
            start, stop = self._sites_facing(row, bounds[2, own], bounds[3, own])
            better = bits[own] > 2 * (before[stop] - before[start])
            if better.any():
                columns = *bounds[:, own][:, better].tolist(), bits[own][better].tolist()
                by_row[row] = sorted(map(Match, *columns))
        return by_row

    def _sites_facing(self, row: int, starts: Longs | int, stops: Longs | int) -> Longs:
        """Return the bounds of the row's sites in the columns of stretches of the target."""
        ends, sites = np.array([starts, stops - 1]), self.rows.sites_of(row)
        length = len(self.reference.codes)
        positions = np.where(ends < length, ends, len(self.target.codes) - 1 - ends)
        first, last = np.sort(self.reference.column.take(positions, mode="clip"), axis=0)
        return np.asarray(sites.start + np.searchsorted(self.rows.column[sites], [first, last + 1]))

    def _best_aligned(self, start: int, stop: int) -> tuple[range, float]:
        """Return the segment of these sites that the columns give the most bits, and those."""
        before = self.bits_before[start : max(start, stop) + 1]
        gains = before - np.minimum.accumulate(before)
        end = int(gains.argmax())
        begin = end - int(before[end::-1].argmin())
        return range(start + begin, start + end), float(gains[end])

    def _chance_bits(self, row: int) -> float:
        """An aligner finds this much between unrelated sequences."""
        return math.log2(int(self.rows.lengths[row]) * len(self.reference.codes)) + _CHAIN_BITS

    def _is_inversion(self, row: int, chain: Match) -> bool:
        sites = self.rows.sites_of(row)
        # A row that is reversed as a whole has had its warning.
        if chain.stop - chain.start > 0.85 * (sites.stop - sites.start):
            return False
        start, stop = self._sites_facing(row, chain.target_start, chain.target_stop).tolist()
        between = self._best_aligned(min(stop, chain.stop), max(start, chain.start))[1]
        left = self._best_aligned(sites.start, chain.start)[1]
        right = self._best_aligned(chain.stop, sites.stop)[1]
        return between < self._chance_bits(row) < max(left, right)

    def _rotated_part(self, row: int, chain: Match) -> range | None:
        """Return the sites from the chain to the row's end, if they belong at its other end."""
        sites, length = self.rows.sites_of(row), len(self.reference.codes)
        start, stop = self._sites_facing(row, chain.target_start, chain.target_stop).tolist()
        if stop <= chain.start:
            moved, inner = range(chain.start, sites.stop), (stop, chain.start)
            outer = (sites.start, start), (chain.stop, sites.stop)
        else:
            moved, inner = range(sites.start, chain.stop), (chain.stop, start)
            outer = (sites.start, chain.start), (stop, sites.stop)
        core, bits = self._best_aligned(*inner)
        if not max(self._best_aligned(*part)[1] for part in outer) < self._chance_bits(row) < bits:
            return None
        # Two domains that changed places in a long protein are no rotation of it.
        ends = np.searchsorted(self.reference.column, self.rows.column[[core[0], core[-1]]])
        spanned = max(chain.target_stop, ends[1]) - min(chain.target_start, ends[0])
        matched = len(core) + chain.stop - chain.start
        is_most = 2 * matched >= self.rows.lengths[row] and 3 * spanned >= 2 * length
        return moved if is_most else None

    def _is_repeat(self, row: int, chain: Match) -> bool:
        """Does either side of the chain match a second place in the other sequence?"""
        sites, bits = self.rows.sites_of(row), self.rows.bits
        own, theirs = self.rows.codes[sites], self.target.codes
        here = slice(chain.start - sites.start, chain.stop - sites.start)
        there = slice(chain.target_start, chain.target_stop)
        for stretch, other, known in (own[here], theirs, there), (theirs[there], own, here):
            rest = other.copy()
            rest[known] = self.target.unknown
            if 4 * Target(rest, bits).matched_bits(stretch) > chain.bits:
                return True
        return False


def _compare(rows: _Alignment, reference: int, among: list[int]) -> tuple[list[Suspect], set[int]]:
    """Return the rearrangements relative to one row, and the other rows that are close to it."""
    typical, others = rows.only([reference]), [row for row in among if row != reference]
    target = Target(_both_strands(typical), rows.bits, has_repeats=False)
    found, close, name = [], {reference}, brief(rows.family.input_records[reference].name)
    for part in batches(rows.lengths[others], _SITES_PER_BATCH):
        batch = others[part]
        comparison = _Comparison(rows.only(batch), typical, target)
        close.update(batch[row] for row in np.flatnonzero(comparison.is_close()))
        for kind, row, start, stop in comparison.rearrangements(len(others)):
            # Rows that each kept another part of a terminal repeat look slightly rotated.
            is_slight = stop - start < min(rows.lengths[batch[row]] / 5, _LONGEST_TERMINAL_REPEAT)
            if kind == Fault.ROTATED and is_slight and rows.has_terminal_repeats:
                continue
            found.append(Suspect(batch[row], start, stop, kind, _REASONS[kind].format(name)))
    return found, close - {one.row for one in found}


def _both_strands(row: _Rows) -> Codes:
    unknown = len(row.bits) - 1
    if unknown != len(NUCLEIC.standard):
        return row.codes
    complement = np.array([3, 2, 1, 0, unknown], np.uint8)
    # No extension gains by crossing the spacer.
    spacer = np.full(REACH, unknown, np.uint8)
    return np.concatenate([row.codes, spacer, complement[row.codes[::-1]]])
