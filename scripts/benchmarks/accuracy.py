"""Runs graphalign beside other aligners, each on one thread, and prints accuracy and CPU time.

    scripts/benchmarks/run SET... --aligners posterior muscle5 "mincut --cycles threshold"

A SET is a folder with in/*.fa and, for accuracy, ref/*.fa; SET:GLOB picks some of its families. An
aligner is a method of graphalign, with any options, or one of the peers. graphalign does a set in
one process, after a small family: run `graphalign compile` first, for the kernels of large ones.
`speed` is a ratio to the last aligner named. Where a set has trees/*.nwk, --trees adds the error of
FastTree's tree, as the share of the true splits that it lacks, and the alignment's length over the
true one. The aligner `true` is the reference itself.

Install the peers with: apt-get install dialign dialign-tx mafft muscle clustalo kalign prank
and for famsa and kalign-pypi: .venv/bin/pip install pyfamsa kalign-python
"""

import argparse
import os
import shlex
import shutil
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from functools import partial
from hashlib import sha256
from importlib.util import find_spec
from pathlib import Path
from statistics import fmean
from typing import NamedTuple

import numpy as np
from trees import reference_of, tree_scores

from graphalign.audit.compare import compare
from graphalign.cli.tables import print_table
from graphalign.formats.molecules import molecule_of
from graphalign.formats.sequences import read_records, read_sequences
from graphalign.model.records import Record

EXAMPLES = Path(__file__).parents[2] / "examples"
MAFFT = "mafft --quiet --thread 0 --preservecase"
FROM_PYPI = Path(__file__).with_name("from_pypi.py")
MODULES = {"famsa": "pyfamsa", "kalign-pypi": "kalign"}


class Peer(NamedTuple):
    """A shell command that reads `in` and writes `out.fa`, with `{}` for its nucleotide flag."""

    command: str
    nucleotide_flag: str = ""


PEERS = {
    "dialign2": Peer("dialign2-2 {} -fa -fn out in", "-n"),
    "dialign-tx": Peer("dialign-tx {} /usr/share/dialign-tx in out.fa", "-D"),
    "muscle5": Peer("muscle -align in -output out.fa -threads 1"),
    "mafft": Peer(f"{MAFFT} --auto in > out.fa"),
    "mafft-fast": Peer(f"{MAFFT} in > out.fa"),
    "mafft-linsi": Peer(f"{MAFFT} --localpair --maxiterate 1000 in > out.fa"),
    "clustalo": Peer("clustalo -i in -o out.fa --threads 1"),
    # MAFFT's recipe for viral genomes: the other rows are added to the first.
    "mafft-add": Peer(
        "head -2 in > one; tail -n +3 in > rest; "
        f"{MAFFT} --6merpair --addfragments rest one > out.fa"
    ),
    **{name: Peer(shlex.join([sys.executable, str(FROM_PYPI), name])) for name in MODULES},
    "prank": Peer("prank -quiet -d=in -o=out {} && mv out.best.fas out.fa", "-DNA"),
    "kalign": Peer("kalign -i in -o out.fa --nthreads 1"),
}


class Outcome(NamedTuple):
    alignments: list[list[Record]]
    seconds: float
    megabytes: float


def measured(command: str, folder: Path) -> tuple[float, float]:
    """Run a command, and return the CPU seconds and peak megabytes of it and its children."""
    environment = {"DIALIGN2_DIR": "/usr/share/dialign"} | dict(os.environ)
    with (folder / "log").open("w+") as log:
        streams = {"stdin": subprocess.DEVNULL, "stdout": log, "stderr": log}
        process = subprocess.Popen(command, shell=True, cwd=folder, env=environment, **streams)
        _, process.returncode, usage = os.wait4(process.pid, 0)
    if process.returncode:
        sys.exit(f"{command[:200]} failed:\n{(folder / 'log').read_text()[-1000:]}")
    return usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024


def run_graphalign(options: str, inputs: list[Path], folder: Path) -> Outcome:
    def align(*paths: Path) -> tuple[float, float]:
        program = [sys.executable, "-m", "graphalign", "align", *map(str, paths), "-o", "out/"]
        return measured(
            f"{shlex.join(program)} --threads 1 --case aligned --method {options}", folder
        )

    if "--structures" not in options:
        is_protein = molecule_of(read_sequences(inputs[0]), str(inputs[0]), None) == "protein"
        small = "genes.fa" if "--codon" in options else "proteins.fa" if is_protein else "dna.fa"
        align(EXAMPLES / small)
    usage = align(*inputs)
    return Outcome([read_records(folder / "out" / path.name) for path in inputs], *usage)


def run_peer(peer: Peer, inputs: list[Path], folder: Path) -> Outcome:
    alignments, usages = [], []
    for path in inputs:
        records = read_sequences(path)
        nucleic = molecule_of(records, str(path), None) != "protein"
        # Several peers shorten names, or mistake RNA for protein.
        letters = [r.letters.upper().replace("U", "T" if nucleic else "U") for r in records]
        (folder / "in").write_text("".join(f">s{n:05}\n{row}\n" for n, row in enumerate(letters)))
        (folder / "out.fa").unlink(missing_ok=True)
        took, peak = measured(peer.command.format(peer.nucleotide_flag * nucleic), folder)
        if usages and str(FROM_PYPI) in peer.command:  # a library starts once, as our batch does
            took = float((folder / "seconds").read_text())
        usages.append((took, peak))
        rows = {record.name: record.letters for record in read_records(folder / "out.fa")}
        alignments.append([with_gaps_of(rows[f"s{n:05}"], r) for n, r in enumerate(records)])
    seconds, megabytes = zip(*usages, strict=True)
    return Outcome(alignments, sum(seconds), max(megabytes))


def with_gaps_of(row: str, record: Record) -> Record:
    """Give a record the gaps and the case of a peer's row."""
    own = iter(record.letters)
    cased = (
        "-" if c in "-." else next(own).upper() if c.isupper() else next(own).lower() for c in row
    )
    return replace(record, letters="".join(cased))


def run(aligner: str, inputs: list[Path]) -> Outcome:
    if aligner == "true":
        return Outcome([read_records(reference_of(path)) for path in inputs], np.nan, 0)
    with tempfile.TemporaryDirectory() as folder:
        if aligner in PEERS:
            return run_peer(PEERS[aligner], inputs, Path(folder))
        return run_graphalign(aligner, inputs, Path(folder))


def kept_alignment(peer: str, path: Path) -> Path:
    """Return the file of a peer's alignment, which is made once for each input."""
    kept = Path(
        tempfile.gettempdir(), "graphalign-peers", peer, sha256(path.read_bytes()).hexdigest()
    )
    if not kept.exists():
        kept.parent.mkdir(parents=True, exist_ok=True)
        (rows,) = run(peer, [path]).alignments
        kept.write_text("".join(f">{row.header}\n{row.letters}\n" for row in rows))
    return kept


def accuracy_of(outcome: Outcome, inputs: list[Path]) -> dict[str, float]:
    references = list(map(reference_of, inputs))
    if not all(reference.exists() for reference in references):
        return {"identical pairs": sum(map(identical_pairs, outcome.alignments))}
    scores = list(map(compare, outcome.alignments, map(read_records, references)))
    means = (round(fmean(column), 2) for column in zip(*scores, strict=True))
    return dict(zip(("SP", "TC", "precision", "recall"), means, strict=True))


def identical_pairs(rows: list[Record]) -> int:
    table = np.array([np.frombuffer(row.letters.upper().encode(), np.uint8) for row in rows])
    counts = np.array([(table == letter).sum(axis=0) for letter in range(ord("A"), ord("Z") + 1)])
    return int((counts * (counts - 1) // 2).sum())


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("sets", nargs="+", metavar="SET")
    parser.add_argument("--aligners", nargs="+", default=["posterior"], help=", ".join(PEERS))
    parser.add_argument("--every", type=int, default=1, metavar="N", help="take every Nth family")
    parser.add_argument("--jobs", type=int, default=1, help="aligners to run at once")
    parser.add_argument("--floor", type=float, nargs=2, metavar=("SP", "TC"), help="fail under it")
    parser.add_argument("--trees", action="store_true", help="measure the trees that result")
    parser.add_argument("--plot", type=Path, metavar="FILE", help="draw TC against time")
    options = parser.parse_args()
    for name in set(options.aligners) & PEERS.keys():
        program = "mafft" if name.startswith("mafft") else PEERS[name].command.split()[0]
        if not (find_spec(MODULES[name]) if name in MODULES else shutil.which(program)):
            parser.error(f"{name} is not installed; see --help")

    tables = {}
    for label in options.sets:
        folder, _, pattern = label.partition(":")
        inputs = sorted(Path(folder, "in").resolve().glob(f"{pattern or '*'}.fa"))[:: options.every]
        if not inputs:
            parser.error(f"{label} has no families in in/*.fa")
        with ThreadPoolExecutor(options.jobs) as pool:
            outcomes = list(pool.map(partial(run, inputs=inputs), options.aligners))
        rows = [
            {"aligner": aligner, **accuracy_of(outcome, inputs)}
            | (tree_scores(outcome.alignments, inputs) if options.trees else {})
            | {"CPU s": round(outcome.seconds, 1), "MB": round(outcome.megabytes)}
            | {"speed": round(outcomes[-1].seconds / outcome.seconds, 1)}
            for aligner, outcome in zip(options.aligners, outcomes, strict=True)
        ]
        print(f"\n{Path(label).name}: {len(inputs)} families", flush=True)
        print_table(rows)
        tables[Path(label).name] = rows
        if options.floor and any(
            row["SP"] < options.floor[0] or row["TC"] < options.floor[1] for row in rows
        ):
            sys.exit(f"{label} is under the floor of SP {options.floor[0]}, TC {options.floor[1]}")
    if options.plot:
        from plot import draw

        draw(tables, options.plot)


if __name__ == "__main__":
    main()
