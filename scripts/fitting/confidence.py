"""Fits the confidence of a residue to reference alignments, or checks it.

    python scripts/fitting/confidence.py SET... [--write]

A SET is a folder with in/ and ref/, and all hold one kind of molecule. A core residue of the
reference is right if it shares a column with at least half of its reference partners. For each set,
this prints the share that is right in each band of confidence. With --write it first fits the
logistic model, and prints each half of the families under a fit to the other half as well.
"""

import argparse
import json
from pathlib import Path
from typing import NamedTuple

import numpy as np
from pair_model import true_columns
from scipy.optimize import minimize
from scipy.special import expit, log_expit

from graphalign.evidence.confidence import FEATURES, features_of
from graphalign.evidence.parameters import FITTED, fitted, kind_of
from graphalign.model.arrays import NONE, Doubles, Flags, lowest_members
from graphalign.pipeline.execution import in_memory
from graphalign.pipeline.request import Request
from graphalign.runtime.workers import Workers

FEWEST_IN_A_BAND = 200


class Sample(NamedTuple):
    """The core residues of one family."""

    model: str
    features: Doubles
    is_lone: Flags
    found: Doubles  # the share of its reference partners that are in its column

    @property
    def right(self) -> Flags:
        return self.found >= 0.5

    def confidence(self, weights: Doubles) -> Doubles:
        return np.where(self.is_lone, 0, expit(self.features @ weights))


def sample_of(path: Path) -> Sample:
    run = in_memory(Request.of(min_confidence=0).new_run(path), Workers.of())
    family, group = run.family.distinct, run.sites.group
    column, in_core = true_columns(family, path.parents[1] / "ref" / path.name)
    truth = np.where(in_core, column, NONE)
    features = np.column_stack(features_of(group, run.edges, run.compared_pairs, family))
    core = np.flatnonzero((truth != NONE) & (set_sizes(truth) > 1))
    partners = set_sizes(truth)[core] - 1
    beside = set_sizes(truth.astype(np.int64) << 32 | run.sites.column)[core] - 1
    model = f"{kind_of(family)} confidence"
    is_lone = set_sizes(group)[core] == 1
    return Sample(model, features[core], is_lone, beside / partners)


def set_sizes(labels: np.ndarray) -> np.ndarray:
    lowest = lowest_members(labels)
    return np.bincount(lowest)[lowest]


def fit(samples: list[Sample]) -> Doubles:
    """Maximise the likelihood, with each family counting by the root of its size.

    The target lies midway between being right and the share of partners found, so that a confidence
    may be read as either.
    """
    features = np.concatenate([s.features[~s.is_lone] for s in samples])
    target = np.concatenate([(s.right + s.found)[~s.is_lone] / 2 for s in samples])
    counts = np.concatenate([np.full((~s.is_lone).sum(), len(s.found) ** -0.5) for s in samples])

    def loss(weights: Doubles) -> float:
        logit = features @ weights
        return -np.average(log_expit(-logit) + target * logit, weights=counts)

    return np.round(minimize(loss, np.zeros(len(FEATURES))).x, 3)


def report(label: str, samples: list[Sample], confidences: list[Doubles]) -> None:
    confidence, right = np.concatenate(confidences), np.concatenate([s.right for s in samples])
    band = np.minimum(confidence * 10, 9).astype(int)
    bands = [band == b for b in range(10) if np.count_nonzero(band == b) >= FEWEST_IN_A_BAND]
    pairs = [(confidence[inside].mean(), right[inside].mean(), inside.sum()) for inside in bands]
    worst = max(abs(said - found) for said, found, _ in pairs)
    print(f"{label}: off by {worst:.2f} at most;", *(f"{a:.2f}:{b:.2f}({n})" for a, b, n in pairs))


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("sets", type=Path, nargs="+", metavar="SET")
    parser.add_argument("--write", action="store_true", help="replace the package's parameters")
    options = parser.parse_args()

    sets = {
        folder.name: [sample_of(path) for path in sorted((folder / "in").glob("*.fa"))]
        for folder in options.sets
    }
    everything = [sample for samples in sets.values() for sample in samples]
    model = everything[0].model
    weights = np.array([fitted(model)[name] for name in FEATURES])
    if options.write:
        weights = fit(everything)
        models = json.loads(FITTED.read_text())
        models[model] = dict(zip(FEATURES, weights.tolist(), strict=True))
        FITTED.write_text(json.dumps(models, indent=2) + "\n")
        halves = [fit([s for own in sets.values() for s in own[half::2]]) for half in (1, 0)]
        for name, samples in sets.items():
            unseen = [s.confidence(halves[number % 2]) for number, s in enumerate(samples)]
            report(f"{name}, left out", samples, unseen)
    for name, samples in sets.items():
        report(name, samples, [sample.confidence(weights) for sample in samples])
    report("all", everything, [sample.confidence(weights) for sample in everything])


if __name__ == "__main__":
    main()
