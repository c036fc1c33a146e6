"""A family with one fault of each kind planted in it."""

import numpy as np

from tests.support.families import mutated, random_letters

# By name: the kind, and the place in codons.
PLANTED = {
    "wrong_exon": ("foreign stretch", 101, 140),
    "bad_tail": ("foreign stretch", 251, 300),
    "intron": ("retained intron", 201, 235),
    "skipped": ("skipped exon", 150, 151),
    "fragment": ("fragment", 1, 120),
    "fusion": ("fusion", 301, 450),
    "stranger": ("unrelated row", 1, 280),
}


def spiked(molecule, honest=10, seed=0):
    """The last honest row is far more distant than the others."""
    rng, unit = np.random.default_rng(seed), 1 if molecule == "protein" else 3
    ancestor = random_letters(rng, 300 * unit, molecule)

    def own(start, stop):
        return mutated(rng, ancestor[start * unit : stop * unit], molecule, 0.2, 0)

    def foreign(length):
        return random_letters(rng, length * unit, molecule)

    rows = {f"s{n}": mutated(rng, ancestor, molecule, 0.2, 0.01 / unit) for n in range(honest)}
    return rows | {
        "distant": mutated(rng, ancestor, molecule, 0.6 if unit == 1 else 0.45, 0.02 / unit),
        "wrong_exon": own(0, 100) + foreign(40) + own(140, 300),
        "bad_tail": own(0, 250) + foreign(50),
        "intron": own(0, 200) + foreign(35) + own(200, 300),
        "skipped": own(0, 150) + own(195, 300),
        "fragment": own(40, 160),
        "fusion": own(0, 300) + foreign(150),
        "stranger": foreign(280),
    }
