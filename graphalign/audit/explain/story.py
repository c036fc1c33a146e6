"""What happened to one site."""

import numpy as np

from graphalign.audit.explain.answer import Finding, Verdict, Witness
from graphalign.audit.explain.coverage import told_partners
from graphalign.audit.explain.drops import why_dropped
from graphalign.audit.explain.given import told_given_column
from graphalign.audit.explain.ledger import Ledger
from graphalign.audit.explain.moves import is_doubtful, told_move
from graphalign.audit.labels import amount, counted
from graphalign.methods import method_of
from graphalign.model.arrays import NONE, Longs
from graphalign.model.decisions import Action
from graphalign.model.graph import Fate

CUTS_TOLD = 3


def about_site(ledger: Ledger, site: int) -> Finding:
    """The reason is the clause that follows the residue's name."""
    run, edges = ledger.run, ledger.edges_at(site)
    details = [_told_edges(ledger, edges), _told_confidence(ledger, site)]
    details += [*told_given_column(ledger, site), *told_partners(ledger, site)]
    details += _told_cuts(ledger, site)
    witnesses: list[Witness] = []
    if run.sites.dropped_by[site] != NONE:
        drop = why_dropped(ledger, int(run.sites.dropped_by[site]))
        details += [f"{drop.reason}.", *drop.details]
        witnesses += drop.witnesses
    if run.sites.moved_by[site] != NONE or is_doubtful(ledger, site):
        details.append(told_move(ledger, site))
    holds = run.edges.take(edges).holds
    for caption, chosen in (("The edges that hold it", holds), ("The edges that it lost", ~holds)):
        if chosen.any():
            witnesses.append(Witness("edges", caption, ledger.heaviest_first(edges[chosen], site)))
    own = run.sites.dropped_by[site], run.sites.moved_by[site]
    decisions = np.setdiff1d(np.append(run.edges.decision[edges], own), [NONE]) + 1
    verdict, reason = _outcome(ledger, site, proposed=len(edges) > 0)
    return Finding(verdict, reason, tuple(details), tuple(witnesses), tuple(decisions.tolist()))


def _outcome(ledger: Ledger, site: int, proposed: bool) -> tuple[Verdict, str]:
    group, column = ledger.run.sites.group, ledger.labels[site].column
    others = np.count_nonzero(group[ledger.run.family.original_site] == group[site]) - 1
    if others:
        return Verdict.ALIGNED, f"is aligned with {counted(others, 'residue')} in column {column}"
    cause = "none of its edges holds" if proposed else "no evidence ever proposed a partner"
    cause = "its place is too doubtful" if is_doubtful(ledger, site) else cause
    if ledger.contraction.given_in[site] != NONE:
        cause = "it was given alone in its column, and nothing joined it"
    return Verdict.UNALIGNED, f"stands in column {column} but is aligned with nothing: {cause}"


def _told_edges(ledger: Ledger, edges: Longs) -> str:
    fates, counts = np.unique(ledger.run.edges.fate[edges], return_counts=True)
    parts = ", ".join(f"{n} {Fate(f).name.lower()}" for f, n in zip(fates, counts, strict=True))
    return f"It was given {counted(len(edges), 'edge')}{': ' * bool(parts)}{parts}."


def _told_confidence(ledger: Ledger, site: int) -> str:
    meaning = method_of(ledger.run).confidence
    if ledger.contraction.given_in[site] == 0:
        meaning = "since the alignment that was added to is taken on trust"
    return f"Its confidence, {meaning}, is {amount(ledger.run.sites.confidence[site])}."


def _told_cuts(ledger: Ledger, site: int) -> list[str]:
    decisions = ledger.run.decisions
    is_terminal = (decisions.source == site) | (decisions.sink == site)
    cuts = np.flatnonzero(is_terminal & (decisions.action == Action.CUT))
    told = [
        f"It would have shared a column with "
        f"{ledger.labels[decisions.source[cut] + decisions.sink[cut] - site]}, of its own "
        f"sequence. Cut {cut + 1} separated them at a cost of {amount(decisions.cost[cut])}."
        for cut in cuts[:CUTS_TOLD]
    ]
    more = len(cuts) - len(told)
    return told + [f"It was at stake in {counted(more, 'later cut')}."] * (more > 0)
