"""The followers that came with their columns, in an alignment that is added to."""

import numpy as np

from graphalign.algorithms.arrays import NONE, UNIT, Ids, batches, blank, ids
from graphalign.methods.posterior.followers.insertions import Board
from graphalign.methods.posterior.followers.links import as_segments, founding, in_order
from graphalign.model.given import spread_over
from graphalign.model.graph import Basis, Segments
from graphalign.model.residues import SITES_AT_ONCE
from graphalign.model.run import Run


def with_given_rows(run: Run) -> tuple[Board, int]:
    """Each residue follows the first in its given column. Also return how many rows are placed."""
    family, backbone, parts = run.family.distinct, run.family.backbone, [Segments()]
    width, placed = int(run.sites.column.max()) + 1, len(backbone)
    for given in run.constraints.fixed:
        in_graph, first = given.columns_in(run.family, backbone), blank(given.width)
        _note_first(first, ids(np.flatnonzero(in_graph != NONE)), in_graph[in_graph != NONE])
        held = ids(np.flatnonzero(first != NONE))
        column = spread_over(given.width, held, run.sites.column[first[held]])
        width = max(width, int(column[-1]) + 1)
        followers = ids([s for s in range(placed, len(family)) if family.rows[s] in given.rows])
        for some in batches(family.lengths[followers], SITES_AT_ONCE):
            site = family.sites_in(followers[some])
            own = given.columns_of(family.rows[sequence] for sequence in followers[some])
            _note_first(first, site, own)
            follows = first[own] != site
            weight = np.full(np.count_nonzero(follows), UNIT)
            parts.append(
                as_segments(site[follows], first[own[follows]], weight, Basis.COPIED, family)
            )
            parts.append(founding(site[~follows], column[own[~follows]], family))
        placed += len(followers)
    return Board(run.sites, in_order(*parts), width, ids([]), ids([])), placed


def _note_first(first: Ids, site: Ids, column: Ids) -> None:
    is_new = first[column] == NONE
    first[column[is_new][::-1]] = site[is_new][::-1]
