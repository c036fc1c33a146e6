#!/usr/bin/env python3
"""Simulates coding DNA that is alike as protein, and hardly alike as DNA.

Each family descends from one random protein, by BLOSUM62's substitutions and by insertions and
deletions of whole codons. Every codon is drawn afresh among its synonyms, and unrelated flanks put
each gene in a frame of its own. FOLDER gets in/ and ref/; a reference has inherited codons in
upper case. With --frameshifts, the genes have no flanks, and that share of them lose or gain a
base or two. A seed gives the same genes whatever the share.
"""

import random
import re
from itertools import product
from pathlib import Path

import click
from Bio.Align import substitution_matrices
from Bio.Data.CodonTable import standard_dna_table

CODONS: dict[str, list[str]] = {}
for codon, amino_acid in sorted(standard_dna_table.forward_table.items()):
    CODONS.setdefault(amino_acid, []).append(codon)
AMINO_ACIDS = sorted(CODONS)
SHARES = [len(CODONS[amino_acid]) ** 0.5 for amino_acid in AMINO_ACIDS]
BLOSUM62 = substitution_matrices.load("BLOSUM62")
INDELS_PER_CODON = 0.03


def substitute(rng: random.Random, old: str) -> str:
    odds = [
        share * 2 ** (BLOSUM62[old][new] / 2) * (new != old)
        for new, share in zip(AMINO_ACIDS, SHARES, strict=True)
    ]
    return rng.choices(AMINO_ACIDS, odds)[0]


def unrelated(rng: random.Random, length: int) -> str:
    return "".join(rng.choices("acgt", k=length))


def without_stops(bases: str) -> str:
    return re.sub("...", lambda codon: re.sub("t(aa|ag|ga)", r"c\1", codon[0]), bases)


def descendant(rng: random.Random, ancestor: list[str], changed: float) -> list[str]:
    """Return a flank, then for each ancestral codon what is left of it and what follows it."""
    pieces, deleting = [unrelated(rng, rng.randrange(60))], 0
    for old in ancestor:
        if rng.random() < INDELS_PER_CODON / 2:
            deleting = rng.randint(1, 5)
        new = substitute(rng, old) if rng.random() < changed else old
        inserted = rng.randint(1, 5) if rng.random() < INDELS_PER_CODON / 2 else 0
        pieces += ["" if deleting else rng.choice(CODONS[new]), unrelated(rng, 3 * inserted)]
        deleting = max(0, deleting - 1)
    return [*pieces, unrelated(rng, rng.randrange(60))]


def family(rng: random.Random, size: int, codons: int, changed: float, flanks: bool) -> list[str]:
    """Return the rows of the true alignment."""
    ancestor = rng.choices(AMINO_ACIDS, SHARES, k=codons)
    rows = [descendant(rng, ancestor, changed) for _ in range(size)]
    if not flanks:
        rows = [["ATG", *map(without_stops, pieces[1:-1]), "TAA"] for pieces in rows]
    widths = [max(map(len, pieces)) for pieces in zip(*rows, strict=True)]
    return ["".join(map(str.ljust, row, widths, "-" * len(row))) for row in rows]


def frameshifted(rng: random.Random, rows: list[str], share: float) -> list[str]:
    rows = list(rows)
    for row in rng.sample(range(len(rows)), round(share * len(rows))):
        size, text = rng.choice([1, 1, 2]), rows[row]
        at = rng.choice([at for at in range(len(text) - 1) if text[at : at + 2].isalpha()])
        if rng.random() < 0.5:
            rows[row] = text[:at] + "-" * size + text[at + size :]
        else:
            rows = [other[:at] + "-" * size + other[at:] for other in rows]
            rows[row] = text[:at] + unrelated(rng, size) + text[at:]
    return rows


def write_fasta(path: Path, rows: list[str]) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text("".join(f">s{number}\n{row}\n" for number, row in enumerate(rows, 1)))


@click.command(help=__doc__)
@click.argument("folder", type=click.Path(file_okay=False, path_type=Path))
@click.option("--seed", default=1, show_default=True)
@click.option("--replicates", default=3, show_default=True, help="Families of each kind.")
@click.option("--codons", default=120, show_default=True, help="The ancestor's length.")
@click.option("--frameshifts", type=float, metavar="SHARE", help="Make genes for --codon.")
def main(folder: Path, seed: int, replicates: int, codons: int, frameshifts: float | None) -> None:
    sizes = (4, 8) if frameshifts is None else (5, 10)
    rng = random.Random(seed)
    for percent, size, replicate in product((30, 40, 50), sizes, range(replicates)):
        rows = family(rng, size, codons, percent / 100, flanks=frameshifts is None)
        name = f"c{percent}-n{size}-{replicate}.fa"
        rows = frameshifted(random.Random(f"{seed}{name}"), rows, frameshifts or 0)
        write_fasta(folder / "ref" / name, rows)
        write_fasta(folder / "in" / name, [row.replace("-", "").upper() for row in rows])


if __name__ == "__main__":
    main()
