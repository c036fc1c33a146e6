"""Which rows of a run are tidied together, and what must stay as it is."""

import numpy as np

from graphalign import tuning
from graphalign.algorithms.arrays import NONE, UNIT, Ids, ids
from graphalign.algorithms.forests import components
from graphalign.columns.tidying.clusters import Standing
from graphalign.columns.tidying.family import Tidied, tidied
from graphalign.model.graph import Edges
from graphalign.model.history import banned_sites
from graphalign.model.run import Run
from graphalign.runtime.workers import Workers


def tidied_groups(run: Run, group: Ids, column: Ids, anchors: Edges, workers: Workers) -> Tidied:
    """Tidy the clusters that close pairs link. Of two given alignments, no row is free to move."""
    family, edges = run.family.backbone, run.edges
    close = run.distances.take(run.distances.distance <= UNIT * tuning.pair_model.close)
    if not len(close) or len(run.constraints.given) > 1:
        return Tidied(group, ids([]))
    is_fixed, is_frozen = run.contraction.given_in != NONE, run.sites.tie != NONE
    is_frozen[np.concatenate([anchors.first, anchors.second, banned_sites(run).ravel()])] = True
    firm = np.flatnonzero(
        (edges.weight >= tuning.tidying.firm_edge) & (group[edges.first] == group[edges.second])
    )
    is_loose = ~is_fixed
    is_loose[edges.first[firm]] = is_loose[edges.second[firm]] = False
    is_lone = (np.bincount(group)[group] == 1) & ~is_fixed & ~is_frozen
    cluster = components(len(family), close.one, close.other)
    standing = Standing(is_fixed, is_frozen, is_lone, is_loose)
    return tidied(family, cluster, group, column, standing, workers)
