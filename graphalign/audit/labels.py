"""Sites, weights and counts as people read and write them."""

from dataclasses import dataclass
from typing import SupportsInt

import numpy as np

from graphalign.model.arrays import NONE, UNIT, Doubles
from graphalign.model.decisions import Action, Decisions
from graphalign.model.names import Names
from graphalign.model.run import Run


@dataclass(frozen=True)
class Residue:
    """A site for people: everything counts from 1, and `id` is that of its node in Neo4j."""

    id: int
    name: str
    position: int
    letter: str
    column: int | None

    @property
    def label(self) -> str:
        """NAME:POSITION, as commands take it."""
        return f"{self.name}:{self.position}"

    def __str__(self) -> str:
        return f"{self.label} ({self.letter})"


class Labels:
    """Turns a run's site numbers into residues, and NAME:POSITION into site numbers."""

    def __init__(self, run: Run) -> None:
        self._family, self._column = run.family, run.sites.column
        self.names = Names(run.family.input_records)

    def __getitem__(self, site: int) -> Residue:
        family = self._family
        column = int(self._column[family.original_site[site]])
        return Residue(
            id=int(site) + 1,
            name=self.name_of(family.sequence_of[site]),
            position=int(family.position_of[site]) + 1,
            letter=family.letters[site].upper(),
            column=None if column == NONE else column + 1,
        )

    def name_of(self, sequence: int) -> str:
        return self.names.unique[self._family.rows[sequence]]

    def site(self, label: str) -> int:
        return self._family.site_at(*self.names.residue(label))

    def segment(self, site: int, length: int) -> str:
        start = self[site]
        return start.label + (f"-{start.position + length - 1}" if length > 1 else "")


def weight_of(thousandths: int) -> float:
    return int(thousandths) / UNIT


def costs_of(decisions: Decisions) -> Doubles:
    """A break's cost counts sequences, where every other is a weight."""
    return np.asarray(decisions.cost / np.where(decisions.action == Action.BREAK, 1, UNIT))


def amount(thousandths: int) -> str:
    return f"{weight_of(thousandths):.3f}".rstrip("0").rstrip(".")


def counted(count: SupportsInt, noun: str) -> str:
    return f"{count} {noun}{'' if int(count) == 1 else 's'}"
