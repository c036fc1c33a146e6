"""Reads in contigs, and their overlaps, by name."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from graphalign.classic.overlaps import Edge
from graphalign.model.records import plain_number


class Contig(NamedTuple):
    name: str
    consensus: str
    offsets: dict[str, int]  # for each read, the letters of the consensus before it


class Overlap(NamedTuple):
    """An edge between two reads, of which `right` starts `offset` letters later."""

    left: str
    right: str
    offset: int
    columns: int
    identity: float
    score: float
    contained: bool  # does the right read end within the left?
    chosen: bool

    @classmethod
    def of(cls, edge: Edge, names: Sequence[str], chosen: bool) -> "Overlap":
        identity, score = round(100 * edge.identical / edge.columns, 1), plain_number(edge.score)
        ends = names[edge.left], names[edge.right]
        return cls(*ends, edge.offset, edge.columns, identity, score, edge.contained, chosen)


class Layout(NamedTuple):
    method: str
    contigs: list[Contig]  # the longest first
    overlaps: list[Overlap]  # the heaviest first

    def as_json(self) -> dict[str, Any]:
        return {
            "method": self.method,
            "contigs": [contig._asdict() for contig in self.contigs],
            "overlaps": [overlap._asdict() for overlap in self.overlaps],
        }
