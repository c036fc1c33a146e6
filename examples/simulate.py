"""Simulates the example families, and writes each with its true alignment.

    python examples/simulate.py [FOLDER]

One ancestor evolves along a small tree by substitutions, insertions and deletions. One branch
repeats a conserved motif and another moves one, so the pairwise evidence conflicts. A repeated or
moved motif counts as an insertion in the true alignment.
"""

import random
import sys
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple, TypeVar

Item = TypeVar("Item")

# Names are leaves. The branch that leads to an event's node undergoes that event.
TREE = (("A1", ("A2", "A3")), (("B1", "B2"), ("C1", "C2")))
REPEATS, MOVES = ("B1", "B2"), "C2"


class Recipe(NamedTuple):
    seed: int
    prefix: str
    description: str
    kinds: tuple[str, ...]  # letters that replace one another readily
    layout: tuple[int, ...]  # the ancestor's stretches, by length: loose, motif, loose and so on
    substitutions: float  # for each loose residue on each branch
    indels: float


RECIPES = {
    "proteins": Recipe(
        seed=8,
        prefix="prot",
        description="simulated protein",
        kinds=("ILVM", "LIVF", "FYW", "KRQH", "DEN", "EKQ", "STA", "AGS", "GPD", "CAV"),
        layout=(10, 16, 16, 12, 6, 12, 18, 16, 10),
        substitutions=0.25,
        indels=0.02,
    ),
    "dna": Recipe(
        seed=32,
        prefix="locus",
        description="simulated DNA",
        kinds=("AG", "CT"),
        layout=(10, 20, 14, 16, 6, 16, 16, 20, 10),
        substitutions=0.12,
        indels=0.02,
    ),
}


class Residue(NamedTuple):
    column: object
    letter: str
    motif: int = 0  # from 1, in the ancestor's order


class Evolution:
    """Draws only on `random()`, whose stream Python keeps the same in every release."""

    def __init__(self, recipe: Recipe) -> None:
        self.recipe, self.chance = recipe, random.Random(recipe.seed).random
        self.columns: list[object] = []

    def pick(self, items: Sequence[Item]) -> Item:
        return items[int(self.chance() * len(items))]

    def letters(self, length: int) -> str:
        return "".join(self.pick(self.pick(self.recipe.kinds)) for _ in range(length))

    def insert(self, sequence: list[Residue], place: int, letters: str, motif: int = 0) -> None:
        new = [Residue(object(), letter, motif) for letter in letters]
        after = self.columns.index(sequence[place - 1].column) + 1 if place else 0
        self.columns[after:after] = [residue.column for residue in new]
        sequence[place:place] = new

    def ancestor(self) -> list[Residue]:
        sequence: list[Residue] = []
        for stretch, length in enumerate(self.recipe.layout):
            motif = (stretch + 1) // 2 if stretch % 2 else 0
            self.insert(sequence, len(sequence), self.letters(length), motif)
        return sequence

    def substituted(self, residue: Residue) -> Residue:
        if self.chance() >= self.recipe.substitutions / (3 if residue.motif else 1):
            return residue
        alike = self.pick([kind for kind in self.recipe.kinds if residue.letter in kind])
        letter = self.pick(alike.replace(residue.letter, ""))
        return residue._replace(letter=letter if self.chance() < 0.6 else self.letters(1))

    def descendant(self, parent: list[Residue]) -> list[Residue]:
        child = [self.substituted(residue) for residue in parent]
        for place in reversed(range(len(child))):
            if not parent[place].motif and self.chance() < self.recipe.indels:
                length = self.pick((1, 1, 2, 3, 4))
                if self.chance() < 0.5:
                    self.insert(child, place, self.letters(length))
                else:
                    del child[place : place + length]
        return child

    def copy_motif(self, sequence: list[Residue], motif: int, behind: int) -> None:
        letters = "".join(residue.letter for residue in sequence if residue.motif == motif)
        place = max(place for place, residue in enumerate(sequence) if residue.motif == behind)
        self.insert(sequence, place + 1, letters, motif=-motif)

    def leaves(self, node: tuple | str, sequence: list[Residue]) -> Iterator[tuple[str, list]]:
        if node == REPEATS:
            self.copy_motif(sequence, 2, behind=3)
        if node == MOVES:
            self.copy_motif(sequence, 3, behind=1)
            sequence = [residue for residue in sequence if residue.motif != 3]
        if isinstance(node, str):
            yield node, sequence
        else:
            for child in node:
                yield from self.leaves(child, self.descendant(sequence))


def true_alignment(recipe: Recipe) -> dict[str, str]:
    """Return gapped rows by header."""
    evolution = Evolution(recipe)
    rows = {
        f"{recipe.prefix}{name} {recipe.description}": {r.column: r.letter for r in sequence}
        for name, sequence in evolution.leaves(TREE, evolution.ancestor())
    }
    used = [column for column in evolution.columns if any(column in r for r in rows.values())]
    return {header: "".join(row.get(c, "-") for c in used) for header, row in rows.items()}


def damaged_genes() -> Iterator[tuple[str, str]]:
    """Five alleles of a gene: one lacks its first base, one an inner base, and one has a stop."""
    chance = random.Random(1).random
    codons = [a + b + c for a in "ACG" for b in "ACGT" for c in "ACGT"]
    ancestor = [codons[int(chance() * len(codons))] for _ in range(80)]
    genes = [
        "ATG" + "".join(x[:2] + "C" if chance() < 0.2 else x for x in ancestor) + "TAA"
        for _ in range(5)
    ]
    genes[1] = genes[1][:60] + genes[1][66:]
    genes[2], genes[3] = genes[2][1:], genes[3][:130] + genes[3][131:]
    genes[4] = genes[4][:180] + "TAG" + genes[4][183:]
    return ((f"gene{number} simulated", gene) for number, gene in enumerate(genes, 1))


def write_orthogroups(folder: Path) -> None:
    """Three genes of seven species, as OrthoFinder names them. The last lacks one species."""
    folder.mkdir(exist_ok=True)
    for gene in range(3):
        rows = list(true_alignment(RECIPES["proteins"]._replace(seed=gene, prefix="sp")).items())
        lines = (
            f">{name.split()[0]}_g{gene}\n{row.replace('-', '')}\n"
            for name, row in rows[gene // 2 :]
        )
        (folder / f"OG{gene:07}.fa").write_text("".join(lines))


def write_families(folder: Path) -> None:
    write_orthogroups(folder / "orthogroups")
    (folder / "genes.fa").write_text("".join(f">{name}\n{x}\n" for name, x in damaged_genes()))
    for name, recipe in RECIPES.items():
        rows = true_alignment(recipe).items()
        for suffix, gap in ((".fa", ""), (".true.fa", "-")):
            text = "".join(f">{header}\n{row.replace('-', gap)}\n" for header, row in rows)
            (folder / f"{name}{suffix}").write_text(text)


if __name__ == "__main__":
    write_families(Path(sys.argv[1]) if sys.argv[1:] else Path(__file__).parent)
