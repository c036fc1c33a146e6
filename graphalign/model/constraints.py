"""What the user demands of an alignment. Sequences go by their row in the input."""

from dataclasses import dataclass
from typing import Any, NamedTuple

from graphalign.model.given import GivenAlignment


class Anchor(NamedTuple):
    """Two segments to align. Of two anchors that conflict, the higher priority wins."""

    first_row: int
    first_position: int
    second_row: int
    second_position: int
    length: int = 1
    priority: float = 0.0


class Pair(NamedTuple):
    """Two residues."""

    first_row: int
    first_position: int
    second_row: int
    second_position: int

    @classmethod
    def of(cls, one: tuple[int, int], other: tuple[int, int]) -> "Pair":
        """Take two rows with their positions, and put the lower first."""
        return cls(*min(one, other), *max(one, other))

    @property
    def ends(self) -> tuple[tuple[int, int], tuple[int, int]]:
        return (self.first_row, self.first_position), (self.second_row, self.second_position)


@dataclass(frozen=True)
class Constraints:
    anchors: tuple[Anchor, ...] = ()
    pins: tuple[Pair, ...] = ()  # aligned, before any anchor
    bans: tuple[Pair, ...] = ()  # never in one column
    given: tuple[GivenAlignment, ...] = ()  # the one that is added to, then any that is merged in

    @classmethod
    def from_json(cls, data: dict[str, Any]) -> "Constraints":
        return cls(
            tuple(Anchor(*anchor) for anchor in data["anchors"]),
            tuple(Pair(*pin) for pin in data["pins"]),
            tuple(Pair(*ban) for ban in data["bans"]),
            tuple(
                GivenAlignment(alignment["first_row"], tuple(alignment["cigars"]))
                for alignment in data.get("given", ())
            ),
        )

    def __add__(self, later: "Constraints") -> "Constraints":
        return Constraints(
            self.anchors + later.anchors,
            tuple(dict.fromkeys(self.pins + later.pins)),
            tuple(dict.fromkeys(self.bans + later.bans)),
            self.given,
        )

    @property
    def demands(self) -> list[Anchor | Pair]:
        return [*self.anchors, *self.pins, *self.bans]

    @property
    def pins_and_bans(self) -> set[tuple[str, Pair]]:
        return {("pin", pin) for pin in self.pins} | {("ban", ban) for ban in self.bans}

    @property
    def rows(self) -> set[int]:
        return {row for demand in self.demands for row in (demand.first_row, demand.second_row)}

    @property
    def rows_in_graph(self) -> set[int]:
        """Those that are named or given, and so cannot be followers."""
        return self.rows | self.gapping.keys()

    @property
    def gapping(self) -> dict[int, tuple[int, str]]:
        """For each row of a given alignment: which one that is, and where the row has its gaps."""
        return {
            row: (number, cigar)
            for number, alignment in enumerate(self.given)
            for row, cigar in zip(alignment.rows, alignment.cigars, strict=True)
        }

    def is_settled(self, demand: Anchor | Pair) -> bool:
        """Does a demand lie within one given alignment, where nothing can change?"""
        return any(demand.first_row in a.rows and demand.second_row in a.rows for a in self.given)
