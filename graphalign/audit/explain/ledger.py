"""A run's record, with the look-ups that explanations share."""

from dataclasses import replace
from functools import cached_property
from itertools import pairwise

import numpy as np

from graphalign.algorithms.arrays import NONE, UNIT, Flags, Ids, Integers, Ints, Longs, blank, ids
from graphalign.audit.explain.answer import Relation, Step
from graphalign.audit.explain.verdicts import Verdict
from graphalign.audit.labels import Labels, amount, counted, weight_of
from graphalign.audit.walks import ShortestPaths, greatest_first, groups_after, matrix_of
from graphalign.model.graph import Bands, ByLetters, Fate, Outvoted
from graphalign.model.history import banned_sites
from graphalign.model.placement import shown_confidence
from graphalign.model.run import Heard, Run


class Ledger:
    """Sites here are those of the graph: a copy has been replaced by its original.

    The run may have been read in part. What an explanation looks at, `fetch` must ask for.
    """

    def __init__(self, run: Run) -> None:
        self.run, self.labels = run, Labels(run)
        self.family, self.contraction = run.family.backbone, run.contraction
        self.is_anchor = run.edges.is_anchor

    @cached_property
    def shown_confidence(self) -> Ints:
        return shown_confidence(self.run)

    @cached_property
    def confidence(self) -> Ints:
        """As recorded for the graph, and then for the followers."""
        followers = slice(len(self.run.sites), self.run.family.distinct.site_count)
        return np.append(self.run.sites.confidence, self.run.residues.confidence[followers])

    @cached_property
    def doubtful(self) -> Flags:
        """Such a site has no move if it was alone before refinement too."""
        confidence = self.run.sites.confidence
        is_low = (confidence > 0) & (confidence < round(self.run.settings.min_confidence * UNIT))
        return np.asarray(is_low & ~self.run.residues.aligned[: len(confidence)])

    @cached_property
    def given_column(self) -> Ids:
        """Each site's column in the alignment that it was given in, or NONE."""
        columns = [given.columns_in(self.run.family) for given in self.run.constraints.given]
        return ids(np.max([blank(self.run.family.distinct.site_count), *columns], axis=0))

    def placed_together(self, one: int, other: int) -> bool:
        """A site that is in a column only to save room has no confidence at all."""
        column, confidence = self.run.residues.column, self.confidence
        return bool(column[one] == column[other] and confidence[one] and confidence[other])

    def movers(self, one: int, other: int) -> list[int]:
        """Return those of two sites that were moved or doubted, the decisive one first.

        Doubt decides only for sites that share a column. Any others were parted by a move.
        """
        placed, moved_by = self.placed_together(one, other), self.run.sites.moved_by
        sites = [s for s in (one, other) if moved_by[s] != NONE or (placed and self.doubtful[s])]
        return sorted(sites, key=lambda site: bool(self.doubtful[site]) != placed)

    def compared_with(self, sequence: int) -> Integers:
        pairs = self.run.comparisons
        if not len(pairs):
            return np.delete(np.arange(len(self.family)), sequence)
        return np.union1d(pairs.one[pairs.other == sequence], pairs.other[pairs.one == sequence])

    def band_beside(self, low: int, high: int) -> Bands | None:
        """Return what of the later site's sequence the earlier was set against. None means all."""
        bands, sequence = self.run.bands, self.family.sequence_of
        own = (sequence[bands.top] == sequence[low]) & (sequence[bands.left] == sequence[high])
        return bands.take(own & (bands.top <= low) & (low < bands.bottom)) if own.any() else None

    @cached_property
    def first_decision(self) -> Ids:
        """For each edge, the first decision that acted on it, or NONE."""
        first, effects = blank(len(self.run.edges)), self.run.effects
        edges, rows = np.unique(effects.edge, return_index=True)
        first[edges] = effects.decision[rows]
        return first

    @cached_property
    def _in_play(self) -> tuple[Longs, Ids]:
        """The edges that were brought in for cutting, sorted by component, and their components."""
        edges = np.flatnonzero(self.run.edges.level != NONE)
        component = self.run.sites.component[self.run.edges.first[edges]]
        order = np.argsort(component, kind="stable")
        return edges[order], component[order]

    def edges_in_component(self, component: int) -> Longs:
        edges, components = self._in_play
        return edges[slice(*components.searchsorted(ids([component, component + 1])))]

    @cached_property
    def _joins(self) -> Longs:
        edges = self.run.edges
        dated = np.flatnonzero(edges.turn != NONE)
        return dated[np.isin(edges.fate[dated], (Fate.KEPT, Fate.RESTORED, Fate.PARTED))]

    def groups_at(self, turn: int) -> Ids:
        """Label the groups as they stood after so many joins."""
        return groups_after(self.run, self._joins[self.run.edges.turn[self._joins] < turn])

    def edges_at(self, site: int) -> Longs:
        return np.flatnonzero((self.run.edges.first == site) | (self.run.edges.second == site))

    def edges_between(self, one: int, other: int) -> Longs:
        starting = np.flatnonzero(self.run.edges.first == min(one, other))
        return np.asarray(starting[self.run.edges.second[starting] == max(one, other)])

    def deciding_edge(self, one: int, other: int) -> int:
        """A later round proposes only what is still open, so if none holds, the last settled it."""
        edges: list[int] = self.edges_between(one, other).tolist()
        fate = self.run.edges.fate
        holding = (edge for edge in edges if fate[edge] in (Fate.KEPT, Fate.RESTORED))
        return next(holding, edges[-1] if edges else NONE)

    def weights(self, one: int, other: int) -> tuple[int | None, int | None]:
        """Return a match's weight and its own probability, each as far as the run knows it."""
        edges, outvoted = self.run.edges, self.run.outvoted
        if (edge := self.deciding_edge(one, other)) != NONE:
            if self.is_anchor[edge]:
                return None, None
            return int(edges.weight[edge]), int(edges.own[edge]) or None
        for row in _rows_between(outvoted, one, other):
            weight = int(outvoted.weight[row])
            return None if weight == NONE else weight, int(outvoted.own[row])
        return None, None

    def sources_on(self, one: int, other: int) -> list[Heard]:
        both = set(self.family.sequence_of[[one, other]].tolist())
        return [source for source in self.run.sources if both <= set(source.sequences)]

    def by_letters(self, one: int, other: int) -> int | None:
        """Return what letters alone give a match, or None unless a source knew both rows."""
        if not self.sources_on(one, other):
            return None
        table = self.run.by_letters
        return int(table.own[_rows_between(table, one, other)].sum())

    def ends(self, edge: int) -> tuple[int, int]:
        return int(self.run.edges.first[edge]), int(self.run.edges.second[edge])

    def partners(self, site: int, edges: Integers) -> Ids:
        return np.asarray(self.run.edges.first[edges] + self.run.edges.second[edges] - site)

    def history(self, edge: int) -> dict[Fate, int]:
        """Return each fate that an edge was given, in order, with the decision that gave it."""
        effects = self.run.effects.take(np.flatnonzero(self.run.effects.edge == edge))
        return dict(zip(map(Fate, effects.fate.tolist()), effects.decision.tolist(), strict=True))

    def tally(self, edges: Integers) -> str:
        total = self.run.edges.weight[edges].sum(dtype=np.int64)
        return f"{counted(len(edges), 'edge')} of weight {amount(total)}" if total else "no edge"

    def edge_step(self, edge: int, start: int = NONE) -> Step:
        first, second = self.ends(edge)[:: -1 if start == self.run.edges.second[edge] else 1]
        weight = None if self.is_anchor[edge] else weight_of(self.run.edges.weight[edge])
        fate = Fate(self.run.edges.fate[edge]).name.lower()
        ends = self.labels[first], self.labels[second]
        return Step(Relation.EDGE, *ends, int(edge) + 1, weight, fate)

    def heaviest_first(self, edges: Integers, start: int = NONE) -> tuple[Step, ...]:
        ranked = greatest_first(edges, self.run.edges.weight)
        return tuple(self.edge_step(edge, start) for edge in ranked)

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
            if here != start:
                steps.append(self.given_step(here, start))
            steps.append(self.edge_step(edge, start))
            here = end
        return (*steps, *[self.given_step(here, other)] * (here != other))

    def obstacle(self, group: Ids, one: int, other: int) -> tuple[Step, ...]:
        """Return the chain that puts one site before the other, given these groups."""
        chain = self.contraction.blocking_chain(group, one, other)
        return tuple(self.given_step(here, there) for here, there in pairwise(chain))

    def ban_between(self, group: Ids, one: int, other: int) -> tuple[Step, ...]:
        """Return the steps from one site, over a ban between their groups, to the other."""
        for ban in banned_sites(self.run).tolist():
            for near, far in (ban, ban[::-1]):
                if group[near] == group[one] and group[far] == group[other]:
                    banned = Step(Relation.BANNED, self.labels[near], self.labels[far])
                    way = pairwise(dict.fromkeys([one, near, far, other]))
                    return tuple(banned if p == (near, far) else self.step(*p) for p in way)
        return ()

    def in_hindsight(self, steps: tuple[Step, ...]) -> tuple[Step, ...]:
        """Add to the steps of an earlier moment what became of the pairs that were then aligned."""

        def outcome(one: int, other: int) -> Verdict:
            if self.run.sites.group[one] == self.run.sites.group[other]:
                return Verdict.ALIGNED
            return Verdict.DOUBTFUL if self.placed_together(one, other) else Verdict.PARTED

        return tuple(
            replace(step, later=outcome(step.first.id - 1, step.second.id - 1))
            if step.relation == Relation.ALIGNED
            else step
            for step in steps
        )


def _rows_between(table: Outvoted | ByLetters, one: int, other: int) -> Longs:
    low, high = sorted((one, other))
    start, stop = table.first.searchsorted(ids([low, low + 1]))
    return np.asarray(start + np.flatnonzero(table.second[start:stop] == high))
