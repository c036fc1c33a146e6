"""The fragments, laid out as DIALIGN 2.2 lists them with `-ff`."""

from collections.abc import Iterator

import numpy as np

from graphalign.algorithms.arrays import UNIT
from graphalign.model.alignment import require_complete
from graphalign.model.records import printable
from graphalign.model.run import Run


def fragment_listing(run: Run) -> Iterator[str]:
    """List them by round, then by falling priority. One is `cons` if all its pairs are aligned."""
    require_complete(run)
    family, fragments, edges = run.family, run.fragments, run.edges
    yield f"\n #  program call:  graphalign align --method {run.settings.method}  \n\n"
    yield f"  seq_len:{''.join(f' {len(record.letters):4}' for record in family.input_records)} \n"
    names = "".join(f" {printable(name):14}" for name in family.input_names.unique)
    yield f"  sequences:  {names}\n\n"

    apart = run.sites.group[edges.first] != run.sites.group[edges.second]
    whole = np.bincount(edges.fragment[apart], minlength=len(fragments)) == 0
    # An anchor's priority is only its rank.
    priority = fragments.updated(run.anchor_fragments, priority=0).priority
    row, position = np.array(family.rows)[family.sequence_of] + 1, family.position_of + 1
    for number, at in enumerate(np.lexsort((-fragments.priority, fragments.round)), 1):
        one, other = sorted((fragments.first[at], fragments.second[at]), key=lambda site: row[site])
        yield (
            f"{number:6}) seq: {row[one]:3} {row[other]:3}  "
            f"beg: {position[one]:7} {position[other]:7} len: {fragments.length[at]:3} "
            f"wgt: {fragments.weight[at] / UNIT:6.2f} olw: {priority[at] / UNIT:6.2f} "
            f"it: {fragments.round[at]} {'cons' if whole[at] else 'incons':6} \n"
        )
