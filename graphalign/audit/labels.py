"""Sites, regions, weights and counts as people read and write them."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import SupportsInt

import numpy as np

from graphalign.algorithms.arrays import NONE, UNIT, Doubles, Flags
from graphalign.errors import InputError, UsageError
from graphalign.model.alignment import require_complete, width_of
from graphalign.model.decisions import Action, Decisions
from graphalign.model.numbering import Number
from graphalign.model.run import Run


@dataclass(frozen=True)
class Residue:
    """A site for people: everything counts from 1, and `id` is that of its node in Neo4j."""

    id: int
    name: str
    position: int
    letter: str
    column: int | None
    number: Number | None = None  # its own, if its row has such

    @property
    def label(self) -> str:
        """NAME:POSITION, as commands take it."""
        return f"{self.name}:{self.position}"

    def __str__(self) -> str:
        return f"{self.label} ({self.letter}{'' if self.number is None else self.number})"


class Labels:
    """Turns a run's site numbers into residues, and NAME:POSITION into site numbers."""

    def __init__(self, run: Run) -> None:
        self._run, self._family = run, run.family

    def __getitem__(self, site: int) -> Residue:
        family = self._family
        column = int(self._run.residues.column[site])
        row, position = self._family.place_of(site)
        numbering = family.input_names.numbering(row)
        return Residue(
            id=int(site) + 1,
            name=self.name_of(family.sequence_of[site]),
            position=position + 1,
            letter=family.letters[site].upper(),
            column=None if column == NONE else column + 1,
            number=numbering.number_at(position) if numbering.is_own else None,
        )

    def name_of(self, sequence: int) -> str:
        return self._family.names[sequence]

    def site(self, label: str) -> int:
        return self._family.site_at(*self._family.input_names.residue(label))

    def segment(self, site: int, length: int) -> str:
        return self._family.input_names.label(*self._family.place_of(site), int(length))

    def told_features(self, site: int, length: int = 1) -> list[str]:
        row, position = self._family.place_of(site)
        found = self._family.input_names.numbering(row).features_in(
            range(position, position + length)
        )
        named = dict.fromkeys(map(str, found))
        return [f"{self.segment(site, length)} has the feature {each}." for each in named]


def weight_of(thousandths: int) -> float:
    return int(thousandths) / UNIT


def costs_of(decisions: Decisions) -> Doubles:
    """A break's cost counts sequences, where every other is a weight."""
    return np.asarray(decisions.cost / np.where(decisions.action == Action.BREAK, 1, UNIT))


def amount(thousandths: int) -> str:
    return f"{weight_of(thousandths):.3f}".rstrip("0").rstrip(".")


def counted(count: SupportsInt, noun: str) -> str:
    return f"{count} {noun}{'' if int(count) == 1 else 's'}"


@dataclass(frozen=True)
class Region:
    """A part of an alignment."""

    rows: list[int]  # of the input, in the order in which they were asked for
    columns: range | None  # None for all, which a run has even before it is laid out

    @classmethod
    def of(cls, run: Run, columns: str | None = None, sequences: Sequence[str] = ()) -> "Region":
        """Take columns as FROM-TO, counted from 1, and sequences by name."""
        rows = list(dict.fromkeys(map(run.family.input_names.row, sequences)))
        chosen = None if columns is None else _column_range(run, columns)
        return cls(rows or list(range(len(run.family))), chosen)

    def sites(self, run: Run) -> Flags:
        """For each site of the family, copies included: does it lie here?"""
        family = run.family
        inside = np.isin(family.rows, self.rows)[family.sequence_of]
        if self.columns is not None:
            column = run.residues.column
            inside &= (self.columns.start <= column) & (column < self.columns.stop)
        return inside


def _column_range(run: Run, text: str) -> range:
    bounds = re.fullmatch(r"(\d{1,12})(?:-(\d{1,12}))?", text.strip(), re.ASCII)
    first, last = (int(bounds[1]), int(bounds[2] or bounds[1])) if bounds else (0, 0)
    if not 1 <= first <= last:
        raise UsageError(f"{text} is not a range of columns; write FROM-TO, as in 1-60")
    require_complete(run)
    width = width_of(run)
    if first > width:
        raise InputError(f"there is no column {first}; the alignment has columns 1 to {width}")
    return range(first - 1, min(last, width))
