"""Offering edges to a closure, and recording what it decides."""

from dataclasses import replace

import numpy as np

from graphalign.algorithms.arrays import Ids, Integers, Longs, ids, spans, starts_of, sums_by
from graphalign.algorithms.forests import components
from graphalign.columns.graph.admissions import Admission, Admissions
from graphalign.columns.graph.closure import FrontierClosure
from graphalign.model.decisions import Action, Decisions, Effects
from graphalign.model.graph import Fate, Fragments
from graphalign.model.history import banned_sites, joins_of
from graphalign.model.run import Run
from graphalign.runtime.workers import ONE_THREAD, Workers


def closure_of(run: Run) -> FrontierClosure:
    """Rebuild the closure of all that a run has accepted."""
    closure = FrontierClosure(run.family.backbone, banned_sites(run))
    joins = joins_of(run)
    closure.offer(run.edges.first[joins], run.edges.second[joins], np.arange(len(joins) + 1))
    return closure


def joined_groups(run: Run) -> Ids:
    """Label each site with the lowest one that accepted edges and given columns tie it to."""
    joins = joins_of(run)
    ties = run.contraction.tying(run.edges.first[joins], run.edges.second[joins])
    return components(len(run.sites), *ties)


def by_priority(fragments: Fragments, chosen: Integers) -> tuple[Ids, Longs]:
    """Return the edges of some fragments, by falling priority, and where each fragment starts."""
    chosen = chosen[np.argsort(-fragments.priority[chosen], kind="stable")]
    length = fragments.length[chosen]
    return spans(starts_of(fragments.length)[chosen], length), starts_of(length)


def insert_fragments(run: Run, closure: FrontierClosure, chosen: Integers) -> Run:
    """Offer fragments by falling priority, each whole or not at all."""
    edges, units = by_priority(run.fragments, chosen)
    admissions = closure.offer(run.edges.first[edges], run.edges.second[edges], units)
    return recording(run, edges, admissions)


def insert_edges(run: Run, closure: FrontierClosure, edges: Integers) -> Run:
    """Offer single edges in the order given."""
    units = np.arange(len(edges) + 1)
    admissions = closure.offer(run.edges.first[edges], run.edges.second[edges], units)
    return recording(run, ids(edges), admissions)


def recording(run: Run, edges: Ids, admissions: Admissions, workers: Workers = ONE_THREAD) -> Run:
    """A cut or dropped edge that fits is restored. One that does not fit keeps its fate."""

    def by_edge(values: Integers, unoffered: int) -> Integers:
        spread = np.full(len(run.edges), unoffered, values.dtype)
        spread[edges] = values
        return spread

    offered: list[Integers] = [admissions.kind, admissions.turn, ids(np.arange(len(edges)))]
    kind, turn, rank = workers.map(
        lambda values: by_edge(values, len(Admission)), offered, "recording"
    )
    was_kept = run.edges.fate == Fate.KEPT.value
    refused = was_kept & (kind == Admission.REFUSED.value)
    banned = was_kept & (kind == Admission.BANNED.value)
    restored = ~was_kept & (kind <= Admission.IMPLIED.value)
    dated = (kind == Admission.JOINED.value) | refused | banned
    run = replace(run, edges=run.edges.having(turn=np.where(dated, turn, run.edges.turn)))
    for action, fate, flags in (
        (Action.RESTORE, Fate.RESTORED, restored),
        (Action.REFUSAL, Fate.REFUSED, refused),
        (Action.BAN, Fate.BANNED, banned),
    ):
        if len(chosen := np.flatnonzero(flags)):
            subject = (
                admissions.ban[rank[chosen]] if action == Action.BAN else run.edges.fragment[chosen]
            )
            subjects, decision = _numbered(subject)
            earliest = np.full(len(subjects), len(edges), np.int32)
            np.minimum.at(earliest, decision, rank[chosen])
            sample = edges[earliest]
            decisions = Decisions.of(
                subject=subjects,
                action=action,
                round=run.fragments.round[run.edges.fragment[sample]],
                source=run.edges.first[sample],
                sink=run.edges.second[sample],
                cost=sums_by(decision, run.edges.weight[chosen], len(subjects)),
            )
            run = run.deciding(decisions, Effects.of(decision=decision, edge=chosen, fate=fate))
    return run


def _numbered(values: Ids) -> tuple[Longs, Longs]:
    """Return the different values, and the number of each value among them."""
    present = np.bincount(values) > 0
    return np.flatnonzero(present), (np.cumsum(present) - 1)[values]
