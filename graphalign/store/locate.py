"""Finds the server, and the run that a name stands for."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

from graphalign.errors import InputError, ServiceError, UnknownRunError
from graphalign.store.queries import cypher

if TYPE_CHECKING:
    from graphalign.model.homology import Homology
    from graphalign.model.run import Run
    from graphalign.store.connection import Connection, Row

# Imports are late: `--help` should not wait for NumPy, nor a run in memory for the driver.


class NoServerError(ServiceError):
    """No server is named in the environment, and the private one is down."""


def connect() -> "Connection":
    """Connect to the server in the environment, else to the one that `db up` started."""
    from graphalign.store.connection import Address, Connection
    from graphalign.store.server.control import PrivateServer

    setting = os.environ.get
    if uri := setting("NEO4J_URI"):
        login = setting("NEO4J_USERNAME") or "neo4j", setting("NEO4J_PASSWORD", "")
        return Connection(Address(uri, *login, setting("NEO4J_DATABASE") or None))
    server = PrivateServer()
    if state := server.running():
        return Connection(server.address(state))
    raise NoServerError(
        "no Neo4j server is running; start one with `graphalign db up`, or set NEO4J_URI"
    )


@contextmanager
def connect_for(run: str) -> Iterator["Connection"]:
    """Connect, to work on a run whose name is not that of a file."""
    from graphalign.store.runfile import SUFFIX

    try:
        with connect() as connection:
            yield connection
    except (NoServerError, UnknownRunError) as error:
        if os.path.isfile(file := run + SUFFIX):  # noqa: PTH113
            raise InputError(
                f"{run} is not a file, but {file} is; give that name in full"
            ) from None
        if isinstance(error, UnknownRunError):
            raise
        raise InputError(
            f"{run} is not a file, and no Neo4j server is running; check the path, "
            "or start one with `graphalign db up`"
        ) from None


def open_run(run: str | Path) -> "Run":
    from graphalign.store import runfile

    if runfile.is_file(run):
        return runfile.load(run)
    from graphalign.store.graph.catalogue import header_of
    from graphalign.store.graph.reader import read_run

    with connect_for(str(run)) as connection:
        return read_run(connection, header_of(connection, str(run)))


def open_homology(run: str) -> "Homology":
    """In Neo4j, this reads the sequences alone, so it needs no evidence."""
    from graphalign.model.homology import Homology

    with _findings_of(run) as found:
        if not found:
            return Homology.of(open_run(run))
        from graphalign.store.graph.reader import read_homology

        return read_homology(*found)


def open_suspects(run: str) -> list[dict[str, Any]]:
    from graphalign.columns.suspects.finding import suspects_in
    from graphalign.runtime.workers import Workers

    with _findings_of(run) as found:
        if found:
            return found[0].read(cypher("read/suspects"), run=found[1]["graphalign_run"])
    state = open_run(run)
    return [each.as_row(state.family.input_names) for each in suspects_in(state, Workers.of())]


@contextmanager
def _findings_of(run: str) -> Iterator["tuple[Connection, Row] | None"]:
    """Yield a connection and the run's node, if its findings are nodes too."""
    from graphalign.store.runfile import is_file

    if is_file(run):
        yield None
        return
    from graphalign.store.graph.catalogue import header_of

    with connect_for(run) as connection:
        header = header_of(connection, run, whole=False)
        yield (connection, header) if "columns" in header else None
