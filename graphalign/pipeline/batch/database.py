"""The runs of a batch in Neo4j. Each bears a mark, so that no family gets two.

Import this late: a batch that stays in memory should not wait for the driver.
"""

import json
from dataclasses import replace

from graphalign.model.records import readable
from graphalign.model.run import Run
from graphalign.model.stage import Context
from graphalign.pipeline.execution import advance, run_stem
from graphalign.runtime.workers import Workers
from graphalign.store import locate
from graphalign.store.connection import Connection
from graphalign.store.graph.schema import DELETING, ensure_constraints
from graphalign.store.graph.store import Neo4jStore
from graphalign.store.queries import cypher

_MARK = "batch"
_PREFIX = 40  # letters of a stem that every name made from it keeps


def marks_by_name() -> dict[str, str]:
    """Also readies the database, so that the workers need not race to do that."""
    with locate.connect() as connection:
        ensure_constraints(connection)
        return _marks(connection, "")


def once_in_neo4j(
    run: Run, stem: str, mark: str, workers: Workers, stop_after: str | None
) -> tuple[Run, str]:
    """Go on with the run that has this mark, or else start it. Return it with its name."""
    stem = run_stem(stem)
    with locate.connect() as connection:
        marks = _marks(connection, readable(stem)[:_PREFIX])
        if name := next((name for name in marks if marks[name] == mark), None):
            store, run = Neo4jStore.take_over(connection, name)
        else:
            run = replace(run, provenance={**run.provenance, _MARK: mark})
            store = Neo4jStore.create_numbered(connection, stem, run)
        return advance(run, Context(store, workers), stop_after), store.name


def _marks(connection: Connection, prefix: str) -> dict[str, str]:
    rows = connection.read(cypher("read/provenances"), prefix=prefix, deleting=DELETING)
    marked = (row for row in rows if f'"{_MARK}"' in str(row["provenance"]))
    return {row["name"]: json.loads(row["provenance"]).get(_MARK) for row in marked}
