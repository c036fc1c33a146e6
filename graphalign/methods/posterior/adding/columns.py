"""Where new rows start out on given columns, and room for the columns that hold only gaps.

Edges join sites as in any run. Closure, refinement and layout see them through the contraction,
where a given column is a single residue, so none of them can split, merge or reorder any.
"""

import numpy as np

from graphalign.algorithms.arrays import NONE, UNIT, Ids, blank, ids, joint_keys
from graphalign.algorithms.insertions import moved_by, room_for
from graphalign.model.contraction import Contraction
from graphalign.model.graph import Edges


def along_old_columns(edges: Edges, contraction: Contraction) -> Ids:
    """Group each new node with the old column that it is more likely in than not."""
    family, is_old = contraction.family, contraction.given_in == 0
    likely = np.flatnonzero(edges.weight > UNIT // 2)
    first, second = edges.first[likely], edges.second[likely]
    column = blank(family.site_count)
    for new, old in ((first, second), (second, first)):
        column[contraction.node[new[is_old[old]]]] = contraction.node[old[is_old[old]]]

    # Such matches hardly ever cross. Those that do are all left out.
    placed = np.flatnonzero(column != NONE)
    key = joint_keys(family.sequence_of[placed], column[placed])
    fits = np.ones(len(placed), bool)
    fits[1:] &= key[1:] > np.maximum.accumulate(key)[:-1]
    fits[:-1] &= key[:-1] < np.minimum.accumulate(key[::-1])[::-1][1:]
    group = ids(np.arange(family.site_count))
    group[placed[fits]] = column[placed[fits]]
    return group


def with_empty_columns(
    column: Ids,
    contraction: Contraction,
) -> Ids:
    """Spread the nodes' columns, to make room for the given ones that the backbone lacks."""
    needs = []
    for sequence, filled in enumerate(
        contraction.filled, len(contraction.family) - len(contraction.filled)
    ):
        placed = np.append(NONE, column[contraction.family.sites_of(sequence)])
        needs.append([placed[:-1], placed[1:], np.diff(filled, prepend=NONE) - 1])
    left, right, size = np.hstack(needs)
    return moved_by(room_for(column.max(initial=0), left, right, size, right))[column]
