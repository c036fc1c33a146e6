"""How well the tree that FastTree builds from an alignment matches the true one."""

import io
import subprocess
from pathlib import Path
from statistics import fmean

from Bio import Phylo

from graphalign.formats.molecules import molecule_of
from graphalign.formats.sequences import read_records
from graphalign.model.records import Record


def reference_of(path: Path) -> Path:
    return path.parents[1] / "ref" / path.name


def splits_of(newick: str, leaves: frozenset[str]) -> set[frozenset[str]]:
    """Name each inner branch among these leaves by the side that lacks the first of them."""
    tree = Phylo.read(io.StringIO(newick), "newick")
    sides = [leaves & {leaf.name for leaf in node.get_terminals()} for node in tree.find_clades()]
    inner = (side for side in sides if 1 < len(side) < len(leaves) - 1)
    return {leaves - side if min(leaves) in side else side for side in inner}


def tree_error(rows: list[Record], true_tree: Path) -> float:
    is_protein = molecule_of(rows, true_tree.stem, None) == "protein"
    command = ["fasttree", "-quiet", "-nosupport", *(["-lg"] if is_protein else ["-nt", "-gtr"])]
    text = "".join(f">{row.name}\n{row.letters.upper()}\n" for row in rows)
    built = subprocess.run(command, input=text, capture_output=True, text=True, check=True).stdout
    leaves = frozenset(row.name for row in rows)  # --clean may have left some out
    true = splits_of(true_tree.read_text(), leaves)
    return len(true - splits_of(built, leaves)) / len(true)


def tree_scores(alignments: list[list[Record]], inputs: list[Path]) -> dict[str, float]:
    errors, lengths = [], []
    for rows, path in zip(alignments, inputs, strict=True):
        errors.append(tree_error(rows, path.parents[1] / "trees" / f"{path.stem}.nwk"))
        lengths.append(len(rows[0].letters) / len(read_records(reference_of(path))[0].letters))
    return {"tree error %": round(100 * fmean(errors), 1), "length": round(fmean(lengths), 3)}
