"""Does filtering an alignment help its tree? Prints the percent of true splits that FastTree lacks.

    python scripts/benchmarks/filters.py SET [--every N]

SET has in/ and trees/. Each family is aligned as it is, and with foreign stretches planted in it.
"""

import argparse
import logging
import sys
import tempfile
from functools import partial
from multiprocessing import Pool
from pathlib import Path

import numpy as np
from trees import tree_error

sys.path.append(str(Path(__file__).parents[1] / "fitting"))
from planted import planted

import graphalign
from graphalign.formats.sequences import read_records
from graphalign.model.records import Record

FILTERS = {"none": {}, "--trim": {"trim": True}, "--clean": {"clean": True}}
REPLICATES = 5


def errors_of(path: Path, donors: list[Path]) -> list[float]:
    run = graphalign.align(planted(path, donors).rows if donors else path, threads=1)
    alignments, drawn = [], run.replicates(REPLICATES, threads=1)
    with tempfile.TemporaryDirectory() as folder:
        for options in FILTERS.values():
            run.write(file := Path(folder, "out.fa"), **options)
            alignments.append(read_records(file))
    alignments.append([Record(name, "".join(each[name] for each in drawn)) for name in drawn[0]])
    return [tree_error(rows, path.parents[1] / "trees" / f"{path.stem}.nwk") for rows in alignments]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("set", type=Path)
    parser.add_argument("--every", type=int, default=1, metavar="N")
    options = parser.parse_args()
    logging.disable(logging.WARNING)
    paths = sorted((options.set / "in").glob("*.fa"))
    for title, donors in (("as they are", []), ("with planted faults", paths)):
        with Pool() as pool:
            errors = pool.map(partial(errors_of, donors=donors), paths[:: options.every], 1)
        means = zip([*FILTERS, "replicates"], 100 * np.mean(errors, axis=0), strict=True)
        print(f"{title}:", ", ".join(f"{name} {mean:.1f}" for name, mean in means))


if __name__ == "__main__":
    main()
