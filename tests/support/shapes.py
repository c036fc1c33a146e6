"""Families whose letters say little, and whose protein structures or base pairs say much."""

from typing import NamedTuple

import numpy as np
from Bio.SeqUtils import seq3

from tests.support.families import mutated, random_letters


class Protein(NamedTuple):
    letters: str
    positions: np.ndarray
    columns: np.ndarray  # in the true alignment


def compact_chain(rng, length):
    """Steps of 3.8 Å that keep near the origin, and clear of each other."""
    points = [np.zeros(3)]
    while len(points) < length:
        step = rng.normal(size=3) - points[-1] / 20
        point = points[-1] + 3.8 * step / np.linalg.norm(step)
        if np.linalg.norm(np.subtract(points, point), axis=1).min() > 3.7:
            points.append(point)
    return np.array(points)


def same_fold(seed, count=4, length=90, substitutions=0.85):
    """Each lacks two loops of the ancestor, and lies at an angle of its own."""
    rng, family = np.random.default_rng(seed), {}
    ancestor, chain = random_letters(rng, length), compact_chain(rng, length)
    for row in range(count):
        lost = rng.integers(8, length - 12, (2, 1)) + np.arange(4)
        kept = np.setdiff1d(np.arange(length), lost)
        letters = mutated(rng, ancestor, substitutions=substitutions, indels=0)
        turned = (chain + rng.normal(0, 0.3, chain.shape)) @ np.linalg.qr(rng.normal(size=(3, 3)))[
            0
        ]
        family[f"p{row + 1}"] = Protein("".join(letters[n] for n in kept), turned[kept], kept)
    return family


def letters_of(family):
    return {name: protein.letters for name, protein in family.items()}


def atom(number, name, position, *, chain="A", kind="ATOM", atom="CA", place=" ", b_factor=20):
    x, y, z = position
    return (
        f"{kind:6}{number:5}  {atom:3}{place}{name:>3} {chain}{number:4}    "
        f"{x:8.3f}{y:8.3f}{z:8.3f}  1.00{b_factor:6.2f}           {atom[0]}\n"
    )


def atoms_of(protein, b_factors=20, **fields):
    """Return the line of each alpha carbon."""
    b_factors = np.broadcast_to(b_factors, len(protein.letters))
    residues = zip(protein.letters, protein.positions, b_factors, strict=True)
    return [
        atom(number, seq3(letter).upper(), position, b_factor=b_factor, **fields)
        for number, (letter, position, b_factor) in enumerate(residues, 1)
    ]


def folder_of(family, folder):
    folder.mkdir(parents=True, exist_ok=True)
    for name, protein in family.items():
        (folder / f"{name}.pdb").write_text("".join(atoms_of(protein)))
    return folder


def share_right(rows, family):
    """Of the true pairs, the share that stands in one column."""
    truth, found = [], []
    for name, protein in family.items():
        truth += protein.columns.tolist()
        found += [column for column, letter in enumerate(rows[name]) if letter != "-"]
    true, made = (np.triu(np.equal.outer(each, each), 1) for each in (truth, found))
    return (true & made).sum() / true.sum()


def hairpins(seed, count=5):
    """Three stems, whose bases change in pairs, between loops that vary in length."""
    rng, pairs = np.random.default_rng(seed), ["GC", "CG", "GC", "CG", "AU", "UA"]
    stems, family = [rng.choice(pairs, 8) for _ in range(3)], {}
    for row in range(count):
        letters = ""
        for stem in stems:
            own = np.where(rng.random(len(stem)) < 0.6, rng.choice(pairs, len(stem)), stem)
            left, right = "".join(p[0] for p in own), "".join(p[1] for p in own[::-1])
            letters += "A" * rng.integers(3, 7) + left + "GAAA" + right
        family[f"r{row + 1}"] = letters + "AAA"
    return family
