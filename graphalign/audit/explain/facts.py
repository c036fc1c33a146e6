"""The facts that the tables of `verdicts.py` ask for. Each is a look-up, and none a search.

The report's `facts.js` looks up the same, and `cypher/why.cypher` those that decide a verdict.
"""

from typing import Any

import numpy as np

from graphalign.algorithms.arrays import NONE
from graphalign.audit.explain.ledger import Ledger
from graphalign.audit.explain.phrases import Facts, say
from graphalign.audit.explain.rivals import match_facts, rival_facts, tie_facts
from graphalign.audit.explain.verdicts import FOLLOWINGS, ORIGINS
from graphalign.audit.labels import amount, counted
from graphalign.methods import method_of
from graphalign.model.decisions import Action
from graphalign.model.graph import EVIDENCE_ROUND, Fate
from graphalign.model.history import banned_sites
from graphalign.model.residues import followed_from
from graphalign.model.run import Run


def run_facts(run: Run) -> Facts:
    method = method_of(run)
    outcome = method.outcome(run)
    return {
        "has_graph": method.has_graph,
        "weighs_probabilities": method.weighs_probabilities,
        "records_own": run.recorded_from > 0,
        "recorded_from": amount(run.recorded_from),
        "assessed": bool(run.constraints.assessed),
        "inherits": run.inherits,
        "confidence_means": method.confidence,
        "optimum": outcome and f"the optimum of the method {method.name}, which {outcome.goal},",
    }


def site_facts(ledger: Ledger, asked: int) -> Facts:
    """Take a site of the family, which may lie in a copy."""
    run, residues = ledger.run, ledger.run.residues
    site = int(run.family.original_site[asked])
    partners = np.count_nonzero(residues.group == residues.group[asked]) - 1
    facts = {
        **run_facts(run),
        **_following_facts(ledger, site),
        "aligned": bool(partners),
        "raised_by_copies": ledger.shown_confidence[site] != ledger.confidence[site],
        "column": residues.column[site] + 1,
        "partners": counted(partners, "residue"),
        "confidence": amount(ledger.confidence[site]),
        "shown_confidence": amount(ledger.shown_confidence[site]),
    }
    if facts["follows"]:
        return facts | {"given": False, "trusted": False}
    return facts | {
        "proposed": len(ledger.edges_at(site)) > 0,
        "doubtful": ledger.doubtful[site],
        "given": ledger.contraction.given_in[site] != NONE,
        "trusted": ledger.contraction.given_in[site] == 0 and not facts["assessed"],
        "given_column": ledger.given_column[site] + 1,
    }


def pair_facts(ledger: Ledger, asked: int, other_asked: int) -> Facts:
    """Take two sites of the family, which may lie in copies."""
    run, labels, sites = ledger.run, ledger.labels, ledger.run.sites
    one, other = run.family.original_site[[asked, other_asked]].tolist()
    (sequence, other_sequence), residues = run.family.sequence_at([one, other]), run.residues
    facts = {
        **run_facts(run),
        **_following_facts(ledger, one, other),
        "same_site": one == other,
        "same_sequence": sequence == other_sequence,
        "same_column": residues.column[one] == residues.column[other],
        "aligned": bool(residues.group[asked] == residues.group[other_asked]),
        "placed_together": ledger.placed_together(one, other),
        "one": labels[asked],
        "other": labels[other_asked],
        "column": residues.column[one] + 1,
        "other_column": residues.column[other] + 1,
        "is_weighed": False,
        "near_tie": False,
    }
    if facts["follows"]:
        doubted = labels[one if ledger.confidence[one] <= ledger.confidence[other] else other]
        placed = facts["same_column"]
        return facts | {"mover": doubted, "completed_together": None, "placed_together": placed}
    low, high = sorted((one, other))
    band = ledger.band_beside(low, high)
    movers, refined = ledger.movers(one, other), sites.refined[[one, other]]
    move = next((sites.moved_by[site] for site in movers if sites.moved_by[site] != NONE), NONE)
    facts = {
        **edge_facts(ledger, ledger.deciding_edge(one, other)),
        **facts,
        "completed_together": sites.completed[one] == sites.completed[other],
        "refined_together": None if refined[0] == NONE else refined[0] == refined[1],
        "given_together": ledger.contraction.given_together(one, other),
        "banned": [low, high] in banned_sites(run).tolist(),
        "compared": other_sequence in ledger.compared_with(sequence),
        "outside_band": band is not None and not np.any((band.left <= high) & (high < band.right)),
        "move": move,
        "mover": labels[movers[0]] if movers else None,
        "given_column": ledger.given_column[one] + 1,
        "other_given_column": ledger.given_column[other] + 1,
    }
    is_fixed = facts["given_together"] and not facts["assessed"]
    if facts["same_sequence"] or is_fixed or not facts["has_graph"]:
        return facts
    facts |= {**match_facts(ledger, one, other), **tie_facts(ledger, one, other)}
    return {**facts, **rival_facts(ledger, one, other, facts), "is_weighed": True}


def _following_facts(ledger: Ledger, *sites: int) -> dict[str, Any]:
    followers = filter(ledger.run.is_follower, dict.fromkeys(sites))
    told = [_told_following(ledger, site) for site in followers]
    return {"follows": bool(told), "following": "; ".join(told)}


def _told_following(ledger: Ledger, site: int) -> str:
    segments, way = ledger.run.segments, followed_from(site, ledger.run.segments)
    facts = {
        "assessed": bool(ledger.run.constraints.assessed),
        "given": bool(ledger.given_column[site] != NONE),
        "basis": segments.basis[way[0][1]],
        "weight": amount(segments.weight[way[0][1]]),
        "follower": ledger.labels[site],
        "leader": ledger.labels[way[1][0]] if way[1:] else None,
    }
    return say(FOLLOWINGS, facts)


def edge_facts(ledger: Ledger, edge: int) -> Facts:
    if edge == NONE:
        return {"edge": NONE, "proposed": False, "fate": None, "demanded": False}
    run, edges, fragments = ledger.run, ledger.run.edges, ledger.run.fragments
    fragment, length = edges.fragment[edge], fragments.length[edges.fragment[edge]]
    source = {
        **run_facts(run),
        "evidence": edges.evidence[edge],
        "anchor": fragment - len(run.constraints.pins) + 1,
        "first_segment": ledger.labels.segment(fragments.first[fragment], length),
        "second_segment": ledger.labels.segment(fragments.second[fragment], length),
        "weight": amount(edges.weight[edge]),
        "own": amount(edges.own[edge]),
        "fragment_weight": amount(fragments.weight[fragment]),
        "round": fragments.round[fragment],
        "first_round": fragments.round[fragment] <= EVIDENCE_ROUND,
    }
    return {
        **source,
        **decision_facts(ledger, edges.decision[edge]),
        "edge": edge,
        "proposed": True,
        "fate": edges.fate[edge],
        "first_fate": next(iter(ledger.history(edge)), Fate.KEPT).name.lower(),
        "edge_decision": edges.decision[edge],
        "demanded": ledger.is_anchor[edge],
        "origin": say(ORIGINS, source),
    }


def decision_facts(ledger: Ledger, decision: int) -> Facts:
    decisions, labels = ledger.run.decisions, ledger.labels
    action = None if decision == NONE else decisions.action[decision]
    if action == Action.CUT:
        source, sink = decisions.source[decision], decisions.sink[decision]
        return {"source": labels[source], "sink": labels[sink]}
    return {"dropped": labels[decisions.subject[decision]]} if action == Action.DROP else {}
