"""The `.galign` file: a zip of JSON documents and plain arrays."""

import io
import json
import os
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any
from zipfile import ZipFile

import numpy as np

from graphalign.errors import InputError
from graphalign.formats.output import is_stream, opened_for_writing
from graphalign.model.constraints import Constraints, Pair
from graphalign.model.run import TABLES, Run
from graphalign.model.table import Table
from graphalign.runtime.fingerprints import data_fingerprint
from graphalign.store.archive import DAMAGED, not_a_run, opened_archive, pack, read_member
from graphalign.store.manifest import (
    MALFORMED,
    describe,
    manifest_of,
    run_from,
    sequences_of,
    sound,
    upgraded,
)

SUFFIX = ".galign"
FORMAT = "graphalign run"
VERSION = 4  # each only adds to the one before, so one reader serves all


def is_file(run: str | Path) -> bool:
    """Is this a saved run, as opposed to the name of one in Neo4j?"""
    return isinstance(run, Path) or run.endswith(SUFFIX) or os.path.isfile(run)  # noqa: PTH113


def files_in(path: str | Path) -> list[Path]:
    """Return a file, or the saved runs in a folder."""
    if not Path(path).is_dir():
        return [Path(path)]
    if not (found := sorted(Path(path).glob(f"[!.]*{SUFFIX}"))):
        raise InputError(f"{path} has no {SUFFIX} files; give the folder that --save wrote")
    return found


def save(run: Run, path: str | Path) -> None:
    with opened_for_writing(path) as stream:
        pack(stream, _members(run))


def load(path: str | Path) -> Run:
    try:
        with opened_archive(Path(path)) as archive:
            return _read(archive, _manifest(archive, path))
    except InputError:
        raise
    except (*MALFORMED, *DAMAGED) as error:
        raise InputError(
            f"{path} is corrupt ({describe(error)}); restore it from a copy, or align again"
        ) from error


def waiting_in(path: str | Path) -> set[tuple[str, Pair]]:
    """Return the pins and bans that wait in a file, if it is a run. No table is read."""
    with suppress(InputError, *MALFORMED, *DAMAGED):
        if not is_stream(path):
            with opened_archive(Path(path)) as archive:
                return Constraints.from_json(_document(archive, "curation")).pins_and_bans
    return set()


def uncurated_fingerprint(path: str | Path) -> str | None:
    """Return the fingerprint that a file had before any pin or ban was put in it."""
    with suppress(InputError):
        pack(stream := io.BytesIO(), _members(replace(load(path), curation=Constraints())))
        return data_fingerprint(stream.getvalue())
    return None


def _members(run: Run) -> Iterator[tuple[str, bytes]]:
    documents = {
        "manifest": {"format": FORMAT, "version": VERSION, **manifest_of(run)},
        "sequences": sequences_of(run.family),
        "curation": asdict(run.curation),
        "provenance": run.provenance,
    }
    for name, document in documents.items():
        yield f"{name}.json", json.dumps(document).encode()
    for name in TABLES:
        for column, values in getattr(run, name).stored().items():
            little_endian = values.astype(values.dtype.newbyteorder("<"), copy=False)
            yield f"{name}/{column}", little_endian.tobytes()


def _manifest(archive: ZipFile, path: str | Path) -> dict[str, Any]:
    manifest = _document(archive, "manifest") if "manifest.json" in archive.namelist() else None
    if not isinstance(manifest, dict) or manifest.get("format") != FORMAT:
        raise not_a_run(path)
    if manifest["version"] > VERSION:
        raise InputError(
            f"{path} has format version {manifest['version']}, newer than this release reads "
            f"({VERSION}); upgrade graphalign"
        )
    return manifest


def _read(archive: ZipFile, manifest: dict[str, Any]) -> Run:
    run = run_from(
        manifest,
        _document(archive, "sequences"),
        curation=Constraints.from_json(_document(archive, "curation")),
        provenance=_document(archive, "provenance"),
        **{name: _table(archive, name, manifest["version"]) for name in TABLES},
    )
    return sound(upgraded(run))


def _document(archive: ZipFile, name: str) -> Any:
    return json.loads(read_member(archive, f"{name}.json"))


def _table(archive: ZipFile, name: str, version: int) -> Table:
    table, members = TABLES[name], set(archive.namelist())
    columns: dict[str, Any] = {}
    for column, kind in table.stored_kinds().items():
        member, little_endian = f"{name}/{column}", np.dtype(kind.dtype).newbyteorder("<")
        if kind.since <= version and (member in members or not kind.optional):
            stored = np.frombuffer(read_member(archive, member), little_endian)
            columns[column] = stored.astype(kind.dtype)
    return table.from_stored(columns)
