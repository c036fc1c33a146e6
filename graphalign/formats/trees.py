"""Guide trees in Newick format."""

import io
import re
from collections import Counter
from collections.abc import Sequence
from itertools import dropwhile
from pathlib import Path
from typing import Any

from graphalign.algorithms.arrays import NONE
from graphalign.errors import InputError
from graphalign.formats.text import label_of, listed, read_lines
from graphalign.model.alignment import require_complete
from graphalign.model.names import Names
from graphalign.model.records import Record, printable, readable
from graphalign.model.run import Run
from graphalign.model.trees import Tree

_OPENING = re.compile(r"\s*(\[[^\]]*\]\s*)?\(")


def read_tree(path: str | Path, records: Sequence[Record]) -> Tree:
    """Read a tree that has each record once. Branch lengths are not kept.

    A record that is no leaf may name an inner node. Any other inner node is an ancestor.
    """
    clades = _children_first(_root(path))
    row_of = _rows(clades, Names(records), label_of(path))
    parents: list[int] = []
    rows, labels, node_of = [], [], dict[int, int]()
    for clade in clades:
        children = [node_of[id(child)] for child in clade.clades]
        if len(children) == 1 and id(clade) not in row_of:
            node_of[id(clade)] = children[0]
            continue
        node_of[id(clade)] = len(parents)
        for child in children:
            parents[child] = len(parents)
        parents.append(NONE)
        rows.append(row_of.get(id(clade), NONE))
        labels.append("" if id(clade) in row_of else _label(clade.name))
    return Tree(tuple(parents), tuple(rows), tuple(labels))


def _rows(clades: list[Any], names: Names, label: str) -> dict[int, int]:
    """Return the record's row for each clade that is one, by the clade's `id`."""
    try:
        leaves = {id(clade): _row(clade.name, names) for clade in clades if not clade.clades}
    except InputError as error:
        raise InputError(f"{label}: {error}") from None
    at_leaves = set(leaves.values())
    inner = {id(c): names.row(c.name) for c in clades if c.clades and c.name and c.name in names}
    rows = leaves | {clade: row for clade, row in inner.items() if row not in at_leaves}
    uses = Counter(rows.values())
    if repeated := [names.unique[row] for row, count in uses.items() if count > 1]:
        raise InputError(f"{label} has more than one node for {listed(repeated)}; keep one")
    if missing := [name for row, name in enumerate(names.unique) if row not in uses]:
        raise InputError(f"{label} has no node for {listed(missing)}; give a tree of all records")
    return rows


def _label(name: str | None) -> str:
    """Numbers are support values."""
    return "" if not name or re.fullmatch(r"\d[\d./eE+-]*", name) else name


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
        # Otherwise an inner node that is named by a number loses its name.
        trees = list(NewickIO.parse(io.StringIO(text), comments_are_confidence=True))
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
        clades.extend(reversed(clade.clades))
    return clades[::-1]


def _row(leaf: str | None, names: Names) -> int:
    if not leaf:
        raise InputError("a leaf has no name; name each after its record")
    return names.row(leaf)


def newick(run: Run) -> str:
    """Write the tree of a run, with each inner node named after its sequence."""
    require_complete(run)
    if not (run.tree and run.optimum):
        raise InputError(
            f"the method {run.settings.method} has no tree; export a run of --method tree, "
            "or cluster the rows with `graphalign resume RUN --tree-out FILE`"
        )
    written: dict[int, str] = {}
    for node, children in enumerate(run.tree.children):
        below = ",".join(written.pop(child) for child in children)
        name = newick_label(run.family.names[run.optimum.chosen[node]])
        written[node] = f"({below}){name}" if children else name
    return f"{written[node]};"


def newick_label(name: str) -> str:
    name = printable(name)
    return "'" + name.replace("'", "''") + "'" if re.search(r"[\s()\[\]':;,]", name) else name
