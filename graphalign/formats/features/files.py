"""Files of features: GFF3, Jalview's, and plain tables. They count in a row's own numbers."""

import logging
import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import takewhile
from pathlib import Path
from typing import NamedTuple
from urllib.parse import unquote

from graphalign.errors import InputError
from graphalign.formats.cells import cells_of, rows_in, whole_number_in
from graphalign.formats.features.entries import stretches_of
from graphalign.formats.text import LineError, brief, label_of, read_lines
from graphalign.model.names import Names
from graphalign.model.records import Feature, Record, readable

log = logging.getLogger(__name__)

LINES_TOLD = 5
_COLUMNS = "write the columns SEQUENCE, START, END, KIND and NOTE"
# What a header row may call each column. Without one, they stand in this order.
_TITLES = {
    "sequence": r"seq.*|name|id|protein|gene|entry|accession|row",
    "start": r"start.*|from|begin|first|pos.*|residue|site|number",
    "end": r"end.*|to|stop|last",
    "kind": r"kind|type|feature.*|key",
    "note": r"notes?|desc.*|comment|label|annotation",
}
# Jalview's colours, groups and filters
_JALVIEW_SETTING = re.compile(r"(?i)(start|end)(group|filters)\b|gff\s*$|[^\t]*\t[^\t]*[a-z|,].*")
_STRANDS = {"+": 1, "-": -1}


class Entry(NamedTuple):
    where: str  # the file and the line
    sequence: str | int  # Jalview may give the row instead
    feature: Feature  # from its first number to its last


@dataclass(frozen=True)
class FeatureFiles:
    entries: tuple[Entry, ...]
    is_shared: bool = False  # by the families of a batch, so most entries are for another

    @classmethod
    def of(cls, paths: str | Path | Iterable[str | Path]) -> "FeatureFiles":
        paths = [paths] if isinstance(paths, str | Path) else paths
        return cls(tuple(entry for path in paths for entry in _entries_in(path)))

    def attached(self, records: Sequence[Record]) -> list[Record]:
        names, faults = Names(records), []
        found = {row: dict.fromkeys(record.features) for row, record in enumerate(records)}
        for where, sequence, feature in self.entries:
            by_row = (
                range(len(records))[sequence : sequence + 1] if isinstance(sequence, int) else ()
            )
            rows = by_row or names.rows_from(str(sequence))
            parts = [(row, part) for row in rows for part in _laid(feature, names, row)]
            for row, part in parts:
                found[row][part] = None
            if rows and not parts:
                place, has = f"{feature.start}-{feature.stop}", names.numbering(rows[0])
                faults.append(f"{where}: {place} lies outside {names.unique[rows[0]]}, with {has}")
            elif not (rows or self.is_shared):
                faults.append(f"{where}: no sequence is named {brief(str(sequence))}")
        for fault in faults[:LINES_TOLD]:
            log.warning("%s; that feature is left out", fault)
        if len(faults) > LINES_TOLD:
            lines = [re.findall(r"line (\d+): ", fault)[0] for fault in faults[LINES_TOLD:]]
            log.warning("so are those on lines %s", brief(", ".join(lines), 200))
        return [replace(record, features=tuple(found[row])) for row, record in enumerate(records)]


def _laid(feature: Feature, names: Names, row: int) -> Iterator[Feature]:
    """A row that was cut from a longer sequence takes its part of a feature."""
    numbering, is_flipped = names.numbering(row), names.records[row].flipped
    for start, last in stretches_of(feature.kind, feature.start - 1, feature.stop):
        letters = numbering.letters_numbered(start + 1, last)
        if not letters or (len(letters) < last - start and not numbering.is_own):
            continue
        if is_flipped and not numbering.is_own:
            letters = range(numbering.length - letters.stop, numbering.length - letters.start)
        strand = -feature.strand if is_flipped else feature.strand
        yield feature._replace(start=letters.start, stop=letters.stop, strand=strand)


def _entries_in(path: str | Path) -> list[Entry]:
    label, entries, order = label_of(path), [], list(_TITLES)
    for line in takewhile(
        lambda each: not each.text.startswith("##FASTA"), rows_in(read_lines(path))
    ):
        cells = cells_of(line._replace(text=readable(line.text)))
        is_number = [whole_number_in(cell) is not None for cell in cells]
        try:
            if not any(cells) or (cells[0].startswith("#") and not _titles_of(cells)):
                continue
            if order == list(_TITLES) and len(cells) > 5 and all(is_number[3:5]):
                found = _from_gff(cells) if len(cells) > 7 else _from_jalview(cells)
            elif not any(is_number) and (titles := _titles_of(cells)):
                order = titles
                continue
            elif (
                order == list(_TITLES)
                and not any(is_number[1:3])
                and _JALVIEW_SETTING.match(line.text)
            ):
                continue
            else:
                found = _from_table(cells, order)
        except ValueError:
            raise InputError(
                f"{label}, {LineError(line, f'this is no feature; {_COLUMNS}')}"
            ) from None
        entries.append(Entry(f"{label}, line {line.number}", *found))
    if not entries:
        log.warning("%s holds no features; %s, or give GFF3", label, _COLUMNS)
    return entries


def _titles_of(cells: Sequence[str]) -> list[str]:
    titles = [cell.lstrip("# ").lower() for cell in cells]
    kinds = [next((k for k in _TITLES if re.fullmatch(_TITLES[k], t)), "") for t in titles]
    return [*kinds, ""] if {"sequence", "start"} <= set(kinds) else []


def _from_table(cells: Sequence[str], order: Sequence[str]) -> tuple[str, Feature]:
    """The end may be left out, or follow the start after a hyphen."""
    if order == list(_TITLES) and cells[2:] and cells[2] and whole_number_in(cells[2]) is None:
        order = [title for title in order if title != "end"]
    said = dict(reversed(list(zip(order, cells, strict=False))))
    start, *end = re.split(r"(?<=\d)\s*(?:-|\N{EN DASH}|\.\.)\s*", said.get("start", ""))
    ends = start, said.get("end") or next(iter(end), start)
    return said.get("sequence", ""), _feature(*ends, said.get("kind", ""), said.get("note", ""))


def _from_jalview(cells: Sequence[str]) -> tuple[str | int, Feature]:
    note, name, row, start, end, kind = cells[:6]
    return int(row) if name == "ID_NOT_SPECIFIED" else name, _feature(start, end, kind, note)


def _from_gff(cells: Sequence[str]) -> tuple[str, Feature]:
    name, _, kind, start, end, _, strand, phase, attributes = (*cells, "")[:9]
    pairs = (part.strip().partition("=") for part in attributes.split(";"))
    said = {key.lower(): unquote(value) for key, _, value in pairs}
    notes = (said.get(key) for key in ("gene", "name", "product", "ligand", "note"))
    feature = _feature(start, end, unquote(kind), "; ".join(dict.fromkeys(filter(None, notes))))
    return unquote(name), feature._replace(
        strand=_STRANDS.get(strand, 0),
        whole=said.get("id") or said.get("parent", ""),
        phase=whole_number_in(phase) or 0,
        genetic_code=whole_number_in(said.get("transl_table", "")) or 0,
    )


def _feature(start: str, end: str, kind: str, note: str) -> Feature:
    first, last = whole_number_in(start), whole_number_in(end)
    if first is None or last is None:
        raise ValueError
    return Feature(min(first, last), max(first, last), kind or "feature", note)
