"""Random families of the kinds that reference sets lack, for fitting the confidence.

They range from near copies to distant relatives, and may have partial rows, masks, long gaps,
foreign stretches and strangers. A row is a list of letters with the ancestral column of each.
"""

from itertools import count

import numpy as np

LETTERS = {"protein": "ACDEFGHIKLMNPQRSTVWY", "nucleotide": "ACGT"}
SHARES = 0.4, 0.3, 0.5, 0.2, 0.2  # of the families with exons, swaps, reads, masks and adapters
Row = list[tuple[str, int]]


class Simulator:
    def __init__(self, kind: str, seed: int) -> None:
        self._rng, self._letters = np.random.default_rng(seed), list(LETTERS[kind])
        self._mask, self._columns = "X" if kind == "protein" else "N", count()
        self._fastest = 0.35 if kind == "protein" else 0.2

    def family(self) -> list[Row]:
        rng = self._rng
        size, length = int(self._between(2, 70)), int(self._between(100, 900))
        if self._chance(0.2):
            size, length = int(self._between(2, 6)), int(self._between(500, 6000))
        self._indels = self._between(0.02, 0.6)  # for each change of a letter
        if self._chance(0.1):
            return [self._new(int(self._between(60, 1200))) for _ in range(min(size, 2 + size % 3))]
        rate, rows = self._between(0.002, self._fastest), [self._new(length)]
        has_exons, has_swaps, has_reads, has_masks, has_adapters = map(self._chance, SHARES)
        for _ in range(size):
            row = self._descendant(rows[rng.integers(len(rows))], rate)
            if has_exons and self._chance(2 / size):
                row = self._replacing(row, *rng.permutation([0, rng.integers(10, length // 3)]))
            if has_swaps and self._chance(1.5 / size):
                row = self._replacing(row, *rng.integers(20, length // 2, 2))
            rows.append(row)
        whole, rows = rng.integers(4), rows[1:]
        read_length = int(self._between(20, 0.7 * length))
        for number in range(whole, size):
            if has_reads:
                start = rng.integers(max(len(rows[number]) - read_length, 1))
                rows[number] = rows[number][start : start + read_length]
            if has_masks:
                rows[number] = self._masked(rows[number])
            if has_adapters and self._chance(0.6):
                rows[number] = rows[number] + self._new(rng.integers(10, 60))
        return rows + [self._new(length)] * self._chance(0.3)

    def strangers(self) -> list[Row]:
        """Unrelated rows, whose best matches by chance must not look sure."""
        size = 2 if self._chance(0.7) else self._rng.integers(3, 10)
        return [self._new(int(self._between(60, 3000 / size))) for _ in range(size)]

    def _descendant(self, row: Row, rate: float) -> Row:
        changes = zip(
            self._rng.random(len(row)) < rate,
            self._rng.choice(self._letters, len(row)),
            strict=True,
        )
        row = [
            (new if changed else old, column)
            for (old, column), (changed, new) in zip(row, changes, strict=True)
        ]
        for _ in range(self._rng.poisson(min(rate * self._indels, 0.02) * len(row))):
            row = self._replacing(row, *self._rng.permutation([0, self._rng.geometric(0.3)]))
        return row

    def _replacing(self, row: Row, removed: int, inserted: int) -> Row:
        at = self._rng.integers(max(len(row) - removed, 1))
        return row[:at] + self._new(inserted) + row[at + min(removed, len(row) // 2) :]

    def _masked(self, row: Row) -> Row:
        start, stop = sorted(self._rng.integers(len(row) + 1, size=2))
        return row[:start] + [(self._mask, column) for _, column in row[start:stop]] + row[stop:]

    def _new(self, length: int) -> Row:
        return list(zip(self._rng.choice(self._letters, length), self._columns, strict=False))

    def _between(self, low: float, high: float) -> float:
        return float(np.exp(self._rng.uniform(np.log(low), np.log(high))))

    def _chance(self, probability: float) -> bool:
        return bool(self._rng.random() < probability)
