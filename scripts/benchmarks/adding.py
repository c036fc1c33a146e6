"""Holds rows out of reference alignments, adds them back, and prints accuracy and CPU time.

    python scripts/benchmarks/adding.py SET [--every N] [--floor SP SP SP]

SET is a folder with ref/*.fa. Every third row is held out. SP is the share of the reference's
upper-case pairs between a held-out row and a remaining one that share a column again, as a mean
over families. graphalign runs in this process with its kernels loaded; MAFFT starts for each.
With --floor, graphalign runs alone, and fails under that SP for sequences, fragments or alignment.
"""

import argparse
import logging
import os
import re
import subprocess
import sys
import tempfile
from collections.abc import Callable, Mapping
from functools import partial
from pathlib import Path
from statistics import fmean

import numpy as np

import graphalign
from graphalign.cli.tables import print_table
from graphalign.formats.letters import without_gaps
from graphalign.formats.sequences import read_records

MAFFT = "mafft --quiet --thread 0 --anysymbol"

Rows = Mapping[str, str]
Adder = Callable[[Rows, Rows], Rows]


def with_graphalign(new: Rows, old: Rows) -> Rows:
    return graphalign.align(new, add_to=old, threads=1).alignment


def with_mafft(options: str, new: Rows, old: Rows) -> Rows:
    with tempfile.TemporaryDirectory() as folder:
        for name, rows in (("new", new), ("old", old)):
            Path(folder, name).write_text("".join(f">{n}\n{row}\n" for n, row in rows.items()))
        numbers = [str(row + 1) for row in range(len(old) + len(new))]
        parts = numbers[: len(old)], numbers[len(old) :]
        Path(folder, "table").write_text("".join(" ".join(p) + "\n" for p in parts if len(p) > 1))
        inputs = "table both" if options.endswith("--merge") else "new old"
        command = f"cat old new > both; {MAFFT} {options} {inputs} > out"
        subprocess.run(command, shell=True, cwd=folder, check=True)
        return {record.name: record.letters for record in read_records(Path(folder, "out"))}


def mafft(*options: str) -> dict[str, Adder]:
    return {f"mafft {each}": partial(with_mafft, each) for each in options}


TASKS = {
    "sequences": mafft("--add", "--localpair --maxiterate 1000 --add"),
    "fragments": mafft("--addfragments"),
    "alignment": mafft("--merge"),
}


def middle_third(row: str) -> str:
    columns = [found.start() for found in re.finditer("[^-]", row)]
    start, stop = columns[len(columns) // 3], columns[2 * len(columns) // 3]
    return "-" * start + row[start:stop] + "-" * (len(row) - stop)


def as_input(rows: Rows, aligned: bool = True) -> Rows:
    """Neither case nor the columns that only the other rows fill may give the answer away."""
    if not aligned:
        return {name: without_gaps(row).upper() for name, row in rows.items()}
    columns = [column for column in zip(*rows.values(), strict=True) if set(column) != {"-"}]
    return {name: "".join(c[row] for c in columns).upper() for row, name in enumerate(rows)}


def recovered(test: Rows, new: Rows, old: Rows) -> float:
    def places(rows: Rows) -> np.ndarray:
        """For each row and column of the reference: the test's column, or NaN outside the core."""
        grid = np.array([list(row) for row in rows.values()])
        place = np.full(grid.shape, np.nan)
        place[grid != "-"] = [m.start() for name in rows for m in re.finditer("[^-]", test[name])]
        return np.where(np.char.isupper(grid), place, np.nan)

    distance = places(new)[:, None] - places(old)
    return 100 * np.sum(distance == 0) / max(np.sum(~np.isnan(distance)), 1)


def measure(task: str, adder: Adder, references: list[Rows]) -> dict[str, str]:
    scores, started = [], sum(os.times()[:4])
    for reference in references:
        new = {name: reference[name] for name in list(reference)[1::3]}
        old = {name: row for name, row in reference.items() if name not in new}
        if task == "fragments":
            new = {name: middle_third(row) for name, row in new.items()}
        test = adder(as_input(new, aligned=task == "alignment"), as_input(old))
        scores.append(recovered(test, new, old))
    return {"SP": f"{fmean(scores):.1f}", "CPU s": f"{sum(os.times()[:4]) - started:.1f}"}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("set", type=Path)
    parser.add_argument("--every", type=int, default=1, help="take one family in so many")
    parser.add_argument("--floor", type=float, nargs=len(TASKS), metavar="SP")
    arguments = parser.parse_args()
    logging.disable(logging.WARNING)
    references: list[Rows] = [
        {record.name: record.letters.replace(".", "-") for record in read_records(path)}
        for path in sorted(arguments.set.glob("ref/*.fa"))[:: arguments.every]
    ]
    measure("sequences", with_graphalign, references[:1])
    rows = [
        {"adding": task, "aligner": name, **measure(task, adder, references)}
        for task, peers in TASKS.items()
        for name, adder in (
            {"graphalign": with_graphalign} | ({} if arguments.floor else peers)
        ).items()
    ]
    print_table(rows)
    for row, floor in zip(rows, arguments.floor or (), strict=False):
        if float(row["SP"]) < floor:
            sys.exit(f"adding {row['adding']} is under the floor of SP {floor}")


if __name__ == "__main__":
    main()
