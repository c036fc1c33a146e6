"""A row, or a stretch of one, that is probably an error of the data."""

from enum import StrEnum
from typing import Any, NamedTuple

from graphalign.model.names import Names


class Fault(StrEnum):
    FOREIGN = "foreign stretch"
    INTRON = "retained intron"
    SKIPPED = "skipped exon"
    FRAGMENT = "fragment"
    FUSION = "fusion"
    UNRELATED = "unrelated row"
    ROTATED = "rotation"
    INVERTED = "inversion"


# The residues of the others are the gene's own, though they lack some or stand out of order.
MASKED = (Fault.FOREIGN, Fault.INTRON, Fault.FUSION, Fault.INVERTED)


class Suspect(NamedTuple):
    row: int  # of the input
    start: int  # positions from 0. A skipped exon has the two residues on its sides.
    stop: int
    kind: Fault
    reason: str

    def as_row(self, names: Names) -> dict[str, Any]:
        """As people read it."""
        place = {"from": self.start + 1, "to": self.stop}
        return {
            "sequence": names.unique[self.row],
            "kind": str(self.kind),
            **place,
            "reason": self.reason,
        }
