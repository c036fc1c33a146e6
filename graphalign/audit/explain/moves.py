"""What refinement did to a site."""

import numpy as np

from graphalign.audit.explain.answer import Finding, Verdict, Witness
from graphalign.audit.explain.ledger import Ledger
from graphalign.audit.labels import amount, counted
from graphalign.model.arrays import NONE
from graphalign.model.decisions import TOO_DOUBTFUL
from graphalign.model.graph import Fate


def why_moved(ledger: Ledger, one: int, other: int) -> Finding:
    """Explain two sites that refinement brought together, or took apart."""
    run = ledger.run
    movers = [site for site in (one, other) if run.sites.moved_by[site] != NONE]
    movers.sort(key=lambda site: not is_doubtful(ledger, site))
    mover = ledger.labels[movers[0]]
    by_move = {int(run.sites.moved_by[site]): site for site in reversed(movers)}
    moves = list(reversed(by_move))
    if run.sites.group[one] == run.sites.group[other]:
        verdict, reason = Verdict.JOINED, f"refinement moved {mover} into their column"
    elif is_doubtful(ledger, movers[0]):
        verdict, reason = Verdict.DOUBTFUL, f"the place of {mover} is too doubtful to count"
    else:
        verdict, reason = Verdict.PARTED, f"completion aligned them, but refinement moved {mover}"
    witnesses = tuple(
        Witness("edges", f"What move {move + 1} changed", ledger.heaviest_first(edges))
        for move in moves
        if len(edges := run.effects.by(move).edge)
    )
    details = tuple(told_move(ledger, by_move[move]) for move in moves)
    return Finding(verdict, reason, details, witnesses, tuple(move + 1 for move in moves))


def is_doubtful(ledger: Ledger, site: int) -> bool:
    move = ledger.run.sites.moved_by[site]
    return bool(move != NONE and ledger.run.decisions.round[move] == TOO_DOUBTFUL)


def told_move(ledger: Ledger, site: int) -> str:
    run, residue = ledger.run, ledger.labels[site]
    move = run.sites.moved_by[site]
    if is_doubtful(ledger, site):
        return (
            f"{residue} has a confidence of {amount(run.sites.confidence[site])}, under the "
            f"{run.settings.min_confidence:g} of --min-confidence, so move {move + 1} left it in "
            f"column {residue.column} but aligned with nothing."
        )
    effects, others = run.effects.by(move), np.count_nonzero(run.sites.moved_by == move) - 1
    company = f" and {counted(others, 'other residue')}" if others else ""
    return (
        f"Move {move + 1} took {residue}{company} to column {residue.column}. It parted "
        f"{ledger.tally(effects.edge[effects.fate == Fate.PARTED])} and joined "
        f"{ledger.tally(effects.edge[effects.fate == Fate.JOINED])}."
    )
