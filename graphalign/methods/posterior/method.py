"""The default method: match probabilities from a pair HMM, resolved in the graph."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from typing import TYPE_CHECKING

from graphalign import tuning
from graphalign.methods.base import COMPLETION_CHECKS, RESOLUTION_CHECKS, Estimate, Method

if TYPE_CHECKING:
    from graphalign.methods.posterior.stages import Aligning
    from graphalign.model.constraints import Constraints
    from graphalign.model.family import Family
    from graphalign.model.run import Run
    from graphalign.model.settings import Settings
    from graphalign.model.stage import Context, Stage
    from graphalign.runtime.workers import Workers

# At the peak, in bytes. A match is a pair of residues that the comparisons can align.
PROGRAM, PER_MATCH, PER_SITE = 9e7, 80, 400
PER_RESIDUE, PER_SEQUENCE, PER_LEADING_SITE = 4, 1200, 150


class Posterior(Method):
    name = "posterior"
    options = (
        "terminals",
        "cycles",
        "min_confidence",
        "fast",
        "structures",
        "fold",
        "language_model",
    )
    checks = ("fates", *RESOLUTION_CHECKS, *COMPLETION_CHECKS)
    confidence = "the probability that it is rightly placed"
    places_rows = weighs_probabilities = True

    def stages(self, run: Run) -> dict[str, Stage]:
        stages = self._task(run).stages()
        if not run.family.followers:
            return stages
        from graphalign.methods.posterior.assessing.followers import with_rated_followers
        from graphalign.methods.posterior.followers.generations import with_followers

        follow = with_rated_followers if run.constraints.assessed else with_followers
        *_, (name, last) = stages.items()

        def last_then_followers(run: Run, context: Context) -> Run:
            return follow(last(run, context), context.workers)

        return stages | {name: last_then_followers}

    def arranged(self, family: Family, constraints: Constraints, settings: Settings) -> Family:
        from graphalign.methods.posterior.followers.backbone import with_backbone

        return with_backbone(family, constraints, settings.fast)

    def inheriting(self, child: Run, parent: Run) -> Run:
        from graphalign.methods.posterior.inheriting import inheriting

        return inheriting(child, parent) if parent.is_complete else child

    def replicates(self, run: Run, workers: Workers) -> Iterator[Run]:
        from graphalign.methods.posterior.replicates import replicates_of

        # The columns of an assessed alignment are as open to doubt as any.
        run = replace(run, constraints=replace(run.constraints, given=run.constraints.fixed))
        return replicates_of(run, self._task(run), workers)

    def compared(self, run: Run, workers: Workers) -> list[int]:
        """Return the sequences whose pairs will make the graph."""
        pairs = self._task(run).comparisons(run, workers)
        named = {*pairs.one.tolist(), *pairs.other.tolist()}
        return sorted(named or range(len(run.family.backbone)))

    def estimate(self, run: Run) -> Estimate:
        family = run.family
        graph = PER_MATCH * self._task(run).most_matches(run) + PER_SITE * len(run.sites)
        leading = min(
            family.distinct.site_count - len(run.sites), tuning.following.most_leading_sites
        )
        rows = PER_RESIDUE * family.site_count + PER_SEQUENCE * len(family)
        return Estimate(PROGRAM + graph + PER_LEADING_SITE * leading + rows, 0)

    def checks_of(self, run: Run) -> tuple[str, ...]:
        """Runs of format versions 1 and 2 were not tidied."""
        checks = super().checks_of(run) + ("followers",) * bool(run.family.followers)
        if run.constraints.assessed:
            return tuple(check for check in checks if check not in RESOLUTION_CHECKS)
        at = checks.index("columns")
        return (*checks[:at], "tidying", *checks[at:]) if run.sites.refined.max() >= 0 else checks

    def _task(self, run: Run) -> Aligning:
        from graphalign.methods.posterior.adding.stages import Adding
        from graphalign.methods.posterior.assessing.stages import Assessing
        from graphalign.methods.posterior.stages import Aligning

        if run.constraints.assessed:
            return Assessing()
        return Adding() if run.constraints.given else Aligning()
