"""Trains the network that reads letters in context.

    python scripts/fitting/context.py SET... [--fold N] [--steps N] -o FILE.npz

A SET is a folder with in/ and ref/. The network maximises the likelihood that the pair HMM passes
through the reference's matches. With --fold, it sees no relative of any family in that fold, and is
tested on them: FILE.txt lists them. That needs HMMER. To ship a network, write it to
graphalign/evidence/sources/context.npz, and fit the confidence again.
"""

import argparse
from pathlib import Path
from typing import NamedTuple

import numpy as np
from context_examples import UNRELATED, Example, examples_from
from context_network import described, in_whole_numbers, untrained
from random_field import expectations
from relatives import Folds

from graphalign.algorithms.arrays import Doubles, Flags, Floats, ids, starts_of
from graphalign.evidence.pairhmm.hmm import LEAST_BASE, SQUARINGS
from graphalign.evidence.sources.context import BIAS, FEATURES, GAP, UNKNOWN, Network

FOLDS = 3
PAIRS_PER_STEP, RATE, DECAY, WARM_STEPS = 12, 4e-3, 0.2, 100
CLAMP = 6.0  # how much likelier the reference makes its matches
MUTATED, MASKED = 0.25, 0.005  # of the letters that the network reads
# Of what it learns to say, since it is too sure of families that it has not seen.
KEPT, KEPT_OF_FEATURES = 0.7, 0.875


class Pair(NamedTuple):
    example: Example
    one: slice
    other: slice

    @classmethod
    def drawn_from(cls, example: Example, rng: np.random.Generator) -> "Pair":
        return cls(example, *map(example.sites_of, rng.choice(example.pairs)))


class Lesson(NamedTuple):
    loss: float
    accuracy: float  # the mean probability of a true match
    by_output: Floats
    by_substitution: Floats


def lesson_of(pair: Pair, outputs: Floats, substitution: Floats) -> Lesson:
    """Take the outputs for the first sequence, then for the second."""
    example, one, other = pair
    rows, columns = example.codes[one], example.codes[other]
    down, across = outputs[: len(rows)], outputs[len(rows) :]
    nats = down[:, FEATURES] @ across[:, FEATURES].T + down[:, BIAS, None] + across[:, BIAS]
    odds = base = np.maximum(1 + nats / 2**SQUARINGS, LEAST_BASE)
    for _ in range(SQUARINGS):
        odds = odds * odds
    odds *= (example.odds * np.exp(substitution))[rows][:, columns]
    factors = (
        example.gap_factors[one] * np.exp(down[:, GAP]),
        example.gap_factors[other] * np.exp(across[:, GAP]),
    )
    log_total, *free = expectations(odds, *factors, example.steps)

    here, there = example.column[one], example.column[other]
    shared, *true = np.intersect1d(here, there, return_indices=True)
    true = tuple(sites[shared >= 0] for sites in true)
    odds[true] *= CLAMP
    odds[here == UNRELATED] /= CLAMP**0.5
    odds[:, there == UNRELATED] /= CLAMP**0.5
    log_clamped, *clamped = expectations(odds, *factors, example.steps)

    weight = np.float32(len(true[0]) ** -0.5)
    by_cell, by_row, by_column = (weight * (a - b) for a, b in zip(free, clamped, strict=True))
    by_cell[np.abs(by_cell) < 1e-7] = 0  # denormal numbers are slow
    letters = np.eye(len(substitution), dtype=np.float32)
    by_letters = letters[rows].T @ by_cell @ letters[columns]
    by_cell /= base
    by_output = np.vstack(
        [
            np.column_stack([by_row, by_cell.sum(axis=1), by_cell @ across[:, FEATURES]]),
            np.column_stack([by_column, by_cell.sum(axis=0), by_cell.T @ down[:, FEATURES]]),
        ],
        dtype=np.float32,
    )
    loss = np.log(CLAMP) + (log_total - log_clamped) / len(true[0])
    return Lesson(loss, free[0][true].mean(), by_output, by_letters + by_letters.T)


def lessons_of(
    network: Network, pairs: list[Pair], rng: np.random.Generator | None = None
) -> tuple[list[Lesson], list[Floats]]:
    """Also return the slopes of all weights. With `rng`, the network reads through noise."""
    sequences = [example.codes[sites] for example, *both in pairs for sites in both]
    codes, lengths = np.concatenate(sequences), ids(list(map(len, sequences)))
    if rng:
        codes = _mutated(codes, pairs[0].example.odds, rng)
    outputs, slopes = described(network, codes, lengths, rng)
    parts = np.split(outputs, starts_of(lengths)[2:-1:2])
    lessons = [lesson_of(*each, network.substitution) for each in zip(pairs, parts, strict=True)]
    by_output = np.concatenate([lesson.by_output for lesson in lessons])
    return lessons, [*slopes(by_output), sum(lesson.by_substitution for lesson in lessons)]


def _mutated(codes: np.ndarray, odds: Floats, rng: np.random.Generator) -> np.ndarray:
    """Another letter of the batch takes a site's place, the likelier the better they match."""
    offered, luck = rng.permutation(codes), rng.random(len(codes))
    codes = np.where(luck < MUTATED * odds[codes, offered] ** 2, offered, codes)
    return np.where(luck > 1 - MASKED, UNKNOWN, codes)


def trained(examples: list[Example], shares: Doubles, steps: int) -> Network:
    """AdamW (Loshchilov and Hutter 2019), at a rate that falls to nothing."""
    network = untrained(rng := np.random.default_rng(0))
    means, squares = ([np.zeros_like(array) for array in network] for _ in range(2))
    for step in range(1, steps + 1):
        drawn = rng.choice(len(examples), PAIRS_PER_STEP, p=shares / shares.sum())
        _, slopes = lessons_of(network, [Pair.drawn_from(examples[n], rng) for n in drawn], rng)
        rate = RATE * min(step / WARM_STEPS, 1 - step / steps)
        for weights, slope, mean, square in zip(network, slopes, means, squares, strict=True):
            mean += 0.1 * (slope - mean)
            square += max(0.01, 1 / step) * (slope * slope - square)
            weights -= rate * (mean / (np.sqrt(square) + 1e-6) + DECAY * weights)
    return network


def toned_down(network: Network) -> Network:
    output = network.output * np.float32(KEPT)
    output[:, FEATURES] *= KEPT_OF_FEATURES**0.5 / KEPT  # these are multiplied with each other
    return network._replace(output=output, substitution=network.substitution * np.float32(KEPT))


def shares_of(examples: list[Example], is_relative: Flags) -> Doubles:
    """A family with many relatives, or with few pairs, is drawn less often."""
    pairs = np.array([len(example.pairs) for example in examples])
    return np.minimum(pairs, 30) ** 0.25 / np.sqrt(is_relative.sum(axis=1))


def report(label: str, network: Network, examples: list[Example]) -> None:
    rng, silent = np.random.default_rng(0), Network(*map(np.zeros_like, network))
    pairs = [Pair.drawn_from(each, rng) for each in examples if len(each.pairs) for _ in range(3)]
    if not pairs:
        return
    before, after = (
        np.mean([lessons_of(each, [pair])[0][0][:2] for pair in pairs], axis=0)
        for each in (silent, network)
    )
    told = f"loss {before[0]:.3f} -> {after[0]:.3f}, accuracy {before[1]:.3f} -> {after[1]:.3f}"
    print(f"{label}: {told}")


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("sets", type=Path, nargs="+", metavar="SET")
    parser.add_argument("--fold", type=int, choices=range(FOLDS), help="leave this one out")
    parser.add_argument("--steps", type=int, default=5000)
    parser.add_argument("-o", "--output", type=Path, required=True)
    options = parser.parse_args()

    references = [path for each in options.sets for path in sorted(each.glob("ref/*.fa"))]
    examples, folds = examples_from(references), Folds.of(references, FOLDS)
    shares = shares_of(examples, folds.is_relative) * folds.unrelated_to(options.fold)
    network = toned_down(trained(examples, shares, options.steps))
    np.savez_compressed(options.output, **in_whole_numbers(network))
    if (tested := np.flatnonzero(folds.fold == options.fold)).size:
        options.output.with_suffix(".txt").write_text("".join(f"{references[n]}\n" for n in tested))
        for folder in options.sets:
            own = [examples[n] for n in tested if references[n].parents[1] == folder]
            report(str(folder), network, own)


if __name__ == "__main__":
    main()
