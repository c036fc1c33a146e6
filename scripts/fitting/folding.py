"""Fits the weights by which an RNA is folded, and replaces the package's.

    python scripts/fitting/folding.py TRAINING/rfam

Each ref/NAME.fa has its consensus structure in ref/NAME.ss. A consensus lacks many true pairs, so
it only makes its own likelier. Every fifth family is left out, and reported apart.
"""

import argparse
import json
from pathlib import Path
from typing import NamedTuple

import numpy as np

from graphalign.algorithms.arrays import Codes, Doubles, Ids
from graphalign.evidence.sources.folding import (
    FITTED,
    SMALL,
    UNKNOWN,
    Weights,
    allowed_pairs,
    sums_and_slopes,
)
from graphalign.formats.sequences import read_records
from graphalign.model.alphabet import NUCLEIC, gaps_in
from graphalign.model.markup import pairs_in

STEPS, ROWS_PER_STEP, RATE, CLAMP, LONGEST = 2000, 8, 0.04, 30.0, 250
START = Weights(
    *(np.full((UNKNOWN + 1,) * 4, nats) for nats in (0.5, -1.5, -1.5)),
    np.full(16, -2.0),
    np.full((SMALL, SMALL), -1.0) - 20 * np.eye(SMALL * SMALL)[0].reshape(SMALL, SMALL),
    np.full(1, -3.0),
)


class Row(NamedTuple):
    codes: Codes
    true: tuple[Ids, Ids]  # the right bases, and the left


def rows_of(reference: Path) -> list[Row]:
    columns, rows = pairs_in(reference.with_suffix(".ss").read_text().strip()), []
    for record in read_records(reference) if columns is not None else ():
        is_base = ~gaps_in(record.letters)
        left, right = np.cumsum(is_base)[columns[is_base[columns].all(axis=1)]].T - 1
        if len(left) and is_base.sum() <= LONGEST:
            rows.append(Row(NUCLEIC.encode(record.letters)[is_base], (right, left)))
    return rows


def expected_uses(codes: Codes, prior: Doubles, weights: Weights) -> list[Doubles]:
    """Return how often each weight is used, which is the slope of log Z in its logarithm."""
    sums, slopes = sums_and_slopes(codes, prior, weights)
    (j, i), bases = np.nonzero(prior), np.append(np.minimum(codes, UNKNOWN), UNKNOWN)
    inner, outer = ((bases[i], bases[j], bases[i + step], bases[j - step]) for step in (1, -1))
    uses, slope = Weights(*map(np.zeros_like, weights)), prior[j, i] * slopes.paired[j, i]
    stacked = slope * weights.stack[inner] * sums.paired[j - 1, i + 1]
    np.add.at(uses.stack, inner, stacked)
    np.add.at(uses.closing, inner, (sums.paired * slopes.paired)[j, i] - stacked)
    np.add.at(uses.opening, outer, (sums.branch * slopes.branch)[j, i])
    slope, length = slope * weights.closing[inner], np.minimum(j - i - 1, len(weights.hairpin) - 1)
    np.add.at(uses.hairpin, length, slope * weights.hairpin[length])
    for a, b in np.ndindex(SMALL, SMALL):
        uses.small[a, b] = weights.small[a, b] * (slope @ sums.branch[j - 1 - b, i + 1 + a])
    uses.large[:] = weights.large * (slope @ (sums.any[j, i + 1] - 1))
    # A stack is the same from either side.
    return [uses.stack + uses.stack.transpose(), *uses[1:]]


def slopes_of(row: Row, weights: Weights) -> list[Doubles]:
    free = expected_uses(row.codes, prior := allowed_pairs(row.codes), weights)
    prior[row.true] *= CLAMP
    return [a - b for a, b in zip(free, expected_uses(row.codes, prior, weights), strict=True)]


def fitted(families: list[list[Row]]) -> Weights:
    """Adam, without momentum, at a rate that falls to nothing."""
    rng, nats = np.random.default_rng(0), Weights(*map(np.copy, START))
    squares = list(map(np.zeros_like, nats))
    for step in range(1, STEPS + 1):
        drawn = [families[n] for n in rng.integers(len(families), size=ROWS_PER_STEP)]
        weights = Weights(*map(np.exp, nats))
        lessons = [slopes_of(rows[rng.integers(len(rows))], weights) for rows in drawn]
        for own, square, *slopes in zip(nats, squares, *lessons, strict=True):
            square += max(0.01, 1 / step) * (sum(slopes) ** 2 - square)
            own -= RATE * (1 - step / STEPS) * sum(slopes) / (np.sqrt(square) + 0.1)
    return nats


def report(label: str, families: list[list[Row]], nats: Weights) -> None:
    counts, weights = [], Weights(*map(np.exp, nats))
    for codes, true in (row for rows in families for row in rows[:4]):
        sums, slopes = sums_and_slopes(codes, allowed_pairs(codes), weights)
        is_likely = sums.paired * slopes.paired > 0.3
        counts.append((is_likely[true].sum(), len(true[0]), is_likely.sum()))
    right, known, predicted = np.sum(counts, axis=0)
    print(f"{label}: {right / known:.1%} found, and {right / predicted:.1%} in the consensus")


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("folder", type=Path)
    families = list(filter(None, map(rows_of, sorted(parser.parse_args().folder.glob("ref/*.fa")))))
    nats = fitted(seen := [rows for number, rows in enumerate(families) if number % 5])
    report("seen", seen, nats)
    report("left out", families[::5], nats)
    FITTED.write_text(json.dumps([each.round(2).tolist() for each in nats]) + "\n")


if __name__ == "__main__":
    main()
