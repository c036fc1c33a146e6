"""Measures time and memory on inputs that are too large to keep, on one thread.

    python scripts/benchmarks/scale.py proteins 100000 1000000
    python scripts/benchmarks/scale.py genomes GENOMES.fa 10000
    python scripts/benchmarks/scale.py adding GENOMES.fa

proteins  Rows of 150, from a simulated tree of 10,000 leaves, with a tenth of each changed again.
genomes   Copies of real genomes, each with five substitutions, and in every fifth an indel.
adding    Every fourth genome is added to an alignment of the others.
"""

import shlex
import sys
import tempfile
from collections.abc import Iterable, Iterator
from pathlib import Path

import numpy as np
from accuracy import measured
from simulate_large import PROCESSES, Evolution

from graphalign.formats.sequences import read_sequences


def varied(rows: list[str], count: int, changes: int, letters: str) -> Iterator[str]:
    rng, codes = np.random.default_rng(0), np.frombuffer(letters.encode(), np.uint8)
    for number in range(count):
        row = np.frombuffer(rows[number % len(rows)].encode(), np.uint8).copy()
        row[rng.integers(len(row), size=changes)] = codes[rng.integers(len(codes), size=changes)]
        text, at = row.tobytes().decode(), rng.integers(len(row))
        yield text[:at] + text[max(at + rng.integers(-3, 4) * (rng.random() < 0.2), 0) :]


def align(title: str, rows: Iterable[str], folder: Path, *options: str) -> None:
    with (folder / "in.fa").open("w") as file:
        file.writelines(f">{title[0]}{number}\n{row}\n" for number, row in enumerate(rows))
    command = [sys.executable, "-m", "graphalign", "align", "in.fa", "--threads", "1", *options]
    print("{}: {:.1f} CPU s, {:.0f} MB".format(title, *measured(shlex.join(command), folder)))


def main(what: str, *arguments: str, folder: Path) -> None:
    if what == "proteins":
        evolution = Evolution(process := PROCESSES["protein"], 1)
        leaves = [row.replace("-", "") for row in evolution.rows(10_000, 150)]
        for count in arguments:
            rows = varied(leaves, int(count), 15, process.letters)
            align(f"{count} proteins", rows, folder, "-o", "/dev/null")
        return
    genomes = [record.letters for record in read_sequences(arguments[0])]
    if what == "genomes":
        for name in ("out.fa", "out.vcf"):
            align(name, varied(genomes, int(arguments[1]), 5, "ACGT"), folder, "-o", name)
        return
    align("all afresh", genomes, folder, "-o", "all.fa")
    align("old", (row for at, row in enumerate(genomes) if at % 4), folder, "-o", "old.fa")
    align("new", genomes[::4], folder, "--add-to", "old.fa", "-o", "grown.fa")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(*sys.argv[1:], folder=Path(scratch))
