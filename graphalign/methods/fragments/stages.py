"""The stages that work with DIALIGN's fragments."""

from functools import partial
from itertools import count

import numpy as np

from graphalign.algorithms.arrays import NONE, UNIT, Flags, Ids, Longs
from graphalign.columns.graph.closure import FrontierClosure
from graphalign.evidence.fragments.capacities import with_capacities
from graphalign.evidence.fragments.chain import Scorer
from graphalign.evidence.fragments.overlap import with_overlap_weights
from graphalign.evidence.fragments.search import ChainFinder, scorer_for
from graphalign.methods.stages.anchoring import with_anchors
from graphalign.methods.stages.insertion import (
    by_priority,
    closure_of,
    insert_edges,
    insert_fragments,
)
from graphalign.model.graph import EVIDENCE_ROUND, Edges, Fate, Fragments
from graphalign.model.run import Run
from graphalign.model.stage import Context


def find_fragments(run: Run, context: Context, to_cut: bool = False) -> Run:
    """Propose the heaviest chain of every pair, between the anchors."""
    family, closure = run.family.backbone, closure_of(run)
    scorer = scorer_for(family, run.settings)
    run = with_anchors(run, closure)
    found = ChainFinder(family, scorer, context.workers).find(closure.frontiers)
    fragments = _prioritised(run, found, scorer, context).having(round=EVIDENCE_ROUND)
    edges = Edges.along(fragments).having(weight=UNIT)
    if to_cut:
        edges = with_capacities(edges, run.settings.capacity, scorer, context.workers)
    return run.proposing(fragments, edges)


find_fragments_to_cut = partial(find_fragments, to_cut=True)


def complete_greedily(run: Run, context: Context) -> Run:
    closure = closure_of(run)
    run = insert_fragments(run, closure, _found_in(run, EVIDENCE_ROUND))
    return _further_rounds(run, closure, context)


def complete_columns(run: Run, context: Context) -> Run:
    """Accept the columns that the paths left, then every other edge that still fits."""
    closure, edges = closure_of(run), run.edges
    waiting = ~edges.is_anchor
    in_columns = waiting & (edges.level != NONE) & (edges.fate == Fate.KEPT)
    first = np.flatnonzero(in_columns)
    first = first[np.argsort(run.sites.candidate[edges.first[first]], kind="stable")]
    rest = _heaviest_first(run, waiting & ~in_columns)
    run = insert_edges(run, closure, np.concatenate([first, rest]))
    return _further_rounds(run, closure, context)


def _found_in(run: Run, round_: int) -> Longs:
    return np.flatnonzero(run.fragments.round == round_)


def _heaviest_first(run: Run, chosen: Flags) -> Ids:
    """Order edges by falling weight, and those of one weight by their fragment's priority."""
    edges, _ = by_priority(run.fragments, _found_in(run, EVIDENCE_ROUND))
    edges = edges[chosen[edges]]
    # These weights are small whole units, and 16 bits are sorted in linear time.
    return edges[np.argsort(-(run.edges.weight[edges] // UNIT).astype(np.int16), kind="stable")]


def _further_rounds(run: Run, closure: FrontierClosure, context: Context) -> Run:
    """Search what is still open between each pair of sequences, until nothing is added."""
    scorer = scorer_for(run.family.backbone, run.settings, later_round=True)
    finder = ChainFinder(run.family.backbone, scorer, context.workers)
    for round_ in count(EVIDENCE_ROUND + 1):
        joins, found = closure.joins, finder.find(closure.frontiers)
        if len(found):
            fragments = _prioritised(run, found, scorer, context).having(round=round_)
            run = run.proposing(fragments, Edges.along(fragments).having(weight=UNIT))
            run = insert_fragments(run, closure, _found_in(run, round_))
        if closure.joins == joins:
            break
    return run


def _prioritised(run: Run, fragments: Fragments, scorer: Scorer, context: Context) -> Fragments:
    if not run.settings.overlap_weights:
        return fragments
    return with_overlap_weights(fragments, run.family.backbone, scorer, context.workers)
