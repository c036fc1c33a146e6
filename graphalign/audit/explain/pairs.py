"""The details and witnesses that go with the verdict on two sites."""

from dataclasses import replace

import numpy as np

from graphalign.algorithms.arrays import NONE, UNIT, Longs, ids
from graphalign.audit.explain.answer import Finding, Witness
from graphalign.audit.explain.facts import edge_facts
from graphalign.audit.explain.ledger import Ledger
from graphalign.audit.explain.phrases import Facts, capitalised, say_all
from graphalign.audit.explain.setbacks import why_lost
from graphalign.audit.explain.story import told_move, told_optimum, told_partners
from graphalign.audit.explain.verdicts import UNEXAMINED, WORDS, Rule, Verdict
from graphalign.audit.labels import counted
from graphalign.audit.walks import ShortestPaths, matrix_of
from graphalign.model.graph import Fate

_LOST = (Fate.CUT, Fate.DROPPED, Fate.REFUSED, Fate.BANNED)


def about_pair(ledger: Ledger, rule: Rule, facts: Facts, one: int, other: int) -> Finding:
    if facts["same_sequence"]:
        return Finding()
    if not facts["has_graph"]:
        return Finding(_told_links(ledger, one, other) + told_optimum(ledger))
    if not facts["is_weighed"]:
        return Finding(("The rows of a given alignment are not compared with each other.",))
    finding = _behind(ledger, rule, facts, one, other)
    told = [_told_edge(ledger, edge) for edge in ledger.edges_between(one, other)]
    if not (rule.shows_rivals or facts["placed_together"]):
        told += [f"{capitalised(reason)}." for reason in say_all(UNEXAMINED, facts)[:1]]
    return replace(finding, details=(*told, *finding.details, *_told_distance(ledger, one, other)))


def _behind(ledger: Ledger, rule: Rule, facts: Facts, one: int, other: int) -> Finding:
    if rule.cites == "move":
        return _about_moves(ledger, one, other)
    if rule.cites == "edge_decision":
        return _about_setback(ledger, facts, one, other)
    match rule.verdict:
        case Verdict.ALIGNED | Verdict.ANCHORED:
            own = Witness("path", WORDS["own_edge"], (ledger.edge_step(facts["edge"], one),))
            return Finding(() if facts["demanded"] else _told_support(ledger, one, other), (own,))
        case Verdict.INDIRECT:
            steps = ledger.link(one, other, _held_in_group(ledger, one))
            return Finding(
                _told_support(ledger, one, other),
                (Witness("path", "The edges that link them", steps),),
                ending=f" through {', '.join(str(step.second) for step in steps[:-1])}",
            )
        case Verdict.NEVER_PROPOSED | Verdict.OUTVOTED:
            finding = Finding(_told_coverage(ledger, facts, one, other))
            return _with_obstacle(ledger, finding, one, other, "What now keeps them apart")
    return Finding()


def _told_edge(ledger: Ledger, edge: int) -> str:
    history = ", then ".join(
        WORDS["effect"].format(fate=fate.name.lower(), number=decision + 1)
        for fate, decision in ledger.history(edge).items()
    )
    return WORDS["proposal"].format(**edge_facts(ledger, edge), history=history or "kept")


def _told_distance(ledger: Ledger, one: int, other: int) -> tuple[str, ...]:
    table, (low, high) = ledger.run.distances, sorted(ledger.family.sequence_of[[one, other]])
    own = table.take((table.one == low) & (table.other == high))
    return tuple(
        f"Distance: their sequences were scored as {distance / UNIT:.2g} substitutions a site "
        f"apart, which is about {identity / UNIT:.0%} identity."
        for identity, distance in zip(own.identity, own.distance, strict=True)
    )


def _about_moves(ledger: Ledger, one: int, other: int) -> Finding:
    run, movers = ledger.run, ledger.movers(one, other)
    if not movers:
        raise LookupError(f"no move accounts for {ledger.labels[one]} and {ledger.labels[other]}")
    if run.sites.moved_by[one] == run.sites.moved_by[other] != NONE:
        del movers[1:]
    moves = [move for move in run.sites.moved_by[movers].tolist() if move != NONE]
    witnesses = tuple(
        Witness("edges", WORDS["moved"].format(number=move + 1), ledger.heaviest_first(edges))
        for move in moves
        if len(edges := run.effects.by(move).edge)
    )
    details = tuple(line for site in movers for line in told_move(ledger, site))
    return Finding(details, witnesses, tuple(move + 1 for move in moves))


def _about_setback(ledger: Ledger, facts: Facts, one: int, other: int) -> Finding:
    edge = facts["edge"]
    decisions = list(ledger.history(edge).values())
    (finding,) = why_lost(ledger, decisions[0], [edge])
    if facts["aligned"]:
        return finding
    if facts["fate"] in (Fate.CUT, Fate.DROPPED):
        return _with_obstacle(ledger, finding, one, other, "Why it cannot be restored")
    chain = finding.witnesses[0].steps
    is_own = {chain[0].first, chain[-1].second} == {ledger.labels[one], ledger.labels[other]}
    if is_own and all(step.later != Verdict.PARTED for step in chain):
        return finding
    return _with_obstacle(ledger, finding, one, other, "What now keeps the pair itself apart")


def _with_obstacle(ledger: Ledger, finding: Finding, one: int, other: int, caption: str) -> Finding:
    group = ledger.run.sites.group
    chain = ledger.obstacle(group, one, other) or ledger.ban_between(group, one, other)
    if not chain:
        free = "Nothing in the final alignment contradicts the pair."
        return replace(finding, details=(*finding.details, free))
    return replace(finding, witnesses=(*finding.witnesses, Witness("chain", caption, chain)))


def _held_in_group(ledger: Ledger, site: int) -> Longs:
    """Return the edges that held the site's group together when completion ended."""
    edges, completed = ledger.run.edges, ledger.run.sites.completed
    member = completed == completed[site]
    inside = np.flatnonzero(member[edges.first] & (edges.first != NONE))
    inside = inside[member[edges.second[inside]]]
    return np.asarray(inside[~np.isin(edges.fate[inside], _LOST)])


def _told_support(ledger: Ledger, one: int, other: int) -> tuple[str, ...]:
    held = _held_in_group(ledger, one)
    if ledger.run.constraints.fixed:
        return _told_given_support(ledger, one, other, held)
    these, those = map(ledger.compared_with, ledger.family.sequence_of[[one, other]])
    thirds = len(np.intersect1d(these, those))
    if not thirds:
        return ()
    first, second = ledger.run.edges.first[held], ledger.run.edges.second[held]
    ours, theirs = (ledger.partners(s, held[(first == s) | (second == s)]) for s in (one, other))
    common = len(np.intersect1d(ours, theirs))
    others = counted(thirds, "other sequence")
    others += " compared with both" * (thirds < len(ledger.family) - 2)
    return (f"Support: in {common} of the {others}, a residue kept an edge to both.",)


def _told_given_support(ledger: Ledger, one: int, other: int, held: Longs) -> tuple[str, ...]:
    """Count the edges between the two, each taken with the rest of its given column."""
    node, edges = ledger.contraction.node, ledger.run.edges.take(held)
    ends = node[[one, other]]
    if not ledger.contraction.is_column[ends].any():
        return ()
    count = np.count_nonzero(np.isin(node[edges.first], ends) & np.isin(node[edges.second], ends))
    support = f"Support: counting all of a given column, they kept {counted(count, 'edge')}."
    return support, *told_partners(ledger, one, other)


def _told_coverage(ledger: Ledger, facts: Facts, one: int, other: int) -> tuple[str, ...]:
    """Say what the evidence looked at, or found, in place of this pair."""
    if not facts["compared"]:
        return told_partners(ledger, one, other)
    if facts["outside_band"] and not facts["crosses_tie"]:
        return (_told_band(ledger, *sorted((one, other))),)
    return _told_edges_to(ledger, one, other), _told_edges_to(ledger, other, one)


def _told_band(ledger: Ledger, low: int, high: int) -> str:
    row, labels = ledger.band_beside(low, high), ledger.labels
    rivals = labels.segment(row.left[0], row.right[0] - row.left[0]) if row else "nothing"
    return (
        "Their sequences were compared only in a band, which follows any pins and anchors, and "
        f"in long sequences the matches found beforehand. It set {labels[low]} against {rivals}."
    )


def _told_edges_to(ledger: Ledger, site: int, other: int) -> str:
    """Say what was proposed for a site in the other's sequence."""
    labels, sequence_of = ledger.labels, ledger.family.sequence_of
    rivals = np.unique(ledger.partners(site, ledger.edges_at(site)))
    rivals = rivals[sequence_of[rivals] == sequence_of[other]]
    found = ", ".join(str(labels[rival]) for rival in rivals)
    has = f"edges to {found}" if len(rivals) > 1 else f"an edge to {found}" if found else "no edge"
    return f"In {labels[other].name}, {labels[site]} has {has}."


def _told_links(ledger: Ledger, one: int, other: int) -> tuple[str, ...]:
    """Say by which pairwise alignments a classic method related their sequences."""
    family, column, optimum = ledger.family, ledger.run.sites.column, ledger.run.optimum
    if not (optimum and optimum.links):
        return ()
    tree = ShortestPaths(matrix_of(len(family), *ids(optimum.links).T), family.sequence_of[one])
    between = tree.path_to(family.sequence_of[other])[1:-1]
    if not between:
        return ("The optimal alignment of their two sequences is kept whole.",)
    names = ", ".join(map(ledger.labels.name_of, between))
    told = [f"Their sequences were not aligned with each other, but by way of {names}."]
    gapped = [s for s in between if column[one] not in column[family.sites_of(s)]]
    if column[one] == column[other] and gapped:
        told.append(
            f"{ledger.labels.name_of(gapped[0])} has a gap in this column, so no pairwise "
            "alignment links them: residues that are inserted at one place share columns."
        )
    return tuple(told)
