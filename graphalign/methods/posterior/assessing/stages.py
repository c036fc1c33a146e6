"""The default method's stages when all columns are given, and only their evidence is wanted."""

from dataclasses import replace

import numpy as np

from graphalign.algorithms.arrays import NONE, Ids, ids
from graphalign.columns.graph.admissions import Admission, Admissions
from graphalign.columns.refinement.draft import Draft
from graphalign.methods.posterior.inheriting import with_columns
from graphalign.methods.posterior.rating import rated
from graphalign.methods.posterior.stages import Aligning
from graphalign.methods.stages.insertion import joined_groups, recording
from graphalign.model.run import COMPLETE, Run
from graphalign.model.stage import Context, Stage


class Assessing(Aligning):
    """No cut is needed: an edge holds if its sites share a given column, and is refused if not."""

    def stages(self) -> dict[str, Stage]:
        return {"fragments": self.find_probabilities, "completion": self.sort, COMPLETE: self.rate}

    def find_probabilities(self, run: Run, context: Context) -> Run:
        """The evidence knows nothing of the columns. Those give way where a pin or ban says so."""
        unaligned = replace(run, constraints=replace(run.constraints, given=()))
        found = super().find_probabilities(unaligned, context)
        found = replace(found, constraints=run.constraints)
        given = (with_columns(found, Draft.of(found).repaired().column),)
        return replace(
            found,
            constraints=replace(run.constraints, given=given),
            edges=found.edges.having(level=NONE, turn=NONE),
        )

    def sort(self, run: Run, context: Context) -> Run:
        column, edges = _columns(run), run.edges
        agrees = column[edges.first] == column[edges.second]
        admissions = Admissions.pending(len(edges))
        admissions.kind[:] = np.where(agrees, Admission.IMPLIED.value, Admission.REFUSED.value)
        admissions.turn[:] = 0
        return recording(run, ids(np.arange(len(edges))), admissions, context.workers)

    def rate(self, run: Run, context: Context) -> Run:
        group, column = joined_groups(run), _columns(run)
        evidence = run.edges.take(slice(len(run.constraints.pins), None))
        confidence = self.confidence(run, group, column, evidence, context.workers)
        run = replace(run, sites=run.sites.having(completed=group, column=column))
        return rated(run, group, confidence, np.zeros(len(group), bool))


def _columns(run: Run) -> Ids:
    return run.constraints.given[0].columns_in(run.family, run.family.backbone)
