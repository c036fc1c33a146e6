"""How well each residue of a row fits what the other rows have in its column.

A residue is drawn from one of four sources: the row's nearest relatives, the whole column, what the
column's letters may become, or anywhere. Each row's own mixture of them is estimated from all of
it. So a distant relative is held to a low standard, and a close one to a high.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from graphalign import tuning
from graphalign.algorithms.arrays import (
    UNIT,
    Codes,
    Doubles,
    Flags,
    Floats,
    Ids,
    Integers,
    Ints,
    Longs,
    batches,
    greatest,
    ids,
    starts_of,
)
from graphalign.evidence.pairhmm.hmm import portable
from graphalign.evidence.pairhmm.ladder import first_model
from graphalign.model.alignment import width_of
from graphalign.model.residues import SITES_AT_ONCE
from graphalign.model.run import Run
from graphalign.runtime.jit import kernel

GAP, UNKNOWN = 255, 254
ESTIMATES, MOST_ESTIMATED = 5, 2000  # the rounds of expectation-maximisation, and their columns


class Grid(NamedTuple):
    """Some rows, in the columns that at least two rows of the panel have."""

    sequences: Ids
    letter: Codes
    before: Ints  # the row's residues left of each column, and then all of them
    confidence: Floats

    @property
    def inserted(self) -> Ints:
        """The residues just left of each column, and those beyond the last."""
        has = np.pad(self.letter != GAP, ((0, 0), (1, 0)))
        return ids(np.diff(self.before, prepend=0) - has)

    @property
    def reaches(self) -> Flags:
        has = self.letter != GAP
        return np.asarray(
            (self.before[:, :-1] + has > 0) & (self.before[:, :-1] < self.before[:, -1:])
        )


class Fit(NamedTuple):
    """By row and column. Scores are log-odds against chance, in nats, and 0 without a residue."""

    score: Floats
    broad: Floats  # by the whole column alone
    present: Floats  # the share of its relatives that have a residue
    sure: Floats  # their confidence
    closest: Floats  # as `present`, by the nearest of them alone wherever it reaches


@dataclass(frozen=True, eq=False)
class Panel:
    """The rows that all are held against: the first of the family, which are its most varied."""

    run: Run

    @cached_property
    def sequences(self) -> Ids:
        family, tuned = self.run.family.distinct, tuning.suspicion
        fitting = int(family.starts.searchsorted(tuning.following.most_leading_sites))
        count = min(max(fitting, tuned.relatives), tuned.panel, len(family))
        if family.followers:
            return ids(np.arange(count))
        return ids(np.arange(count) * len(family) // count)

    @cached_property
    def columns(self) -> Ids:
        return ids(np.flatnonzero(np.bincount(self.run.locator.columns_of(self.sequences)) > 1))

    @cached_property
    def grid(self) -> Grid:
        return self.grid_of(self.sequences)

    def unlike_consensus(self, sequences: Ids) -> Flags:
        """A row that all but equals the consensus throughout needs no closer look."""
        family, counts = self.run.family, self._counts(np.ones(len(self.sequences)))
        letter = np.full(width_of(self.run), GAP, np.uint8)
        is_common = 2 * counts.sum(axis=1) > len(self.sequences)
        letter[self.columns[is_common]] = counts.argmax(axis=1)[is_common]
        before, worst = ids(starts_of(letter != GAP)), np.zeros(len(sequences))
        for some in batches(family.lengths[sequences], SITES_AT_ONCE):
            codes = family.codes[family.sites_in(own := sequences[some])]
            codes = np.where(codes < counts.shape[1], codes, np.uint8(UNKNOWN))
            rows = codes, self.run.locator.columns_of(own), starts_of(family.lengths[own])
            _worst_stretches(rows, letter, before, worst[some])
        is_short = family.lengths[sequences] < (1 - tuning.suspicion.most_lacking / 2) * before[-1]
        return np.asarray(is_short | (worst >= 4 * tuning.suspicion.least_shortfall))

    def fitted(self, sequences: Ids) -> tuple[Grid, Fit]:
        """The rows of the panel are fitted only once."""
        at = self.sequences.searchsorted(sequences).clip(max=len(self.sequences) - 1)
        if np.array_equal(self.sequences[at], sequences):
            return Grid._make(each[at] for each in self.grid), Fit._make(x[at] for x in self._fit)
        return (grid := self.grid_of(sequences)), self.fit_of(grid)

    @cached_property
    def _fit(self) -> Fit:
        return self.fit_of(self.grid)

    def grid_of(self, sequences: Ids) -> Grid:
        family, width = self.run.family, len(self.columns)
        row = np.arange(len(sequences)).repeat(family.lengths[sequences])
        column, _, confidence, _ = self.run.locator.residues_of(sequences)
        codes = family.codes[family.sites_in(sequences)]
        left, up_to = (ranks[column] for ranks in self._ranks)
        letter, is_in = np.full((len(sequences), width), GAP, np.uint8), up_to > left
        is_known = codes < len(family.alphabet.standard)
        letter[row[is_in], left[is_in]] = np.where(is_known, codes, np.uint8(UNKNOWN))[is_in]
        counts = np.bincount(row * (width + 1) + up_to, minlength=len(sequences) * (width + 1))
        before = counts.reshape(-1, width + 1).cumsum(axis=1)
        sure = np.zeros(letter.shape, np.float32)
        sure[row[is_in], left[is_in]] = confidence[is_in] / UNIT
        return Grid(sequences, letter, ids(before), sure)

    def fit_of(self, grid: Grid) -> Fit:
        letter, panel, (nearest, weight) = grid.letter, self.grid, self.relatives_of(grid)
        alike, present, sure = np.zeros((3, *letter.shape), np.float32)
        for relatives, share in zip(nearest.T, weight.T[:, :, None], strict=True):
            alike += share * (panel.letter[relatives] == letter)
            present += share * (panel.letter[relatives] != GAP)
            sure += share * panel.confidence[relatives]

        row, column = np.nonzero(letter < UNKNOWN)
        code, own = letter[row, column], self._weight_of(grid.sequences)[row]
        counts, changed, composition, odds = self._profile
        depth = counts.sum(axis=1)[column] - own
        parts = np.array(
            [
                _ratio(alike[row, column] / composition[code], present[row, column]),
                _ratio((counts[column, code] - own) / composition[code], depth),
                _ratio(changed[column, code] - own * odds[code, code], depth),
                np.ones(len(row)),
            ]
        )
        mixture = np.full((len(parts), len(letter)), 1 / len(parts))
        some = np.flatnonzero(column % (1 + letter.shape[1] // MOST_ESTIMATED) == 0)
        for _ in range(ESTIMATES):
            joint = mixture[:, row[some]] * parts[:, some]
            shares = joint / joint.sum(axis=0)
            sums = [np.bincount(row[some], each, len(letter)) + 1 for each in shares]
            mixture = np.array(sums) / sum(sums)
        score, broad = np.zeros((2, *letter.shape), np.float32)
        score[row, column] = portable(np.log((mixture[:, row] * parts).sum(axis=0)))
        broad[row, column] = portable(np.log(parts[1:].mean(axis=0)))
        closest = np.where(
            self._reaches[nearest[:, 0]], panel.letter[nearest[:, 0]] != GAP, present
        )
        return Fit(score, broad, present, sure, closest)

    def relatives_of(self, grid: Grid) -> tuple[Ids, Floats]:
        """Return the nearest rows of the panel, each weighed by its excess of equal letters."""
        equal, shared = np.zeros((2, len(grid.letter), len(self.sequences)), np.int32)
        _count_equal(grid.letter, self._by_column, equal, shared)
        excess = (equal - shared * np.sum(self._profile[2] ** 2)).clip(0) + 0.01
        excess[grid.sequences[:, None] == self.sequences] = 0
        nearest = greatest(excess.copy(), min(tuning.suspicion.relatives, len(self.sequences) - 1))
        weight = np.take_along_axis(excess, nearest, axis=1) ** 2
        return nearest, np.asarray(weight / weight.sum(axis=1, keepdims=True), np.float32)

    def conservation_for(self, grid: Grid, fit: Fit) -> Floats:
        """How the other rows score in each column, beside their usual scores."""
        total, count = self._conservation
        is_in = self._weight_of(grid.sequences)[:, None] > 0
        others = total - is_in * _relative(fit.score, grid), count - is_in * (grid.letter < UNKNOWN)
        return np.asarray((others[0] + 1) / (others[1] + 1), np.float32).clip(0)

    @cached_property
    def _conservation(self) -> tuple[Doubles, Integers]:
        scores = _relative(self._fit.score, self.grid)
        return scores.sum(axis=0, dtype=float), np.sum(self.grid.letter < UNKNOWN, axis=0)

    @cached_property
    def _ranks(self) -> tuple[Ids, Ids]:
        """For each column of the alignment: how many of these lie left of it, and not right."""
        up_to = ids(np.bincount(self.columns, minlength=width_of(self.run)).cumsum())
        return ids(np.append(0, up_to[:-1])), up_to

    @cached_property
    def _reaches(self) -> Flags:
        return self.grid.reaches

    @cached_property
    def _by_column(self) -> Codes:
        return np.ascontiguousarray(self.grid.letter.T)

    @cached_property
    def _weights(self) -> Doubles:
        """Position-based (Henikoff and Henikoff 1994), so that a large subfamily counts as few."""
        row, column = np.nonzero(self.grid.letter < UNKNOWN)
        counts = self._counts(np.ones(len(self.sequences)))
        shares = 1 / (
            np.count_nonzero(counts, axis=1)[column] * counts[column, self.grid.letter[row, column]]
        )
        total, count = (np.bincount(row, x, len(self.sequences)) for x in (shares, None))
        return np.asarray((total + 0.01) / (count + 1))

    def _weight_of(self, sequences: Ids) -> Doubles:
        at = self.sequences.searchsorted(sequences).clip(max=len(self.sequences) - 1)
        return np.asarray(self._weights[at] * (self.sequences[at] == sequences))

    def _counts(self, weight: Doubles) -> Doubles:
        row, column = np.nonzero(self.grid.letter < UNKNOWN)
        size = len(self.run.family.alphabet.standard)
        cell = column * size + self.grid.letter[row, column]
        return (
            np.bincount(cell, weight[row], len(self.columns) * size).reshape(-1, size).astype(float)
        )

    @cached_property
    def _profile(self) -> tuple[Doubles, Doubles, Doubles, Doubles]:
        """Each column's letters, the odds of what they become, the composition, and those odds."""
        family, counts = self.run.family.only(self.sequences), self._counts(self._weights)
        odds = first_model(family).odds[: counts.shape[1], : counts.shape[1]].astype(float)
        changed = np.einsum("ca,ab->cb", counts, odds)
        return counts, changed, family.alphabet.composition(family.codes), odds


def mean_of(score: Floats, grid: Grid) -> Floats:
    known = np.count_nonzero(grid.letter < UNKNOWN, axis=1, keepdims=True)
    return np.asarray(score.sum(axis=1, keepdims=True) / np.maximum(known, 1), np.float32)


def _relative(score: Floats, grid: Grid) -> Floats:
    return np.asarray(score / np.maximum(mean_of(score, grid), np.float32(0.2)))


def _ratio(part: Doubles, whole: Doubles | Floats) -> Doubles:
    """Odds of 1, where nothing is known."""
    return np.asarray((np.maximum(part, 0) + 1e-4) / (np.maximum(whole, 0) + 1e-4))


@kernel
def _count_equal(rows: Codes, by_column: Codes, equal: Ints, shared: Ints) -> None:
    for row in range(len(rows)):
        own_equal, own_shared = equal[row], shared[row]
        for column in range(len(by_column)):
            letter, others = rows[row, column], by_column[column]
            for other in range(np.uintp(len(others) * (letter < UNKNOWN))):
                own_equal[other] += others[other] == letter
                own_shared[other] += others[other] < UNKNOWN


@kernel
def _worst_stretches(
    rows: tuple[Codes, Ids, Longs], consensus: Codes, before: Ids, worst: Doubles
) -> None:
    """A residue that differs, is inserted or is missing adds 1, and one that agrees takes 1/3."""
    codes, column, starts = rows
    for row in range(len(worst)):
        total = 0.0
        for site in range(starts[row], starts[row + 1]):
            if site > starts[row]:
                total += before[column[site]] - before[column[site - 1] + 1]
            worst[row] = max(worst[row], total + 1)
            agrees = codes[site] == consensus[column[site]] or codes[site] == UNKNOWN
            total = max(total - 1 / 3, 0.0) if agrees else total + 1
