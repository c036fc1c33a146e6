"""The last stage of the posterior method: refine along a tree, rate each site, record the moves."""

from dataclasses import replace

import numpy as np

from graphalign.consistency.layout import columns_of
from graphalign.consistency.moves import moves_between
from graphalign.consistency.refinement import Refiner
from graphalign.evidence.confidence import confidence_of
from graphalign.model.arrays import NONE, UNIT, Flags, Ids, ids, lowest_members, sums_by
from graphalign.model.clusters import Clusters, average_linkage
from graphalign.model.family import Family
from graphalign.model.graph import ANCHOR_ROUND, Comparisons, Edges
from graphalign.model.history import banned_sites
from graphalign.model.pairs import all_pairs, pair_numbers, shorter_lengths
from graphalign.model.run import Run
from graphalign.pipeline.context import Context
from graphalign.pipeline.graph_stages import kept_apart
from graphalign.pipeline.insertion import joined_groups

SWEEPS = 2
# A cluster is realigned if it is this much larger than the last one realigned within it. Without
# that, a ladder-like tree would cost time in the square of the sequences.
GROWTH = 1.15


def refine(run: Run, context: Context) -> Run:
    family, completed = run.family.distinct, joined_groups(run)
    pairs = run.comparisons if len(run.comparisons) else all_pairs(len(family))
    is_anchor = run.fragments.round[run.edges.fragment] == ANCHOR_ROUND
    anchors = run.edges.take(is_anchor & run.edges.holds)
    evidence = run.edges.take(slice(np.count_nonzero(is_anchor), None))

    columns = columns_of(completed, family, ids([]))
    refiner = Refiner(family, evidence + anchors, banned_sites(run), completed, columns)
    parts = _parts(_clusters(evidence, pairs, family))
    for sweep in range(SWEEPS):
        context.workers.progress("refinement", sweep, SWEEPS)
        if not sum(map(refiner.realign, parts)):
            break
    refined = refiner.group

    confidence = confidence_of(refined, evidence, pairs, family)
    confidence[anchors.first] = confidence[anchors.second] = UNIT
    doubtful = _doubtful(run, confidence)
    group = lowest_members(np.where(doubtful, len(refined) + np.arange(len(refined)), refined))
    moves, effects, move = moves_between(completed, group, doubtful, run.edges)
    sites = run.sites.having(
        completed=completed,
        moved_by=np.where(move == NONE, NONE, move + len(run.decisions)),
        group=group,
        column=columns_of(refined, family, kept_apart(run)),
        confidence=confidence,
    )
    return replace(run, sites=sites).deciding(moves, effects)


def _doubtful(run: Run, confidence: Ids) -> Flags:
    """A lone site has no place to doubt. One that has a copy is aligned with that in any case."""
    doubtful = (confidence > 0) & (confidence < round(run.settings.min_confidence * UNIT))
    doubtful[run.family.original_site[len(doubtful) :]] = False
    return doubtful


def _clusters(edges: Edges, pairs: Comparisons, family: Family) -> Clusters:
    """Cluster the sequences by the identity that the evidence expects of each pair."""
    same = family.codes[edges.first] == family.codes[edges.second]
    pair = pair_numbers(edges.first, edges.second, pairs, family)
    identical = sums_by(pair, edges.weight * same, len(pairs))
    return average_linkage(len(family), pairs, UNIT * identical // shorter_lengths(pairs, family))


def _parts(clusters: Clusters) -> list[Ids]:
    """Return the smaller side of each branch worth trying, from the root to the leaves."""
    order, parts = clusters.order, []
    largest_tried = np.zeros(len(order), np.int32)
    for start, size in zip(clusters.start.tolist(), clusters.size.tolist(), strict=True):
        inside = slice(start, start + size)
        if len(order) > size >= GROWTH * largest_tried[inside].max():
            largest_tried[start] = size
            parts.append(order[inside] if 2 * size <= len(order) else np.delete(order, inside))
    return parts[::-1]
