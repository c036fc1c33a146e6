"""Carries a run through one store or the other."""

import logging
from pathlib import Path

from graphalign.errors import ServerLostError
from graphalign.model.run import Run
from graphalign.pipeline.context import Context
from graphalign.pipeline.methods import advance
from graphalign.store import locate, runfile
from graphalign.store.base import EmbeddedStore, Store
from graphalign.workers import Workers

log = logging.getLogger(__name__)


def in_memory(run: Run, workers: Workers, stop_after: str | None = None) -> Run:
    return advance(run, Context(EmbeddedStore(), workers), stop_after)


def in_neo4j(
    run: Run, name: str | None, stem: str, workers: Workers, stop_after: str | None = None
) -> Run:
    """Start a run in the database. Without a name, it gets the first free one made from `stem`."""
    from graphalign.store.graph.store import Neo4jStore

    with locate.connect() as connection:
        create = Neo4jStore.create_numbered if name is None else Neo4jStore.create
        store = create(connection, stem if name is None else name, run, workers.progress)
        return _advance_named(run, store, store.name, workers, stop_after)


def resumed(run: str | Path, workers: Workers, stop_after: str | None = None) -> Run:
    """Go on with a run from a file or from the database alone."""
    if locate.is_file(run):
        return in_memory(runfile.load(run), workers, stop_after)
    from graphalign.store.graph.store import Neo4jStore

    with locate.connect_for(str(run)) as connection:
        store, state = Neo4jStore.take_over(connection, str(run), workers.progress)
        return _advance_named(state, store, store.name, workers, stop_after)


def _advance_named(
    run: Run, store: Store, name: str, workers: Workers, stop_after: str | None
) -> Run:
    try:
        run = advance(run, Context(store, workers), stop_after)
    except ServerLostError as error:
        raise ServerLostError(f"{error}, then go on with `graphalign resume {name}`") from None
    log.info("the run is in Neo4j as %s", name)
    return run
