"""A run's alignment, or a part of it, that still knows its confidence and its annotations."""

from collections.abc import Sequence
from copy import copy
from dataclasses import dataclass, field, replace
from functools import cached_property
from numbers import Integral
from typing import Any, Self

import numpy as np

from graphalign.algorithms.arrays import NONE, UNIT, Doubles, Ids, ids, starts_of
from graphalign.audit.compare import Accuracy, compare
from graphalign.errors import UsageError
from graphalign.formats.choices import TRIM_THRESHOLD
from graphalign.formats.features.entries import as_biopython, known_parts
from graphalign.formats.sequences import Source, header_of, read_records
from graphalign.formats.writers import old_columns
from graphalign.model.alignment import Alignment
from graphalign.model.alphabet import gaps_in
from graphalign.model.colours import in_html
from graphalign.model.placement import Placement
from graphalign.model.records import Record
from graphalign.model.run import Run


@dataclass(frozen=True, eq=False, kw_only=True)
class RatedAlignment(Alignment):
    _run: Run = field(repr=False)
    _input_rows: Ids = field(repr=False)
    _columns: Ids = field(repr=False)  # of the whole alignment
    _given: Sequence[Any] = field(repr=False)  # the Biopython records that were aligned

    @classmethod
    def whole(cls, run: Run, given: Sequence[Any]) -> Self:
        plain = Alignment.of(run)
        rows, columns = ids(range(len(plain))), ids(range(plain.width))
        return cls(**vars(plain), _run=run, _input_rows=rows, _columns=columns, _given=given)

    def __getitem__(self, key: Any) -> Any:
        """Take a name, or as Biopython does, rows and then columns. Rows may be names."""
        if not isinstance(key, slice | tuple | list):
            return super().__getitem__(key)
        rows, columns = key if isinstance(key, tuple) else (key, slice(None))
        if not isinstance(rows, slice):
            number = {name: row for row, name in enumerate(self)}
            rows = [rows] if isinstance(rows, str | Integral) else rows
            rows = [number[row] if isinstance(row, str) else row for row in rows]
        if np.any(np.diff(np.arange(self.width)[columns].ravel()) <= 0):
            raise UsageError("a slice keeps the order of the columns; give them from left to right")
        is_kept, rows = np.zeros(self.width, bool), ids(range(len(self)))[rows]
        is_kept[columns] = True
        if not len(rows):
            raise UsageError("that slice has no rows; for columns, write [:, FROM:TO]")
        part = (self if is_kept.all() else self.keeping(is_kept)).in_order(rows)
        return replace(part, _input_rows=self._input_rows[rows], _columns=self._columns[is_kept])

    @property
    def column_confidence(self) -> tuple[float, ...]:
        """The mean over all rows of the run."""
        return tuple((self._placement.column_confidence.round() / UNIT).tolist())

    def column_of(self, site: str) -> int | None:
        """Return a residue's column, counted from 1, or None if that was cut away."""
        family = self._run.family
        column = self._run.residues.column[family.site_at(*family.input_names.residue(site))]
        found = np.flatnonzero(self._columns == column * family.letters_per_site)
        return int(found[0]) + 1 if len(found) else None

    def trimmed(self, threshold: float = TRIM_THRESHOLD) -> Self:
        """Keep the columns that `--trim` would."""
        is_old = old_columns(self._run)[self._columns]
        part: Self = self[:, self._placement.strong_columns(threshold) | is_old]
        return part

    def compare(self, reference: Source) -> Accuracy:
        return compare(
            [Record(name, row) for name, row in self.items()],
            read_records(getattr(reference, "alignment", reference)),
        )

    def to_biopython(self) -> Any:
        """Features and the annotations of letters count along the gapped row, as Biopython's do."""
        whole, given = super().to_biopython(), {header_of(each): each for each in self._given}
        whole.column_annotations["confidence"] = list(self.column_confidence)
        for new, row, shares in zip(whole, self._input_rows, self._grid, strict=True):
            record = self._run.family.input_records[row]
            column = self._placement.column[self._placement.entries_of(row)]
            if old := given.get(record.header):
                _hand_back(old, new, column, record.flipped)
            else:
                new.features = _moved(map(as_biopython, record.features), column)
            new.letter_annotations["confidence"] = [
                None if np.isnan(x) else x for x in shares.tolist()
            ]
        return whole

    def _repr_html_(self) -> str:
        return in_html(self, self.molecule, self.column_confidence)

    @cached_property
    def _placement(self) -> Placement:
        whole = Placement.of(self._run)
        return whole.keeping(np.isin(np.arange(whole.width), self._columns))

    @property
    def _grid(self) -> Doubles:
        grid, placement = np.full((len(self), self.width + 1), np.nan), self._placement
        for shares, entries in zip(grid, map(placement.entries_of, self._input_rows), strict=True):
            shares[placement.column[entries]] = placement.confidence[entries] / UNIT
        return grid[:, :NONE]


def _hand_back(old: Any, new: Any, column: Ids, is_flipped: bool) -> None:
    new.name = old.name
    new.dbxrefs = list(old.dbxrefs)
    new.annotations = new.annotations | old.annotations
    old = old.reverse_complement() if is_flipped else old
    is_letter = ~gaps_in(str(old.seq))
    if is_letter.sum() == len(column):
        column = ids(np.where(is_letter, np.append(column, NONE)[starts_of(is_letter)[:-1]], NONE))
        new.features = _moved(old.features, column)
        for name, values in old.letter_annotations.items():
            spread = dict(zip(column.tolist(), values, strict=True))
            filler = "-" if isinstance(values, str) else None
            cells = [spread.get(at, filler) for at in range(len(new))]
            new.letter_annotations[name] = "".join(map(str, cells)) if filler else cells


def _moved(features: Any, column: Ids) -> list[Any]:
    """`column` has that of each letter, or NONE."""
    from Bio.SeqFeature import CompoundLocation, SimpleLocation

    moved = []
    for feature in map(copy, features):
        parts = [
            SimpleLocation(int(kept[0]), int(kept[-1]) + 1, part.strand)
            for part in known_parts(feature)
            if len(kept := (own := column[part.start : part.end])[own != NONE])
        ]
        if parts:
            feature.location = CompoundLocation(parts) if parts[1:] else parts[0]
            moved.append(feature)
    return moved
