"""Brings saved runs into the database, and older ones up to date."""

from collections.abc import Callable

from graphalign.errors import ServerLostError
from graphalign.model.alignment import require_complete
from graphalign.model.run import COMPLETE, Run
from graphalign.runtime.workers import Progress
from graphalign.store.connection import Connection, DuplicateError
from graphalign.store.graph.catalogue import has_evidence, header_of, is_outdated
from graphalign.store.graph.store import Neo4jStore, fingerprint_of


class AlreadyThereError(DuplicateError):
    """The run of that name is the one that was to be pushed."""


def push(
    connection: Connection, name: str, run: Run, with_evidence: bool, progress: Progress
) -> None:
    """A run that is there without its evidence gets it, and keeps its nodes."""
    if not with_evidence:
        require_complete(run)
    try:
        store = Neo4jStore.create(connection, name, run, progress, with_evidence)
        commit: Callable[[Run], None] = store.commit
    except DuplicateError as error:
        header = header_of(connection, name, whole=False)
        if not run.is_complete or header.get("fingerprint") != fingerprint_of(run):
            raise
        if header["stage"] == COMPLETE and (has_evidence(header) or not with_evidence):
            raise AlreadyThereError(error) from None
        if has_evidence(header):
            raise
        store = Neo4jStore.reopened(connection, name, run, progress)
        commit = store.add_evidence
    try:
        (commit if with_evidence else store.commit_findings)(run)
    except ServerLostError as error:
        raise ServerLostError(f"{error}, then delete {store.name} and push again") from None


def upgrade(connection: Connection, name: str, progress: Progress) -> bool:
    """Return whether there was anything to do."""
    if not is_outdated(header_of(connection, name, whole=False)):
        return False
    store, run = Neo4jStore.take_over(connection, name, progress)
    store.upgrade(run)
    return True
