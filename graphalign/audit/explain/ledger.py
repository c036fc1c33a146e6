"""A run's record, with the look-ups that explanations share."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from itertools import pairwise

import numpy as np

from graphalign.audit.explain.answer import Relation, Step
from graphalign.audit.labels import Labels, amount, counted, weight_of
from graphalign.audit.walks import ShortestPaths, groups_from, matrix_of
from graphalign.methods import method_of
from graphalign.model.alignment import is_aligned
from graphalign.model.arrays import NONE, Flags, Ids, Integers, Ints, Longs
from graphalign.model.graph import EVIDENCE_ROUND, Evidence, Fate
from graphalign.model.placement import shown_confidence
from graphalign.model.run import Run


class Ledger:
    """Sites here are those of the graph: a copy has been replaced by its original.

    The run may have been read in part. What an explanation looks at, `fetch` must ask for.
    """

    def __init__(self, run: Run) -> None:
        self.run, self.labels = run, Labels(run)
        self.family, self.contraction = run.family.distinct, run.contraction

    @cached_property
    def aligned(self) -> Flags:
        return is_aligned(self.run)

    @cached_property
    def shown_confidence(self) -> Ints:
        return shown_confidence(self.run)

    @cached_property
    def _joins(self) -> Longs:
        edges = self.run.edges
        dated = np.flatnonzero(edges.turn != NONE)
        return dated[np.isin(edges.fate[dated], (Fate.KEPT, Fate.RESTORED, Fate.PARTED))]

    def groups_at(self, turn: int) -> Ids:
        """Label the groups as they stood after so many joins."""
        edges = self.run.edges
        joins = self._joins[edges.turn[self._joins] < turn]
        ties = self.contraction.tying(edges.first[joins], edges.second[joins])
        return groups_from(len(self.run.sites), *ties)

    def edges_at(self, site: int) -> Longs:
        return np.flatnonzero((self.run.edges.first == site) | (self.run.edges.second == site))

    def edges_between(self, one: int, other: int, among: Integers | None = None) -> Integers:
        edges = self.run.edges
        among = np.flatnonzero(edges.first == min(one, other)) if among is None else among
        matches = (edges.first[among] == min(one, other)) & (edges.second[among] == max(one, other))
        return np.asarray(among[matches])

    def ends(self, edge: int) -> tuple[int, int]:
        return int(self.run.edges.first[edge]), int(self.run.edges.second[edge])

    def partners(self, site: int, edges: Integers) -> Ids:
        return np.asarray(self.run.edges.first[edges] + self.run.edges.second[edges] - site)

    def history(self, edge: int) -> dict[Fate, int]:
        """Return each fate that an edge was given, in order, with the decision that gave it."""
        effects = self.run.effects.take(np.flatnonzero(self.run.effects.edge == edge))
        return dict(zip(map(Fate, effects.fate.tolist()), effects.decision.tolist(), strict=True))

    def is_anchor(self, edge: int) -> bool:
        return bool(self.run.edges.take([edge]).is_anchor[0])

    def origin(self, edge: int) -> str:
        """Name what proposed an edge."""
        run, fragment = self.run, int(self.run.edges.fragment[edge])
        fragments, pins = run.fragments, len(run.constraints.pins)
        if self.is_anchor(edge):
            is_pin = run.edges.evidence[edge] == Evidence.PIN
            return "a pin" if is_pin else f"anchor {fragment - pins + 1}"
        one, other = (
            self.labels.segment(ends[fragment], fragments.length[fragment])
            for ends in (fragments.first, fragments.second)
        )
        if method_of(run).weighs_probabilities:
            return f"the match of {one} to {other} (probability {amount(run.edges.weight[edge])})"
        round_ = fragments.round[fragment]
        later = f", found in round {round_}" if round_ > EVIDENCE_ROUND else ""
        weight = amount(fragments.weight[fragment])
        return f"the fragment that matches {one} to {other} (weight {weight}{later})"

    def tally(self, edges: Integers) -> str:
        total = self.run.edges.weight[edges].sum(dtype=np.int64)
        return f"{counted(len(edges), 'edge')} of weight {amount(total)}" if total else "no edge"

    def edge_step(self, edge: int, start: int = NONE) -> Step:
        first, second = self.ends(edge)[:: -1 if start == self.run.edges.second[edge] else 1]
        weight = None if self.is_anchor(edge) else weight_of(self.run.edges.weight[edge])
        fate = Fate(self.run.edges.fate[edge]).name.lower()
        ends = self.labels[first], self.labels[second]
        return Step(Relation.EDGE, *ends, int(edge) + 1, weight, fate)

    def heaviest_first(self, edges: Integers, start: int = NONE) -> tuple[Step, ...]:
        order = np.argsort(-self.run.edges.weight[edges], kind="stable")
        return tuple(self.edge_step(edge, start) for edge in edges[order])

    def path_steps(self, path: Sequence[int], among: Integers) -> tuple[Step, ...]:
        among = among[np.isin(self.run.edges.first[among], path)]
        return tuple(
            self.edge_step(self.edges_between(here, there, among)[0], here)
            for here, there in pairwise(path)
        )

    def step(self, here: int, there: int) -> Step:
        along = self.family.sequence_of[here] == self.family.sequence_of[there]
        relation = Relation.PRECEDES if along else Relation.ALIGNED
        return Step(relation, self.labels[here], self.labels[there])

    def given_step(self, here: int, there: int) -> Step:
        """Like `step`, for the moments at which the given columns are in force."""
        step, node = self.step(here, there), self.contraction.node
        if step.relation == Relation.PRECEDES or not self.contraction.given_together(here, there):
            return step
        relation = Relation.GIVEN_WITH if node[here] == node[there] else Relation.GIVEN_BEFORE
        return replace(step, relation=relation)

    def link(self, one: int, other: int, among: Integers) -> tuple[Step, ...]:
        """Return the way from one site to another over the fewest edges, and any given columns."""
        node, steps, here = self.contraction.node, [], one
        first, second = node[self.run.edges.first[among]], node[self.run.edges.second[among]]
        path = ShortestPaths(matrix_of(len(node), first, second), node[one]).path_to(node[other])
        if not path:
            raise LookupError(f"nothing links {self.labels[one]} and {self.labels[other]}")
        for near, far in pairwise(path):
            edge = among[(first == near) & (second == far) | (first == far) & (second == near)][0]
            start, end = sorted(self.ends(edge), key=lambda site: bool(node[site] == far))
            steps += [self.given_step(here, start)] * (here != start) + [
                self.edge_step(edge, start)
            ]
            here = end
        return (*steps, *[self.given_step(here, other)] * (here != other))

    def obstacle(self, group: Ids, one: int, other: int) -> tuple[Step, ...]:
        """Return the chain that puts one site before the other, given these groups."""
        chain = self.contraction.blocking_chain(group, one, other)
        return tuple(self.given_step(here, there) for here, there in pairwise(chain))
