"""Seeded families, and a way to run a method on them."""

import numpy as np

from graphalign.model.constraints import Constraints
from graphalign.model.family import Family
from graphalign.model.records import Record
from graphalign.model.run import Run
from graphalign.model.settings import Settings
from graphalign.model.stage import Context
from graphalign.pipeline.execution import advance
from graphalign.runtime.workers import Workers
from graphalign.store.base import EmbeddedStore

LETTERS = {"protein": "ACDEFGHIKLMNPQRSTVWY", "dna": "ACGT", "rna": "ACGU"}
NO_CONSTRAINTS = Constraints()


def random_letters(rng, length, molecule="protein"):
    return "".join(rng.choice(list(LETTERS[molecule]), length))


def mutated(rng, letters, molecule="protein", substitutions=0.2, indels=0.03):
    """Return a descendant, with substitutions, and insertions and deletions of a few letters."""
    descendant, position = "", 0
    while position < len(letters):
        if rng.random() < indels / 2:
            descendant += random_letters(rng, rng.integers(1, 5), molecule)
        changed = rng.random() < substitutions
        descendant += random_letters(rng, 1, molecule) if changed else letters[position]
        position += 1 + (rng.integers(1, 5) if rng.random() < indels / 2 else 0)
    return descendant


def related_sequences(seed, count=6, length=60, molecule="protein", **rates):
    """Return descendants of one ancestor."""
    rng = np.random.default_rng(seed)
    ancestor = random_letters(rng, length, molecule)
    return [mutated(rng, ancestor, molecule, **rates) for _ in range(count)]


def tangled_sequences(seed, count=7, molecule="protein"):
    """Return sequences whose domains were lost, repeated and swapped, so the evidence conflicts."""
    rng = np.random.default_rng(seed)
    domains = [random_letters(rng, 14 if molecule == "protein" else 24, molecule) for _ in range(5)]
    sequences = []
    for _ in range(count):
        order = list(np.roll(range(5), rng.choice([0, 0, 1, 2, 3])))
        order.insert(rng.integers(5), rng.integers(5))
        del order[rng.integers(6)]
        letters = "".join(domains[domain] for domain in order)
        sequences.append(mutated(rng, letters, molecule, substitutions=0.1, indels=0.02))
    return sequences


def records_of(sequences):
    """Name strings s1, s2 and so on. Records stay as they are."""
    return [
        sequence if isinstance(sequence, Record) else Record(f"s{row + 1}", sequence)
        for row, sequence in enumerate(sequences)
    ]


def family_in_order(sequences, molecule="protein"):
    """Return a family that keeps the order given, and has no copies."""
    return Family.in_order(records_of(sequences), molecule)


def family_of_lengths(lengths):
    """Return a family for the algorithms that never look at letters."""
    return family_in_order(["A" * length for length in lengths])


def new_run(sequences, molecule="protein", constraints=NO_CONSTRAINTS, **options):
    family = Family.of(records_of(sequences), molecule, constraints.rows)
    return Run.new(family, Settings(**options), constraints)


def continued(run, stop_after=None, threads=1):
    """Advance a run in a store of its own."""
    return advance(run, Context(EmbeddedStore(), Workers(threads)), stop_after)


def run_method(sequences, method, *, stop_after=None, threads=1, **options):
    return continued(new_run(sequences, method=method, **options), stop_after, threads)
