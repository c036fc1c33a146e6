"""An alignment as gapped text, derived from the column of each site."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from graphalign.algorithms.arrays import NONE, Codes, Flags, Ids, Longs, blank, chunks, ids, spans
from graphalign.errors import InputError, UsageError
from graphalign.model.alphabet import ascii_codes
from graphalign.model.colours import in_html
from graphalign.model.family import Family
from graphalign.model.given import GivenAlignment
from graphalign.model.markup import STRUCTURE, Markup
from graphalign.model.names import unique_names
from graphalign.model.records import Record, readable
from graphalign.model.run import Run
from graphalign.model.shapes import BasePairs

GAP = "-"
CELLS_AT_ONCE = 2**20


@dataclass(frozen=True, eq=False)
class Alignment(Mapping[str, str]):
    """Gapped rows by name, in input order."""

    records: tuple[Record, ...]
    molecule: str
    markup: Markup = Markup()  # noqa: RUF009, as it is a tuple
    _names: tuple[str, ...] = ()  # once the rows are sorted, for names depend on the input order

    @classmethod
    def of(cls, run: Run, case: str = "input") -> "Alignment":
        """With `case="aligned"`, aligned residues are upper case and the rest lower case.

        Records that were aligned as proteins come back as their DNA, three columns to a site.
        """
        require_complete(run)
        if case not in ("input", "aligned"):
            raise UsageError(f"there is no case {case!r}; choose input or aligned")
        family, molecule, width, records = run.family, run.family.molecule, width_of(run), []
        for batch in chunks(len(family), 1 + CELLS_AT_ONCE // (width + 1)):
            records += _rows(run, family.in_input_order[batch], width, case)
        if bases := "".join(record.coding for record in family.records).upper():
            molecule = "rna" if bases.count("U") > bases.count("T") else "dna"
        return cls(tuple(records), molecule, markup_of(run))

    def keeping(self, columns: Flags) -> "Alignment":
        rows = (ascii_codes(record.letters)[columns].tobytes().decode() for record in self.records)
        headers = (record.header for record in self.records)
        records = tuple(map(Record, headers, rows))
        return replace(self, records=records, markup=self.markup.keeping(columns))

    def in_order(self, rows: Ids) -> "Alignment":
        names, records = list(self), tuple(self.records[row] for row in rows)
        return replace(self, records=records, _names=tuple(names[row] for row in rows))

    def to_biopython(self) -> Any:
        """Return a `Bio.Align.MultipleSeqAlignment`."""
        from Bio.Align import MultipleSeqAlignment
        from Bio.Seq import Seq
        from Bio.SeqRecord import SeqRecord

        kind = "protein" if self.molecule == "protein" else self.molecule.upper()
        return MultipleSeqAlignment(
            SeqRecord(Seq(row.letters), name, name, text, annotations={"molecule_type": kind})
            for name, row in zip(self, self.records, strict=True)
            for text in [readable(row.header).strip().replace(row.name, name, 1)]
        )

    def _repr_html_(self) -> str:
        return in_html(self, self.molecule)

    @property
    def width(self) -> int:
        return len(self.records[0].letters)

    @cached_property
    def _rows(self) -> dict[str, str]:
        rows = (record.letters for record in self.records)
        return dict(zip(self._names or unique_names(self.records), rows, strict=True))

    def __getitem__(self, name: str) -> str:
        return self._rows[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._rows)

    def __len__(self) -> int:
        return len(self.records)


def require_complete(run: Run) -> None:
    if not run.is_complete:
        raise InputError(
            f"the run stopped after {run.stage}; finish it with `graphalign resume RUN`, and for a "
            "file add `--save FILE` to keep the result"
        )


def is_aligned(run: Run) -> Flags:
    """For each site of the family, copies included: is it aligned with any other?"""
    return run.residues.aligned


def rows_reaching(column: Ids, family: Family, among: Flags | bool = True) -> Longs:
    """Count for each column the sequences that start at or before it and end at or after it."""
    filled, width = among & (family.lengths > 0), column.max(initial=0) + 2
    first, last = column[family.starts[:-1][filled]], column[family.starts[1:][filled] - 1]
    return np.cumsum(np.bincount(first, None, width) - np.bincount(last + 1, None, width))


def letters_by_column(column: Ids, codes: Codes, width: int, letters: int) -> Longs:
    """Count the residues that have each code in each column."""
    counts = np.zeros(width * letters, np.int64)
    for part in chunks(len(column), max(len(counts), CELLS_AT_ONCE)):
        counts += np.bincount(column[part] * letters + codes[part], None, len(counts))
    return counts.reshape(width, letters)


def site_grid(run: Run) -> Ids:
    """Return the site in each row and column of the alignment, or NONE for a gap."""
    family, column = run.family, run.residues.column
    grid = blank(len(family), width_of(run))
    grid[np.asarray(family.rows)[family.sequence_of], column] = np.arange(family.site_count)
    return grid


def width_of(run: Run) -> int:
    """A given alignment may end in columns that hold only gaps."""
    lasts = [given_columns(run, alignment)[-1] for alignment in run.constraints.given]
    beyond = (run.segments.column + run.segments.length)[run.segments.leader == NONE] - 1
    return int(max([run.sites.column.max(initial=NONE), beyond.max(initial=NONE), *lasts])) + 1


def given_columns(run: Run, given: GivenAlignment) -> Ids:
    """Return where each column of a given alignment now stands.

    One that held only gaps stays next to the last that held a residue, or else to the first.
    """
    if given.assessed:
        return ids(np.arange(given.width))
    sites = run.family.original_site[run.family.sites_in_rows(given.rows)]
    shift, column = np.zeros(given.width, np.int32), np.arange(given.width)
    shift[given.columns] = run.sites.column[sites] - given.columns
    beside = np.maximum(np.searchsorted(given.filled, column, "right") - 1, 0)
    return ids(column + shift[given.filled[beside]])


def markup_of(run: Run) -> Markup:
    """Return what the given alignment came with, and for folded RNA a structure if it had none."""
    markup, width, step = Markup(), width_of(run), letters_per_site(run.family)
    for given in run.constraints.given[:1]:
        columns = step * given_columns(run, given)[:, None] + np.arange(step)
        markup = given.markup.widened(columns.ravel(), width * step)
    if markup.structure or not run.settings.fold:
        return markup
    family, column = run.family.backbone, run.sites.column
    structure = BasePairs.of(family).consensus(column, rows_reaching(column, family), width)
    return markup._replace(of_columns=((STRUCTURE, structure), *markup.of_columns))


def letters_per_site(family: Family) -> int:
    return 3 if any(record.coding for record in family.records) else 1


def _rows(run: Run, sequences: Ids, width: int, case: str) -> list[Record]:
    family, step = run.family, letters_per_site(run.family)
    records, lengths = [family.records[s] for s in sequences.tolist()], family.lengths[sequences]
    sites = spans(family.starts[sequences], lengths)
    typed = "".join(record.coding or record.letters for record in records)
    letters = ascii_codes(typed)
    if case == "aligned":
        aligned = run.residues.aligned[sites].repeat(step)
        letters = np.where(aligned, ascii_codes(typed.upper()), ascii_codes(typed.lower()))
    row = np.arange(len(records)).repeat(lengths)
    cell = row * width + run.residues.column[sites]
    if len(scrambled := np.flatnonzero(np.diff(cell) <= 0)):
        name = records[row[scrambled[0]]].name
        raise InputError(f"the run's columns scramble {name}; align it again")
    grid = np.full((len(records) * width, step), ord(GAP), np.uint8)
    grid[cell] = letters.reshape(-1, step)
    text, size = grid.tobytes().decode(), width * step
    return [Record(r.header, text[n * size : (n + 1) * size]) for n, r in enumerate(records)]
