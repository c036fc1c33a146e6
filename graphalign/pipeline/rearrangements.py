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
from dataclasses import dataclass
from functools import cache, cached_property
from typing import NamedTuple

import numpy as np

from graphalign.evidence.scoring import builtin_matrix, standard_scores
from graphalign.formats.text import brief
from graphalign.model.alphabet import NUCLEIC, PROTEIN
from graphalign.model.arrays import (
    NONE,
    Codes,
    Doubles,
    Flags,
    Ids,
    Longs,
    batches,
    blank,
    spans,
    starts_of,
)
from graphalign.model.names import unique_names
from graphalign.model.run import Run

_SHORTEST = 20  # residues in a stretch that is worth a note
_REACH = 32  # how far a seed is extended to each side
_LONGEST_LINK = 100  # between two matches of a chain, plus their own lengths
_LONGEST_TERMINAL_REPEAT = 1000
_GAP_BITS = 6
_SEED_BITS, _CHAIN_BITS = 12, 8  # beyond the bits that the size of the search takes
_MOST_REFERENCES, _ROWS_PER_REFERENCE = 6, 5
_SITES_PER_BATCH = 2**17
_MOST_LISTED = 10

_ADVICE = {
    "rotated": "if the sequences are circular or permuted, move that stretch to the row's other "
    "end and align again",
    "inverted": "to align it, reverse-complement that stretch alone; if it should not be there, "
    "check the assembly",
}


class Rearrangement(NamedTuple):
    kind: str  # rotated or inverted
    row: int
    start: int
    stop: int
    reference: int  # the row that has the stretch elsewhere, or the other way round


class _Match(NamedTuple):
    start: int
    stop: int
    target_start: int
    target_stop: int
    bits: float


def notes_on_rearranged(run: Run, found: list[Rearrangement]) -> Iterator[str]:
    names = unique_names(run.family.input_records) if found else []
    for kind, reference in sorted({(one.kind, one.reference) for one in found}):
        stretches = [
            f"{brief(names[one.row])}:{one.start + 1}-{one.stop}"
            for one in found
            if (one.kind, one.reference) == (kind, reference)
        ]
        more = len(stretches) - _MOST_LISTED
        shown = ", ".join(stretches[:_MOST_LISTED]) + (f" and {more:,} more" if more > 0 else "")
        relative = f"{kind} relative to {brief(names[reference])}"
        yield f"{relative}, and so not aligned with it: {shown}; {_ADVICE[kind]}"


def find_rearrangements(run: Run) -> list[Rearrangement]:
    """Rows that are far from one reference get another, from among themselves."""
    rows = _Rows.of(run)
    given = run.constraints.given[0].rows if run.constraints.given else range(0)
    ranked = [row for row in rows.by_typicality() if rows.lengths[row] >= 2 * _SHORTEST]
    waiting = sorted(ranked, key=lambda row: row not in given)
    found: list[Rearrangement] = []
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


@dataclass(frozen=True, eq=False)
class _Rows:
    """Rows of the alignment, end to end. All ambiguous letters have one code, the last."""

    codes: Codes
    column: Ids
    lengths: Ids
    width: int
    bits: Doubles  # for each pair of codes

    @classmethod
    def of(cls, run: Run) -> "_Rows":
        family = run.family
        sites, unknown = family.sites_in_rows(range(len(family))), len(family.alphabet.standard)
        codes = np.minimum(family.codes, unknown)[sites]
        column = run.sites.column[family.original_site[sites]]
        bits = _base_bits(codes) if family.alphabet is NUCLEIC else _amino_acid_bits()
        width = int(column.max(initial=NONE)) + 1
        return cls(codes, column, family.lengths[family.in_input_order], width, bits)

    @cached_property
    def starts(self) -> Longs:
        return starts_of(self.lengths)

    def sites_of(self, row: int) -> slice:
        return slice(int(self.starts[row]), int(self.starts[row + 1]))

    def only(self, rows: list[int]) -> "_Rows":
        codes = np.concatenate([self.codes[self.sites_of(row)] for row in rows])
        column = np.concatenate([self.column[self.sites_of(row)] for row in rows])
        return _Rows(codes, column, self.lengths[rows], self.width, self.bits)

    @cached_property
    def has_terminal_repeats(self) -> bool:
        """Does one of the longest rows end as it begins, like a retrovirus with its LTRs?"""
        for row in np.argsort(-self.lengths, kind="stable")[:_MOST_REFERENCES].tolist():
            codes = self.codes[self.sites_of(row)]
            end = min(len(codes) // 4, _LONGEST_TERMINAL_REPEAT)
            if end < _SHORTEST:
                break
            bits = _Target(codes[-end:], self.bits).matched_bits(codes[:end])
            if bits > math.log2(end * end) + _SEED_BITS:
                return True
        return False

    def by_typicality(self) -> list[int]:
        """First come the rows whose residues most often meet their like in the column."""
        cell = self.column * len(self.bits) + self.codes
        alike = np.bincount(cell, minlength=self.width * len(self.bits)).astype(np.int32)
        alike[len(self.bits) - 1 :: len(self.bits)] = 0
        rows = range(len(self.lengths))
        return sorted(rows, key=lambda row: -alike[cell[self.sites_of(row)]].sum())


class _Target:
    """A sequence and its words. Nucleotides are followed by their reverse complement."""

    def __init__(self, codes: Codes, bits: Doubles) -> None:
        self.bits, self.unknown = bits, len(bits) - 1
        self.codes = codes
        # About one word in 16 then meets its like by chance.
        self.size = max(3, min(11, math.ceil(math.log(16 * len(codes), self.unknown))))
        starts, words = self._words(codes, np.arange(len(codes)))
        self.start_of = blank(self.unknown**self.size)
        self.start_of[words] = starts
        self.repeated = words[self.start_of[words] != starts]

    def forget_repeats(self) -> None:
        self.start_of[self.repeated] = NONE

    def matches(self, codes: Codes, starts: Longs, sites: Longs) -> tuple[Longs, Doubles]:
        """Extend the words at these sites, within the rows that `starts` bounds.

        Return four rows of bounds, as in `_Match`, and the bits.
        """
        site, words = self._words(codes, sites)
        place = self.start_of[words]
        site, place = site[place != NONE], place[place != NONE]
        # Neighbours on a diagonal would be extended over the same residues.
        is_first = np.ones(len(site), bool)
        is_first[1:] = (np.diff(site - place) != 0) | (np.diff(site // _REACH) != 0)
        site, place = site[is_first], place[is_first]

        row = np.searchsorted(starts, site, "right") - 1
        steps = np.arange(-_REACH, _REACH)
        these = codes.take(site[:, None] + steps, mode="clip")
        those = self.codes.take(place[:, None] + steps, mode="clip")
        bits = self.bits.take(these.astype(np.int16) * len(self.bits) + those)
        lowest = np.maximum(starts[row] - site, -place)
        highest = np.minimum(starts[row + 1] - site, len(self.codes) - place)
        bits[(steps < lowest[:, None]) | (steps >= highest[:, None])] = -_GAP_BITS
        left, right = bits[:, _REACH - 1 :: -1].cumsum(axis=1), bits[:, _REACH:].cumsum(axis=1)
        gain = left.max(axis=1)
        before, after = np.where(gain > 0, left.argmax(axis=1) + 1, 0), right.argmax(axis=1) + 1
        total = np.maximum(gain, 0) + right.max(axis=1)
        strong = total >= math.log2(len(self.codes)) + _SEED_BITS
        bounds = np.array([site - before, site + after, place - before, place + after])
        return bounds[:, strong], total[strong]

    def matched_bits(self, codes: Codes) -> float:
        """Sum a sequence's matches, in whatever order they lie. A residue counts in its best."""
        seeds = np.arange(0, len(codes), min(1 + len(codes) // 1000, _REACH // 4))
        (start, stop, *_), bits = self.matches(codes, np.array([0, len(codes)]), seeds)
        lengths, best = stop - start, np.zeros(len(codes))
        np.maximum.at(best, spans(start, lengths), np.repeat(bits / lengths, lengths))
        return float(best.sum())

    def _words(self, codes: Codes, sites: Longs) -> tuple[Longs, Longs]:
        """Return the sites at which a word without ambiguous letters starts, and those words."""
        sites = sites[sites <= len(codes) - self.size]
        words, highest = np.zeros(len(sites), np.int64), np.zeros(len(sites), np.uint8)
        for offset in range(self.size):
            letters = codes[offset:].take(sites)
            words = words * self.unknown + letters
            highest = np.maximum(highest, letters)
        return sites[highest < self.unknown], words[highest < self.unknown]


class _Comparison:
    """Some rows against a reference: what the columns pair, and what they leave out."""

    def __init__(self, rows: _Rows, reference: _Rows, target: _Target) -> None:
        self.rows, self.reference, self.target = rows, reference, target
        position_in = blank(rows.width)
        position_in[reference.column] = np.arange(len(reference.codes))
        partner = position_in.take(rows.column)
        facing = np.append(reference.codes, np.uint8(target.unknown)).take(partner)
        self.differs = rows.codes != facing
        bits = rows.bits.take(rows.codes.astype(np.int16) * len(rows.bits) + facing)
        follows_gap = (partner[1:] != NONE) & (np.diff(partner) != 1)
        bits[1:][follows_gap] -= _GAP_BITS
        self.bits_before = np.concatenate([[0], bits.cumsum()])

    def is_close(self) -> Flags:
        """For each row: do the columns give it half of the bits that a copy would?"""
        rows = self.rows
        best = np.add.reduceat(rows.bits.diagonal().take(rows.codes), rows.starts[:-1])
        return np.asarray(2 * np.diff(self.bits_before[rows.starts]) >= best)

    def rearrangements(self, searched_rows: int) -> Iterator[tuple[str, int, int, int]]:
        """Yield the kind, the row and the bounds of each."""
        for row, matches in self._displaced_matches().items():
            sites = self.rows.sites_of(row)
            cells = (sites.stop - sites.start) * len(self.target.codes)
            least = math.log2(cells * searched_rows) + _CHAIN_BITS
            # The second pass lets a long chain take in a short one that came before it.
            for chain in sorted(_chained(_chained(matches)), key=lambda chain: -chain.bits):
                if chain.bits < least or chain.stop - chain.start < _SHORTEST:
                    continue
                if chain.target_start >= len(self.reference.codes):
                    if self._is_inversion(row, chain) and not self._is_repeat(row, chain):
                        yield "inverted", row, chain.start - sites.start, chain.stop - sites.start
                elif (moved := self._rotated_part(row, chain)) and not self._is_repeat(row, chain):
                    yield "rotated", row, moved.start - sites.start, moved.stop - sites.start
                    break

    def _displaced_matches(self) -> dict[int, list[_Match]]:
        """Return, by row, the matches with twice the bits that the columns give either side."""
        rows, before = self.rows, self.bits_before
        bounds, bits = self.target.matches(rows.codes, rows.starts, np.flatnonzero(self.differs))
        better = bits > 2 * (before[bounds[1]] - before[bounds[0]])
        bounds, bits = bounds[:, better], bits[better]
        row_of = np.searchsorted(rows.starts, bounds[0], "right") - 1
        by_row: dict[int, list[_Match]] = {}
        for row in np.unique(row_of).tolist():
            own = slice(*np.searchsorted(row_of, [row, row + 1]))
            start, stop = self._sites_facing(row, bounds[2, own], bounds[3, own])
            better = bits[own] > 2 * (before[stop] - before[start])
            if better.any():
                columns = *bounds[:, own][:, better].tolist(), bits[own][better].tolist()
                by_row[row] = sorted(map(_Match, *columns))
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

    def _is_inversion(self, row: int, chain: _Match) -> bool:
        sites = self.rows.sites_of(row)
        # A row that is reversed as a whole has had its warning.
        if chain.stop - chain.start > 0.85 * (sites.stop - sites.start):
            return False
        start, stop = self._sites_facing(row, chain.target_start, chain.target_stop).tolist()
        between = self._best_aligned(min(stop, chain.stop), max(start, chain.start))[1]
        left = self._best_aligned(sites.start, chain.start)[1]
        right = self._best_aligned(chain.stop, sites.stop)[1]
        return between < self._chance_bits(row) < max(left, right)

    def _rotated_part(self, row: int, chain: _Match) -> range | None:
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
        return (
            moved if 2 * matched >= self.rows.lengths[row] and 3 * spanned >= 2 * length else None
        )

    def _is_repeat(self, row: int, chain: _Match) -> bool:
        """Does either side of the chain match a second place in the other sequence?"""
        sites, bits = self.rows.sites_of(row), self.rows.bits
        own, theirs = self.rows.codes[sites], self.target.codes
        here = slice(chain.start - sites.start, chain.stop - sites.start)
        there = slice(chain.target_start, chain.target_stop)
        for stretch, other, known in (own[here], theirs, there), (theirs[there], own, here):
            rest = other.copy()
            rest[known] = self.target.unknown
            if 4 * _Target(rest, bits).matched_bits(stretch) > chain.bits:
                return True
        return False


def _compare(rows: _Rows, reference: int, among: list[int]) -> tuple[list[Rearrangement], set[int]]:
    """Return the rearrangements relative to one row, and the other rows that are close to it."""
    typical, others = rows.only([reference]), [row for row in among if row != reference]
    target = _Target(_both_strands(typical), rows.bits)
    target.forget_repeats()
    found, close = [], {reference}
    for part in batches(rows.lengths[others], _SITES_PER_BATCH):
        batch = others[part]
        comparison = _Comparison(rows.only(batch), typical, target)
        close.update(batch[row] for row in np.flatnonzero(comparison.is_close()))
        for kind, row, start, stop in comparison.rearrangements(len(others)):
            # Rows that each kept another part of a terminal repeat look slightly rotated.
            is_slight = stop - start < min(rows.lengths[batch[row]] / 5, _LONGEST_TERMINAL_REPEAT)
            if kind == "rotated" and is_slight and rows.has_terminal_repeats:
                continue
            found.append(Rearrangement(kind, batch[row], start, stop, reference))
    return found, close - {one.row for one in found}


def _chained(matches: list[_Match]) -> list[_Match]:
    """Join each match to the latest chain that it follows closely in both sequences."""
    chains: list[_Match] = []
    for match in matches:
        for number in reversed(range(max(0, len(chains) - 10), len(chains))):
            if joined := _joined(chains[number], match):
                chains[number] = joined
                break
        else:
            chains.append(match)
    return chains


def _joined(chain: _Match, match: _Match) -> _Match | None:
    gap, target_gap = match.start - chain.stop, match.target_start - chain.target_stop
    length = match.stop - match.start
    if max(gap, target_gap) > _LONGEST_LINK + chain.stop - chain.start + length:
        return None
    if match.target_start < chain.target_start or target_gap < min(gap, 0) - 2 * _REACH:
        return None
    new = min(length, match.stop - chain.stop, match.target_stop - chain.target_stop)
    if new <= 0:
        return chain
    bits = chain.bits + match.bits * new / length - _GAP_BITS * (gap != target_gap)
    return _Match(chain.start, match.stop, chain.target_start, match.target_stop, bits)


def _both_strands(row: _Rows) -> Codes:
    unknown = len(row.bits) - 1
    if unknown != len(NUCLEIC.standard):
        return row.codes
    complement = np.array([3, 2, 1, 0, unknown], np.uint8)
    # No extension gains by crossing the spacer.
    return np.concatenate(
        [row.codes, np.full(_REACH, unknown, np.uint8), complement[row.codes[::-1]]]
    )


def _base_bits(codes: Codes) -> Doubles:
    """Seven bases in ten are conserved. A match of common bases, as in AT-rich DNA, says less."""
    shares = NUCLEIC.composition(codes[:: 1 + len(codes) // _SITES_PER_BATCH])
    odds = 0.3 + 0.7 * np.diag(2 / (shares + shares[::-1]))
    # Eighths add up exactly, on any processor.
    return np.pad(np.round(8 * np.log2(odds)) / 8, (0, 1))


@cache
def _amino_acid_bits() -> Doubles:
    return np.pad(standard_scores(builtin_matrix("BLOSUM62"), PROTEIN) / 2, (0, 1))
