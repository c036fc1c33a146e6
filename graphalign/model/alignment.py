"""An alignment as gapped text, derived from the column of each site."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from graphalign.errors import InputError, UsageError
from graphalign.model.arrays import NONE, Flags, Ids, blank
from graphalign.model.names import unique_names
from graphalign.model.records import Record
from graphalign.model.run import Run

GAP = "-"


@dataclass(frozen=True, eq=False)
class Alignment(Mapping[str, str]):
    """Gapped rows by name, in input order."""

    records: tuple[Record, ...]
    molecule: str

    @classmethod
    def of(cls, run: Run, case: str = "input") -> "Alignment":
        """With `case="aligned"`, aligned residues are upper case and the rest lower case."""
        require_complete(run)
        family = run.family
        letters = np.frombuffer(_cased(run, case).encode("ascii"), np.uint8)
        column = run.sites.column[family.original_site]
        width = column.max(initial=NONE) + 1
        records = []
        for sequence in family.in_input_order:
            row = np.full(width, ord(GAP), np.uint8)
            row[column[family.sites_of(sequence)]] = letters[family.sites_of(sequence)]
            given = family.records[sequence]
            records.append(Record(given.header, row.tobytes().decode()))
            if records[-1].letters.replace(GAP, "").upper() != given.letters.upper():
                raise InputError(f"the run's columns scramble {given.name}; align it again")
        return cls(tuple(records), family.molecule)

    @property
    def width(self) -> int:
        return len(self.records[0].letters)

    @cached_property
    def _rows(self) -> dict[str, str]:
        rows = (record.letters for record in self.records)
        return dict(zip(unique_names(self.records), rows, strict=True))

    def __getitem__(self, name: str) -> str:
        return self._rows[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._rows)

    def __len__(self) -> int:
        return len(self.records)


def require_complete(run: Run) -> None:
    if not run.is_complete:
        raise InputError(f"the run stopped after {run.stage}; finish it with `graphalign resume`")


def is_aligned(run: Run) -> Flags:
    """For each site of the family, copies included: is it aligned with any other?"""
    group = run.sites.group[run.family.original_site]
    return np.asarray(np.bincount(group)[group] > 1)


def site_grid(run: Run) -> Ids:
    """Return the site in each row and column of the alignment, or NONE for a gap."""
    family = run.family
    column = run.sites.column[family.original_site]
    grid = blank(len(family), column.max(initial=NONE) + 1)
    grid[np.asarray(family.rows)[family.sequence_of], column] = np.arange(family.site_count)
    return grid


def _cased(run: Run, case: str) -> str:
    letters = run.family.letters
    if case == "input":
        return letters
    if case != "aligned":
        raise UsageError(f"there is no case {case!r}; choose input or aligned")
    upper, lower = (np.frombuffer(t.encode(), np.uint8) for t in (letters.upper(), letters.lower()))
    return np.where(is_aligned(run), upper, lower).tobytes().decode()
