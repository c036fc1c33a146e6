"""Gets what one question needs. From Neo4j, that is a small part of a run."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from graphalign.algorithms.arrays import NONE, Flags, Ids, Integers, Longs
from graphalign.audit.explain.followers import roots_of
from graphalign.audit.labels import Labels
from graphalign.audit.walks import ShortestPaths, matrix_of
from graphalign.model.decisions import Action
from graphalign.model.run import COMPLETE, Run
from graphalign.store import locate, runfile
from graphalign.store.manifest import upgraded

if TYPE_CHECKING:
    from graphalign.store.graph.reader import PartialRun


def run_for_question(stored: str, labels: Sequence[str]) -> Run:
    """Return a run that is good for explaining these one or two sites, and for nothing else."""
    if runfile.is_file(stored):
        return locate.open_run(stored)
    from graphalign.store.graph.catalogue import header_of
    from graphalign.store.graph.reader import PartialRun, checked, read_outline

    with locate.connect_for(stored) as connection:
        header = header_of(connection, stored)
        if header.get("stage") != COMPLETE:
            return read_outline(connection, header)
        with checked(stored):
            part = PartialRun(connection, header)
        sites = list(map(Labels(part.run).site, labels))
        with checked(stored):
            if roots := roots_of(part.run, part.run.family.original_site[sites].tolist()):
                _read_around(part, np.array(roots))
        return upgraded(part.run)


def _read_around(part: "PartialRun", sites: Integers) -> None:
    table = part.run.sites
    moves = table.moved_by[sites]
    near = (table.moved_by != NONE) & np.isin(table.moved_by, moves)
    if sites[0] != sites[-1] and table.completed[sites[0]] == table.completed[sites[-1]]:
        near |= table.completed == table.completed[sites[0]]
    part.read_edges_at(np.append(sites, np.flatnonzero(near)))

    # A rival's own probability is kept with its earlier site, anywhere in the column.
    part.read_matches_at(np.flatnonzero(np.isin(table.column, table.column[sites])))

    edges = part.run.edges
    direct = np.flatnonzero((edges.first == sites.min()) & (edges.second == sites.max()))
    part.read_fragments(edges.fragment[direct])
    decided = part.decisions_on(direct[edges.decision[direct] != NONE], sites)
    breaks = part.run.successions.broken_by
    part.read_decisions(np.concatenate([decided, moves, table.dropped_by[sites], breaks]))
    if part.run.constraints.assessed:
        return  # its refusals need no witness
    effects = part.run.effects.take(np.isin(part.run.effects.edge, direct))
    for decision, edge in zip(effects.decision, effects.edge, strict=True):
        _read_moment(part, decision, edge)


def _read_moment(part: "PartialRun", decision: int, edge: int) -> None:
    """Read the graph as it stood when a decision went against an edge."""
    run = part.run
    if run.decisions.action[decision] == Action.CUT:
        component = np.flatnonzero(run.sites.component == run.decisions.subject[decision])
        part.read_edges_within(component, int(run.decisions.level[decision]))
        part.read_decisions(np.arange(decision))
    elif run.decisions.action[decision] in (Action.REFUSAL, Action.BAN):
        fragment = run.fragments.take([run.edges.fragment[edge]])
        part.read_edges_at(fragment.first + np.arange(fragment.length[0]))
        turned_down = run.edges.take(run.effects.by(decision).edge)
        nearby = sites_between(run, turned_down.first, turned_down.second)
        part.read_joins(nearby, int(run.edges.turn[edge]))


def sites_between(run: Run, first: Ids, second: Ids) -> Longs:
    """Return the sites that a chain from one of two segments to the other could pass.

    Joins only add to the order, so a chain of any moment also runs through the completed groups.
    """
    contraction, group = run.contraction, run.sites.completed
    nodes = np.flatnonzero(np.diff(contraction.family.sequence_of) == 0)
    order = matrix_of(len(group), *(group[contraction.site[nodes + step]] for step in (0, 1)))

    def reached(steps: Any, one: int, other: int) -> Flags:
        trees = [ShortestPaths(steps, group[site], directed=True) for site in (one, other)]
        return trees[0].reached | trees[1].reached

    after = reached(order, first.min(), second.min())
    before = reached(order.T.tocsr(), first.max(), second.max())
    return np.flatnonzero((after & before)[group])
