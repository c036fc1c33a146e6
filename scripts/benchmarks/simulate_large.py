"""Simulates one large family, and writes it with its true alignment.

    python scripts/benchmarks/simulate_large.py FOLDER protein 10000 200
    python scripts/benchmarks/simulate_large.py FOLDER dna 10 300000

FOLDER gets in/ and ref/. Lineages split at random, and the tree is equally deep whatever their
number. Sites evolve at different rates. Long DNA also gains large insertions, half of them copies
from elsewhere in the sequence.
"""

from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import click
import numpy as np
from simulate_coding import AMINO_ACIDS, BLOSUM62, write_fasta

LARGE_INSERTION = 500, 3000  # the range of lengths
LARGE_PER_INDEL = 0.003


class Process(NamedTuple):
    letters: str
    odds: np.ndarray  # of each replacement
    depth: float  # substitutions for each site, from the root to a leaf
    indels: float  # for each substitution


PROCESSES = {
    "protein": Process(
        "".join(AMINO_ACIDS),
        2 ** (np.array([[BLOSUM62[old][new] for new in AMINO_ACIDS] for old in AMINO_ACIDS]) / 2),
        depth=0.8,
        indels=0.015,
    ),
    "dna": Process("ACGT", 1 + 3 * np.roll(np.eye(4), 2, axis=0), depth=0.1, indels=0.05),
}
SITE = np.dtype([("column", np.int64), ("letter", np.uint8), ("rate", np.float32)])


class Evolution:
    def __init__(self, process: Process, seed: int) -> None:
        self.process, self.rng = process, np.random.default_rng(seed)
        odds = process.odds * (1 - np.eye(len(process.letters)))
        self.thresholds = np.cumsum(odds / odds.sum(axis=1, keepdims=True), axis=1)[:, :-1]
        self.following = [0]  # the columns as a ring, which column 0 closes

    def new_sites(self, length: int, after: int) -> np.ndarray:
        sites, first = np.empty(length, SITE), len(self.following)
        sites["column"] = np.arange(first, first + length)
        sites["letter"] = self.rng.integers(len(self.process.letters), size=length)
        sites["rate"] = self.rng.gamma(1.5, 1 / 1.5, length)
        self.following += [*range(first + 1, first + length), self.following[after]]
        self.following[after] = first
        return sites

    def evolved(self, sites: np.ndarray, time: float) -> np.ndarray:
        sites, rng = sites.copy(), self.rng
        changed = rng.random(len(sites)) > np.exp(-time * sites["rate"])
        passed = rng.random((changed.sum(), 1)) > self.thresholds[sites["letter"][changed]]
        sites["letter"][changed] = passed.sum(axis=1)
        for _ in range(rng.poisson(time * self.process.indels * len(sites))):
            sites = self.with_indel(sites)
        return sites

    def with_indel(self, sites: np.ndarray) -> np.ndarray:
        rng, place = self.rng, self.rng.integers(len(sites))
        is_large = len(sites) > 3 * LARGE_INSERTION[1] and rng.random() < LARGE_PER_INDEL
        length = rng.integers(*LARGE_INSERTION) if is_large else rng.geometric(0.4)
        if not is_large and rng.random() < 0.5:
            return np.concatenate([sites[:place], sites[place + length :]])
        inserted = self.new_sites(length, sites["column"][place])
        if is_large and rng.random() < 0.5:
            inserted["letter"] = sites["letter"][rng.integers(len(sites) - length) :][:length]
        return np.concatenate([sites[: place + 1], inserted, sites[place + 1 :]])

    def leaves(self, sites: np.ndarray, count: int, time_left: float) -> Iterator[np.ndarray]:
        if count == 1:
            yield self.evolved(sites, time_left)
            return
        left = self.rng.integers(1, count)
        for share in (left, count - left):
            time = time_left * (1 - np.log(share) / np.log(count)) * (share > 1)
            yield from self.leaves(self.evolved(sites, time), share, time_left - time)

    def rows(self, count: int, length: int) -> list[str]:
        leaves = list(self.leaves(self.new_sites(length, 0), count, self.process.depth))
        is_used, rank = np.zeros(len(self.following), bool), np.zeros(len(self.following), int)
        is_used[np.concatenate(leaves)["column"]] = True
        column, width = 0, 0
        while column := self.following[column]:
            rank[column], width = width, width + is_used[column]
        table = np.full((count, width), ord("-"), np.uint8)
        letters = np.frombuffer(self.process.letters.encode(), np.uint8)
        for row, sites in zip(table, leaves, strict=True):
            row[rank[sites["column"]]] = letters[sites["letter"]]
        return [row.tobytes().decode() for row in table]


@click.command(help=__doc__)
@click.argument("folder", type=click.Path(file_okay=False, path_type=Path))
@click.argument("molecule", type=click.Choice(list(PROCESSES)))
@click.argument("count", type=click.IntRange(2))
@click.argument("length", type=click.IntRange(50))
@click.option("--seed", default=1, show_default=True)
def main(folder: Path, molecule: str, count: int, length: int, seed: int) -> None:
    rows = Evolution(PROCESSES[molecule], seed).rows(count, length)
    name = f"{molecule}-{count}x{length}.fa"
    write_fasta(folder / "ref" / name, rows)
    write_fasta(folder / "in" / name, [row.replace("-", "") for row in rows])


if __name__ == "__main__":
    main()
