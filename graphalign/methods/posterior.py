"""The default method: match probabilities from a pair HMM, resolved in the graph."""

from __future__ import annotations

from typing import TYPE_CHECKING

from graphalign.methods.base import COMPLETION_CHECKS, RESOLUTION_CHECKS, Estimate, Method

if TYPE_CHECKING:
    from graphalign.model.run import Run
    from graphalign.model.stage import Stage
    from graphalign.stages.posterior import Aligning

BYTES_PER_MATCH = 140  # at the peak, for each pair of residues that the comparisons can align
BYTES_PER_SITE = 200


class Posterior(Method):
    name = "posterior"
    options = ("terminals", "cycles", "min_confidence")
    checks = ("fates", *RESOLUTION_CHECKS, *COMPLETION_CHECKS)
    confidence = "the probability that it is rightly placed"
    places_rows = weighs_probabilities = True

    def stages(self, run: Run) -> dict[str, Stage]:
        return self._task(run).stages()

    def estimate(self, run: Run) -> Estimate:
        matches, sites = self._task(run).most_matches(run), run.family.distinct.site_count
        return Estimate(BYTES_PER_MATCH * matches + BYTES_PER_SITE * sites, 0)

    def checks_of(self, run: Run) -> tuple[str, ...]:
        """Runs of format versions 1 and 2 were not tidied."""
        checks, at = super().checks_of(run), self.checks.index("columns")
        return (*checks[:at], "tidying", *checks[at:]) if run.sites.refined.max() >= 0 else checks

    def _task(self, run: Run) -> Aligning:
        from graphalign.placing.step import Placing
        from graphalign.stages.posterior import Aligning

        return Placing() if run.constraints.given else Aligning()
