"""The witnesses of the decisions that went against edges: cuts, drops, refusals and bans.

The edges of one decision share most of the search, so each function takes several.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cache
from itertools import pairwise, starmap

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


def why_lost(
    ledger: Ledger, decision: int, edges: Sequence[int], is_outdated: bool = False
) -> Iterator[Finding]:
    """Explain edges that this decision was the first to go against.

    If it is outdated, or an edge was restored, something later has the headline.
    """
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
        is_past = is_outdated or ledger.run.edges.fate[edge] == Fate.RESTORED
        yield _retold(ledger, fate, decision, finding, "At first ") if is_past else finding


def about_break(ledger: Ledger, decision: int, early: int, late: int) -> Finding:
    """Take two neighbours whose order it gave up."""
    found = _first_on_a_cycle(ledger, early, [(early, late)])
    details = ["The sequences put the candidate columns in no one order, so some had to give way."]
    if (others := int(np.count_nonzero(ledger.run.successions.broken_by == decision)) - 1) > 0:
        details.append(f"It gave up {counted(others, 'other order')} too.")
    return replace(found, details=(*found.details, *details))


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


def _why_dropped(ledger: Ledger, drop: int) -> Finding:
    run, labels = ledger.run, ledger.labels
    site = int(run.decisions.subject[drop])
    found = _first_on_a_cycle(ledger, site, _breaks_around(ledger, site, drop))
    ends = run.decisions.source[drop], run.decisions.sink[drop]
    beside = " and ".join(str(labels[end]) for end in ends if end != NONE)
    cycles = found.witnesses
    cause = "that column crossed others" if cycles else "the rule against crossings cut it off"
    passing = (
        f"The longest path left for that sequence passes it by, through {beside}. "
        f"Drop {drop + 1} cost {ledger.tally(run.effects.by(drop).edge)}."
    )
    details, decisions = (*found.details, passing), (drop + 1, *found.decisions)
    return Finding(details, cycles, decisions, f", because {cause}")


def _told_break(ledger: Ledger, early: int, late: int, cycle: tuple[Step, ...] = ()) -> Finding:
    run, graph, candidate = ledger.run, ledger.run.successions, ledger.run.sites.candidate
    succession = np.argmax((graph.source == candidate[early]) & (graph.target == candidate[late]))
    decision, sequences = int(graph.broken_by[succession]), graph.weight[succession]
    order = (
        f"Break {decision + 1} gave up the order of the columns of {ledger.labels[early]} and "
        f"{ledger.labels[late]}, which {counted(sequences, 'sequence')} had side by side"
    )
    if threshold := run.decisions.threshold[decision]:
        order += f", as it did every order that no more than {threshold} had"
    if not cycle:
        return Finding((f"{order}. That order itself lay on no cycle.",), (), (decision + 1,))
    witness = Witness("cycle", "The cycle among the candidate columns", ledger.in_hindsight(cycle))
    return Finding((f"{order}.",), (witness,), (decision + 1,))


def _breaks_around(ledger: Ledger, site: int, drop: int) -> list[tuple[int, int]]:
    """List the neighbours whose order was broken in the stretch that the path skips, nearest first.

    There is one at least: otherwise the path would be longer for going through the stretch.
    """
    run, own = ledger.run, ledger.family.sites_of(ledger.family.sequence_of[site])
    source, sink = run.decisions.source[drop], run.decisions.sink[drop]
    stretch = np.arange(max(source, own.start), own.stop if sink == NONE else sink + 1)
    candidate, graph = run.sites.candidate, run.successions.take(run.successions.broken_by != NONE)
    broken = set(zip(graph.source, graph.target, strict=True))
    neighbours = pairwise(stretch[candidate[stretch] != NONE].tolist())
    breaks = [(a, b) for a, b in neighbours if (candidate[a], candidate[b]) in broken]
    return sorted(breaks, key=lambda pair: abs(sum(pair) - 2 * site))


def _first_on_a_cycle(ledger: Ledger, site: int, breaks: list[tuple[int, int]]) -> Finding:
    """Prefer a cycle whose other edges survived, and then one through the site itself."""
    run = ledger.run
    candidate, graph = run.sites.candidate, run.successions
    spans = [(pair, min(pair[0], site), max(pair[1], site)) for pair in breaks]
    spans += [(pair, *pair) for pair in breaks]
    for allowed in (graph.take(graph.broken_by == NONE), graph):
        matrix = matrix_of(len(run.candidates), allowed.source, allowed.target)
        for pair, early, late in spans:
            paths = ShortestPaths(matrix, candidate[late], directed=True)
            if way_back := paths.path_to(candidate[early]):
                first = replace(ledger.step(early, late), fate="broken")
                sites = dict.fromkeys([late, *_sites_along(ledger, way_back), early])
                return _told_break(ledger, *pair, (first, *starmap(ledger.step, pairwise(sites))))
    return _told_break(ledger, *breaks[0])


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
