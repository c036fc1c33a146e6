"""The stages of the default method."""

from dataclasses import replace
from functools import partial

import numpy as np

from graphalign.algorithms.arrays import NONE, UNIT, Flags, Ids, Ints, ids, lowest_members
from graphalign.algorithms.forests import components
from graphalign.columns.confidence.kinship import confidence_by_family
from graphalign.columns.graph.closure import ContractedClosure
from graphalign.columns.graph.layout import columns_of
from graphalign.columns.graph.ordering import OrderedClosure
from graphalign.columns.refinement.draft import Draft
from graphalign.columns.refinement.moves import moved_sites
from graphalign.columns.refinement.sweeps import branches_of, realigned
from graphalign.evidence.gathering import Comparer
from graphalign.evidence.pairhmm.ties import Relatives
from graphalign.evidence.pairhmm.windows import bands_among, windows_for
from graphalign.evidence.support.diagonals import as_fragments
from graphalign.evidence.support.outvoting import (
    RECORDED_FROM,
    in_thousandths,
    outvoted_among,
    recorded_by_letters,
)
from graphalign.evidence.support.partners import choose_pairs, effort_of, most_pairs
from graphalign.evidence.support.transformation import Gathered, Weighing, supported
from graphalign.methods.posterior.rating import rated
from graphalign.methods.posterior.tidying import tidied_groups
from graphalign.methods.stages.anchoring import anchor_edge_count, carried, with_anchors
from graphalign.methods.stages.insertion import joined_groups, recording
from graphalign.methods.stages.resolution import RESOLUTION, kept_apart
from graphalign.model.graph import Comparisons, Edges, Fate, Sites
from graphalign.model.history import banned_sites, joins_of
from graphalign.model.run import COMPLETE, Run
from graphalign.model.stage import Context, Stage
from graphalign.runtime.workers import Workers


class Aligning:
    """Aligns a family afresh. `adding` overrides the choices that given columns change.

    The stages see the family through its contraction, which without given columns is itself.
    """

    def stages(self) -> dict[str, Stage]:
        return {
            "fragments": self.find_probabilities,
            **RESOLUTION,
            "completion": self.complete_by_weight,
            COMPLETE: self.refine,
        }

    def find_probabilities(self, run: Run, context: Context) -> Run:
        """Propose every likely match of the pairs that are compared, given the pins and anchors."""
        family, workers = run.family.backbone, context.workers
        if joins := anchor_edge_count(run):
            run = with_anchors(run, ContractedClosure(run.contraction, banned_sites(run), joins))
        run = replace(run, comparisons=self.comparisons(run, workers), recorded_from=RECORDED_FROM)
        pairs = run.compared_pairs
        if not np.minimum(family.lengths[pairs.one], family.lengths[pairs.other]).any():
            return run
        comparer = Comparer.of(family, pairs, workers)
        run = replace(run, distances=comparer.distances(), traits=comparer.traits)
        gathered = comparer.gather(workers, effort_of(run))
        if joins:
            ties = carried(run, Relatives.of(gathered.matches, family))
            run = replace(run, sites=run.sites.having(tie=ties))
            comparer = comparer.conditioned_on(ties, windows_for(family, pairs, ties, workers))
            gathered = comparer.gather(workers, effort_of(run))
        if comparer.sources:
            letters = recorded_by_letters(comparer.by_letters(workers))
            run = replace(run, by_letters=letters, sources=tuple(s.heard for s in comparer.sources))
        weighing = self.transformed(gathered, run, workers)
        matches, own, outvoted = workers.together(
            "support",
            partial(weighing.of_kept, gathered.matches),
            partial(in_thousandths, gathered.matches.probability.take(weighing.kept)),
            partial(outvoted_among, gathered.matches, weighing),
        )
        run = replace(run, bands=bands_among(gathered.windows, family), outvoted=outvoted)
        del gathered, weighing  # the largest arrays of the run
        return run.proposing(*as_fragments(matches, own, family, workers))

    def complete_by_weight(self, run: Run, context: Context) -> Run:
        """Accept the columns that the paths left, then each edge that fits, likeliest first."""
        edges, anchors, workers = run.edges, joins_of(run), context.workers
        family, nodes_of = run.contraction.family, run.contraction.nodes_of
        in_columns = (edges.level != NONE) & (edges.fate == Fate.KEPT.value) & ~edges.is_anchor
        draft, order = workers.together(
            "completion",
            lambda: columns_of(self.draft(run, in_columns), family, ids([])),
            lambda: _likeliest_first(edges, in_columns),
        )
        closure = OrderedClosure(family, nodes_of(banned_sites(run)), draft)
        closure.offer(nodes_of(edges.first[anchors]), nodes_of(edges.second[anchors]))
        ends = workers.map(
            lambda sites: nodes_of(sites.take(order)), (edges.first, edges.second), "completion"
        )
        return recording(run, order, closure.offer(*ends), workers)

    def refine(self, run: Run, context: Context) -> Run:
        """Realign part by part, tidy the gaps, rate each site, and record the net moves."""
        evidence, workers = run.edges.without_anchors(), context.workers
        sites, placed, is_tidied = (self.mended if run.inherits else self.refined)(run, workers)
        confidence = self.confidence(run, placed, sites.column, evidence, workers)
        return rated(replace(run, sites=sites), placed, confidence, is_tidied)

    def refined(self, run: Run, workers: Workers) -> tuple[Sites, Ids, Flags]:
        """Return the sites with their columns, their final groups, and which were tidied."""
        contraction = run.contraction
        anchors, evidence = run.edges.held_anchors(), run.edges.without_anchors()
        parts, completed = workers.together(
            "refinement", lambda: self.parts(run, evidence), lambda: joined_groups(run)
        )
        nodes = realigned(run, evidence + anchors, completed, parts, workers)
        refined, column = contraction.to_sites(nodes), self.columns(run, nodes, ids([]))

        placed, apart = tidied_groups(run, refined, column, anchors, workers)
        is_given, is_tidied = contraction.given_in != NONE, np.zeros(len(placed), bool)
        if len(apart) or not np.array_equal(placed, refined):
            is_tidied = moved_sites(refined, placed, fixed=is_given)
            column = self.columns(run, contraction.to_nodes(placed), apart)
        sites = run.sites.having(completed=completed, refined=refined, column=column)
        return sites, placed, is_tidied

    def mended(self, run: Run, workers: Workers) -> tuple[Sites, Ids, Flags]:
        """Keep the parent's columns, but for those around a pin or a ban that they break."""
        draft = Draft.of(run, run.sites.inherited)
        if len(draft.broken):
            draft = draft.spliced(self.refined(run, workers)[0].column[run.contraction.site])
        column = self.spaced(run, draft.column)
        sites = run.sites.having(completed=joined_groups(run), column=column)
        return sites, lowest_members(column), np.zeros(len(column), bool)

    def most_matches(self, run: Run) -> float:
        """Return the most pairs of residues that the comparisons can align."""
        family = run.family.backbone
        pairs = most_pairs(len(family), effort_of(run))
        return min(family.most_matches, family.site_count / len(family) * pairs)

    def comparisons(self, run: Run, workers: Workers) -> Comparisons:
        """Choose the pairs to compare. If that is all of them, list none."""
        family = run.family.backbone
        pairs = choose_pairs(family, effort_of(run))
        return pairs if 2 * len(pairs) < len(family) * (len(family) - 1) else Comparisons()

    def transformed(self, gathered: Gathered, run: Run, workers: Workers) -> Weighing:
        """Weigh each match by what the other sequences say of it."""
        return supported(gathered, run.compared_pairs, run.family.backbone, workers, effort_of(run))

    def draft(self, run: Run, in_columns: Flags) -> Ids:
        """Guess the groups of the nodes, for the closure to start from."""
        return components(len(run.sites), run.edges.first[in_columns], run.edges.second[in_columns])

    def parts(self, run: Run, evidence: Edges) -> list[Ids]:
        """Return the sets of sequences that refinement takes out and puts back."""
        return branches_of(evidence, run.compared_pairs, run.family.backbone)

    def confidence(self, run: Run, group: Ids, column: Ids, edges: Edges, workers: Workers) -> Ints:
        """Take the groups and columns of the sites, and rate each."""
        pairs, is_assessed = run.compared_pairs, bool(run.constraints.assessed)
        return confidence_by_family(
            group, column, edges, pairs, run.family.backbone, workers, is_assessed
        )

    def columns(self, run: Run, group: Ids, apart: Ids) -> Ids:
        """Take the groups of the nodes, and return the column of each site."""
        return columns_of(
            group, run.family.backbone, np.append(kept_apart(run), apart), in_blocks=True
        )

    def spaced(self, run: Run, column: Ids) -> Ids:
        """Take the columns of the nodes, and return those of the sites."""
        return column


def _likeliest_first(edges: Edges, in_columns: Flags) -> Ids:
    settled = np.count_nonzero(edges.is_anchor)  # they come first
    rank = (UNIT - edges.weight[settled:]).astype(np.int16)
    rank[in_columns[settled:]] -= 2 * UNIT
    return ids(settled + np.argsort(rank, kind="stable"))
