"""Measures what has no peer to compare with: start-up, threads, the audit and Neo4j.

    python scripts/benchmarks/timings.py LARGE.fa [--neo4j]

Times are wall-clock seconds. With --neo4j, a server must be running; the runs made are deleted.
"""

import argparse
import cProfile
import os
import pstats
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from statistics import median

import graphalign
from graphalign.store import runfile

EXAMPLE = Path(__file__).parents[2] / "examples" / "proteins.fa"
METHODS = ("posterior", "mincut")
# The functions that exist only to keep the record. None calls another, except for `deciding`.
RECORDERS = ("recording", "moves_between", "_dropping", "_measure_sides", "deciding")


def timed(*arguments: object, **environment: str) -> tuple[float, bytes]:
    command = [sys.executable, "-m", "graphalign", *map(str, arguments)]
    started = time.perf_counter()
    done = subprocess.run(command, check=True, capture_output=True, env=os.environ | environment)
    return time.perf_counter() - started, done.stdout


def best_of(times: int, *arguments: object, **environment: str) -> tuple[float, bytes]:
    return min(timed(*arguments, **environment) for _ in range(times))


def cpu_seconds(arguments: list[object], **environment: str) -> float:
    """On one thread: NumPy's import would otherwise start one for each core."""
    environment |= {"OPENBLAS_NUM_THREADS": "1"}
    command = [sys.executable, *map(str, arguments)]
    job = subprocess.Popen(command, stdout=subprocess.DEVNULL, env=os.environ | environment)
    _, job.returncode, usage = os.wait4(job.pid, 0)
    return usage.ru_utime + usage.ru_stime


def start_up(folder: Path) -> None:
    print(f"--help: {best_of(5, '--help')[0]:.2f} s")
    cache = {"GRAPHALIGN_CACHE": str(folder / "cache")}
    first, warm = timed("align", EXAMPLE, **cache)[0], best_of(3, "align", EXAMPLE, **cache)[0]
    print(f"the example: {first:.1f} s the first time, then {warm:.2f} s")
    commands = ["-m", "graphalign", "align", EXAMPLE], ["-c", "import numpy, click"]
    rounds = [[cpu_seconds(command, **cache) for command in commands] for _ in range(20)]
    ours, imports = map(median, zip(*rounds, strict=True))
    print(
        f"a warm call: {ours:.3f} CPU s, {ours / imports:.2f} times the import of NumPy and Click"
    )


def threads(path: Path, method: str) -> None:
    timed("align", EXAMPLE, "--method", method)
    (one, alone), (two, shared) = (
        best_of(4, "align", path, "--method", method, "--threads", count) for count in (1, 2)
    )
    print(f"{method}: {one:.1f} s on one thread, {two:.1f} s on two: {one / two:.2f} times as fast")
    print(f"{method}: the same bytes on both: {alone == shared}")


def audit(path: Path, method: str, saved: Path) -> None:
    graphalign.align(EXAMPLE, method)
    with cProfile.Profile() as profile:
        run = graphalign.align(path, method, threads=1)
    stats = pstats.Stats(profile).get_stats_profile()
    calls = stats.func_profiles
    recording = sum(calls[name].cumtime for name in RECORDERS if name in calls)
    print(f"{method}: recording takes at most {recording / stats.total_tt:.1%} of a run")
    run.save(saved)
    one, other = list(run.alignment)[:2]
    seconds = max(timed("explain", saved, f"{one}:{at}", f"{other}:{at}")[0] for at in (9, 50, 99))
    print(f"{method}: explain takes {seconds:.2f} s at most")


def neo4j(path: Path, saved: Path) -> None:
    name, run = f"timings-{os.getpid()}", runfile.load(saved)
    options = "--method", run.settings.method, "--neo4j", "--name", name
    written = timed("align", path, *options, "--stop-after", "fragments")[0]
    count = len(run.family.letters) + sum(run.fragments.length[run.fragments.round == 1] + 2)
    print(
        f"Neo4j: {count} relationships in {written:.0f} s, with the search: {count / written:.0f}/s"
    )
    seconds, alignment = timed("resume", name)
    print(
        f"Neo4j: the rest in {seconds:.0f} s; same bytes: {alignment == timed('resume', saved)[1]}"
    )
    one, other = (record.name for record in run.family.input_records[:2])
    print(
        f"Neo4j: explain takes {best_of(2, 'explain', name, f'{one}:50', f'{other}:50')[0]:.2f} s"
    )
    timed("db", "delete", name, "--yes")


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("family", type=Path, help="a large family")
    parser.add_argument("--neo4j", action="store_true", help="also run it through the database")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        saved = Path(folder, "run.galign")
        start_up(Path(folder))
        for method in METHODS:
            threads(options.family, method)
            audit(options.family, method, saved)
        if options.neo4j:
            neo4j(options.family, saved)


if __name__ == "__main__":
    main()
