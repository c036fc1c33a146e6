"""The clustering of a run's rows as a Newick tree, and the distances between them."""

from collections.abc import Iterator

from graphalign.algorithms.arrays import chunks
from graphalign.formats.cells import as_text
from graphalign.formats.similarity import CELLS_AT_ONCE, Clustering, distances
from graphalign.formats.trees import newick_label
from graphalign.model.run import Run


def clustering_in_newick(run: Run, clustering: Clustering) -> str:
    """A tree of thousands can be as deep, so this does not recurse."""
    names, parts = run.family.names, []
    joins, root = clustering.dendrogram()
    waiting: list[str | tuple[int, float | None]] = [";", (root, None)]
    while waiting:
        if isinstance(item := waiting.pop(), str):
            parts.append(item)
            continue
        node, above = item
        if node < len(names):
            parts.append(f"{newick_label(names[node])}:{above or 0:.5f}")
            continue
        one, other, height = joins[node - len(names)]
        height = height if above is None else min(height, above)
        closing = ")" if above is None else f"):{above - height:.5f}"
        waiting += closing, (other, height), ",", (one, height), "("
    return "".join(parts) if joins else f"({parts[0]});"


def distance_lines(run: Run, as_table: bool) -> Iterator[str]:
    """Yield a square matrix in input order, as TSV or for PHYLIP."""
    order = run.family.in_input_order
    names = [run.family.names[sequence] for sequence in order]
    labels = [as_text(name) if as_table else name.ljust(10) for name in names]
    yield "\t".join(["sequence", *labels]) if as_table else f"{len(names):5}"
    numbers = ("\t%.5f" if as_table else " %.5f") * len(names)
    for rows in chunks(len(order), max(CELLS_AT_ONCE // len(order), 1)):
        for row, values in enumerate(distances(run, order[rows], order), rows.start):
            values[row] = 0
            yield labels[row] + numbers % tuple(values.tolist())
