"""Fits the chance that a stretch is foreign, or measures `suspects` on planted faults.

    python scripts/fitting/suspects.py SET[:GLOB]... [--every N] [--write]

Each family is aligned with foreign stretches of 30 to 60 codons planted in some rows. This prints
the share that is found, and the share of the other rows that are accused of anything. With --write
it first fits the weights to these sets, which must hold one kind of molecule. Where a set lists
errors/, nothing is planted, and it prints the share of those that a suspect overlaps.
"""

import argparse
import logging
from functools import partial
from multiprocessing import Pool
from pathlib import Path

import numpy as np
from planted import Place, is_found, planted
from scipy.optimize import minimize
from scipy.special import expit

from graphalign.algorithms.arrays import Doubles, ids
from graphalign.columns.suspects.finding import FEWEST_ROWS, WEIGHTS, suspects_in
from graphalign.columns.suspects.fit import Panel
from graphalign.columns.suspects.stretches import examined
from graphalign.model.run import Run
from graphalign.pipeline.execution import in_memory
from graphalign.pipeline.request import Request
from graphalign.runtime.workers import ONE_THREAD

DECAY = 0.05
Case = tuple[Run, list[Place]]


def case_of(path: Path, donors: list[Path]) -> Case:
    errors = path.parents[1] / "errors" / f"{path.stem}.tsv"
    rows, places = (path, []) if errors.exists() else planted(path, donors)
    run = in_memory(Request.of().new_run(rows), ONE_THREAD)
    for name, first, last in map(
        str.split, errors.read_text().splitlines() if errors.exists() else ()
    ):
        places.append((run.family.input_names.row(name), int(first) - 1, int(last)))
    kept = run.family, run.settings, run.constraints, run.sites, run.stage
    return Run(*kept, segments=run.segments, distances=run.distances, traits=run.traits), places


def overlaps(one: Place, other: Place) -> bool:
    return one[0] == other[0] and min(one[2], other[2]) > max(one[1], other[1])


def fitted(sets: list[list[Case]]) -> Doubles:
    """Each set counts alike. A stretch that only touches a planted one is left out."""
    features, is_foreign, counts = [], [], []
    rows = [sum(len(run.family) for run, _ in cases) for cases in sets]
    for (run, places), count in (
        (c, np.mean(rows) / n) for s, n in zip(sets, rows, strict=True) for c in s
    ):
        family = run.family.distinct
        stretches, _ = examined(ids(range(len(family))), Panel(run))
        for sequence, start, stop, *_, own in zip(*stretches, strict=True):
            place = family.rows[sequence], start, stop
            is_hit = any(is_found(each, place) for each in places)
            if is_hit or not any(overlaps(each, place) for each in places):
                features.append([*own, 1])
                is_foreign.append(is_hit)
                counts.append(count)
    inputs = np.array(features)

    def loss_and_slope(weights: Doubles) -> tuple[float, Doubles]:
        logit = inputs @ weights
        loss = counts @ (np.logaddexp(0, logit) - is_foreign * logit) + DECAY * weights @ weights
        return loss, inputs.T @ ((expit(logit) - is_foreign) * counts) + 2 * DECAY * weights

    return minimize(loss_and_slope, np.zeros(inputs.shape[1]), jac=True).x


def report(label: str, cases: list[Case]) -> None:
    found, touched, accused = [], [], []
    for run, places in cases:
        named = [each[:3] for each in suspects_in(run)]
        found += [any(is_found(place, each) for each in named) for place in places]
        touched += [any(overlaps(place, each) for each in named) for place in places]
        clean = set(range(len(run.family))) - {place[0] for place in places}
        accused += [row in {each[0] for each in named} for row in clean]
    print(
        f"{label}: of {len(found)} faults, {np.mean(found):.1%} found and {np.mean(touched):.1%} "
        f"overlapped; of {len(accused)} other rows, {np.mean(accused):.1%} accused"
    )


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("sets", nargs="+", metavar="SET")
    parser.add_argument("--every", type=int, default=1, metavar="N", help="take every Nth family")
    parser.add_argument("--write", action="store_true", help="replace the package's weights")
    options = parser.parse_args()
    logging.disable(logging.WARNING)
    sets = {}
    with Pool() as pool:
        for label in options.sets:
            folder, _, pattern = label.partition(":")
            paths = sorted(Path(folder, "in").glob(f"{pattern or '*'}.fa"))[:: options.every]
            cases = pool.map(partial(case_of, donors=paths), paths, 1)
            sets[label] = [case for case in cases if len(case[0].family.distinct) >= FEWEST_ROWS]
    if options.write:
        weights, is_protein = np.loadtxt(WEIGHTS), cases[0][0].family.molecule == "protein"
        weights[int(not is_protein)] = fitted(list(sets.values()))
        np.savetxt(WEIGHTS, weights, "%.2f", header="for proteins, then for nucleotides")
    for label, cases in sets.items():
        report(label, cases)


if __name__ == "__main__":
    main()
