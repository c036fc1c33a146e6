"""A run's tables as people read them: with names, words, whole units, and ids from 1."""

from collections.abc import Callable, Iterable, Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from graphalign.audit.labels import costs_of
from graphalign.model.arrays import NONE, UNIT, Integers
from graphalign.model.decisions import Action
from graphalign.model.graph import Fate
from graphalign.model.names import unique_names
from graphalign.model.records import readable
from graphalign.model.run import Run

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
    family, names, originals = run.family, _names(run), np.array(run.family.originals)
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
    found = run.sites.take(family.original_site)
    return {
        "id": _ids(found),
        "sequence": _names(run)[family.sequence_of],
        "position": family.position_of + 1,
        "residue": _words(family.letters),
        "column": _from_one(found.column),
        "group": _from_one(found.group),
        "confidence": np.ma.array(found.confidence / UNIT, mask=found.column == NONE),
        "component": _from_one(found.component),
        "candidate": _from_one(found.candidate),
        "dropped_by": _from_one(found.dropped_by),
        "completed": _from_one(found.completed),
        "moved_by": _from_one(found.moved_by),
    }


def edges(run: Run) -> Sheet:
    table = run.edges
    return {
        "id": _ids(table),
        **_end(run, "first", table.first),
        **_end(run, "second", table.second),
        "fate": _words(fate.name.lower() for fate in Fate)[table.fate],
        "weight": table.weight / UNIT,
        "fragment": _from_one(table.fragment),
        "level": _from_one(table.level),
        "decision": _from_one(table.decision),
        "turn": _from_one(table.turn),
    }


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


def successions(run: Run) -> Sheet:
    table = run.successions
    return {
        "id": _ids(table),
        "source": _from_one(table.source),
        "target": _from_one(table.target),
        "weight": table.weight,
        "broken_by": _from_one(table.broken_by),
    }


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
    return {
        "id": _ids(table),
        "decision": _from_one(table.decision),
        "edge": _from_one(table.edge),
        "fate": _words(fate.name.lower() for fate in Fate)[table.fate],
    }


SHEETS: dict[str, Callable[[Run], Sheet]] = {
    sheet.__name__: sheet
    for sheet in (sequences, sites, edges, fragments, successions, decisions, effects)
}


def _end(run: Run, role: str, site: Integers) -> Sheet:
    family, missing = run.family, site == NONE
    return {
        role: _from_one(site),
        f"{role}_sequence": np.ma.array(_names(run)[family.sequence_of[site]], mask=missing),
        f"{role}_position": np.ma.array(family.position_of[site] + 1, mask=missing),
    }


def _names(run: Run) -> NDArray[Any]:
    return _words(unique_names(run.family.input_records))[list(run.family.rows)]


def _words(words: Iterable[str]) -> NDArray[Any]:
    return np.array(list(words), object)


def _ids(table: Any) -> Integers:
    return np.arange(len(table)) + 1


def _from_one(values: Integers) -> NDArray[Any]:
    return np.ma.masked_equal(values + 1, NONE + 1)
