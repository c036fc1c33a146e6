"""What the page carries of the explanations that need a search.

Each kind of decision has a budget, and the costliest come first. The budgets count work and not
seconds, so that a run always gives the same page.
"""

from collections.abc import Collection, Hashable, Iterator
from contextlib import suppress
from typing import Any

import numpy as np

from graphalign.audit.explain.answer import Finding, Step, Witness
from graphalign.audit.explain.ledger import Ledger
from graphalign.audit.explain.setbacks import about_drop, why_lost
from graphalign.audit.walks import greatest_first
from graphalign.model.decisions import Action
from graphalign.model.graph import Fate
from graphalign.model.records import printable

# Work is counted in rows that a search passes. A search, and each finding, count for many.
BUDGETS = {
    Action.CUT: 40_000_000,
    Action.DROP: 20_000_000,
    Action.REFUSAL: 1_000_000,
    Action.BAN: 5_000_000,
}
PER_SEARCH, PER_FINDING = 5_000, 500

_EXPLAINED = (Fate.CUT, Fate.DROPPED, Fate.REFUSED, Fate.BANNED, Fate.RESTORED)


def carried_findings(ledger: Ledger, listed: Collection[int]) -> dict[str, Any]:
    """Return findings by edge and by dropped site. Those of the listed edges are among them.

    Many findings share a sentence or a witness, so they hold positions in a list of `parts`.
    """
    parts: dict[Hashable, int] = {}

    def packed(finding: Finding, decision: int) -> list[Any]:
        texts = map(printable, (finding.ending, *finding.details))
        witnesses = (_witness(witness, decision) for witness in finding.witnesses)
        return [[parts.setdefault(p, len(parts)) for p in each] for each in (texts, witnesses)]

    by_edge, by_site, decisions = {}, {}, ledger.run.decisions
    for decision, edges in _chosen(ledger, listed):
        # An edited record may lack a witness. The page then points to `explain`, which says so.
        with suppress(LookupError):
            for edge, finding in zip(edges, why_lost(ledger, decision, edges), strict=True):
                by_edge[edge] = packed(finding, decision)
            if decisions.action[decision] == Action.DROP:
                site = int(decisions.subject[decision])
                by_site[site] = packed(about_drop(ledger, decision), decision)
    return {"edges": by_edge, "sites": by_site, "parts": list(parts)}


def _chosen(ledger: Ledger, listed: Collection[int]) -> Iterator[tuple[int, list[int]]]:
    """Yield decisions, each with those of its edges to explain."""
    run, decisions = ledger.run, ledger.run.decisions
    wanted = np.isin(run.edges.fate, _EXPLAINED)
    yield from ((int(ledger.first_decision[edge]), [edge]) for edge in listed if wanted[edge])
    for action in (Action.CUT, Action.DROP):
        budget = BUDGETS[action]
        for decision in greatest_first(np.flatnonzero(decisions.action == action), decisions.cost):
            edges, rows = run.effects.by(decision).edge, len(run.sites)
            if action == Action.CUT:
                rows = len(ledger.edges_in_component(decisions.subject[decision]))
            if (budget := budget - PER_SEARCH - rows - PER_FINDING * len(edges)) < 0:
                break
            yield int(decision), edges[wanted[edges]].tolist()
    # Each of these edges has a chain of its own, which is sought in the whole run.
    for action, fate in ((Action.REFUSAL, Fate.REFUSED), (Action.BAN, Fate.BANNED)):
        most = BUDGETS[action] // (PER_SEARCH + 3 * len(run.sites))
        for edge in greatest_first(np.flatnonzero(run.edges.fate == fate), run.edges.weight)[:most]:
            yield int(run.edges.decision[edge]), [int(edge)]


def _witness(witness: Witness, decision: int) -> Hashable:
    """For a list of the decision's edges, which the page has, its number is enough."""
    steps = decision if witness.kind == "edges" else tuple(map(_step, witness.steps))
    return witness.kind, printable(witness.caption), steps


def _step(step: Step) -> Hashable:
    if step.edge:
        return step.edge - 1, step.first.id - 1
    return step.relation, step.first.id - 1, step.second.id - 1, step.fate, step.later
