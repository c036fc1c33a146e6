"""Trains a network to describe residues, so that the pair HMM passes through the true matches.

A network gives each site a gap-open factor, a bias and some features. That makes the pair HMM a
conditional random field, whose slopes are worked out here and handed to PyTorch.
"""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
import torch
from known_pairs import Corpus, Pair
from random_field import expectations

from graphalign.algorithms.arrays import Floats, Longs
from graphalign.evidence.pairhmm.hmm import LEAST_BASE, SQUARINGS, Model
from graphalign.evidence.sources.features import BIAS, FEATURES, GAP, centred

PAIRS_PER_STEP, WARM_STEPS, TESTED = 12, 100, 500
CLAMP = 6.0  # how much likelier the reference makes its matches
FLANKED, LONGEST_FLANK = 0.15, 120  # of the sequences' ends, since references are trimmed


class Described(NamedTuple):
    outputs: torch.Tensor  # by site
    substitution: torch.Tensor  # added to the log-odds of two codes
    loss: torch.Tensor | float = 0.0  # of any other task that the network has


Describer = Callable[[Longs, Longs], Described]  # takes some sequences' sites and their lengths


class Lesson(NamedTuple):
    loss: float
    accuracy: float  # the share of true matches that are the likeliest of their row
    by_row: Floats  # the slopes of the outputs
    by_column: Floats
    by_letters: Floats


class Side(NamedTuple):
    """One sequence of a pair, with any foreign ends."""

    places: Longs  # among the sites of the batch
    own: slice

    @classmethod
    def of(cls, start: int, stop: int, total: int, rng: np.random.Generator | None) -> "Side":
        def flank() -> Longs:
            if not rng or rng.random() > FLANKED:
                return np.arange(0)
            return (rng.integers(total) + np.arange(rng.integers(LONGEST_FLANK))) % total

        head, tail = flank(), flank()
        places = np.concatenate([head, np.arange(start, stop), tail])
        return cls(places, slice(len(head), len(head) + stop - start))


def lesson_of(pair: Pair, sides: Sequence[Side], outputs: Floats, model: Model) -> Lesson:
    down, across = (outputs[side.places] for side in sides)
    nats = down[:, FEATURES] @ across[:, FEATURES].T + down[:, BIAS, None] + across[:, BIAS]
    odds = base = np.maximum(1 + nats / 2**SQUARINGS, LEAST_BASE)
    for _ in range(SQUARINGS):
        odds = odds * odds
    rows, columns = (model.codes[side.places] for side in sides)
    odds *= model.odds[rows][:, columns]
    factors = np.exp(down[:, GAP]), np.exp(across[:, GAP])
    log_total, *free = expectations(odds, *factors, model.steps)

    true = pair.first + sides[0].own.start, pair.second + sides[1].own.start
    odds /= CLAMP**0.5
    odds[sides[0].own, sides[1].own] *= CLAMP**0.5
    odds[true] *= CLAMP
    log_clamped, *clamped = expectations(odds, *factors, model.steps)

    weight = np.float32(len(pair.first) ** -0.5)
    by_cell, *by_gap = (weight * (a - b) for a, b in zip(free, clamped, strict=True))
    by_cell[np.abs(by_cell) < 1e-7] = 0  # denormal numbers are slow
    letters = np.eye(len(model.odds), dtype=np.float32)
    by_letters = letters[rows].T @ by_cell @ letters[columns]
    by_cell /= base
    return Lesson(
        np.log(CLAMP) + (log_total - log_clamped) / len(pair.first),
        np.mean(free[0][true[0]].argmax(axis=1) == true[1]),
        np.column_stack([by_gap[0], by_cell.sum(axis=1), by_cell @ across[:, FEATURES]]),
        np.column_stack([by_gap[1], by_cell.sum(axis=0), by_cell.T @ down[:, FEATURES]]),
        by_letters,
    )


def lessons_of(
    describe: Describer, pairs: list[Pair], corpus: Corpus, rng: np.random.Generator | None = None
) -> list[Lesson]:
    """With `rng`, the slopes are added to the network's."""
    sites, lengths = corpus.sites_of(pairs)
    described, substitution, own_loss = describe(sites, lengths)
    outputs, starts = centred(described.detach().numpy(), lengths), np.cumsum([0, *lengths])
    odds = corpus.model.odds * substitution.detach().exp().numpy()
    model = corpus.model._replace(codes=corpus.model.codes[sites], odds=odds)
    slopes, lessons = np.zeros_like(outputs), []
    for number, pair in enumerate(pairs):
        sides = [Side.of(*starts[n : n + 2], len(sites), rng) for n in (2 * number, 2 * number + 1)]
        with np.errstate(invalid="ignore", over="ignore"):
            lesson = lesson_of(pair, sides, outputs, model)
        if not np.isfinite(lesson.by_letters).all():  # its sums left the range of float32
            continue
        lessons.append(lesson)
        slopes[sides[0].places] += lesson.by_row
        slopes[sides[1].places] += lesson.by_column
    if rng:
        # Centring is symmetric but near the ends of a sequence, so it serves for its own slope.
        by_output = torch.from_numpy(centred(slopes, lengths))
        by_letters = torch.from_numpy(sum(lesson.by_letters for lesson in lessons))
        (own_loss + (described * by_output).sum() + (substitution * by_letters).sum()).backward()
    return lessons


def train(network: torch.nn.Module, corpus: Corpus, steps: int, rate: float, decay: float) -> None:
    """AdamW (Loshchilov and Hutter 2019), at a rate that falls to nothing."""
    torch.set_num_threads(1)
    torch.set_flush_denormal(True)
    rng = np.random.default_rng(0)
    optimiser = torch.optim.AdamW(network.parameters(), betas=(0.9, 0.99), weight_decay=decay)
    for step in range(1, steps + 1):
        optimiser.param_groups[0]["lr"] = rate * min(step / WARM_STEPS, 1 - step / steps)
        optimiser.zero_grad()
        lessons_of(network.train(), corpus.drawn(PAIRS_PER_STEP, rng), corpus, rng)
        torch.nn.utils.clip_grad_norm_(network.parameters(), 100)
        optimiser.step()
        if step % (steps // 4) == 0:
            report(f"step {step}", network.eval(), corpus)


@torch.no_grad()
def report(label: str, describe: Describer, corpus: Corpus) -> None:
    told = []
    for name in ("seen", "left out"):
        pairs = corpus.drawn(TESTED, np.random.default_rng(0), name == "left out")
        scores = [each[:2] for pair in pairs for each in lessons_of(describe, [pair], corpus)]
        told.append("{}: loss {:.3f}, accuracy {:.3f}".format(name, *np.mean(scores, axis=0)))
    print(label, *told, sep="; ", flush=True)
