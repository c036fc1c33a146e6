"""Trains a network that reads letters in context.

    python scripts/fitting/context.py protein SET... --domains TRAINING/scop [--steps N]
    python scripts/fitting/context.py nucleotide SET... [--steps N]

It learns from the pairs in each SET, which is a folder with in/ and ref/. The protein network also
learns from superposed domains, and has a language model as its teacher: its last layer must tell
what that says of each residue of each domain. The network replaces the package's. Then fit the pair
model and the confidence again.
"""

import argparse
from pathlib import Path
from typing import NamedTuple

import numpy as np
import torch
from known_pairs import Corpus, in_references, superposed
from language_map import states_of
from training import Described, train

from graphalign.algorithms.arrays import Codes, Longs, chunks, spans
from graphalign.evidence.language.embedding import map_of
from graphalign.evidence.sources.context import (
    ACTIVATION_UNIT,
    LEVELS,
    MOST_ACTIVATION,
    WEIGHT_UNIT,
    Context,
    Network,
    gap_rule,
    network_file,
    spaced,
    symbols_of,
)
from graphalign.evidence.sources.features import FEATURES, GAP, centred
from graphalign.formats.sequences import read_sequences
from graphalign.model.family import Family
from graphalign.runtime.workers import ONE_THREAD

EMBEDDED, RATE, DECAY = 8, 4e-3, 0.1
MASKED = 0.005  # of the letters that the network reads
TEACHER, TEACHING, DOMAINS_PER_STEP = "esm2-35m", 15.0, 12
BESIDE_DOMAINS = 0.6  # how much the sets count together


class Shape(NamedTuple):
    symbols: int
    first_width: int
    channels: int
    dilations: tuple[int, ...]
    mutated: float  # of the letters that it reads
    steps: int


SHAPES = {
    "protein": Shape(21, 11, 64, (1, 3, 2, 4, 9), 0.2, 9000),
    "nucleotide": Shape(5 * LEVELS**2, 5, 32, (2, 4), 0, 3000),
}


class Teacher(NamedTuple):
    domains: Family
    says: torch.Tensor  # by site

    @classmethod
    def on(cls, folder: Path) -> "Teacher":
        domains = Family.in_order(read_sequences(folder / "domains.fa"), "protein")
        states = states_of(TEACHER, [record.letters for record in domains.records], None)
        matrix = np.load(map_of(TEACHER)).astype(np.float32)
        outputs = np.vstack([states[part] @ matrix[:-1] for part in chunks(len(states), 10_000)])
        return cls(domains, torch.tensor(centred(outputs - outputs.mean(axis=0), domains.lengths)))


class Student(torch.nn.Module):
    """The package's `Network`, in floating point. A dilated layer adds to its input here."""

    def __init__(self, shape: Shape, corpus: Corpus, teacher: Teacher | None) -> None:
        super().__init__()
        self.shape, self.model, self.teacher = shape, corpus.model, teacher
        self.symbols, self.rng = symbols_of(corpus.family, ONE_THREAD), np.random.default_rng(1)
        self.gap_rule = torch.tensor(gap_rule(corpus.family)).float()
        linear, channels = torch.nn.Linear, shape.channels
        self.embedding = torch.nn.Embedding(shape.symbols + 1, EMBEDDED)
        self.first = linear(shape.first_width * EMBEDDED, channels)
        self.dilated = torch.nn.ModuleList(linear(3 * channels, channels) for _ in shape.dilations)
        self.output = linear(channels, FEATURES.start + len(Context.voices))
        self.output.weight.data[: FEATURES.start] = 0
        self.answer = teacher and linear(channels, teacher.says.shape[1])
        self.substitution = torch.nn.Parameter(torch.zeros(corpus.model.odds.shape))

    def forward(self, sites: Longs, lengths: Longs) -> Described:
        outputs = self.output(self.last_layer(self.symbols[sites], lengths))
        outputs[:, GAP] += self.gap_rule[sites]
        loss = TEACHING * self.error_on_some_domains() if self.teacher and self.training else 0.0
        return Described(outputs, self.substitution + self.substitution.T, loss)

    def error_on_some_domains(self) -> torch.Tensor:
        domains, says = self.teacher
        some = self.rng.integers(len(domains), size=DOMAINS_PER_STEP)
        sites = spans(domains.starts[some], domains.lengths[some])
        symbols = np.minimum(domains.codes[sites], self.model.letters)
        answers = self.answer(self.last_layer(symbols, domains.lengths[some]))
        return ((answers - says[sites]) ** 2).sum(dim=1).mean()

    def last_layer(self, symbols: Codes, lengths: Longs) -> torch.Tensor:
        outside, width, _, dilations, *_ = self.shape
        symbols = self.mutated(symbols) if self.training else symbols
        padded, places = spaced(symbols, lengths, width // 2 + sum(dilations), outside)
        embedded = self.embedding(torch.from_numpy(padded).long()).view(-1)
        values = self.first(embedded.unfold(0, width * EMBEDDED, EMBEDDED)).relu()
        for layer, step in zip(self.dilated, dilations, strict=True):
            taps = values[: -2 * step], values[step:-step], values[2 * step :]
            values = (taps[1] + layer(torch.hstack(taps))).relu()
        return values[places]

    def mutated(self, symbols: Codes) -> Codes:
        """Another letter of the batch takes a site's place, the likelier the better they match."""
        offered, luck = self.rng.permutation(symbols), self.rng.random(len(symbols))
        if share := self.shape.mutated:
            symbols = np.where(
                luck < share * self.model.odds[symbols, offered] ** 2, offered, symbols
            )
        return np.where(luck > 1 - MASKED, self.model.letters, symbols)

    @torch.no_grad()
    def in_whole_numbers(self) -> Network:
        first, *dilated, output = (
            WEIGHT_UNIT * torch.vstack([layer.weight.T, ACTIVATION_UNIT * layer.bias]).numpy()
            for layer in (self.first, *self.dilated, self.output)
        )
        dilated, channels = np.array(dilated), self.shape.channels
        dilated[:, channels : 2 * channels] += WEIGHT_UNIT * np.eye(channels)
        for layer in (first, dilated, output):
            assert np.abs(layer[..., :-1, :]).sum(axis=-2).max() * MOST_ACTIVATION < 2**23.9
        embedding = ACTIVATION_UNIT * self.embedding.weight.numpy()
        substitution = WEIGHT_UNIT * (self.substitution + self.substitution.T).numpy()
        arrays = embedding, first, dilated, self.shape.dilations, output, substitution
        return Network(*(np.rint(array).astype(np.int32) for array in arrays))


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("kind", choices=SHAPES)
    parser.add_argument("sets", type=Path, nargs="*", metavar="SET")
    parser.add_argument("--domains", type=Path)
    parser.add_argument("--steps", type=int)
    options = parser.parse_args()

    shape, molecule = SHAPES[options.kind], options.kind.replace("nucleotide", "rna")
    of_domains = list(superposed(options.domains)) if options.domains else []
    of_sets = [pair for folder in options.sets for pair in in_references(folder, molecule)]
    corpus = Corpus.of(of_domains + of_sets, molecule)
    if of_domains and of_sets:
        own, others = np.split(corpus.weights, [len(of_domains)])
        others *= BESIDE_DOMAINS * own.sum() / others.sum()
        corpus.is_left_out[len(of_domains) :] = False
    torch.manual_seed(0)
    student = Student(shape, corpus, options.domains and Teacher.on(options.domains))
    train(student, corpus, options.steps or shape.steps, RATE, DECAY)
    np.savez_compressed(network_file(options.kind), **student.in_whole_numbers()._asdict())


if __name__ == "__main__":
    main()
