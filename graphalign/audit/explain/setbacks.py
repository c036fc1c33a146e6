"""The witnesses of the decisions that went against edges: cuts, drops, refusals and bans.

The edges of one decision share most of the search, so each function takes several.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cache
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from graphalign.algorithms.arrays import NONE, Longs
from graphalign.audit.explain.answer import Finding, Relation, Step, Witness
from graphalign.audit.explain.facts import decision_facts
from graphalign.audit.explain.ledger import Ledger
from graphalign.audit.explain.phrases import say
from graphalign.audit.explain.verdicts import SETBACKS
from graphalign.audit.labels import amount, counted
from graphalign.audit.walks import ShortestPaths, matrix_of
from graphalign.model.decisions import Action
from graphalign.model.graph import Fate


def why_lost(ledger: Ledger, decision: int, edges: Sequence[int]) -> Iterator[Finding]:
    """Explain edges that this decision was the first to go against, whether restored or not."""
    match ledger.run.decisions.action[decision]:
        case Action.CUT:
            fate, findings = Fate.CUT, _why_cut(ledger, decision, edges)
        case Action.DROP:
            fate, findings = Fate.DROPPED, [_why_dropped(ledger, decision)] * len(edges)
        case Action.REFUSAL:
            fate, findings = Fate.REFUSED, [_why_refused(ledger, decision, e) for e in edges]
        case Action.BAN:
            fate, findings = Fate.BANNED, [_why_banned(ledger, decision, e) for e in edges]
        case _:
            raise LookupError(f"no decision accounts for edge {edges[0] + 1}")
    for edge, finding in zip(edges, findings, strict=True):
        is_restored = ledger.run.edges.fate[edge] == Fate.RESTORED
        yield _retold(ledger, fate, decision, finding, "At first ") if is_restored else finding


def retold_loss(ledger: Ledger, decision: int, edge: int) -> Finding:
    """Explain the first decision on an edge, where something later has the headline."""
    (found,), fate = why_lost(ledger, decision, [edge]), next(iter(ledger.history(edge)))
    is_told = ledger.run.edges.fate[edge] == Fate.RESTORED
    return found if is_told else _retold(ledger, fate, decision, found, "At first ")


def about_break(ledger: Ledger, decision: int, early: int, late: int) -> Finding:
    """Take two neighbours whose order it gave up."""
    run = ledger.run
    graph, candidate = run.successions, run.sites.candidate
    joins_them = (graph.source == candidate[early]) & (graph.target == candidate[late])
    broken, cycle = _first_on_a_cycle(
        ledger, early, [_Break(early, late, int(joins_them.argmax()))]
    )
    others = int(np.count_nonzero(graph.broken_by == decision)) - 1
    return Finding(
        (
            *_told_break(ledger, broken, bool(cycle)),
            "The sequences put the candidate columns in no one order, so some had to give way.",
            *[f"It gave up {counted(others, 'other order')} too."] * (others > 0),
        ),
        _as_witnesses(ledger, cycle),
    )


def about_drop(ledger: Ledger, drop: int) -> Finding:
    """Explain a drop as a part of its site's story."""
    return _retold(ledger, Fate.DROPPED, drop, _why_dropped(ledger, drop))


def _retold(ledger: Ledger, fate: Fate, decision: int, found: Finding, lead: str = "") -> Finding:
    """Make the setback's sentence the first detail, where another verdict has the headline."""
    reason = say(SETBACKS, {"fate": fate, **decision_facts(ledger, decision)})
    return replace(found, ending="", details=(f"{lead}{reason}{found.ending}.", *found.details))


def _why_cut(ledger: Ledger, cut: int, edges: Sequence[int]) -> list[Finding]:
    run, labels, left = ledger.run, ledger.labels, _edges_left_by(ledger, cut)
    terminals = run.decisions.source[cut], run.decisions.sink[cut]
    removed, ends = run.effects.by(cut).edge, (run.edges.first, run.edges.second)
    # The search numbers only the sites at hand, so that its cost does not grow with the run.
    sites = np.unique(np.concatenate([terminals, *(end[np.append(left, edges)] for end in ends)]))
    first, second = (np.searchsorted(sites, end[left]) for end in ends)
    matrix = matrix_of(len(sites), first, second)
    source, sink = (ShortestPaths(matrix, root) for root in np.searchsorted(sites, terminals))

    def kept_by(side: ShortestPaths) -> str:
        terminal, others = labels[sites[side.root]], np.count_nonzero(side.reached) - 1
        if not others:
            return f"{terminal} was left alone"
        inside = ledger.tally(left[side.reached[first]])
        return f"{terminal} stayed with {counted(others, 'residue')}, held by {inside}"

    @cache
    def step(here: int, there: int) -> Step:
        between = left[(first == min(here, there)) & (second == max(here, there))]
        return ledger.edge_step(between[0], sites[here])

    def path_through(edge: int) -> tuple[Step, ...]:
        one, other = np.searchsorted(sites, ledger.ends(edge))
        near, far = (one, other) if source.reached[one] else (other, one)
        if not (source.reached[near] and sink.reached[far]):
            raise LookupError(f"edge {edge + 1} does not cross cut {cut + 1}")
        return (
            *(step(*pair) for pair in pairwise(source.path_to(near))),
            ledger.edge_step(edge, sites[near]),
            *(step(*pair) for pair in pairwise(sink.path_to(far)[::-1])),
        )

    kept = run.edges.weight[left[(source.reached | sink.reached)[first]]].sum(dtype=np.int64)
    details = (
        f"Cut {cut + 1} was the cheapest way to separate those two. It removed "
        f"{ledger.tally(removed)}, and kept a weight of {amount(kept)}.",
        f"After it, {kept_by(source)}; {kept_by(sink)}.",
    )
    caption = f"The path that joined {labels[terminals[0]]} and {labels[terminals[1]]}"
    listed = Witness("edges", f"What cut {cut + 1} removed", ledger.heaviest_first(removed))
    return [
        Finding(details, (Witness("path", caption, path_through(edge)), listed), (cut + 1,))
        for edge in edges
    ]


def _edges_left_by(ledger: Ledger, cut: int) -> Longs:
    """Return the component's edges that had been brought in, less those cut so far."""
    run = ledger.run
    edges = ledger.edges_in_component(run.decisions.subject[cut])
    lost_by = ledger.first_decision[edges]
    brought_in = run.edges.level[edges] < run.decisions.level[cut]
    return np.asarray(edges[brought_in & ((lost_by == NONE) | (lost_by > cut))])


class _Break(NamedTuple):
    """Two sites of one sequence, and the broken succession edge between their candidates."""

    early: int
    late: int
    succession: int


def _why_dropped(ledger: Ledger, drop: int) -> Finding:
    run, labels = ledger.run, ledger.labels
    site = int(run.decisions.subject[drop])
    breaks = _breaks_around(ledger, site, drop)
    broken, cycle = _first_on_a_cycle(ledger, site, breaks)
    decision = int(run.successions.broken_by[broken.succession])
    ends = run.decisions.source[drop], run.decisions.sink[drop]
    beside = " and ".join(str(labels[end]) for end in ends if end != NONE)
    cause = "that column crossed others" if cycle else "the rule against crossings cut it off"
    return Finding(
        (
            *_told_break(ledger, broken, bool(cycle)),
            f"The longest path left for that sequence passes it by, through {beside}. "
            f"Drop {drop + 1} cost {ledger.tally(run.effects.by(drop).edge)}.",
        ),
        _as_witnesses(ledger, cycle),
        (drop + 1, decision + 1),
        ending=f", because {cause}",
    )


def _told_break(ledger: Ledger, broken: _Break, is_on_cycle: bool) -> tuple[str, ...]:
    run, labels = ledger.run, ledger.labels
    decision = run.successions.broken_by[broken.succession]
    order = (
        f"Break {decision + 1} gave up the order of the columns of {labels[broken.early]} and "
        f"{labels[broken.late]}, which "
        f"{counted(run.successions.weight[broken.succession], 'sequence')} had side by side"
    )
    if threshold := run.decisions.threshold[decision]:
        order += f", as it did every order that no more than {threshold} had"
    return (f"{order}." if is_on_cycle else f"{order}. That order itself lay on no cycle.",)


def _as_witnesses(ledger: Ledger, cycle: tuple[Step, ...]) -> tuple[Witness, ...]:
    caption = "The cycle among the candidate columns"
    return (Witness("cycle", caption, ledger.in_hindsight(cycle)),) if cycle else ()


def _breaks_around(ledger: Ledger, site: int, drop: int) -> list[_Break]:
    """List the breaks in the stretch that the path skips, nearest first.

    There is one at least: otherwise the path would be longer for going through the stretch.
    """
    run, own = ledger.run, ledger.family.sites_of(ledger.family.sequence_of[site])
    source, sink = run.decisions.source[drop], run.decisions.sink[drop]
    stretch = np.arange(max(source, own.start), own.stop if sink == NONE else sink + 1)
    candidate, graph = run.sites.candidate, run.successions
    broken = {
        (graph.source[succession], graph.target[succession]): int(succession)
        for succession in np.flatnonzero(graph.broken_by != NONE)
    }
    breaks = [
        _Break(early, late, broken[candidate[early], candidate[late]])
        for early, late in pairwise(stretch[candidate[stretch] != NONE].tolist())
        if (candidate[early], candidate[late]) in broken
    ]
    return sorted(breaks, key=lambda found: abs(found.early + found.late - 2 * site))


def _first_on_a_cycle(
    ledger: Ledger, site: int, breaks: list[_Break]
) -> tuple[_Break, tuple[Step, ...]]:
    """Prefer a cycle whose other edges survived, and then one through the site itself."""
    run = ledger.run
    candidate, graph = run.sites.candidate, run.successions
    spans = [(found, min(found.early, site), max(found.late, site)) for found in breaks]
    spans += [(found, found.early, found.late) for found in breaks]
    for allowed in (graph.take(graph.broken_by == NONE), graph):
        matrix = matrix_of(len(run.candidates), allowed.source, allowed.target)
        for found, early, late in spans:
            if way_back := ShortestPaths(matrix, candidate[late], directed=True).path_to(
                candidate[early]
            ):
                first = replace(ledger.step(early, late), fate="broken")
                sites = dict.fromkeys([late, *_sites_along(ledger, way_back), early])
                return found, (first, *(ledger.step(*pair) for pair in pairwise(sites)))
    return breaks[0], ()


def _sites_along(ledger: Ledger, candidates: list[int]) -> list[int]:
    """Follow a path of candidates through the sequences, staying in each for as long as it can."""
    candidate, sequence_of = ledger.run.sites.candidate, ledger.family.sequence_of
    grid = np.full((len(candidates), len(ledger.family)), NONE)
    for row, number in zip(grid, candidates, strict=True):
        members = np.flatnonzero(candidate == number)
        row[sequence_of[members]] = members
    here, sites = 0, []
    while here < len(candidates) - 1:
        onward, sequences = np.nonzero((grid > grid[here]) & (grid[here] != NONE))
        sites += grid[[here, onward[-1]], sequences[-1]].tolist()
        here = int(onward[-1])
    return sites


def _why_refused(ledger: Ledger, refusal: int, edge: int) -> Finding:
    turn = int(ledger.run.edges.turn[edge])
    group, refused = ledger.groups_at(turn), ledger.run.effects.by(refusal).edge.tolist()
    for culprit in sorted(refused, key=lambda other: abs(other - edge)):
        if chain := ledger.obstacle(group, *ledger.ends(culprit)):
            break
    else:
        raise LookupError(f"nothing blocks refusal {refusal + 1}")
    details = [
        f"The history: refusal {refusal + 1} came after {counted(turn, 'pair')} had been accepted, "
        f"which put {chain[0].first} before {chain[-1].second}."
    ]
    if culprit != edge:
        details.append("The pair itself would have fitted, but a fragment stands or falls whole.")
    caption = "The pairs that blocked it at the time"
    witness = Witness("chain", caption, ledger.in_hindsight(chain), turn)
    ending = "" if culprit == edge else " with the rest of its fragment"
    return Finding(tuple(details), (witness,), (refusal + 1,), ending)


def _why_banned(ledger: Ledger, decision: int, edge: int) -> Finding:
    turn = int(ledger.run.edges.turn[edge])
    chain = ledger.in_hindsight(ledger.ban_between(ledger.groups_at(turn), *ledger.ends(edge)))
    ban = {step.relation: step for step in chain}[Relation.BANNED]
    return Finding(
        witnesses=(Witness("chain", "The ban that stood in the way", chain, turn),),
        decisions=(decision + 1,),
        ending=f", by putting {ban.first} and {ban.second} in one column",
    )
