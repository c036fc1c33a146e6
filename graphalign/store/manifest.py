"""The parts of a run that are not arrays, as JSON. Both stores keep them in this form."""

from dataclasses import asdict
from typing import Any

from graphalign.model.constraints import Constraints
from graphalign.model.family import Family
from graphalign.model.records import Record
from graphalign.model.run import Run
from graphalign.model.settings import Settings

# What building a run from damaged data can raise.
MALFORMED = (LookupError, TypeError, ValueError, AttributeError, ArithmeticError, RecursionError)


def describe(error: Exception) -> str:
    return f"{error} is missing" if isinstance(error, KeyError) else str(error).partition(";")[0]


def manifest_of(run: Run) -> dict[str, Any]:
    return {
        "stage": run.stage,
        "molecule": run.family.molecule,
        "parent": run.parent,
        "settings": asdict(run.settings),
        "constraints": asdict(run.constraints),
    }


def sequences_of(family: Family) -> list[dict[str, Any]]:
    entries = zip(family.records, family.rows, family.originals, strict=True)
    return [
        asdict(record) | {"row": row, "original": original} for record, row, original in entries
    ]


def run_from(manifest: dict[str, Any], sequences: list[dict[str, Any]], **parts: Any) -> Run:
    rows = tuple(entry.pop("row") for entry in sequences)
    originals = tuple(entry.pop("original") for entry in sequences)
    records = tuple(Record(**entry) for entry in sequences)
    return Run(
        Family(manifest["molecule"], records, rows, originals),
        Settings.from_json(manifest["settings"]),
        Constraints.from_json(manifest["constraints"]),
        stage=manifest["stage"],
        parent=manifest["parent"],
        **parts,
    )
