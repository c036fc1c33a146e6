"""A run's decisions, chosen by kind and place, the costliest first."""

from collections.abc import Collection, Sequence
from typing import Any

import numpy as np

from graphalign.algorithms.arrays import NONE, Flags, Integers, Longs, joint_keys
from graphalign.audit.labels import Labels, Region, costs_of, counted
from graphalign.audit.walks import greatest_first
from graphalign.model.decisions import Action, Cause
from graphalign.model.run import Run

FIELDS = ("decision", "kind", "cost", "edges", "column", "first", "second", "note")


def sites_in(
    run: Run, sequences: Sequence[str], regions: Sequence[str], columns: str | None
) -> Flags:
    """Mark the graph's sites that lie in any of the sequences and regions, and in the columns."""
    family, names = run.family, run.family.input_names
    chosen = Region.of(run, None, sequences).sites(run) & bool(sequences or not regions)
    for row, positions in map(names.stretch, regions):
        chosen[family.site_at(row, positions.start) : family.site_at(row, positions.stop)] = True
    inside = np.zeros(family.distinct.site_count, bool)
    inside[family.original_site[chosen & Region.of(run, columns).sites(run)]] = True
    return inside


class Register:
    """A decision is shown by two sites: a cut's terminals, or else a pair that it acted on."""

    def __init__(self, run: Run) -> None:
        self._run, self._labels = run, Labels(run)
        # Each row is a decision and two sites that it touched.
        self._touched = np.concatenate([self._own_sites(), self._edges(), self._successions()])
        self._edge_count = np.bincount(run.effects.decision, minlength=len(run.decisions))
        moved_by = run.sites.moved_by
        self._moved_count = np.bincount(moved_by[moved_by != NONE], minlength=len(run.decisions))
        self._cost = costs_of(run.decisions)
        self.pair = np.full((len(run.decisions), 2), NONE)
        for preferred in (self._touched, self._touched[self._touched[:, 1] != self._touched[:, 2]]):
            decisions, first = np.unique(preferred[:, 0], return_index=True)
            self.pair[decisions] = preferred[first, 1:]

    def select(self, kinds: Collection[str], sites: Flags) -> Longs:
        """Return the decisions of these kinds, or of any, that touched any of these sites."""
        near = np.unique(self._touched[sites[self._touched[:, 1:]].any(axis=1), 0])
        actions = [Action[kind.upper()] for kind in kinds] or list(Action)
        return greatest_first(near[np.isin(self._run.decisions.action[near], actions)], self._cost)

    def row(self, decision: int) -> dict[str, Any]:
        action = Action(self._run.decisions.action[decision])
        first, second = (self._labels[site] for site in self.pair[decision])
        if action == Action.DROP and second.id - 1 == self._run.decisions.subject[decision]:
            first, second = second, first
        values = (
            int(decision) + 1,
            action.name.lower(),
            float(self._cost[decision]),
            int(self._edge_count[decision]),
            first.column,
            first.label,
            None if first == second else second.label,
            self._note(decision, action),
        )
        return dict(zip(FIELDS, values, strict=True))

    def _note(self, decision: int, action: Action) -> str:
        run, table = self._run, self._run.decisions
        match action:
            case Action.CUT:
                one, other = table.source_size[decision], table.sink_size[decision]
                return f"separates {counted(one, 'residue')} from {other}"
            case Action.BREAK if table.subject[decision] != NONE:
                return "the lightest order on a cycle"
            case Action.BREAK:
                most = table.threshold[decision]
                return f"every order up to weight {most}" if most else "every backward order"
            case Action.DROP:
                return "off its sequence's longest path"
            case Action.MOVE:
                moved = counted(self._moved_count[decision], "residue")
                return f"{moved} {Cause(table.cause[decision]).name.lower().replace('_', ' ')}"
            case Action.BAN:
                return f"for ban {table.subject[decision] + 1}"
        if table.subject[decision] in run.anchor_fragments:
            return f"anchor {table.subject[decision] - len(run.constraints.pins) + 1}"
        return f"of fragment {table.subject[decision] + 1}, in round {table.round[decision]}"

    def _own_sites(self) -> Longs:
        table, sites = self._run.decisions, self._run.sites
        cuts = np.flatnonzero(table.action == Action.CUT)
        rows = [np.column_stack([cuts, table.source[cuts], table.sink[cuts]])]
        for decided_by in (sites.dropped_by, sites.moved_by):
            own = np.flatnonzero(decided_by != NONE)
            rows.append(np.column_stack([decided_by[own], own, own]))
        return np.concatenate(rows)

    def _edges(self) -> Integers:
        effects, edges = self._run.effects, self._run.edges
        ends = edges.first[effects.edge], edges.second[effects.edge]
        return np.column_stack([effects.decision, *ends])

    def _successions(self) -> Longs:
        """Find the neighbours in each sequence whose order a break gave up."""
        run, graph = self._run, self._run.successions
        placed = np.flatnonzero(run.sites.candidate != NONE)
        follows = np.diff(run.family.sequence_of[placed]) == 0
        early, late = placed[:-1][follows], placed[1:][follows]
        wanted = joint_keys(run.sites.candidate[early], run.sites.candidate[late])
        succession = np.searchsorted(joint_keys(graph.source, graph.target), wanted)
        rows = np.column_stack([np.append(graph.broken_by, NONE)[succession], early, late])
        return np.asarray(rows[rows[:, 0] != NONE])
