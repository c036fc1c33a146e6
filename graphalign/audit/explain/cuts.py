"""Why an edge was cut."""

import numpy as np

from graphalign.audit.explain.answer import Finding, Verdict, Witness
from graphalign.audit.explain.ledger import Ledger
from graphalign.audit.labels import amount, counted
from graphalign.audit.walks import ShortestPaths, matrix_of
from graphalign.model.arrays import NONE, Longs
from graphalign.model.run import Run


def why_cut(ledger: Ledger, edge: int, cut: int) -> Finding:
    run, labels = ledger.run, ledger.labels
    left = _edges_left_by(run, cut)
    matrix = matrix_of(len(run.sites), run.edges.first[left], run.edges.second[left])
    source, sink = (
        ShortestPaths(matrix, end[cut]) for end in (run.decisions.source, run.decisions.sink)
    )
    near, far = ledger.ends(edge)[:: 1 if source.reached[run.edges.first[edge]] else -1]
    path = source.path_to(near) + sink.path_to(far)[::-1]
    removed = run.effects.by(cut).edge

    def kept_by(side: ShortestPaths) -> str:
        others = np.count_nonzero(side.reached) - 1
        if not others:
            return f"{labels[side.root]} was left alone"
        inside = ledger.tally(left[side.reached[run.edges.first[left]]])
        return f"{labels[side.root]} stayed with {counted(others, 'residue')}, held by {inside}"

    kept = left[(source.reached | sink.reached)[run.edges.first[left]]]
    terminals = f"{labels[source.root]} and {labels[sink.root]}"
    return Finding(
        Verdict.CUT,
        f"their edge was cut, because it helped to put {terminals}, two residues of one sequence, "
        "in one column",
        (
            f"Cut {cut + 1} was the cheapest way to separate those two. It removed "
            f"{ledger.tally(removed)}, and kept a weight of "
            f"{amount(run.edges.weight[kept].sum(dtype=np.int64))}.",
            f"After it, {kept_by(source)}; {kept_by(sink)}.",
        ),
        (
            Witness(
                "path",
                f"The path that joined {terminals}",
                ledger.path_steps(path, np.append(left, edge)),
            ),
            Witness("edges", f"What cut {cut + 1} removed", ledger.heaviest_first(removed)),
        ),
        (cut + 1,),
    )


def _edges_left_by(run: Run, cut: int) -> Longs:
    """Return the edges that had been brought in, less those that any decision so far took out."""
    present = (run.edges.level != NONE) & (run.edges.level < run.decisions.level[cut])
    present[run.effects.edge[: np.searchsorted(run.effects.decision, cut + 1)]] = False
    return np.flatnonzero(present)
