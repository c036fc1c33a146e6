"""What several checks derive from a record."""

from functools import cached_property

import numpy as np

from graphalign.algorithms.arrays import NONE, Codes, Flags, Ids, Integers, Longs
from graphalign.audit.labels import Labels
from graphalign.audit.walks import groups_from
from graphalign.methods import method_of
from graphalign.model.decisions import Action
from graphalign.model.graph import Fate
from graphalign.model.run import Run
from graphalign.runtime.workers import Progress, no_progress


class Replay:
    def __init__(self, run: Run, progress: Progress = no_progress) -> None:
        self.run, self.labels, self.progress = run, Labels(run), progress
        self.sequence_of = run.family.backbone.sequence_of
        self.resolves_graph = "cuts" in method_of(run).checks
        self.is_anchor = run.edges.is_anchor

    def decisions_of(self, action: Action) -> Longs:
        return np.flatnonzero(self.run.decisions.action == action)

    def decided_by(self, *fates: Fate) -> Ids:
        """For each edge: the decision that gave it one of these fates, or NONE."""
        effects = self.run.effects.take(np.isin(self.run.effects.fate, fates))
        decision = np.full(len(self.run.edges), NONE, np.int32)
        decision[effects.edge] = effects.decision
        return decision

    def at_odds(self, fate: Fate, due: Flags, by_site: Ids) -> list[int]:
        """An edge has this fate exactly if it is due, and from the decision on one of its sites."""
        edges, decision = self.run.edges, self.decided_by(fate)
        from_site = (decision == by_site[edges.first]) | (decision == by_site[edges.second])
        return where(np.where(decision == NONE, due, ~(due & from_site)))

    @cached_property
    def turned_down_by(self) -> Ids:
        return self.decided_by(Fate.REFUSED, Fate.BANNED)

    @cached_property
    def cut_by(self) -> Ids:
        return self.decided_by(Fate.CUT)

    @cached_property
    def in_play(self) -> Flags:
        """Which edges the cuts began with. Only an anchor can be turned down before that."""
        left_out = self.is_anchor & (self.turned_down_by != NONE)
        return np.asarray((self.run.edges.level != NONE) & ~left_out)

    @cached_property
    def fate_when_completed(self) -> Codes:
        effects = self.run.effects.take(~np.isin(self.run.effects.fate, (Fate.PARTED, Fate.JOINED)))
        fate = np.full(len(self.run.edges), Fate.KEPT, np.uint8)
        fate[effects.edge] = effects.fate
        return fate

    @cached_property
    def held_when_completed(self) -> Flags:
        return np.isin(self.fate_when_completed, (Fate.KEPT, Fate.RESTORED))

    @cached_property
    def joins(self) -> Longs:
        turn = self.run.edges.turn
        joins = np.flatnonzero((turn != NONE) & (self.turned_down_by == NONE))
        return np.asarray(joins[np.argsort(turn[joins])])

    def groups(self, edges: Integers | Flags) -> Ids:
        table = self.run.edges
        return groups_from(len(self.run.sites), table.first[edges], table.second[edges])

    def within(self, group: Ids) -> Flags:
        """Which edges have both ends in one group?"""
        return np.asarray(group[self.run.edges.first] == group[self.run.edges.second])

    def decision(self, number: int) -> str:
        return f"{Action(self.run.decisions.action[number]).name.lower()} {number + 1}"

    def edge(self, number: int) -> str:
        first, second = self.run.edges.first[number], self.run.edges.second[number]
        return f"edge {number + 1} ({self.site(first)} to {self.site(second)})"

    def site(self, number: int) -> str:
        return self.labels[number].label


def where(flags: Flags) -> list[int]:
    return [int(row) for row in np.flatnonzero(flags)]
