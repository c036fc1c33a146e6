"""One line on how far an alignment can be trusted."""

from graphalign.algorithms.arrays import UNIT
from graphalign.formats.choices import TRIM_THRESHOLD
from graphalign.model.placement import Placement
from graphalign.model.run import Run


def told_confidence(run: Run) -> str:
    placement = Placement.of(run)
    sure = placement.strong_columns(TRIM_THRESHOLD).sum()
    return (
        f"the mean confidence is {placement.confidence.mean() / UNIT:.2f}; "
        f"{placement.aligned.mean():.0%} of the residues count as aligned, and "
        f"{sure:,} of {placement.width:,} columns reach {TRIM_THRESHOLD}"
    )
