"""Evolves genes down random trees with INDELible (Fletcher and Yang 2009).

    python scripts/fitting/evolved.py protein|dna|codon FOLDER [--families N] [--seed N]

FOLDER gets in/, ref/ and trees/. Families differ in depth, shape of tree, substitution process,
composition, spread of rates, and in how often and how long their indels are.
"""

import argparse
import math
import random
import subprocess
import tempfile
from pathlib import Path

TYPES = {"protein": "AMINOACID", "dna": "NUCLEOTIDE", "codon": "CODON"}
HEIGHTS = {"protein": (0.15, 1.8), "dna": (0.08, 1.4), "codon": (0.3, 3.0)}  # from root to tip
LENGTHS = {"protein": (100, 400), "dna": (200, 800), "codon": (100, 300)}
INDELS = {"protein": (0.015, 0.15), "dna": (0.004, 0.22), "codon": (0.0075, 0.075)}
PROTEIN_MODELS = ("JTT", "WAG", "LG", "Dayhoff", "Vt", "Blosum", "cpREV", "rtREV", "mtREV")


def between(rng: random.Random, low: float, high: float) -> float:
    return math.exp(rng.uniform(math.log(low), math.log(high)))


def random_tree(rng: random.Random, leaves: int, height: float) -> str:
    """Join lineages backwards in time. The rate of joining runs from Yule's to the coalescent's."""
    lineages, time, joins = list(range(leaves)), 0.0, []
    power, unclocked = rng.choice([1, 1, 1.5, 2]), rng.uniform(0.1, 0.7)
    while len(lineages) > 1:
        time += rng.expovariate(len(lineages) ** power)
        rng.shuffle(lineages)
        joins.append((lineages.pop(), lineages.pop(), time))
        lineages.append(leaves + len(joins) - 1)
    nodes = [(f"s{leaf + 1}", 0.0) for leaf in range(leaves)]
    for *children, age in joins:
        branches = (
            f"{text}:{(age - born) * height / time * rng.lognormvariate(0, unclocked) + 1e-4:.5f}"
            for text, born in map(nodes.__getitem__, children)
        )
        nodes.append((f"({','.join(branches)})", age))
    return f"{nodes[-1][0]};"


def substitution_model(rng: random.Random, kind: str) -> str:
    kappa, gc = between(rng, 1, 8), rng.uniform(0.3, 0.65)
    rates = f"[rates] {rng.choice([0, 0, 0.15])} {between(rng, 0.4, 4):.2f} 12"
    if kind == "protein":
        return f"[submodel] {rng.choice(PROTEIN_MODELS)} {rates}"
    if kind == "dna":
        shares = " ".join(f"{share / 2:.4f}" for share in (1 - gc, gc, 1 - gc, gc))
        return f"[submodel] HKY {kappa:.2f} [statefreq] {shares} {rates}"
    omega = between(rng, 0.05, 0.5)
    return f"[submodel] {kappa:.2f} 0.45 0.35 {omega / 6:.3f} {omega:.3f} {3 * omega:.3f}"


def indel_model(rng: random.Random, kind: str) -> str:
    rate = between(rng, *INDELS[kind])
    inserted = rng.uniform(0.3, 0.6)
    lengths = f"POW {rng.uniform(1.4, 2.2):.2f} {rng.choice([15, 30, 60])}"
    if rng.random() < 0.3:
        lengths = f"NB {rng.uniform(0.4, 0.8):.2f} 1"
    rates = f"[insertrate] {rate * inserted:.5f} [deleterate] {rate * (1 - inserted):.5f}"
    return f"[indelmodel] {lengths} {rates}"


def evolve(rng: random.Random, kind: str, most_rows: int) -> tuple[dict[str, str], str]:
    """Return the true alignment and the tree."""
    tree = random_tree(
        rng, round(between(rng, min(6, most_rows), most_rows)), between(rng, *HEIGHTS[kind])
    )
    control = f"""[TYPE] {TYPES[kind]} 1
        [SETTINGS] [output] FASTA [randomseed] {rng.randrange(1, 10**6)}
        [MODEL] model {substitution_model(rng, kind)} {indel_model(rng, kind)}
        [TREE] tree {tree}
        [PARTITIONS] gene [tree model {round(between(rng, *LENGTHS[kind]))}]
        [EVOLVE] gene 1 out
    """
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "control.txt").write_text(control)
        subprocess.run(["indelible"], cwd=folder, check=True, capture_output=True, input=b"\n")
        records = map(str.split, Path(folder, "out_TRUE.fas").read_text().split(">")[1:])
        rows = {name: "".join(lines) for name, *lines in records}
    columns = [column for column in zip(*rows.values(), strict=True) if set(column) != {"-"}]
    return dict(zip(rows, map("".join, zip(*columns, strict=True)), strict=True)), tree


def write_set(kind: str, folder: Path, families: int, most_rows: int, seed: int) -> None:
    for part in ("in", "ref", "trees"):
        (folder / part).mkdir(parents=True, exist_ok=True)
    for number in range(families):
        rows, tree = evolve(random.Random(f"{kind} {seed} {number}"), kind, most_rows)
        text, name = "".join(f">{name}\n{row}\n" for name, row in rows.items()), f"g{number:03}"
        (folder / "ref" / f"{name}.fa").write_text(text)
        (folder / "in" / f"{name}.fa").write_text(text.replace("-", ""))
        (folder / "trees" / f"{name}.nwk").write_text(f"{tree}\n")


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("kind", choices=TYPES)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--families", type=int, default=60)
    parser.add_argument("--most-rows", type=int, default=40)
    parser.add_argument("--seed", type=int, default=1)
    options = parser.parse_args()
    write_set(options.kind, options.folder, options.families, options.most_rows, options.seed)


if __name__ == "__main__":
    main()
