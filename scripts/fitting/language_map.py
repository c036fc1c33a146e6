"""Fits the linear map from a language model's states to the features of the pair HMM.

    python scripts/fitting/language_map.py MODEL TRAINING/scop [--residues N] [--steps N]

It is trained on pairs of superposed domains, and replaces the package's map. Some folds are left
out, and reported apart. The model's states take longest, and are kept for another run.
"""

import argparse
import tempfile
from collections import Counter
from hashlib import sha256
from pathlib import Path

import numpy as np
import torch
from known_pairs import Corpus, Pair, superposed
from training import Described, train

from graphalign.algorithms.arrays import Longs, batches
from graphalign.evidence.language.embedding import map_of
from graphalign.evidence.language.weights import RELEASES, Weights
from graphalign.evidence.sources.features import FEATURES
from graphalign.model.shapes import Embedding
from graphalign.runtime.workers import Workers

RATE, DECAY, DROPOUT = 0.4, 0.5, 0.1  # the rate is shared out among the inputs


class Map(torch.nn.Module):
    def __init__(self, states: np.ndarray, codes: int) -> None:
        super().__init__()
        sample = torch.tensor(states[::20]).float()
        self.states, self.mean, self.spread = states, sample.mean(0), sample.std(0)
        self.linear = torch.nn.Linear(states.shape[1], Embedding.WIDTH)
        self.linear.weight.data *= 0.15
        self.linear.weight.data[: FEATURES.start] = 0
        self.substitution = torch.zeros(codes, codes)

    def matrix(self) -> torch.Tensor:
        """Fold the standardisation of the states into the weights."""
        weights = torch.nn.functional.dropout1d(self.linear.weight.T, DROPOUT, self.training)
        weights = weights / self.spread[:, None]
        return torch.vstack([weights, self.linear.bias - self.mean @ weights])

    def forward(self, sites: Longs, lengths: Longs) -> Described:
        matrix, states = self.matrix(), torch.from_numpy(self.states[sites]).float()
        return Described(states @ matrix[:-1] + matrix[-1], self.substitution)


def within(pairs: list[Pair], residues: float) -> list[Pair]:
    """Take the short domains with many partners first, and from each superfamily in turn."""
    partners, family = Counter(), {}
    for pair in pairs:
        partners.update(pair[:2])
        family |= dict.fromkeys(pair[:2], pair.family)
    turn, taken = {}, Counter()
    for domain in sorted(partners, key=lambda each: len(each) / partners[each]):
        taken[family[domain]] += 1
        turn[domain] = (taken[family[domain]] + 4) ** 0.5 * len(domain) / partners[domain]
    order = sorted(turn, key=turn.get)
    chosen = set(order[: np.cumsum(list(map(len, order))).searchsorted(residues, "right")])
    return [pair for pair in pairs if pair.one in chosen and pair.other in chosen]


def kept_as(name: str, sequences: list[str]) -> Path:
    digest = sha256(repr([RELEASES[name], sequences]).encode()).hexdigest()
    return Path(tempfile.gettempdir(), f"graphalign-states-{digest[:16]}.npy")


def states_of(name: str, sequences: list[str], threads: int | None) -> np.ndarray:
    if not (kept := kept_as(name, sequences)).exists():
        transformer, workers = Weights.of(name).transformer(None), Workers.of(threads)
        parts = [
            np.concatenate(transformer.described(sequences[batch], workers), dtype=np.float16)
            for batch in batches(np.array(list(map(len, sequences))), 20_000)
        ]
        np.save(kept, np.concatenate(parts))
    return np.load(kept)


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("model", choices=RELEASES)
    parser.add_argument("domains", type=Path)
    parser.add_argument("--residues", type=float, default=1e9, help="the most to embed")
    parser.add_argument("--steps", type=int, default=3000)
    parser.add_argument("--threads", type=int)
    options = parser.parse_args()

    corpus = Corpus.of(within(list(superposed(options.domains)), options.residues), "protein")
    print(f"{len(corpus.pairs):,} pairs, {corpus.family.site_count:,} residues", flush=True)
    states = states_of(options.model, list(corpus.number), options.threads)
    torch.manual_seed(0)
    network = Map(states, len(corpus.model.odds))
    train(network, corpus, options.steps, RATE / states.shape[1], DECAY)
    np.save(map_of(options.model), network.eval().matrix().detach().numpy().astype(np.float16))


if __name__ == "__main__":
    main()
