"""Guide trees in Newick format."""

import io
import re
from collections import Counter
from collections.abc import Sequence
from itertools import dropwhile
from pathlib import Path
from typing import Any

from graphalign.errors import InputError
from graphalign.formats.text import label_of, listed, read_lines
from graphalign.model.names import Names
from graphalign.model.records import Record, readable

# The children of each inner node, with the root last. A leaf is its record's row in the input,
# and inner nodes are numbered on from there, so children always come before their parent.
Tree = tuple[tuple[int, ...], ...]

_OPENING = re.compile(r"\s*(\[[^\]]*\]\s*)?\(")


def read_tree(path: str | Path, records: Sequence[Record]) -> Tree:
    """Read a tree whose leaves are the records, each once. Branch lengths are not kept."""
    label, names = label_of(path), Names(records)
    clades = _children_first(_root(path))
    leaves = [clade for clade in clades if not clade.clades]
    try:
        number = {id(leaf): _row(leaf.name, names) for leaf in leaves}
    except InputError as error:
        raise InputError(f"{label}: {error}") from None
    uses = Counter(number.values())
    if repeated := [names.unique[row] for row, count in uses.items() if count > 1]:
        raise InputError(f"{label} has more than one leaf for {listed(repeated)}; keep one")
    if missing := [name for row, name in enumerate(names.unique) if row not in uses]:
        raise InputError(f"{label} has no leaf for {listed(missing)}; give a tree of all records")
    nodes: list[tuple[int, ...]] = []
    for clade in clades:
        children = tuple(number[id(child)] for child in clade.clades)
        if len(children) == 1:
            number[id(clade)] = children[0]
        elif children:
            number[id(clade)] = len(records) + len(nodes)
            nodes.append(children)
    return tuple(nodes)


def _root(path: str | Path) -> Any:
    from Bio.Phylo import NewickIO

    label = label_of(path)
    lines = (readable(line.text).strip() for line in read_lines(path))
    body = dropwhile(lambda text: not _OPENING.match(text), lines)
    text = "\n".join(line for line in body if not line.startswith("#"))
    unquoted = re.sub(r"'[^']*'", "", text)
    if unquoted.count("[") > unquoted.count("]"):
        raise InputError(f"{label} has a comment that is never closed; add its ]")
    try:
        trees = list(NewickIO.parse(io.StringIO(text)))
    except (NewickIO.NewickError, ValueError) as error:
        cause = str(error).rstrip(".")
        raise InputError(f"{label} is not a whole Newick tree ({cause}); export it again") from None
    if len(trees) != 1:
        raise InputError(f"{label} holds {len(trees)} Newick trees; give one, as in ((a,b),c);")
    return trees[0].root


def _children_first(root: Any) -> list[Any]:
    """Biopython's own traversal recurses, and a tree of thousands can be as deep."""
    clades = [root]
    for clade in clades:
        clades.extend(clade.clades)
    return clades[::-1]


def _row(leaf: str | None, names: Names) -> int:
    if not leaf:
        raise InputError("a leaf has no name; name each after its record")
    return names.row(leaf)
