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

    def shifted(self, step: int) -> "Pair":
        return Pair(self[0], self[1] + step, self[2], self[3] + step)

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
            tuple(map(GivenAlignment.from_json, data.get("given", ()))),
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
        """Those that are named or fixed, and so cannot be followers."""
        return self.rows | self.fixed_rows

    @property
    def assessed(self) -> GivenAlignment | None:
        return next((alignment for alignment in self.given if alignment.assessed), None)

    @property
    def fixed(self) -> tuple[GivenAlignment, ...]:
        """The given alignments that are taken on trust, and that no pin can change."""
        return tuple(alignment for alignment in self.given if not alignment.assessed)

    @property
    def fixed_rows(self) -> set[int]:
        return {row for alignment in self.fixed for row in alignment.rows}

    @property
    def gapping(self) -> dict[int, tuple[int, str]]:
        """For each row of a given alignment: which one that is, and where the row has its gaps."""
        return {
            row: (number, cigar)
            for number, alignment in enumerate(self.given)
            for row, cigar in zip(alignment.rows, alignment.cigars, strict=True)
        }

    def is_settled(self, demand: Anchor | Pair) -> bool:
        """Does a demand lie within one fixed alignment, where nothing can change?"""
        return any(demand.first_row in a.rows and demand.second_row in a.rows for a in self.fixed)
