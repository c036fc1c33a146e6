"""The parts of a run that are not arrays, as JSON. Both stores keep them in this form."""

from dataclasses import asdict, fields, replace
from typing import Any

import numpy as np

from graphalign.algorithms.arrays import NONE
from graphalign.methods import method_of
from graphalign.model.constraints import Constraints
from graphalign.model.family import Family
from graphalign.model.graph import Evidence
from graphalign.model.invariants import first_fault
from graphalign.model.optimum import Optimum
from graphalign.model.records import Feature, Record
from graphalign.model.run import NEW, Heard, Run
from graphalign.model.settings import Settings
from graphalign.model.trees import Tree

# What building a run from damaged data can raise.
MALFORMED = (LookupError, TypeError, ValueError, AttributeError, ArithmeticError, RecursionError)


def describe(error: Exception) -> str:
    return f"{error} is missing" if isinstance(error, KeyError) else str(error).partition(";")[0]


def manifest_of(run: Run) -> dict[str, Any]:
    return {
        "stage": run.stage,
        "molecule": run.family.molecule,
        "followers": run.family.followers,
        "parent": run.parent,
        "recorded_from": run.recorded_from,
        "sources": run.sources,
        "traits": run.traits,
        "settings": asdict(run.settings),
        "tree": run.tree and asdict(run.tree),
        "optimum": run.optimum and asdict(run.optimum),
        "constraints": asdict(run.constraints),
    }


def sequences_of(family: Family) -> list[dict[str, Any]]:
    """Leave out a shape that is unused: few records have one, and a run may have millions."""
    names = [field.name for field in fields(Record)]
    unused = {
        "trace": "",
        "base_pairs": None,
        "embedding": "",
        "numbers": "",
        "features": (),
    }.items()
    return [
        {name: value for name in names if (name, value := getattr(record, name)) not in unused}
        | {"row": row, "original": original}
        for record, row, original in zip(family.records, family.rows, family.originals, strict=True)
    ]


def upgraded(run: Run) -> Run:
    """Name the evidence of the edges that older versions left unnamed.

    They began their fragments with one for each pin, and then one for each anchor.
    """
    pins, anchors, edges = len(run.constraints.pins), len(run.constraints.anchors), run.edges
    if not pins + anchors:
        return run
    demanded = np.flatnonzero((edges.fragment != NONE) & (edges.fragment < pins + anchors))
    evidence = np.where(edges.fragment[demanded] < pins, Evidence.PIN, Evidence.ANCHOR)
    return replace(run, edges=edges.updated(demanded, evidence=evidence))


def sound(run: Run) -> Run:
    """Return a run that has been read, if it is safe to compute with."""
    if not method_of(run).suits(run):
        raise ValueError("its tree or its optimum is invalid")
    if fault := first_fault(run):
        raise ValueError(fault)
    return run


def run_from(manifest: dict[str, Any], sequences: list[dict[str, Any]], **parts: Any) -> Run:
    rows = tuple(entry.pop("row") for entry in sequences)
    originals = tuple(entry.pop("original") for entry in sequences)
    records = tuple(map(_record_from, sequences))
    tree, optimum = manifest.get("tree"), manifest.get("optimum")
    family = Family(manifest["molecule"], records, rows, originals, manifest.get("followers", 0))
    sources = manifest["sources"] if "sources" in manifest else _sources_of_old(family, manifest)
    return Run(
        family,
        Settings.from_json(manifest["settings"]),
        Constraints.from_json(manifest["constraints"]),
        stage=manifest["stage"],
        tree=Tree.from_json(tree) if tree else None,
        optimum=Optimum.from_json(optimum) if optimum else None,
        parent=manifest["parent"],
        recorded_from=manifest.get("recorded_from", 0),
        sources=tuple(Heard(name, credit, tuple(known)) for name, credit, known in sources),
        traits=dict(manifest.get("traits", {})),
        **parts,
    )


def _record_from(entry: dict[str, Any]) -> Record:
    features = tuple(Feature(*each) for each in entry.pop("features", ()))
    return Record(**entry, features=features)


def _sources_of_old(family: Family, manifest: dict[str, Any]) -> list[Heard]:
    """Version 3 heard one source at most, on the records that had a shape."""
    records = family.records[: len(set(family.originals)) - family.followers]
    known = tuple(n for n, each in enumerate(records) if each.trace or each.base_pairs is not None)
    name = "base pairs" if manifest["settings"].get("fold") else "structures"
    return [Heard(name, "structures", known)] if known and manifest["stage"] != NEW else []
