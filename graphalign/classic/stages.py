"""The one stage of each classic method."""

from dataclasses import replace
from typing import Any

import numpy as np

from graphalign.algorithms.arrays import UNIT, Ids, lowest_members
from graphalign.classic.costs import fixed_tree_cost, grid_of, sum_of_pairs
from graphalign.classic.distances import Ruler
from graphalign.classic.exact import optimal_columns
from graphalign.classic.lifting import lifted
from graphalign.classic.merging import consistent_columns
from graphalign.classic.scoring import Scoring
from graphalign.classic.star import find_centre, star_around
from graphalign.model.optimum import Optimum
from graphalign.model.run import Run
from graphalign.model.stage import Context
from graphalign.runtime.memory import available_memory


def align_exactly(run: Run, context: Context) -> Run:
    ruler = _ruler(run, context)
    column = optimal_columns(ruler, available_memory())
    grid = grid_of(run.family, column[run.family.original_site])
    cost = sum_of_pairs(grid, ruler.scoring).distance
    return _finished(run, ruler, column, cost=cost, lower_bound=cost)


def align_to_centre(run: Run, context: Context) -> Run:
    ruler = _ruler(run, context)
    ruler.warn_unless_metric("only the lower bound, and no factor of 2, limits star's error")
    centre = find_centre(ruler, run.settings.centres, run.settings.seed)
    column, links, cost = star_around(ruler, centre)
    return _finished(run, ruler, column, cost=cost, lower_bound=centre.pair_bound, links=links)


def align_along_tree(run: Run, context: Context) -> Run:
    """An ancestor is one with the child that it is lifted from, which leaves a tree of records."""
    ruler, tree, sequence_in = _ruler(run, context), run.tree, run.family.in_input_order
    assert tree is not None
    rows = list(tree.rows)
    if tree.has_ancestors:
        ruler.warn_unless_metric("the lifted alignment may cost more than twice the optimum")
        rows = lifted(tree, ruler.among_all()[np.ix_(sequence_in, sequence_in)])
    branches = [(rows[up], rows[down]) for up, down in tree.branches if rows[up] != rows[down]]
    links = tuple((int(sequence_in[up]), int(sequence_in[down])) for up, down in branches)
    column = consistent_columns(ruler, links)
    cost = fixed_tree_cost(grid_of(run.family, column), ruler.scoring, branches).distance
    bound = cost if not tree.has_ancestors else None if ruler.flaw else cost / 2
    chosen = tuple(sequence_in[rows].tolist())
    return _finished(run, ruler, column, cost=cost, lower_bound=bound, links=links, chosen=chosen)


def _ruler(run: Run, context: Context) -> Ruler:
    return Ruler(run.family, Scoring.under(run.settings, run.family.alphabet), context.workers)


def _finished(run: Run, ruler: Ruler, column: Ids, **found: Any) -> Run:
    """All residues of a column are aligned: the cost counts each pair of them."""
    scoring, group = ruler.scoring, lowest_members(column)
    scores = tuple(map(tuple, scoring.table.tolist()))
    optimum = Optimum(scores, scoring.gap_open, scoring.gap_extend, **found)
    sites = run.sites.having(
        completed=group, group=group, column=column, confidence=_occupancy(ruler, column)
    )
    return replace(run, sites=sites, optimum=optimum)


def _occupancy(ruler: Ruler, column: Ids) -> Ids:
    """With no evidence to rate a site by, take the share of other sequences in its column."""
    own = ruler.weights[ruler.family.backbone.sequence_of]
    residues = np.bincount(column[ruler.family.original_site])[column]
    return np.asarray(UNIT * (residues - own) // np.maximum(len(ruler.family) - own, 1))
