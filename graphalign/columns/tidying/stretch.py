"""One stretch of columns, aligned again around a centre row as in the centre-star method."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from graphalign import tuning
from graphalign.algorithms.arrays import (
    NONE,
    Codes,
    Flags,
    Ids,
    Integers,
    Ints,
    Longs,
    different,
    ids,
    joint_keys,
    spans,
    starts_of,
    sums_by,
)
from graphalign.algorithms.insertions import moved_by, room_for
from graphalign.columns.tidying import costs
from graphalign.columns.tidying.profiles import Profile, Rows, places_on
from graphalign.evidence.words.closeness import word_length
from graphalign.model.alphabet import Alphabet


@dataclass(frozen=True, eq=False)
class Stretch:
    """Distinct pieces of rows, end to end. An alignment gives each residue a column, or NONE."""

    alphabet: Alphabet
    letters: Codes
    starts: Longs
    copies: Longs  # how many rows each piece stands for
    clip: Ints  # as in `Rows`
    is_fixed: Flags  # the pieces whose columns must be kept

    @cached_property
    def row(self) -> Ids:
        return ids(np.repeat(np.arange(len(self.copies)), np.diff(self.starts)))

    def tidied(self, column: Ids) -> Ids:
        """Return the best alignment around a centre, unless the present one is better."""
        found = [new for rank in self._rankings(column) for new in self._around(rank, column)]
        distinct = list({each.tobytes(): each for each in found}.values())
        if len(distinct) > 1:
            distinct.sort(key=self.score, reverse=True)
        return next((new for new in distinct if self._is_no_worse(new, column)), column)

    def _is_no_worse(self, new: Ids, old: Ids) -> bool:
        if np.array_equal(new, old):
            return True
        more_mismatches, fewer_matches, more_gaps = self.changes(new) - self.changes(old)
        has_fewest_changes = more_mismatches <= 0 and more_gaps <= 0
        if has_fewest_changes and fewer_matches <= 0:
            return True
        keeps_words = self._shared_words(new) >= tuning.tidying.least_kept * self._shared_words(old)
        if more_gaps < 0 and not keeps_words:
            return False
        return (has_fewest_changes and keeps_words) or self.score(new) >= self.score(old)

    def changes(self, column: Ids) -> Longs:
        """Count the mismatching pairs, the matching ones as a loss, and the gaps."""
        equal, unequal = self.pairs(column, column != NONE)
        return np.array([unequal, -equal, self.copies[self._gaps(column)[0]].sum()])

    def pairs(self, column: Ids, chosen: Flags) -> tuple[int, int]:
        """Count the equal and the unequal pairs that share a column, among some residues."""
        counts = self._counts(column, chosen)[:, : len(self.alphabet.standard)]
        residues = counts.sum(axis=1)
        pairs, equal = (int(np.sum(each * (each - 1))) // 2 for each in (residues, counts))
        return equal, pairs - equal

    def score(self, column: Ids) -> int:
        """Score the pairs of rows in each column and across each gap, as a mean for each row.

        A plain sum over pairs would pay for moving a residue into a fuller column.
        """
        tuned = tuning.tidying
        counts, scores = self._counts(column, column != NONE), costs.letter_scores(self.alphabet)
        pairs = (counts @ scores * counts).sum(axis=1) - counts @ scores.diagonal()
        first, last = self._extents(column)
        depth = np.cumsum(sums_by(first, self.copies, len(counts) + 1))
        depth -= np.cumsum(sums_by(last + 1, self.copies, len(counts) + 1))

        row, start, stop = self._gaps(column)
        gap = joint_keys(start, stop)
        _, one, number = np.unique(gap, return_index=True, return_inverse=True)
        gapped, rows = sums_by(number, self.copies[row], len(one)), depth[start[one]]
        cost = np.minimum(tuned.gap_open + tuned.gap_extend * (stop - start)[one], tuned.long_gap)
        ends = np.column_stack([self.starts[:-1], self.starts[1:] - 1])
        clipped = (np.append(column, 0)[ends] == NONE) & (self.clip > 0)
        return int(
            np.sum(pairs // np.maximum(counts.sum(axis=1), 1))
            - np.sum(cost * gapped * (2 * (rows - gapped) + 1) // rows)
            - self.copies @ (self.clip * clipped).sum(axis=1)
        )

    def _shared_words(self, column: Ids) -> int:
        """For each word of each row, count the others that have all its letters in its columns."""
        counts, word = self._counts(column, column != NONE), word_length(self.alphabet)
        others = np.where(column == NONE, 0, counts[column, self.letters] - 1)
        words = sliding_window_view(np.pad(others, (0, word - 1)), word)
        return int(words.min(axis=1) @ self.copies[self.row])

    def _rankings(self, column: Ids) -> Iterator[Ids]:
        """The centre is whole and typical: of the commonest length, or else of the greatest."""
        length, partial = np.diff(self.starts), (self.clip != NONE).sum(axis=1)
        counts = self._counts(column, self.letters < len(self.alphabet.standard))
        agreeing = sums_by(self.row, counts[column, self.letters], len(length))
        alike = np.bincount(length, self.copies * (partial == 0))[length]
        rankings = [
            ids(np.lexsort((-agreeing, -first, partial, ~self.is_fixed)))
            for first in (alike, length)
        ]
        yield from rankings[: 1 + (rankings[0][0] != rankings[1][0])]

    def _around(self, ranking: Ids, column: Ids) -> Iterator[Ids]:
        """Align each row to the centre's letters, and then again to all that this put there."""
        first, last = self._extents(column)
        leader = np.full(column.max() + 1, NONE)
        for row in ranking[::-1].tolist():
            leader[first[row] : last[row] + 1] = row
        leads = (leader[column] == self.row) | self.is_fixed[self.row]
        centre = different(column[leads])
        rows = self._rows(column, centre, first, last)
        # Where the centre is masked, the other rows say what it has.
        is_known = np.zeros(len(leader), bool)
        is_known[column[leads & (self.letters < len(self.alphabet.standard))]] = True
        voters = leads | (~is_known[column] & (np.bincount(centre, None, len(leader)) > 0)[column])
        place = old = ids(2 * centre.searchsorted(column) + 1)
        fixed = self.is_fixed[self.row]
        for _ in range(2):
            profile = self._profile(place // 2, voters, len(centre))
            place = np.where(fixed, old, places_on(profile, rows))
            voters = (place != NONE) & (place % 2 == 1)
            yield self._with_insertions(place, len(centre), tuning.tidying.deepest)

    def _rows(self, column: Ids, centre: Integers, first: Ids, last: Ids) -> Rows:
        """A row may move by as many columns as it differs in from the centre."""
        near = centre.searchsorted(column)
        matched = sums_by(self.row, np.append(centre, NONE)[near] == column, len(self.copies))
        spanned = centre.searchsorted(last, "right") - centre.searchsorted(first)
        reach = tuning.tidying.slack + (spanned - matched) + (np.diff(self.starts) - matched)
        return self._within_means(near, reach, len(centre))

    def _within_means(self, near: Integers, reach: Integers, width: int) -> Rows:
        """A row too far astray for its band is spread evenly, which in a repeat is as good."""
        length = np.diff(self.starts)
        affordable = tuning.tidying.widest_band * width // np.maximum(2 * length, 1)
        first, last = near[self.starts[self.row]], near[self.starts[self.row + 1] - 1]
        even = first + (last - first + 1) * spans(0 * length, length) // length[self.row]
        near = np.where((reach > affordable)[self.row], even, near)
        reach = np.minimum(reach, np.maximum(affordable, tuning.tidying.slack))
        return Rows(self.letters, self.starts, self.clip, ids(near), ids(reach))

    def _profile(self, column: Ids, voters: Flags, width: int) -> Profile:
        """A letter scores its mean against a column's residues, however few rows have one there."""
        counts = self._counts(column, voters, width)
        known = np.maximum(counts[:, : len(self.alphabet.standard)].sum(axis=1, keepdims=True), 1)
        discount = np.zeros((width + 1, 2), np.int32)
        if self.is_fixed.any():
            row, start, stop = self._gaps(np.where(self.is_fixed[self.row], column, NONE), width)
            for side, boundary in enumerate((start, stop)):
                discount[boundary[self.is_fixed[row]], side] = tuning.tidying.shared_gap
        scores = counts @ costs.letter_scores(self.alphabet) // known
        return Profile(ids(np.maximum(scores, tuning.tidying.mismatch)), discount)

    def _with_insertions(self, place: Ids, width: int, depth: int) -> Ids:
        """Turn places into columns. What is inserted at one place is aligned among itself."""
        inserted = np.flatnonzero(place % 2 == 0)
        inserted = inserted[np.argsort(place[inserted], kind="stable")]
        within, after = np.zeros(len(place), np.int32), place[inserted] // 2
        for residues in np.split(inserted, np.flatnonzero(np.diff(after)) + 1):
            if len(residues):
                within[residues] = self._among_themselves(residues, depth)
        room = room_for(width, after - 1, after, within[inserted] + 1, after)
        column = moved_by(room)[place // 2] + (within - room[place // 2]) * (place % 2 == 0)
        return ids(np.where(place == NONE, NONE, column))

    def _among_themselves(self, residues: Longs, depth: int) -> Ids:
        rows, length = np.unique(self.row[residues], return_counts=True)
        position, longest = spans(0 * length, length), int(length.max())
        if len(rows) == 1 or longest == 1 or not depth:
            return position
        ends, fixed = np.full((len(rows), 2), NONE, np.int32), np.zeros(len(rows), bool)
        part = Stretch(
            self.alphabet, self.letters[residues], starts_of(length), self.copies[rows], ends, fixed
        )
        profile = part._profile(position, part.row == length.argmax(), longest)
        reach = tuning.tidying.slack + longest - length
        even = position * longest // length.repeat(length)
        place = places_on(profile, part._within_means(even, reach, longest))
        return part._with_insertions(place, longest, depth - 1)

    def _counts(self, column: Ids, chosen: Flags, width: int = 0) -> Longs:
        """Count the rows that have each letter in each column."""
        letters, width = len(self.alphabet.letters), width or column.max() + 1
        cell = column[chosen] * letters + self.letters[chosen]
        return sums_by(cell, self.copies[self.row[chosen]], width * letters).reshape(-1, letters)

    def _grid(self, column: Ids, width: int = 0) -> Flags:
        """Mark each row's residues, with a column added on either side for a row that goes on."""
        grid = np.zeros((len(self.copies), (width or column.max() + 1) + 2), bool)
        grid[self.row, column + 1] = True
        grid[:, [0, -1]] = self.clip == NONE
        return grid

    def _gaps(self, column: Ids, width: int = 0) -> tuple[Ids, Ids, Ids]:
        """Return the row, the first column and the end of each gap between two residues."""
        row, after = np.nonzero(self._grid(column, width))
        gaps = np.flatnonzero((np.diff(row) == 0) & (np.diff(after) > 1))
        return ids(row[gaps]), ids(after[gaps]), ids(after[gaps + 1] - 1)

    def _extents(self, column: Ids) -> tuple[Ids, Ids]:
        """Return the first and the last column that each row reaches."""
        grid = self._grid(column)
        first, last = grid.argmax(axis=1), grid.shape[1] - 1 - grid[:, ::-1].argmax(axis=1)
        return ids(np.maximum(first - 1, 0)), ids(np.minimum(last - 1, grid.shape[1] - 3))
