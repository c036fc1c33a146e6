"""A run that realigns a finished one starts from its columns, with the accepted rivals in them."""

from dataclasses import replace

import numpy as np

from graphalign.algorithms.arrays import Ids, ids
from graphalign.columns.confidence.doubts import doubts_in
from graphalign.columns.refinement.draft import Draft
from graphalign.model.given import GivenAlignment
from graphalign.model.history import sites_of_pair
from graphalign.model.run import Run


def inheriting(child: Run, parent: Run) -> Run:
    """A rival is accepted if all of it is pinned. Other pins wait for the child's own evidence."""
    family, draft = parent.family, Draft.of(parent)
    waiting = {sites_of_pair(family, pin) for pin in parent.curation.pins}
    accepted = [
        doubt.mend_of(draft, parent)
        for doubt in (doubts_in(parent) if waiting else ())
        if waiting >= set(map(tuple, np.sort(doubt.stretches.T).tolist()))
    ]
    if child.constraints.assessed:
        given = (with_columns(parent, draft.having(accepted).column),)
        return replace(child, constraints=replace(child.constraints, given=given))
    sequences = ids(family.originals)[family.in_input_order[list(child.family.backbone.rows)]]
    if sequences.max() < len(family.backbone):
        column = draft.having(accepted).column[draft.node[family.sites_in(sequences)]]
    else:  # a follower has joined the backbone, and no rival has a place for it
        column = parent.locator.columns_of(sequences)
    return replace(
        child, sites=child.sites.having(inherited=np.unique(column, return_inverse=True)[1])
    )


def with_columns(run: Run, column: Ids) -> GivenAlignment:
    """Return a run's assessed alignment with these columns for the sites of its originals."""
    family, (given,) = run.family, run.constraints.given
    if np.array_equal(column, old := given.columns_in(family)):
        return given

    def gapped(sequence: int) -> str:
        row = np.full(given.width + column.max() - old.max(), ord("-"), np.uint8)
        row[column[family.sites_of(family.originals[sequence])]] = ord("X")
        return row.tobytes().decode()

    markup = given.markup._replace(of_columns=())  # those columns are no more
    return GivenAlignment.of(0, map(gapped, family.in_input_order), assessed=True, markup=markup)
