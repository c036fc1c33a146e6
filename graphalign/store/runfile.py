"""The `.galign` file: a zip of JSON documents and plain arrays."""

import json
import zipfile
import zlib
from dataclasses import asdict
from pathlib import Path
from typing import Any

import numpy as np

from graphalign.errors import GraphalignError, InputError
from graphalign.formats.output import opened_for_writing
from graphalign.model.constraints import Constraints
from graphalign.model.invariants import first_fault
from graphalign.model.run import TABLES, Run
from graphalign.model.table import Table
from graphalign.store.manifest import manifest_of, run_from, sequences_of

SUFFIX = ".galign"
FORMAT = "graphalign run"
VERSION = 1

_DAMAGE = (zipfile.BadZipFile, zlib.error, EOFError, LookupError, TypeError, ValueError)


def save(run: Run, path: str | Path) -> None:
    documents = {
        "manifest": {"format": FORMAT, "version": VERSION, **manifest_of(run)},
        "sequences": sequences_of(run.family),
        "curation": asdict(run.curation),
        "provenance": run.provenance,
    }
    with opened_for_writing(path) as stream, zipfile.ZipFile(stream, "w") as archive:
        for name, document in documents.items():
            _add(archive, f"{name}.json", json.dumps(document).encode())
        for name in TABLES:
            for column, values in getattr(run, name).columns().items():
                little_endian = values.astype(values.dtype.newbyteorder("<"), copy=False)
                _add(archive, f"{name}/{column}", little_endian.tobytes())


def load(path: str | Path) -> Run:
    try:
        with _opened(Path(path)) as archive:
            run = _read(archive, path)
        if fault := first_fault(run):
            raise ValueError(fault)
    except GraphalignError:
        raise
    except (*_DAMAGE, AttributeError, RuntimeError, OSError) as error:
        raise InputError(
            f"{path} is corrupt ({error}); restore it from a copy, or align again"
        ) from error
    return run


def _add(archive: zipfile.ZipFile, name: str, data: bytes) -> None:
    # A bare ZipInfo has a fixed date, so equal runs give equal members.
    archive.writestr(zipfile.ZipInfo(name), data, zipfile.ZIP_DEFLATED, compresslevel=1)


def _opened(path: Path) -> zipfile.ZipFile:
    try:
        return zipfile.ZipFile(path)
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}; check the path") from error
    except zipfile.BadZipFile:
        with path.open("rb") as stream:
            if b"PK".startswith(stream.read(2)):
                raise InputError(f"{path} is cut off; copy it again, or align again") from None
        raise _not_a_run(path) from None


def _not_a_run(path: str | Path) -> InputError:
    return InputError(f"{path} is not a saved run; make one with `graphalign align --save`")


def _read(archive: zipfile.ZipFile, path: str | Path) -> Run:
    def document(name: str) -> Any:
        return json.loads(archive.read(f"{name}.json"))

    manifest = document("manifest") if "manifest.json" in archive.namelist() else {}
    if manifest.get("format") != FORMAT:
        raise _not_a_run(path)
    if manifest["version"] > VERSION:
        raise InputError(
            f"{path} has format version {manifest['version']}, newer than this release reads "
            f"({VERSION}); upgrade graphalign"
        )
    return run_from(
        manifest,
        document("sequences"),
        curation=Constraints.from_json(document("curation")),
        provenance=document("provenance"),
        **{name: _table(archive, name, table) for name, table in TABLES.items()},
    )


def _table(archive: zipfile.ZipFile, name: str, table: type[Table]) -> Table:
    def column(member: str, dtype: type) -> Any:
        stored = np.frombuffer(archive.read(member), np.dtype(dtype).newbyteorder("<"))
        return stored.astype(dtype)

    return table.of(**{c: column(f"{name}/{c}", kind.dtype) for c, kind in table.kinds().items()})
