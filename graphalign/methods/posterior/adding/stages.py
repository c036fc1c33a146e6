"""The default method's choices when some rows come with their columns."""

import numpy as np

from graphalign import tuning
from graphalign.algorithms.arrays import NONE, UNIT, Flags, Ids, Ints, ids, sums_by
from graphalign.columns.graph.layout import columns_of
from graphalign.evidence.support.transformation import Gathered, Weighing
from graphalign.methods.posterior.adding.columns import along_old_columns, with_empty_columns
from graphalign.methods.posterior.adding.partners import Plan, choose_partners
from graphalign.methods.posterior.adding.pooling import at_masks, pooled
from graphalign.methods.posterior.stages import Aligning
from graphalign.methods.stages.resolution import kept_apart
from graphalign.model.graph import Comparisons, Edges
from graphalign.model.run import Run
from graphalign.runtime.workers import Workers


class Adding(Aligning):
    """Places rows on given columns: one by one, or together if they are an alignment too."""

    def most_matches(self, run: Run) -> float:
        return _plan(run).matches(run.family.backbone)

    def comparisons(self, run: Run, workers: Workers) -> Comparisons:
        return choose_partners(run.family.backbone, _plan(run), workers)

    def transformed(self, gathered: Gathered, run: Run, workers: Workers) -> Weighing:
        family, contraction, matches = run.family.backbone, run.contraction, gathered.matches
        is_masked = at_masks(matches, family, contraction)
        unmasked = matches._replace(probability=matches.probability * ~is_masked)
        probability, kept = weighing = super().transformed(
            gathered._replace(matches=unmasked), run, workers
        )
        probability[is_masked] = NONE
        probability[kept] = pooled(weighing.of_kept(matches), family, contraction)
        return Weighing(probability, kept[probability[kept] >= tuning.support.smallest_kept])

    def draft(self, run: Run, in_columns: Flags) -> Ids:
        """The longest paths know nothing of given columns."""
        return along_old_columns(run.edges, run.contraction)

    def parts(self, run: Run, evidence: Edges) -> list[Ids]:
        """Without a tree of all rows, take each given alignment, then each new row alone."""
        return [ids([sequence]) for sequence in reversed(range(len(run.contraction.family)))]

    def confidence(self, run: Run, group: Ids, column: Ids, edges: Edges, workers: Workers) -> Ints:
        """Old columns are taken on trust. One of a second alignment gets its residues' mean."""
        rated, contraction = super().confidence(run, group, column, edges, workers), run.contraction
        node, leader = contraction.node, contraction.site
        residues = np.maximum(np.bincount(node, minlength=len(leader)), 1)
        mean = sums_by(node, rated, len(leader)) // residues
        mean[np.bincount(group[leader])[group[leader]] == 1] = 0
        mean[contraction.given_in[leader] == 0] = UNIT
        return ids(mean[node])

    def columns(self, run: Run, group: Ids, apart: Ids) -> Ids:
        contraction = run.contraction
        nodes = contraction.node[np.append(kept_apart(run), apart)]
        apart = np.append(nodes, np.flatnonzero(contraction.is_column))
        return self.spaced(run, columns_of(group, contraction.family, ids(apart), in_blocks=True))

    def spaced(self, run: Run, column: Ids) -> Ids:
        return with_empty_columns(column, run.contraction)[run.contraction.node]


def _plan(run: Run) -> Plan:
    return Plan.of(run.family.backbone, run.constraints.given)
