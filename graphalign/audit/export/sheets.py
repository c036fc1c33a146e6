"""A run's tables as people read them: with names, words, whole units, and ids from 1."""

from collections.abc import Iterable, Iterator
from enum import IntEnum
from typing import Any

import numpy as np
from numpy.typing import NDArray

from graphalign.algorithms.arrays import NONE, UNIT, Integers
from graphalign.audit.labels import costs_of
from graphalign.model.decisions import Action
from graphalign.model.graph import Basis, Fate
from graphalign.model.records import readable
from graphalign.model.run import Run
from graphalign.model.table import Table

Sheet = dict[str, NDArray[Any]]  # columns by name, masked where there is no value
ROWS_AT_ONCE = 20_000

# The columns of each sheet, after `id`.
SHEETS = {
    "sequences": "name row length copy_of header",
    "sites": (
        "sequence position residue column group confidence component candidate dropped_by "
        "completed moved_by"
    ),
    "edges": "first second fate weight fragment level decision turn",
    "outvoted": "first second own weight",
    "by_letters": "first second own",
    "fragments": "first second length aligned weight priority round",
    "successions": "source target weight broken_by",
    "decisions": "action subject round source sink cost source_size sink_size",
    "effects": "decision edge fate",
    "segments": "first leader length weight basis",
}
_SITES = ("first", "second", "leader", "source", "sink")
_THOUSANDTHS = ("weight", "own", "priority")
_CODES: dict[str, type[IntEnum]] = {"fate": Fate, "action": Action, "basis": Basis}


def rows_of(sheet: Sheet) -> Iterator[tuple[Any, ...]]:
    """Yield plain Python values, with None for a missing one."""
    for start in range(0, len(sheet["id"]), ROWS_AT_ONCE):
        part = (column[start : start + ROWS_AT_ONCE].tolist() for column in sheet.values())
        yield from zip(*part, strict=True)


def properties_of(sheet: Sheet) -> Iterator[dict[str, Any]]:
    """Yield each row by column name, without its missing values."""
    for row in rows_of(sheet):
        yield {name: value for name, value in zip(sheet, row, strict=True) if value is not None}


def sheet_of(run: Run, name: str) -> Sheet:
    """A copy's sites show what their original's do."""
    table: Any = run.family if name == "sequences" else getattr(run, name)
    if name == "sites":
        table = run.sites_at(np.arange(run.family.site_count))
    sheet, special = {"id": np.arange(len(table)) + 1}, _special_columns(run, name, table)
    for column in SHEETS[name].split():
        sheet |= {column: special[column]} if column in special else _shown(run, table, column)
    return sheet


def _shown(run: Run, table: Table, column: str) -> Sheet:
    """Show a column by what its name stands for. A site comes with its sequence and position."""
    family, values = run.family, getattr(table, column)
    if column in _SITES:
        names, missing = _words(family.names)[family.sequence_of[values]], values == NONE
        return {
            column: _from_one(values),
            f"{column}_sequence": np.ma.array(names, mask=missing),
            f"{column}_position": np.ma.array(family.position_of[values] + 1, mask=missing),
        }
    if column in _CODES:
        return {column: _words(code.name.lower() for code in _CODES[column])[values]}
    if column in _THOUSANDTHS:
        return {column: values / UNIT}
    return {column: _from_one(values) if table.kinds()[column].counts_from_zero else values}


def _special_columns(run: Run, name: str, table: Any) -> Sheet:
    """Return the columns that a sheet's table lacks, or that `_shown` would get wrong."""
    family = run.family
    match name:
        case "sequences":
            names, originals = _words(family.names), np.array(family.originals)
            return {
                "name": names,
                "row": np.array(family.rows) + 1,
                "length": family.lengths,
                "copy_of": np.ma.array(names[originals], mask=originals == np.arange(len(family))),
                "header": _words(readable(record.header) for record in family.records),
            }
        case "sites":
            return {
                "sequence": _words(family.names)[family.sequence_of],
                "position": family.position_of + 1,
                "residue": _words(family.letters),
                "confidence": np.ma.array(table.confidence / UNIT, mask=table.column == NONE),
            }
        case "outvoted":
            return {"weight": np.ma.array(table.weight / UNIT, mask=table.weight == NONE)}
        case "fragments":
            agrees = run.sites.group[run.edges.first] == run.sites.group[run.edges.second]
            aligned = np.bincount(run.edges.fragment[agrees], minlength=len(table))
            return {"aligned": np.ma.array(aligned, mask=not run.is_complete)}
        case "successions":  # these link candidates, and their weight counts sequences
            return {"source": _from_one(table.source), "weight": table.weight}
        case "decisions":
            return {
                "round": table.stored()["round"],
                "cost": costs_of(table),
                "source_size": np.ma.masked_equal(table.source_size, 0),
                "sink_size": np.ma.masked_equal(table.sink_size, 0),
            }
    return {}


def _words(words: Iterable[str]) -> NDArray[Any]:
    return np.array(list(words), object)


def _from_one(values: Integers) -> NDArray[Any]:
    return np.ma.masked_equal(values + 1, NONE + 1)
