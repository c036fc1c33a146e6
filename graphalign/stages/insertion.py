"""Offering edges to a closure, and recording what it decides."""

from dataclasses import replace

import numpy as np

from graphalign.consistency.admissions import Admission, Admissions
from graphalign.consistency.closure import FrontierClosure
from graphalign.model.arrays import NONE, Ids, Integers, Longs, ids, spans, starts_of, sums_by
from graphalign.model.decisions import Action, Decisions, Effects
from graphalign.model.forests import components
from graphalign.model.graph import Fate, Fragments
from graphalign.model.history import banned_sites, joins_of
from graphalign.model.run import Run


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


def recording(run: Run, edges: Ids, admissions: Admissions) -> Run:
    """A cut or dropped edge that fits is restored. One that does not fit keeps its fate."""
    kind, was_kept = admissions.kind, run.edges.fate[edges] == Fate.KEPT
    refused = was_kept & (kind == Admission.REFUSED)
    banned = was_kept & (kind == Admission.BANNED)
    restored = ~was_kept & (kind <= Admission.IMPLIED)
    dated = (kind == Admission.JOINED) | refused | banned
    run = replace(run, edges=run.edges.updated(edges[dated], turn=admissions.turn[dated]))
    for action, fate, chosen in (
        (Action.RESTORE, Fate.RESTORED, restored),
        (Action.REFUSAL, Fate.REFUSED, refused),
        (Action.BAN, Fate.BANNED, banned),
    ):
        subject = (
            admissions.ban[chosen] if action == Action.BAN else run.edges.fragment[edges[chosen]]
        )
        run = run.deciding(*_by_subject(run, edges[chosen], subject, action, fate))
    return run


def _by_subject(
    run: Run, edges: Ids, subject: Ids, action: Action, fate: Fate
) -> tuple[Decisions, Effects]:
    present = np.bincount(subject) > 0
    subjects, decision = np.flatnonzero(present), (np.cumsum(present) - 1)[subject]
    sample = np.full(len(subjects), NONE)
    sample[decision[::-1]] = edges[::-1]
    decisions = Decisions.of(
        subject=subjects,
        action=action,
        round=run.fragments.round[run.edges.fragment[sample]],
        source=run.edges.first[sample],
        sink=run.edges.second[sample],
        cost=sums_by(decision, run.edges.weight[edges], len(subjects)),
    )
    return decisions, Effects.of(decision=decision, edge=edges, fate=fate)
