"""The end of the default method: which sites are too doubtful, and the net moves."""

from dataclasses import replace

import numpy as np

from graphalign.algorithms.arrays import NONE, UNIT, Flags, Ids, Ints, lowest_members
from graphalign.columns.confidence.network import undisputed_copies
from graphalign.columns.refinement.moves import moves_between
from graphalign.model.run import Run


def rated(run: Run, placed: Ids, confidence: Ints, is_tidied: Flags) -> Run:
    """Take a run whose sites have their columns and completed groups, and their final groups."""
    contraction, sites = run.contraction, run.sites
    anchors = run.edges.held_anchors()
    demanded = np.append(anchors.first, anchors.second)
    is_fixed = (contraction.given_in != NONE) & bool(run.constraints.fixed)
    with_demanded = np.isin(contraction.node, contraction.node[demanded], kind="table")
    confidence[demanded] = confidence[is_fixed & with_demanded] = UNIT
    confidence[undisputed_copies(run.family, sites.column, confidence)] = UNIT

    # A lone site has no place to doubt. One with a copy or a fixed column stays in any case.
    least = round(run.settings.min_confidence * UNIT)
    doubtful = (confidence > 0) & (confidence < least) & ~is_fixed
    doubtful[run.family.copied_sites] = False
    group = lowest_members(np.where(doubtful, len(placed) + np.arange(len(placed)), placed))
    is_old = is_fixed & (contraction.given_in == 0)
    moves, effects, move = moves_between(
        sites.completed, group, doubtful, run.edges, is_old, is_tidied
    )
    moved_by = np.where(move == NONE, NONE, move + len(run.decisions))
    sites = sites.having(moved_by=moved_by, group=group, confidence=confidence)
    return replace(run, sites=sites).deciding(moves, effects)
