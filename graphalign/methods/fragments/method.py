"""The published methods that align gap-free fragments."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING

from graphalign.errors import UsageError
from graphalign.methods.base import COMPLETION_CHECKS, RESOLUTION_CHECKS, Estimate, Method
from graphalign.model.settings import FRAGMENT_WEIGHING, SCORES, Settings

if TYPE_CHECKING:
    from graphalign.model.run import Run
    from graphalign.model.stage import Stage

BYTES_PER_MATCH = 180  # at the peak, for each pair of residues that all pairs can align


class Dialign(Method):
    """Greedy insertion of fragments (Morgenstern 1999)."""

    name = "dialign"
    options: tuple[str, ...] = (
        "translate",
        *FRAGMENT_WEIGHING,
        "threshold",
        "overlap_weights",
        *SCORES,
    )
    checks: tuple[str, ...] = ("fates", *COMPLETION_CHECKS)
    confidence = "the share of its edges that agree with the alignment"

    def stages(self, run: Run) -> dict[str, Stage]:
        from graphalign.methods.fragments.stages import complete_greedily, find_fragments
        from graphalign.methods.stages.resolution import lay_out

        return {"fragments": find_fragments, "completion": complete_greedily, "complete": lay_out}

    def estimate(self, run: Run) -> Estimate:
        family = run.family.backbone
        frontiers = 4.0 * family.site_count * len(family)
        return Estimate(BYTES_PER_MATCH * family.most_matches + frontiers, family.pair_cells)

    def check_options(self, settings: Settings, tree: str | Path | None) -> None:
        if settings.match is not None and settings.match <= 0:
            raise UsageError("give a match score above zero and above the mismatch score")


class MinCut(Dialign):
    """The same fragments, resolved by minimum cuts (Corel, Pitschi and Morgenstern 2010)."""

    name = "mincut"
    options = called_for_by = (*Dialign.options, "capacity", "terminals", "cycles")
    checks = ("fates", *RESOLUTION_CHECKS, *COMPLETION_CHECKS)

    def stages(self, run: Run) -> dict[str, Stage]:
        from graphalign.methods.fragments.stages import complete_columns, find_fragments_to_cut
        from graphalign.methods.stages.resolution import RESOLUTION, lay_out

        return {
            "fragments": find_fragments_to_cut,
            **RESOLUTION,
            "completion": complete_columns,
            "complete": lay_out,
        }
