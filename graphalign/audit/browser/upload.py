"""The Browser sees only the database, so a saved run goes there first."""

import logging
from dataclasses import replace
from pathlib import Path

from graphalign.model.run import Run
from graphalign.runtime.workers import Progress
from graphalign.store import runfile
from graphalign.store.connection import Connection
from graphalign.store.graph.catalogue import header_of, list_runs
from graphalign.store.graph.reader import read_run
from graphalign.store.graph.store import Neo4jStore

log = logging.getLogger(__name__)


def name_in_database(connection: Connection, file: str, progress: Progress) -> str:
    """Return the name of the file's run, copying it in unless an earlier call has."""
    run, stem = runfile.load(file), Path(file).stem
    for row in list_runs(connection):
        alike = (row["stage"], row["edges"]) == (run.stage, len(run.edges))
        if alike and row["name"].startswith(stem) and _holds(connection, row["name"], run):
            return str(row["name"])
    store = Neo4jStore.create_numbered(connection, stem, run, progress)
    store.commit(run)
    log.info("copied %s into Neo4j as %s", file, store.name)
    return store.name


def _holds(connection: Connection, name: str, run: Run) -> bool:
    """Pins and bans made in the Browser since do not make it another run."""
    stored = read_run(connection, header_of(connection, name))
    return replace(stored, curation=run.curation) == run
