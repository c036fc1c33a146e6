"""Measures the classic algorithms: pair against Biopython, its memory, Four Russians, and exact.

    python scripts/benchmarks/classic.py [GENOMES.fa] [--quick]

The memory is measured on the first two sequences of GENOMES.fa, or else on two simulated ones of
30 kb. Times are wall-clock seconds, the best of three, and include the traceback.
"""

import argparse
import json
import os
import random
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import NamedTuple

# A child's peak memory starts from its parent's, so that is measured before Numba is imported.
BASES, AMINO_ACIDS = "ACGT", "ARNDCQEGHILKMFPSTWYV"
MODES = ("global", "semiglobal", "overlap", "local")
FREE_GAPS = {"semiglobal": {"end_insertion_score": 0}, "overlap": {"end_gap_score": 0}}
BIOPYTHON_PROGRAM = """
import sys
from Bio import Align, SeqIO
aligner = Align.PairwiseAligner(
    match_score=2, mismatch_score=-3, open_gap_score=-5, extend_gap_score=-2
)
print(aligner.align(*(record.seq for record in SeqIO.parse(sys.argv[1], "fasta")))[0])
"""


class Process(NamedTuple):
    seconds: float
    megabytes: float
    output: bytes


def relatives(count: int, length: int, letters: str, changed: float) -> dict[str, str]:
    """Descendants of one ancestor. A tenth of the changes are insertions, and a tenth deletions."""
    rng = random.Random(length)
    ancestor = rng.choices(letters, k=length)

    def descendant(letter: str) -> str:
        if rng.random() > changed:
            return letter
        other = rng.choice(letters.replace(letter, ""))
        return rng.choices([other, "", letter + other], [8, 1, 1])[0]

    return {f"seq{number}": "".join(map(descendant, ancestor)) for number in range(1, count + 1)}


def written(path: Path, sequences: dict[str, str]) -> Path:
    path.write_text("".join(f">{name}\n{letters}\n" for name, letters in sequences.items()))
    return path


def python(*arguments: object, **environment: str) -> Process:
    command, started = [sys.executable, *map(str, arguments)], time.perf_counter()
    with subprocess.Popen(command, stdout=subprocess.PIPE, env=os.environ | environment) as child:
        output = child.stdout.read()
        _, status, usage = os.wait4(child.pid, 0)
    if status:
        sys.exit(f"this failed: {' '.join(command)}")
    return Process(time.perf_counter() - started, usage.ru_maxrss * 1024 / 1e6, output)


def best_time(work: Callable[[], object]) -> float:
    times = []
    for _ in range(3):
        started = time.perf_counter()
        work()
        times.append(time.perf_counter() - started)
    return min(times)


def memory(genomes: Path, folder: Path) -> None:
    from graphalign.formats.sequences import read_records
    from graphalign.model.names import unique_names

    names = unique_names(read_records(genomes))[:2]
    cache = {"GRAPHALIGN_CACHE": str(folder / "cache")}
    for state, mode in [("cold", "global"), *(("warm", mode) for mode in MODES)]:
        options = "--names", *names, "--mode", mode, "--json"
        done = python("-m", "graphalign", "pair", genomes, *options, **cache)
        lengths = " x ".join(str(side["length"]) for side in json.loads(done.output)["sequences"])
        print(f"{lengths}, {mode}, {state} cache: {done.megabytes:.0f} MB, {done.seconds:.2f} s")


def against_biopython(length: int) -> None:
    from Bio.Align import PairwiseAligner, substitution_matrices

    import graphalign

    dna, protein = relatives(2, length, BASES, 0.1), relatives(2, length, AMINO_ACIDS, 0.3)
    matches = {"match_score": 2, "mismatch_score": -3}
    blosum = {"substitution_matrix": substitution_matrices.load("BLOSUM62")}
    cases = [(f"DNA, {mode}", dna, mode, matches, 5, 2) for mode in MODES]
    cases.append(("DNA, global, linear gaps", dna, "global", matches, 5, 5))
    cases.append(("protein, global", protein, "global", blosum, 11, 1))
    for label, sequences, mode, scores, opening, extension in cases:
        gaps = {"open_gap_score": -opening, "extend_gap_score": -extension}
        aligner = PairwiseAligner(**scores, **gaps, **FREE_GAPS.get(mode, {}))
        aligner.mode = "local" if mode == "local" else "global"
        ours = partial(
            graphalign.pair, sequences, mode=mode, gap_open=opening, gap_extend=extension
        )
        same = ours().score == aligner.score(*sequences.values())
        mine = best_time(lambda: ours().rows)  # noqa: B023, called at once
        theirs = best_time(lambda: aligner.align(*sequences.values())[0])  # noqa: B023
        print(
            f"{length} letters, {label}: pair {mine:.3f} s, Biopython {theirs:.3f} s: "
            f"{theirs / mine:.1f} times as fast; the same score: {same}"
        )


def whole_commands(length: int, folder: Path) -> None:
    path = written(folder / "two.fa", relatives(2, length, BASES, 0.1))
    mine = best_time(partial(python, "-m", "graphalign", "pair", path))
    theirs = best_time(partial(python, "-c", BIOPYTHON_PROGRAM, path))
    print(f"{length} letters, whole process: pair {mine:.2f} s, a Biopython script {theirs:.2f} s")


def four_russians(length: int) -> None:
    import graphalign

    sequences = relatives(2, length, BASES, 0.1)
    plain = partial(graphalign.pair, sequences, edit_distance=True)
    blocks = partial(graphalign.pair, sequences, four_russians=True)
    same = plain().distance == blocks().distance
    print(
        f"{length} letters, edit distance: plain {best_time(plain):.3f} s, "
        f"Four Russians {best_time(blocks):.3f} s; the same distance: {same}"
    )


def exact(length: int, folder: Path) -> None:
    path = written(folder / "three.fa", relatives(3, length, AMINO_ACIDS, 0.3))
    unit_costs = "--match", 0, "--mismatch", -1, "--gap-open", 1, "--gap-extend", 1
    for label, options in (("BLOSUM62, affine gaps", ()), ("unit costs", unit_costs)):
        command = "-m", "graphalign", "align", path, "--method", "exact", *options
        seconds = best_time(partial(python, *command))
        print(f"three proteins of {length}, exact, {label}: {seconds:.2f} s for the whole process")


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("genomes", type=Path, nargs="?", help="a file with two long sequences")
    parser.add_argument("--quick", action="store_true", help="a tenth of each length, as a check")
    options = parser.parse_args()
    short, long, protein = (500, 3000, 30) if options.quick else (5000, 30_000, 300)
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        memory(options.genomes or written(folder / "g.fa", relatives(2, long, BASES, 0.1)), folder)
        against_biopython(short)
        whole_commands(short, folder)
        four_russians(short)
        four_russians(long)
        exact(protein, folder)


if __name__ == "__main__":
    main()
