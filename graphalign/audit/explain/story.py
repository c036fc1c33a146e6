"""What happened to one site: the details and witnesses that go with its verdict."""

import numpy as np

from graphalign.algorithms.arrays import NONE, Longs
from graphalign.audit.explain.answer import Finding, Witness
from graphalign.audit.explain.ledger import Ledger
from graphalign.audit.explain.phrases import Facts, say_all
from graphalign.audit.explain.setbacks import about_drop
from graphalign.audit.explain.verdicts import SITE_REMARKS, WORDS
from graphalign.audit.labels import amount, counted
from graphalign.methods import method_of
from graphalign.model.decisions import TIDYINGS, Action
from graphalign.model.graph import Fate

CUTS_TOLD = 3
PARTNERS_NAMED = 8


def about_site(ledger: Ledger, facts: Facts, site: int) -> Finding:
    remarks = say_all(SITE_REMARKS, facts)
    if not facts["has_graph"]:
        return Finding(remarks + told_optimum(ledger))
    run, edges = ledger.run, ledger.edges_at(site)
    drop, move = int(run.sites.dropped_by[site]), int(run.sites.moved_by[site])
    dropped = Finding() if drop == NONE else about_drop(ledger, drop)
    details = [_told_edges(ledger, edges), *remarks, *told_partners(ledger, site)]
    details += [*_told_cuts(ledger, site), *dropped.details]
    if move != NONE or facts["doubtful"]:
        details += told_move(ledger, site)
    holds = run.edges.take(edges).holds
    witnesses = dropped.witnesses + tuple(
        Witness("edges", caption, ledger.heaviest_first(edges[chosen], site))
        for caption, chosen in ((WORDS["held"], holds), (WORDS["lost"], ~holds))
        if chosen.any()
    )
    decisions = np.setdiff1d(np.append(run.edges.decision[edges], (drop, move)), [NONE]) + 1
    return Finding(tuple(details), witnesses, tuple(decisions.tolist()))


def told_optimum(ledger: Ledger) -> tuple[str, ...]:
    return (f"For the whole alignment, {method_of(ledger.run).outcome(ledger.run)}.",)


def told_partners(ledger: Ledger, *sites: int) -> tuple[str, ...]:
    """Say what the sites' sequences were compared with, unless all pairs were."""
    if not len(ledger.run.comparisons):
        return ()
    told = []
    for sequence in ledger.family.sequence_of[list(sites)].tolist():
        partners = ledger.compared_with(sequence)
        names = ", ".join(map(ledger.labels.name_of, partners[:PARTNERS_NAMED])) or "nothing"
        more = f" and {len(partners) - PARTNERS_NAMED} more" * (len(partners) > PARTNERS_NAMED)
        told.append(f"{ledger.labels.name_of(sequence)} was compared with {names}{more}.")
    return tuple(told)


def told_move(ledger: Ledger, site: int) -> tuple[str, ...]:
    run, residue, move = ledger.run, ledger.labels[site], ledger.run.sites.moved_by[site]
    is_tidied = move != NONE and run.decisions.cause[move] in TIDYINGS
    if ledger.doubtful[site]:
        decision = "" if move == NONE else f" (move {move + 1})"
        effect = (
            f"{residue} has a confidence of {amount(run.sites.confidence[site])}, under the "
            f"{run.settings.min_confidence:g} of --min-confidence{decision}. Column "
            f"{residue.column} is still its {'tidiest' if is_tidied else 'likeliest'} place, and "
            "the alignment has it there; --case aligned writes it in lower case."
        )
    else:
        effects, others = run.effects.by(move), np.count_nonzero(run.sites.moved_by == move) - 1
        company = f" and {counted(others, 'other residue')}" if others else ""
        effect = (
            f"Move {move + 1} took {residue}{company} to column {residue.column}. It parted "
            f"{ledger.tally(effects.edge[effects.fate == Fate.PARTED])} and joined "
            f"{ledger.tally(effects.edge[effects.fate == Fate.JOINED])}."
        )
    return (effect, WORDS["tidied"].format(number=move + 1)) if is_tidied else (effect,)


def _told_edges(ledger: Ledger, edges: Longs) -> str:
    fates, counts = np.unique(ledger.run.edges.fate[edges], return_counts=True)
    parts = ", ".join(f"{n} {Fate(f).name.lower()}" for f, n in zip(fates, counts, strict=True))
    return f"It was given {counted(len(edges), 'edge')}{': ' * bool(parts)}{parts}."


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
