"""Fits the confidence of a residue to reference alignments, or checks it.

    python scripts/fitting/confidence.py SET... [--motifs SET] [--assessed PEER...] [--write]

A SET is a folder with in/ and ref/, and all hold one kind of molecule. In a set of motifs, all but
the reference's upper-case residues are known to be unrelated. A core residue of the reference is
right if it shares a column with at least half of its reference partners. For each set, this prints
the share that is right in each band of confidence, and the chance that a right residue is rated
above a wrong one (AUC). With --write it first fits the network, to these sets and to simulated
families, and prints each half of the families under a fit to the other half.

With --assessed it does so for the network of `graphalign assess`, on these peers' alignments.
"""

import argparse
import json
import logging
import sys
import tempfile
from itertools import cycle, repeat
from multiprocessing import Pool
from pathlib import Path
from typing import NamedTuple

import numpy as np
from samples import true_columns
from scipy.optimize import minimize
from scipy.special import expit, log_expit
from scipy.stats import mannwhitneyu
from simulated import Simulator

sys.path.append(str(Path(__file__).parents[1] / "benchmarks"))
from accuracy import PEERS, kept_alignment

from graphalign.algorithms.arrays import NONE, Doubles, Flags, Floats, Ids, lowest_members
from graphalign.columns.confidence.network import FITTED, Network, features_of, fitted_network
from graphalign.evidence.pairhmm.parameters import kind_of
from graphalign.model.run import Run
from graphalign.pipeline.execution import in_memory
from graphalign.pipeline.request import Request
from graphalign.runtime.workers import Workers

FEWEST_IN_A_BAND = 200
SIMULATED_FAMILIES = 900  # three sets, the last of strangers alone
MOST_FAMILIES = 250  # of a larger set, an even sample is taken
UNITS, DECAY, ROUNDS, STEPS = 12, 2e-4, 20, 25
# What a set's squared error in one band of confidence costs, beyond the tolerance.
BAND_PENALTIES, BAND_TOLERANCE = {"protein": 0.1, "nucleotide": 0.5}, 0.04
RESIDUES_FITTED = 300_000
# A set counts 1. These count for less, or a doubtful residue of a motif would seem wrong.
UNRELATED_IN_MOTIF_SETS = 0.004
STRANGERS = 0.5  # what their set counts


class Sample(NamedTuple):
    """The residues of one family about which the truth is known."""

    kind: str
    features: Floats
    is_lone: Flags
    is_core: Flags  # the others are unrelated to all
    is_right: Flags
    weight: Doubles

    def confidence(self, network: Network) -> Doubles:
        return np.where(self.is_lone, 0, network.probabilities(self.features))


def aligned(path: Path, peer: str | None, **options: object) -> Run:
    request = Request.of(min_confidence=0, **options)
    if peer:
        return in_memory(request.assessing().new_run(kept_alignment(peer, path)), Workers(1))
    return in_memory(request.new_run(path), Workers(1))


def sample_of(run: Run, truth: Ids, unrelated_weight: float, least_purity: float = 0) -> Sample:
    family, sites = run.family.backbone, run.sites
    features, is_rated = features_of(
        sites.group, sites.column, run.edges, run.compared_pairs, family
    )
    partners, is_lone = set_sizes(truth) - 1, set_sizes(sites.group) == 1
    is_core = (truth != NONE) & (partners > 0)
    found = (
        is_core
        * (set_sizes(truth.astype(np.int64) << 32 | sites.column) - 1)
        / np.maximum(partners, 1)
    )
    # Two clades with unrelated exons in one column have each other wrong, though not themselves.
    found *= set_sizes(truth.astype(np.int64) << 32 | sites.group) > least_purity * set_sizes(
        sites.group
    )
    weight = np.where(is_core, 1, unrelated_weight)
    facts = features, is_lone, is_core, found >= 0.5, weight
    return Sample(
        kind_of(family), *(values[(weight > 0) & (is_rated | is_lone)] for values in facts)
    )


def reference_samples(folder: Path, motifs: bool, peer: str | None, source: str) -> list[Sample]:
    samples = []
    options = {"structures": {"structures": folder / "structures"}, "fold": {"fold": True}}
    options["embeddings"] = {"language_model": "esm2-35m"}
    paths = sorted((folder / "in").glob("*.fa"))
    for path in paths[:: -(-len(paths) // MOST_FAMILIES)]:
        run = aligned(path, peer, **options.get(source, {}))
        column, in_core = true_columns(run.family.backbone, folder / "ref" / path.name)
        samples.append(
            sample_of(run, np.where(in_core, column, NONE), UNRELATED_IN_MOTIF_SETS * motifs)
        )
    return samples


def simulated_sample(kind: str, seed: int, peer: str | None) -> Sample:
    simulator = Simulator(kind, seed)
    rows = simulator.strangers() if seed % 3 == 2 else simulator.family()
    with tempfile.NamedTemporaryFile("w") as file:
        file.writelines(f">s{n}\n{''.join(x for x, _ in row)}\n" for n, row in enumerate(rows))
        file.flush()
        run = aligned(Path(file.name), peer, type="protein" if kind == "protein" else "dna")
    truth = np.array([column for row in run.family.backbone.rows for _, column in rows[row]])
    return sample_of(run, truth, 1, least_purity=0.6)


def set_sizes(labels: np.ndarray) -> np.ndarray:
    lowest = lowest_members(labels)
    return np.bincount(lowest)[lowest]


class Draw(NamedTuple):
    """Residues to fit to."""

    features: Floats
    is_right: Flags
    counts: Doubles  # in the likelihood
    stands_for: Doubles  # how many core residues of its set
    set: Ids


def drawn_from(sets: list[list[Sample]], rng: np.random.Generator) -> Draw:
    """Each set but the last counts alike, and within it a family by the root of its size."""
    samples, weight = [sample for own in sets for sample in own], []
    for own in sets:
        shares = [s.weight * ~s.is_lone / max(s.weight.sum(), 1) ** 0.5 for s in own]
        weight.append(np.concatenate(shares) / sum(map(np.sum, shares)))
    weight[-1] *= STRANGERS
    number, weight = np.repeat(np.arange(len(sets)), list(map(len, weight))), np.concatenate(weight)
    features, is_right, is_core = (
        np.concatenate([getattr(s, name) for s in samples])
        for name in ("features", "is_right", "is_core")
    )
    # Most residues are right beyond doubt, so the others are drawn more often and count for less.
    chance = weight * np.where(is_right & (features[:, 0] > 0.2), 1, 8)
    chance /= chance.sum()
    drawn = rng.choice(len(weight), RESIDUES_FITTED, p=chance)
    counts = weight[drawn] / chance[drawn]
    stands_for = is_core[drawn] / (chance[drawn] * RESIDUES_FITTED)
    return Draw(features[drawn], is_right[drawn], counts / counts.sum(), stands_for, number[drawn])


def fit(references: list[list[Sample]], simulated: list[Sample]) -> Network:
    """Maximise the likelihood, while each band of each reference set stays true to its word."""
    rng, penalty = np.random.default_rng(0), BAND_PENALTIES[simulated[0].kind]
    draw = drawn_from([*references, *(simulated[n::3] for n in range(3))], rng)
    mean, spread = draw.features.mean(axis=0), draw.features.std(axis=0) + 1e-3
    inputs = np.column_stack(
        [(draw.features - mean) / spread, np.ones(RESIDUES_FITTED, np.float32)]
    )
    stands_for = draw.stands_for * (draw.set < len(references))

    def forward(values: Doubles) -> tuple[Floats, Floats, Floats]:
        hidden, output = network_of(values.astype(np.float32))
        sums = inputs @ hidden.T
        damping = 1 / (1 + np.abs(sums))
        return damping, sums * damping, (sums * damping) @ output[:-1] + output[-1]

    def loss_and_slope(values: Doubles, band: Ids) -> tuple[float, Doubles]:
        damping, units, logit = forward(values)
        said = expit(logit)
        size = np.maximum(np.bincount(band, stands_for), FEWEST_IN_A_BAND)
        off = np.bincount(band, stands_for * (said - draw.is_right)) / size
        off -= off.clip(-BAND_TOLERANCE, BAND_TOLERANCE)
        loss = penalty * off @ off - draw.counts @ (log_expit(-logit) + draw.is_right * logit)
        error = draw.counts * (said - draw.is_right)
        error += 2 * penalty * (off / size)[band] * stands_for * said * (1 - said)
        error = error.astype(np.float32)
        by_unit = (damping**2 * error[:, None]).T @ inputs * values[:UNITS, None]
        slope = np.concatenate([error @ units, [error.sum()], by_unit.ravel()])
        return loss + DECAY * values @ values, slope + 2 * DECAY * values

    values, band = rng.normal(0, 0.2, UNITS + 1 + UNITS * inputs.shape[1]), draw.set
    for _ in range(ROUNDS):
        options = {"maxiter": STEPS}
        values = minimize(loss_and_slope, values, (band,), "L-BFGS-B", True, options=options).x
        band = 10 * draw.set + band_of(expit(forward(values)[-1]))
    hidden, output = network_of(values)
    scaled = hidden[:, :-1] / spread
    return Network(
        np.column_stack([scaled, hidden[:, -1] - scaled @ mean]).round(3), output.round(3)
    )


def network_of(values: Doubles) -> Network:
    return Network(values[UNITS + 1 :].reshape(UNITS, -1), values[: UNITS + 1])


def band_of(confidence: Doubles) -> Ids:
    return np.minimum(confidence * 10, 9).astype(int)


def report(label: str, samples: list[Sample], networks: list[Network]) -> None:
    """The families take the networks in turn."""
    confidence = np.concatenate(
        [s.confidence(networks[n % len(networks)])[s.is_core] for n, s in enumerate(samples)]
    )
    right = np.concatenate([s.is_right[s.is_core] for s in samples])
    band = band_of(confidence)
    bands = [band == b for b in range(10) if np.count_nonzero(band == b) >= FEWEST_IN_A_BAND]
    pairs = [(confidence[inside].mean(), right[inside].mean(), inside.sum()) for inside in bands]
    worst = max(abs(said - found) for said, found, _ in pairs)
    area = mannwhitneyu(confidence[right], confidence[~right])[0] / right.sum() / (~right).sum()
    print(
        f"{label}: AUC {area:.3f}; off by {worst:.2f} at most;",
        *(f"{a:.2f}:{b:.2f}({n})" for a, b, n in pairs),
    )


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("sets", type=Path, nargs="*", metavar="SET")
    parser.add_argument("--motifs", type=Path, action="append", default=[], metavar="SET")
    parser.add_argument("--assessed", nargs="+", default=[None], choices=PEERS, metavar="PEER")
    parser.add_argument(
        "--source", choices=("structures", "fold", "embeddings"), help="align with this too"
    )
    parser.add_argument("--write", action="store_true", help="replace the package's network")
    options = parser.parse_args()
    logging.disable(logging.WARNING)

    peers, folders = options.assessed, options.sets + options.motifs
    jobs = {
        " by ".join(filter(None, [folder.name, peer])): (
            folder,
            folder in options.motifs,
            peer,
            options.source,
        )
        for folder in folders
        for peer in peers
    }
    with Pool() as pool:
        sets = dict(zip(jobs, pool.starmap(reference_samples, jobs.values(), 1), strict=True))
        kind, seeds = next(iter(sets.values()))[0].kind, range(SIMULATED_FAMILIES * options.write)
        simulated = pool.starmap(simulated_sample, zip(repeat(kind), seeds, cycle(peers)), 8)
    variant = "assessed" if any(peers) else options.source
    key = kind if variant in (None, "fold") else f"{kind}, {variant}"
    network = fitted_network(key)
    if options.write:
        halves = [fit([own[half::2] for own in sets.values()], simulated) for half in (1, 0)]
        for name, samples in sets.items():
            report(f"{name}, left out", samples, halves)
        network, networks = fit(list(sets.values()), simulated), json.loads(FITTED.read_text())
        networks[key] = [weights.tolist() for weights in network]
        FITTED.write_text(json.dumps(networks).replace("], ", "],\n") + "\n")
    for name, samples in sets.items():
        report(name, samples, [network])


if __name__ == "__main__":
    main()
