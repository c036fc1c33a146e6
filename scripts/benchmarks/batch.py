"""Times a batch of small simulated families on one worker and on two.

    python scripts/benchmarks/batch.py [--families 2000] [--rounds 3]

Times are wall-clock seconds for the whole command, into an empty folder, with compiled kernels.
Every round is shown, because a shared host's cores change speed; processor time then changes too.
A family is seven proteins of about 120 residues.
"""

import argparse
import resource
import runpy
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from statistics import median
from typing import NamedTuple

SIMULATOR = Path(__file__).parents[2] / "examples" / "simulate.py"


class Timing(NamedTuple):
    wall: float
    processor: float  # of the command and its workers

    def __str__(self) -> str:
        return f"{self.wall:.1f} s ({self.processor:.1f} s of processor time)"


def simulate(folder: Path, count: int) -> None:
    simulator = runpy.run_path(str(SIMULATOR))
    folder.mkdir()
    for seed in range(count):
        rows = simulator["true_alignment"](simulator["RECIPES"]["proteins"]._replace(seed=seed))
        text = "".join(f">{header}\n{row.replace('-', '')}\n" for header, row in rows.items())
        (folder / f"family{seed:06}.fa").write_text(text)


def processor_time() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def timed(inputs: Path, outputs: Path, workers: int) -> Timing:
    command = [sys.executable, "-m", "graphalign", "align", inputs, "-o", outputs]
    wall, processor = time.perf_counter(), processor_time()
    done = subprocess.run([*command, "--threads", str(workers)], capture_output=True, text=True)
    if done.returncode:
        sys.exit(done.stderr)
    return Timing(time.perf_counter() - wall, processor_time() - processor)


def contents(folder: Path) -> dict[str, bytes]:
    return {path.name: path.read_bytes() for path in folder.glob("[!.]*")}


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("--families", type=int, default=2000, help="how many to simulate")
    parser.add_argument("--rounds", type=int, default=3, help="how often to time each")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as name:
        folder, count = Path(name), options.families
        simulate(folder / "few", 10)
        timed(folder / "few", folder / "warm-up", 1)
        simulate(inputs := folder / "in", count)
        rounds = [
            [timed(inputs, folder / f"out-{number}-{workers}", workers) for workers in (1, 2)]
            for number in range(options.rounds)
        ]
        again = timed(inputs, folder / "out-0-2", 2)
        first, *others = map(contents, folder.glob("out-*"))
    for one, two in rounds:
        print(f"{count} families: {one} on one worker, {two} on two: {one.wall / two.wall:.2f}")
    ratio = median(one.wall / two.wall for one, two in rounds)
    print(f"in the median, two workers are {ratio:.2f} times as fast as one")
    print(f"the same bytes: {all(other == first for other in others)}")
    print(f"the same command again, with nothing to do: {again.wall:.1f} s")


if __name__ == "__main__":
    main()
