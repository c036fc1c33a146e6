"""Fits the whole pair model to training sets and to evolved genes.

    python scripts/fitting/pair_model.py protein|nucleotide|codon TRAINING EVOLVED [--write]

TRAINING holds the reference sets, and `evolved.py` makes EVOLVED. Pairs are not judged alone: the
loss is the Brier score of each site's choice of partner once its family has given its support. It
is minimised by Levenberg-Marquardt steps from the shipped values. Every fifth family is left out,
and reported apart.
"""

import argparse
import json
import random
import re
from itertools import combinations
from math import prod
from multiprocessing import Pool
from pathlib import Path
from typing import NamedTuple

import numpy as np
import samples
from samples import Sample

from graphalign import tuning
from graphalign.algorithms.arrays import Doubles, Flags, Longs, ids, joint_keys, split_keys
from graphalign.evidence.gathering import Comparer
from graphalign.evidence.pairhmm.parameters import EXCHANGES, FITTED, Parameters, fitted
from graphalign.evidence.support.transformation import supported
from graphalign.formats.codons import translated
from graphalign.formats.sequences import read_records
from graphalign.model.alphabet import PROTEIN
from graphalign.model.family import Family
from graphalign.model.pairs import all_pairs
from graphalign.model.records import Record
from graphalign.runtime.workers import ONE_THREAD

NUDGE = 0.03
OUTSIDE_CORE = 0.3  # how much the less certain parts of a reference count
RAGGED = 0.3  # of the samples
MOTIF_IDENTITY = {"protein": 0, "nucleotide": 0.68}  # a fainter motif is lost among the rest
NEAR_IDENTITY = 0.6
STRANGERS = 8  # one sample in so many gets an unrelated row
DECISIVENESS, NO_PARTNER = 3, 0.0003
WRONG = 0.5  # how much a false match counts: it mostly stands where the true one is missed anyway
PULL = 3e-5  # of each number towards where it started, so that what no family shows stays
FREE: set[str] = set()  # the terms to fit


class Example(NamedTuple):
    comparer: Comparer
    true: Longs  # pairs of sites, as sorted keys
    is_judged: Flags  # by two sequences
    trust: Doubles  # by site
    weight: float

    @classmethod
    def of(cls, sample: Sample, molecule: str, weight: float) -> "Example":
        records = [Record(f"s{number}", row) for number, row in enumerate(sample.rows)]
        if molecule == "codon":
            records = [translated(record, record.letters, 1) for record in records]
            sample, molecule = sample.in_codons(), "protein"
        family = Family.in_order(records, molecule)
        pairs, is_judged, true = all_pairs(len(family)), np.zeros((len(family),) * 2, bool), []
        for rows, matches in sample.matches.items():
            is_judged[rows] = is_judged[rows[::-1]] = True
            sites = np.sort(ids(matches).reshape(-1, 2) + family.starts[list(rows)], axis=1)
            true.append(joint_keys(*sites.T))
        comparer = Comparer.of(family, pairs, ONE_THREAD)
        trust = np.where([letter.isupper() for letter in "".join(sample.rows)], 1, OUTSIDE_CORE)
        keys = np.sort(np.concatenate(true))
        return cls(comparer, keys, is_judged, trust, weight / trust[keys >> 32].sum())

    def choices(self, parameters: Parameters) -> tuple[Longs, Doubles]:
        """Return the likely pairs of sites as sorted keys, and their shares beside their rivals."""
        comparer = self.comparer._replace(parameters=parameters)
        family, gathered = comparer.family, comparer.gather(ONE_THREAD)
        weighing = supported(gathered, comparer.pairs, family, ONE_THREAD, tuning.thorough)
        first, second, probability = weighing.of_kept(gathered.matches)
        one, other = family.sequence_of[first], family.sequence_of[second]
        appeal = probability.astype(float) ** DECISIVENESS
        rivals = (first * len(family) + other, second * len(family) + one)
        share = appeal / np.sqrt(prod(np.bincount(r, appeal)[r] + NO_PARTNER for r in rivals))
        keys, share = (
            each[self.is_judged[one, other]] for each in (joint_keys(first, second), share)
        )
        order = np.argsort(keys)
        return keys[order], share[order]

    def judged(self, keys: Longs) -> tuple[Flags, Doubles]:
        """Return which pairs are right, and how much each one counts."""
        first, second = split_keys(keys)
        right, trust = np.isin(keys, self.true), (self.trust[first] + self.trust[second]) / 2
        return right, self.weight * trust * np.where(right, 1, WRONG)

    def gain(self, parameters: Parameters) -> float:
        """Return by how much the Brier score is lower than that of predicting no match at all."""
        keys, share = self.choices(parameters)
        right, counts = self.judged(keys)
        return float(counts @ (share * (2 * right - share)))

    def normal_equations(self, parameters: Parameters) -> tuple[Doubles, Doubles]:
        """Terms that differ only in the family's factors share one numerical derivative."""
        keys, share = self.choices(parameters)
        value, slopes = self.comparer._replace(parameters=parameters).ladder.value, {}
        jacobian = np.zeros((len(parameters), len(keys)))
        for row, term in zip(jacobian, parameters, strict=True):
            name, *factors = term.split()
            core = " ".join([name, *(factor for factor in factors if np.ndim(value[factor]))])
            if term in FREE and core not in slopes:
                nudged = self.choices({**parameters, core: parameters.get(core, 0) + NUDGE})
                _, here, there = np.intersect1d(keys, nudged[0], True, return_indices=True)
                slopes[core] = np.zeros(len(keys))
                slopes[core][here] = (nudged[1][there] - share[here]) / NUDGE
            if term in FREE:
                row[:] = slopes[core] * prod(value[f] for f in factors if not np.ndim(value[f]))
        right, counts = self.judged(keys)
        return (jacobian * counts) @ jacobian.T, (jacobian * counts) @ (right - share)


def samples_for(kind: str, training: Path, evolved: Path) -> dict[str, tuple[float, list[Sample]]]:
    """Return each kind of sample with its share of the loss."""
    rng = random.Random(0)

    def some(every: list[Sample], count: int, longest: int) -> list[Sample]:
        short = [each for each in every if max(map(len, each.rows)) <= longest]
        donors = [each.rows[0] for each in every]
        for each in short[::STRANGERS]:
            short[short.index(each)] = samples.with_stranger(each, rng)
        return [
            samples.with_ragged_ends(each, donors, rng) if rng.random() < RAGGED else each
            for each in rng.sample(short, min(count, len(short)))
        ]

    def read(folder: Path) -> list[Sample]:
        return [samples.from_reference(path, rng) for path in sorted(folder.glob("ref/*.fa"))]

    genes = read(evolved)
    if kind == "codon":
        return {"evolved": (1, genes)}
    clear = [each for each in genes if each.identity() > MOTIF_IDENTITY[kind]]
    motifs = [samples.as_motifs(each, rng) for each in clear[:40]]
    if kind == "nucleotide":
        real = {"rfam": (0.45, some(read(training / "rfam"), 200, 300))}
        return {"evolved": (0.45, some(genes, 100, 650)), "motifs": (0.1, motifs), **real}
    superposed = list(samples.from_superposed_pairs(training / "scop", rng))
    return {
        "evolved": (0.3, some(genes, 80, 400)),
        "motifs": (0.08, motifs),
        "scop": (0.27, some(superposed, 170, 300)),
        "prefab": (0.17, some(read(training / "prefab"), 110, 300)),
        "homstrad": (0.12, some(read(training / "homstrad"), 100, 300)),
        "oxbench": (0.06, some(read(training / "oxbench"), 40, 250)),
    }


def counted_exchanges(training: Path) -> Doubles:
    """Count which amino acids replace each other in near relatives. A row counts about once."""
    counts = np.zeros((20, 20))
    for path in sorted([*training.glob("homstrad/ref/*.fa"), *training.glob("oxbench/ref/*.fa")]):
        rows = [PROTEIN.encode(record.letters) for record in read_records(path)]
        known = (pair[:, pair.max(axis=0) < 20] for pair in map(np.array, combinations(rows, 2)))
        near = [(a, b) for a, b in known if len(a) > 30 and np.mean(a == b) > NEAR_IDENTITY]
        for pair in near:
            np.add.at(counts, pair, 1 / max(1, 2 * len(near) / len(rows)))
    counts += counts.T
    shares = counts.sum(axis=1) / counts.sum()
    exchanges = (counts + 2) / np.outer(shares, shares) * (1 - np.eye(20))
    return exchanges / (shares @ exchanges @ shares)


EXAMPLES: list[Example] = []  # the pool's processes inherit them


def _gain(number: int, parameters: Parameters) -> float:
    return EXAMPLES[number].gain(parameters)


def _equations(number: int, parameters: Parameters) -> tuple[Doubles, Doubles]:
    return EXAMPLES[number].normal_equations(parameters)


def fit(start: Parameters, labels: list[str], shares: Doubles, steps: int) -> Parameters:
    every, origin = range(len(EXAMPLES)), np.array(list(start.values()))
    is_seen, parameters = np.arange(len(EXAMPLES)) % 5 > 0, start
    with Pool() as pool:

        def gains(parameters: Parameters) -> Doubles:
            return np.array(pool.starmap(_gain, [(number, parameters) for number in every], 4))

        def report(gain: Doubles) -> None:
            for name, side in (("seen", is_seen), ("left out", ~is_seen)):
                own = {label: side & np.equal(labels, label) for label in labels}
                told = (f"{k} {gain[m].sum() / shares[m].sum():.4f}" for k, m in own.items())
                print(f"{name:>8}: {gain[side].sum() / shares[side].sum():.4f};", *told, flush=True)

        report(best := gains(start))
        for _ in range(steps):
            tasks = [(number, parameters) for number in np.flatnonzero(is_seen)]
            curvature, slope = map(sum, zip(*pool.starmap(_equations, tasks, 2), strict=True))
            now = np.array(list(parameters.values()))
            curvature, slope = curvature + PULL * np.eye(len(now)), slope + PULL * (origin - now)
            for stride in (2, 1, 0.4):
                moved = np.round(now + stride * np.linalg.solve(curvature, slope), 3)
                trial = dict(zip(start, moved.tolist(), strict=True))
                if (gain := gains(trial))[is_seen].sum() > best[is_seen].sum():
                    parameters, best = trial, gain
                    break
            else:
                break
            report(best)
    return parameters


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("kind", choices=("protein", "nucleotide", "codon"))
    parser.add_argument("training", type=Path)
    parser.add_argument("evolved", type=Path)
    parser.add_argument("--hold", nargs="+", default=[], metavar="VALUE", help="leave as it is")
    parser.add_argument("--steps", type=int, default=4)
    parser.add_argument("--write", action="store_true", help="replace the package's parameters")
    options = parser.parse_args()

    if options.write and options.kind == "protein":
        np.savetxt(EXCHANGES, counted_exchanges(options.training), "%.3f")
    labels, shares, molecule = [], [], options.kind.replace("nucleotide", "dna")
    for label, (share, own) in samples_for(options.kind, options.training, options.evolved).items():
        own = [sample for sample in own if any(sample.matches.values())]
        EXAMPLES.extend(Example.of(sample, molecule, share / len(own)) for sample in own)
        labels, shares = labels + [label] * len(own), shares + [share / len(own)] * len(own)
    kind, is_codon = options.kind.replace("codon", "protein"), options.kind == "codon"
    FREE.update(term for term in fitted(kind) if ("codons" in term or "silent" in term) == is_codon)
    FREE.difference_update(t for t in fitted(kind) if re.search("language|heard", t))
    FREE.difference_update(term for term in fitted(kind) if term.split()[0] in options.hold)
    parameters = fit(fitted(kind), labels, np.array(shares), options.steps)
    print(json.dumps(parameters))
    if options.write:
        models = json.loads(FITTED.read_text()) | {kind: parameters}
        FITTED.write_text(json.dumps(models, indent=2) + "\n")


if __name__ == "__main__":
    main()
