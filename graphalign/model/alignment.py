"""An alignment as gapped text, derived from the column of each site."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self

import numpy as np

from graphalign.algorithms.arrays import NONE, Codes, Flags, Ids, Longs, blank, chunks, ids
from graphalign.errors import InputError, UsageError
from graphalign.model.alphabet import ascii_codes
from graphalign.model.colours import in_html
from graphalign.model.family import Family
from graphalign.model.given import GivenAlignment, spread_over
from graphalign.model.markup import STRUCTURE, Markup
from graphalign.model.names import unique_names
from graphalign.model.records import GAP, Record, readable
from graphalign.model.run import Run
from graphalign.model.shapes import BasePairs

CELLS_AT_ONCE = 2**20


@dataclass(frozen=True, eq=False)
class _Streamed(Sequence[Record]):
    """Rows that are made when they are asked for, a few at a time."""

    make: Callable[[Ids], list[Record]]
    rows: Ids
    width: int

    def __len__(self) -> int:
        return len(self.rows)

    def __getitem__(self, row: Any) -> Any:
        return (
            self.make(self.rows[row]) if isinstance(row, slice) else self.make(self.rows[[row]])[0]
        )

    def __iter__(self) -> Iterator[Record]:
        for some in chunks(len(self), 1 + CELLS_AT_ONCE // (self.width + 1)):
            yield from self[some]


@dataclass(frozen=True, eq=False)
class Alignment(Mapping[str, str]):
    """Gapped rows by name, in input order."""

    records: Sequence[Record]
    molecule: str
    markup: Markup = Markup()  # noqa: RUF009, as it is a tuple
    _names: tuple[str, ...] = ()  # once the rows are sorted, for names depend on the input order

    @classmethod
    def of(cls, run: Run, case: str = "input") -> "Alignment":
        """With `case="aligned"`, aligned residues are upper case and the rest lower case.

        Records that were aligned as proteins come back as their DNA, three columns to a site.
        """
        streamed = cls.streamed(run, case)
        return replace(streamed, records=tuple(streamed.records))

    @classmethod
    def streamed(cls, run: Run, case: str = "input") -> "Alignment":
        """Like `of`, but going through the records holds only a few of them."""
        require_complete(run)
        if case not in ("input", "aligned"):
            raise UsageError(f"there is no case {case!r}; choose input or aligned")
        family, molecule, width = run.family, run.family.molecule, width_of(run)
        if bases := "".join(record.coding for record in family.records).upper():
            molecule = "rna" if bases.count("U") > bases.count("T") else "dna"
        rows = _Streamed(lambda some: _rows(run, some, width, case), family.in_input_order, width)
        return cls(rows, molecule, markup_of(run))

    def keeping(self, columns: Flags) -> Self:
        def cut(row: Record) -> Record:
            return Record(row.header, ascii_codes(row.letters)[columns].tobytes().decode())

        return replace(self.edited(lambda _, row: cut(row)), markup=self.markup.keeping(columns))

    def edited(self, edit: Callable[[int, Record], Record]) -> Self:
        """Take a function of a row's number and record."""
        if not isinstance(old := self.records, _Streamed):
            return replace(self, records=tuple(map(edit, range(len(old)), old)))

        def make(rows: Ids) -> list[Record]:
            return list(map(edit, rows.tolist(), old.make(old.rows[rows])))

        return replace(self, records=_Streamed(make, ids(np.arange(len(old))), old.width))

    def in_order(self, rows: Ids) -> Self:
        names, old = self.names, self.records
        records = (
            replace(old, rows=old.rows[rows])
            if isinstance(old, _Streamed)
            else tuple(old[row] for row in rows)
        )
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
    def names(self) -> Sequence[str]:
        return self._names or unique_names(self.records)

    @cached_property
    def _rows(self) -> dict[str, str]:
        return dict(zip(self.names, (record.letters for record in self.records), strict=True))

    def __getitem__(self, name: str) -> str:
        return self._rows[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self.names)

    def __len__(self) -> int:
        return len(self.records)


def require_complete(run: Run) -> None:
    if not run.is_complete:
        raise InputError(
            f"the run stopped after {run.stage}; finish it with `graphalign resume RUN`, and for a "
            "file add `--save FILE` to keep the result"
        )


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
    is_root = run.segments.leader == NONE
    beyond = run.segments.column[is_root] + run.segments.length[is_root] - 1
    return int(max([run.sites.column.max(initial=NONE), beyond.max(initial=NONE), *lasts])) + 1


def given_columns(run: Run, given: GivenAlignment) -> Ids:
    """Return where each column of a given alignment now stands."""
    if given.assessed:
        return ids(np.arange(given.width))
    family, (rows, positions) = run.family, given.holders
    sequences = ids(family.originals)[family.in_input_order[rows]]
    placed = run.locator.columns_at(ids(family.starts[sequences] + positions))
    return spread_over(given.width, given.filled, placed)


def markup_of(run: Run) -> Markup:
    """Return what the given alignment came with, and for folded RNA a structure if it had none."""
    markup, width, step = Markup(), width_of(run), run.family.letters_per_site
    for given in run.constraints.given[:1]:
        columns = step * given_columns(run, given)[:, None] + np.arange(step)
        markup = given.markup.widened(columns.ravel(), width * step)
    if markup.structure or not run.settings.fold:
        return markup
    family, column = run.family.backbone, run.sites.column
    structure = BasePairs.of(family).consensus(column, rows_reaching(column, family), width)
    return markup._replace(of_columns=((STRUCTURE, structure), *markup.of_columns))


def _rows(run: Run, sequences: Ids, width: int, case: str) -> list[Record]:
    family, step = run.family, run.family.letters_per_site
    records, lengths = [family.records[s] for s in sequences.tolist()], family.lengths[sequences]
    typed = "".join(record.coding or record.letters for record in records)
    letters = ascii_codes(typed)
    if case == "aligned":
        aligned = run.locator.residues_of(sequences).aligned.repeat(step)
        letters = np.where(aligned, ascii_codes(typed.upper()), ascii_codes(typed.lower()))
    row = np.arange(len(records)).repeat(lengths)
    cell = row * width + run.locator.columns_of(sequences)
    if len(scrambled := np.flatnonzero(np.diff(cell) <= 0)):
        name = records[row[scrambled[0]]].name
        raise InputError(f"the run's columns scramble {name}; align it again")
    grid = np.full((len(records) * width, step), ord(GAP), np.uint8)
    grid[cell] = letters.reshape(-1, step)
    text, size = grid.tobytes().decode(), width * step
    return [
        Record(
            r.header,
            text[n * size : (n + 1) * size],
            "",
            r.flipped,
            numbers=r.numbers,
            features=r.features,
        )
        for n, r in enumerate(records)
    ]
