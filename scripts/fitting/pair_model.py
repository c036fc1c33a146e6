"""Fits the pair model to reference alignments, and cross-validates it by family.

    python scripts/fitting/pair_model.py protein --related SET --motifs SET [--folds 2] [--write]

A SET is a folder with in/ and ref/. In a set of motifs, all but the reference's upper-case residues
are known to be unrelated. The loss is the Brier score of the match probabilities on a seeded sample
of pairs, minimised by Levenberg-Marquardt steps on numerical derivatives.
"""

import argparse
import json
from pathlib import Path
from typing import NamedTuple

import numpy as np

from graphalign.algorithms.arrays import NONE, Doubles, Flags, Ids, Longs, blank
from graphalign.evidence.pairhmm.parameters import (
    FITTED,
    Likeness,
    fitted,
    kind_of,
    likeness_of,
    model_for,
)
from graphalign.evidence.pairhmm.posteriors import matches_in
from graphalign.evidence.pairhmm.windows import windows_for
from graphalign.formats.molecules import molecule_of
from graphalign.formats.sequences import read_records, read_sequences
from graphalign.model.family import Family
from graphalign.model.pairs import all_pairs
from graphalign.runtime.workers import Workers

NUDGE = 0.02
LARGEST_PAIR = 1e6
OUTSIDE_CORE = 0.3  # how much the less certain parts of a reference count


class Example(NamedTuple):
    family: Family
    windows: Ids
    likeness: Likeness
    column: Ids  # in the reference, or NONE where a residue is known to have no partner
    trust: Doubles  # by site
    weight: float


def true_columns(family: Family, reference: Path) -> tuple[Ids, Flags]:
    """Return each site's column in the reference, if any, and whether it lies in the core."""
    rows = {record.name: np.array(list(record.letters)) for record in read_records(reference)}
    column, core = blank(family.site_count), np.zeros(family.site_count, bool)
    for sequence, record in enumerate(family.records):
        if record.name not in rows:
            continue
        places = np.flatnonzero(~np.isin(rows[record.name], list("-.")))
        column[family.sites_of(sequence)] = places
        core[family.sites_of(sequence)] = np.char.isupper(rows[record.name][places])
    return column, core


def examples_in(folder: Path, pairs: int, motifs: bool, share: float) -> list[Example]:
    examples, paths = [], sorted((folder / "in").glob("*.fa"))
    for path in paths:
        records = read_sequences(path)
        family = Family.of(records, molecule_of(records, str(path), None)).backbone
        column, core = true_columns(family, folder / "ref" / path.name)
        in_core = np.where(core, column, NONE)
        every = all_pairs(len(family))
        cells = family.lengths[every.one].astype(float) * family.lengths[every.other]
        affordable = np.flatnonzero((cells < LARGEST_PAIR) | motifs)
        sample = every.take(np.random.default_rng(0).permutation(affordable)[:pairs])
        windows = windows_for(family, sample, blank(0), Workers())
        shared = (np.intersect1d(in_core[a:b], in_core[c:d]) for a, b, c, d in windows[:, :4])
        if true_pairs := sum(np.count_nonzero(columns != NONE) for columns in shared):
            weight = share / len(paths) / true_pairs
            likeness = likeness_of(family, windows, fitted(kind_of(family)))
            truth = in_core if motifs else column, np.where(core | motifs, 1, OUTSIDE_CORE)
            examples.append(Example(family, windows, likeness, *truth, weight))
    return examples


def predict(example: Example, parameters: dict[str, float]) -> tuple[Longs, Doubles]:
    """Return the likely pairs of sites as sorted keys, and their probabilities."""
    model = model_for(example.family, parameters, example.likeness)
    first, second, probability = matches_in(example.windows, model)
    keys = first.astype(np.int64) << 32 | second
    order = np.argsort(keys)
    return keys[order], probability[order].astype(float)


def judge(example: Example, keys: Longs) -> tuple[Flags, Doubles]:
    """Return which pairs are right, and how much each one counts."""
    first, second = keys >> 32, keys & 0xFFFFFFFF
    right = (example.column[first] == example.column[second]) & (example.column[first] != NONE)
    return right, example.weight * (example.trust[first] + example.trust[second]) / 2


def gain(examples: list[Example], parameters: dict[str, float]) -> float:
    """Return by how much the Brier score is lower than that of predicting no match at all."""
    total = 0.0
    for example in examples:
        keys, probability = predict(example, parameters)
        right, counts = judge(example, keys)
        total += float(counts @ (probability * (2 * right - probability)))
    return total


def normal_equations(
    examples: list[Example], parameters: dict[str, float]
) -> tuple[Doubles, Doubles]:
    curvature, slope = np.zeros((len(parameters),) * 2), np.zeros(len(parameters))
    for example in examples:
        keys, probability = predict(example, parameters)
        jacobian = np.zeros((len(parameters), len(keys)))
        for row, name in zip(jacobian, parameters, strict=True):
            nudged_keys, nudged = predict(example, parameters | {name: parameters[name] + NUDGE})
            _, here, there = np.intersect1d(keys, nudged_keys, True, return_indices=True)
            row[here] = (nudged[there] - probability[here]) / NUDGE
        right, counts = judge(example, keys)
        curvature += (jacobian * counts) @ jacobian.T
        slope += (jacobian * counts) @ (right - probability)
    return curvature, slope


def fit(examples: list[Example], parameters: dict[str, float], steps: int) -> dict[str, float]:
    best = gain(examples, parameters)
    for _ in range(steps):
        curvature, slope = normal_equations(examples, parameters)
        for damping in (2e-5, 2e-4, 1e-3, 1e-2, 1e-1):
            step = np.linalg.solve(curvature + damping * np.eye(len(slope)), slope)
            values = np.round(np.array(list(parameters.values())) + step, 3).tolist()
            trial = dict(zip(parameters, values, strict=True))
            if (score := gain(examples, trial)) > best:
                parameters, best = trial, score
                break
        else:
            break
    return parameters


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("model", choices=("protein", "nucleotide"))
    parser.add_argument("--related", type=Path, help="families related from end to end")
    parser.add_argument("--motifs", type=Path, help="families that share only motifs")
    parser.add_argument("--motif-share", type=float, default=0.2, help="their weight in the loss")
    parser.add_argument("--pairs", type=int, default=8, help="pairs sampled from a related family")
    parser.add_argument("--steps", type=int, default=4)
    parser.add_argument("--folds", type=int, default=0, help="cross-validate instead of fitting")
    parser.add_argument("--write", action="store_true", help="replace the package's parameters")
    options = parser.parse_args()

    examples = examples_in(options.related, options.pairs, False, 1) if options.related else []
    examples += examples_in(options.motifs, 2, True, options.motif_share) if options.motifs else []
    start = dict(fitted(options.model))
    for fold in range(options.folds):
        held_out = examples[fold :: options.folds]
        rest = [e for number, e in enumerate(examples) if number % options.folds != fold]
        unseen, seen = gain(held_out, fit(rest, start, options.steps)), gain(held_out, start)
        print(f"fold {fold + 1}: gain {unseen:.4f} when left out, {seen:.4f} as shipped")
    if not options.folds:
        parameters = fit(examples, start, options.steps)
        print(f"gain {gain(examples, start):.4f} -> {gain(examples, parameters):.4f}", parameters)
        if options.write:
            models = json.loads(FITTED.read_text()) | {options.model: parameters}
            FITTED.write_text(json.dumps(models, indent=2) + "\n")


if __name__ == "__main__":
    main()
