"""Pins and anchors enter a run before any evidence, and are carried to relatives."""

import logging

import numpy as np

from graphalign import tuning
from graphalign.algorithms.arrays import NONE, Ids, ids
from graphalign.algorithms.forests import components
from graphalign.columns.graph.admissions import Admission
from graphalign.columns.graph.closure import ContractedClosure, FrontierClosure
from graphalign.evidence.pairhmm.ties import Relatives
from graphalign.methods.stages.insertion import insert_fragments
from graphalign.model.constraints import Anchor
from graphalign.model.graph import ANCHOR_WEIGHT, Edges, Evidence, Fate, Fragments
from graphalign.model.history import banned_sites, sites_of_pair
from graphalign.model.run import Run

log = logging.getLogger(__name__)


def anchor_edge_count(run: Run) -> int:
    return len(run.constraints.pins) + sum(anchor.length for anchor in run.constraints.anchors)


def with_anchors(run: Run, closure: FrontierClosure) -> Run:
    """Add the pins, then the anchors, as the first fragments, and accept those that fit."""
    pins = [Anchor(*pin, priority=np.inf) for pin in run.constraints.pins]
    anchors = [*pins, *run.constraints.anchors]
    if not anchors:
        return run
    first, second = ids([sites_of_pair(run.family, anchor) for anchor in anchors]).T
    fragments = Fragments.of(
        first=first,
        second=second,
        length=[anchor.length for anchor in anchors],
        priority=np.unique([anchor.priority for anchor in anchors], return_inverse=True)[1],
    )
    edges = Edges.along(fragments)
    evidence = np.where(edges.fragment < len(pins), Evidence.PIN, Evidence.ANCHOR)
    run = run.proposing(fragments, edges.having(weight=ANCHOR_WEIGHT, level=0, evidence=evidence))
    run = insert_fragments(run, closure, run.anchor_fragments)
    refused = np.unique(run.edges.fragment[run.edges.fate == Fate.REFUSED]) - len(pins) + 1
    refused = refused[refused > 0]
    if len(refused):
        log.warning(
            "%d of the anchors conflict with others of higher priority and were left out, "
            "the first being number %d",
            len(refused),
            refused[0],
        )
    return run


def carried(run: Run, relatives: Relatives) -> Ids:
    """Tie the accepted pins and anchors, then as many of their counterparts as fit.

    Return for each site the lowest that it is tied to, or NONE.
    """
    contraction, anchors = run.contraction, run.edges.held_anchors()
    closure = ContractedClosure(contraction, banned_sites(run), len(run.sites))
    first, second = ids([]), ids([])

    def tying(one: Ids, other: Ids) -> Ids:
        nonlocal first, second
        fits = closure.offer(one, other, np.arange(len(one) + 1)).kind <= Admission.IMPLIED
        first, second = np.append(first, one[fits]), np.append(second, other[fits])
        group = components(len(run.sites), *contraction.tying(first, second))
        return ids(np.where(np.isin(group, group[first], kind="table"), group, NONE))

    ties = tying(anchors.first, anchors.second)
    for identity in tuning.tying.identities:
        ties = tying(*relatives.counterparts(ties, identity))
    return ties
