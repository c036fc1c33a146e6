"""What a fragment's edges weigh in a cut, and the level at which each is brought in."""

import numpy as np

from graphalign.algorithms.adjacency import Adjacency, arcs_of
from graphalign.algorithms.arrays import NONE, UNIT, Ids, Ints, batches, blank, ids
from graphalign.evidence.fragments.chain import Scorer
from graphalign.model.graph import Edges
from graphalign.runtime.jit import kernel
from graphalign.runtime.workers import Workers

# An edge comes in at the first level whose percentage of the possible triangles it lies in. The
# rest are left to completion: they would tie the columns into one knot that cuts only shatter.
LEVEL_SHARES = (90, 80, 70, 60, 50, 40, 30)


def similarity(edges: Edges, scorer: Scorer) -> Ints:
    return ids(scorer.weighting.scores[scorer.codes[edges.first], scorer.codes[edges.second]])


def with_capacities(edges: Edges, capacity: str, scorer: Scorer, workers: Workers) -> Edges:
    graph = Adjacency.undirected(len(scorer.codes), edges.first, edges.second)
    degree = np.diff(graph.starts)
    triangles = np.zeros(len(edges), np.int32)

    def count(task: slice) -> None:
        _count_triangles(graph, task.start, task.stop, blank(len(degree)), triangles)

    workers.map(count, batches(degree.astype(float) ** 2, 2e7), "support")
    share = 100 * (triangles + 1) // degree.max(initial=1)
    level = np.searchsorted(-np.array(LEVEL_SHARES), -share)
    level[level == len(LEVEL_SHARES)] = NONE
    if capacity == "support":
        weight = triangles + 1
    elif capacity == "similarity":
        weight = similarity(edges, scorer) - scorer.weighting.lowest + 1
    else:
        weight = np.ones_like(triangles)
    return edges.having(weight=weight * UNIT, level=level)


@kernel
def _count_triangles(graph: Adjacency, start: int, stop: int, beside: Ids, triangles: Ints) -> None:
    for site in range(start, stop):
        for arc in arcs_of(graph, site):
            beside[graph.target[arc]] = site
        for arc in arcs_of(graph, site):
            if graph.target[arc] > site:
                common = 0
                for onward in arcs_of(graph, graph.target[arc]):
                    common += beside[graph.target[onward]] == site
                triangles[graph.edge[arc]] = common
