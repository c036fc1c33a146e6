"""Why a site was dropped from its candidate column."""

from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from graphalign.audit.explain.answer import Finding, Step, Verdict, Witness
from graphalign.audit.explain.ledger import Ledger
from graphalign.audit.explain.moves import in_hindsight
from graphalign.audit.labels import counted
from graphalign.audit.walks import ShortestPaths, matrix_of
from graphalign.model.arrays import NONE


class _Break(NamedTuple):
    """Two sites of one sequence, and the broken succession edge between their candidates."""

    early: int
    late: int
    succession: int


def why_dropped(ledger: Ledger, drop: int) -> Finding:
    run, labels = ledger.run, ledger.labels
    site = int(run.decisions.subject[drop])
    breaks = _breaks_around(ledger, site, drop)
    broken, cycle = _first_on_a_cycle(ledger, site, breaks)
    decision = int(run.successions.broken_by[broken.succession])
    order = (
        f"Break {decision + 1} gave up the order of the columns of {labels[broken.early]} and "
        f"{labels[broken.late]}, which "
        f"{counted(run.successions.weight[broken.succession], 'sequence')} had side by side"
    )
    if threshold := run.decisions.threshold[decision]:
        order += f", as it did every order that no more than {threshold} had"
    ends = run.decisions.source[drop], run.decisions.sink[drop]
    beside = " and ".join(str(labels[end]) for end in ends if end != NONE)
    cause = "that column crossed others" if cycle else "the rule against crossings cut it off"
    witness = Witness("cycle", "The cycle among the candidate columns", in_hindsight(ledger, cycle))
    return Finding(
        Verdict.DROPPED,
        f"{labels[site]} was dropped from its candidate column, because {cause}",
        (
            f"{order}." if cycle else f"{order}. That order itself lay on no cycle.",
            f"The longest path left for that sequence passes it by, through {beside}. "
            f"Drop {drop + 1} cost {ledger.tally(run.effects.by(drop).edge)}.",
        ),
        (witness,) if cycle else (),
        (drop + 1, decision + 1),
    )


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
