"""Times `db push --no-evidence` against aligning, and a query as the database grows tenfold.

    python scripts/benchmarks/database.py SET [FAMILIES]

The families are those of SET, again and again with other substitutions, so that no two share a
sequence. Times are wall-clock seconds. A server must be running, and the runs made are deleted.
"""

import sys
import tempfile
import time
from pathlib import Path
from statistics import median

import numpy as np
from timings import timed

from graphalign.formats.sequences import read_sequences
from graphalign.store.graph.catalogue import delete_run
from graphalign.store.locate import connect
from graphalign.store.queries import cypher


def write_families(paths: list[Path], count: int, folder: Path) -> None:
    rng = np.random.default_rng(0)
    for number in range(count):
        with (folder / f"timed-{number:05}.fa").open("w") as file:
            for row, record in enumerate(read_sequences(paths[number % len(paths)])):
                letters = np.array(list(record.letters))
                letters[rng.integers(len(letters), size=3)] = rng.choice(letters, 3)
                file.write(f">s{row}\n{''.join(letters)}\n")


def query_seconds() -> float:
    with connect() as connection:
        times = []
        for position in [*range(1, 100)] * 3:
            started = time.perf_counter()
            assert connection.read(cypher("counterparts"), run="timed-00000", site=f"s0:{position}")
            times.append(time.perf_counter() - started)
    return median(times[-100:])


def main(families: Path, count: int, folder: Path) -> None:
    (folder / "in").mkdir()
    write_families(sorted((families / "in").glob("*.fa")), count, folder / "in")
    aligning = timed("align", folder / "in", "-o", folder / "out", "--save", folder / "runs")[0]
    runs, pushing = sorted((folder / "runs").iterdir()), 0.0
    for held, some in ((count // 10, runs[: count // 10]), (count, runs[count // 10 :])):
        pushing += timed("db", "push", *some, "--no-evidence")[0]
        print(f"a query among {held} runs: {1000 * query_seconds():.1f} ms")
    print(f"aligning: {aligning:.0f} s; pushing: {pushing:.0f} s")
    with connect() as connection:
        for run in runs:
            delete_run(connection, run.stem)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(sys.argv[1]), int(sys.argv[2]) if sys.argv[2:] else 500, Path(scratch))
