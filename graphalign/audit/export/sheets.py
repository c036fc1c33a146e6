"""A run's tables as people read them: with names, words, whole units, and ids from 1."""

from collections.abc import Callable, Iterable, Iterator
from itertools import islice
from typing import Any

import numpy as np
from numpy.typing import NDArray

from graphalign.algorithms.arrays import NONE, UNIT, Integers
from graphalign.audit.labels import costs_of
from graphalign.formats.cells import as_text, tsv_lines
from graphalign.model.decisions import Action
from graphalign.model.graph import Basis, Fate
from graphalign.model.records import readable
from graphalign.model.run import Run
from graphalign.model.table import Table

Sheet = dict[str, NDArray[Any]]  # columns by name, masked where there is no value
ROWS_AT_ONCE = 20_000


def rows_of(sheet: Sheet) -> Iterator[tuple[Any, ...]]:
    """Yield plain Python values, with None for a missing one."""
    for start in range(0, len(sheet["id"]), ROWS_AT_ONCE):
        part = (column[start : start + ROWS_AT_ONCE].tolist() for column in sheet.values())
        yield from zip(*part, strict=True)


def properties_of(sheet: Sheet) -> Iterator[dict[str, Any]]:
    """Yield each row by column name, without its missing values."""
    for row in rows_of(sheet):
        yield {name: value for name, value in zip(sheet, row, strict=True) if value is not None}


def sequences(run: Run) -> Sheet:
    family, names, originals = run.family, _words(run.family.names), np.array(run.family.originals)
    return {
        "id": _ids(family),
        "name": names,
        "row": np.array(family.rows) + 1,
        "length": family.lengths,
        "copy_of": np.ma.array(names[originals], mask=originals == np.arange(len(family))),
        "header": _words(readable(record.header) for record in family.records),
    }


def sites(run: Run) -> Sheet:
    """A copy's sites show what their original's do."""
    family = run.family
    found = run.sites_at(np.arange(family.site_count))
    return {
        "id": _ids(found),
        "sequence": _words(family.names)[family.sequence_of],
        "position": family.position_of + 1,
        "residue": _words(family.letters),
        **_shown(found, "column", "group"),
        "confidence": np.ma.array(found.confidence / UNIT, mask=found.column == NONE),
        **_shown(found, "component", "candidate", "dropped_by", "completed", "moved_by"),
    }


def edges(run: Run) -> Sheet:
    table = run.edges
    return {
        "id": _ids(table),
        **_end(run, "first", table.first),
        **_end(run, "second", table.second),
        "fate": _fates(table.fate),
        "weight": table.weight / UNIT,
        **_shown(table, "fragment", "level", "decision", "turn"),
    }


def outvoted(run: Run) -> Sheet:
    table = run.outvoted
    return {
        "id": _ids(table),
        **_end(run, "first", table.first),
        **_end(run, "second", table.second),
        "own": table.own / UNIT,
        "weight": np.ma.array(table.weight / UNIT, mask=table.weight == NONE),
    }


def by_letters(run: Run) -> Sheet:
    table = run.by_letters
    ends = _end(run, "first", table.first) | _end(run, "second", table.second)
    return {"id": _ids(table), **ends, "own": table.own / UNIT}


def fragments(run: Run) -> Sheet:
    table, group = run.fragments, run.sites.group
    agrees = group[run.edges.first] == group[run.edges.second]
    aligned = np.bincount(run.edges.fragment[agrees], minlength=len(table))
    return {
        "id": _ids(table),
        **_end(run, "first", table.first),
        **_end(run, "second", table.second),
        "length": table.length,
        "aligned": np.ma.array(aligned, mask=not run.is_complete),
        "weight": table.weight / UNIT,
        "priority": table.priority / UNIT,
        "round": table.round,
    }


def segments(run: Run) -> Sheet:
    table = run.segments
    return {
        "id": _ids(table),
        **_end(run, "first", table.first),
        **_end(run, "leader", table.leader),
        "length": table.length,
        "weight": table.weight / UNIT,
        "basis": _words(basis.name.lower() for basis in Basis)[table.basis],
    }


def successions(run: Run) -> Sheet:
    table = run.successions
    return {"id": _ids(table), **_shown(table, "source", "target", "weight", "broken_by")}


def decisions(run: Run) -> Sheet:
    table = run.decisions
    return {
        "id": _ids(table),
        "action": _words(action.name.lower() for action in Action)[table.action],
        "subject": _from_one(table.subject),
        "round": table.stored()["round"],
        **_end(run, "source", table.source),
        **_end(run, "sink", table.sink),
        "cost": costs_of(table),
        "source_size": np.ma.masked_equal(table.source_size, 0),
        "sink_size": np.ma.masked_equal(table.sink_size, 0),
    }


def effects(run: Run) -> Sheet:
    table = run.effects
    return {"id": _ids(table), **_shown(table, "decision", "edge"), "fate": _fates(table.fate)}


SHEETS: dict[str, Callable[[Run], Sheet]] = {
    sheet.__name__: sheet
    for sheet in (
        sequences,
        sites,
        edges,
        outvoted,
        by_letters,
        fragments,
        successions,
        decisions,
        effects,
        segments,
    )
}


def _end(run: Run, role: str, site: Integers) -> Sheet:
    family, missing = run.family, site == NONE
    return {
        role: _from_one(site),
        f"{role}_sequence": np.ma.array(
            _words(family.names)[family.sequence_of[site]], mask=missing
        ),
        f"{role}_position": np.ma.array(family.position_of[site] + 1, mask=missing),
    }


def _shown(table: Table, *names: str) -> Sheet:
    columns = {name: getattr(table, name) for name in names}
    return {n: _from_one(c) if table.kinds()[n].counts_from_zero else c for n, c in columns.items()}


def _fates(codes: Integers) -> NDArray[Any]:
    return _words(fate.name.lower() for fate in Fate)[codes]


def _words(words: Iterable[str]) -> NDArray[Any]:
    return np.array(list(words), object)


def _ids(table: Any) -> Integers:
    return np.arange(len(table)) + 1


def _from_one(values: Integers) -> NDArray[Any]:
    return np.ma.masked_equal(values + 1, NONE + 1)


def tsv(sheet: Sheet) -> Iterator[str]:
    """Yield a tab-separated table that a spreadsheet can open safely."""
    rows = rows_of({name: _inert(column) for name, column in sheet.items()})
    yield tsv_lines([list(sheet)])
    while part := list(islice(rows, ROWS_AT_ONCE)):
        yield tsv_lines(part)


def _inert(column: NDArray[Any]) -> NDArray[Any]:
    if column.dtype != object:
        return column
    words = column.tolist()
    cells = {word: word and as_text(word) for word in set(words)}
    return np.array([cells[word] for word in words], object)
