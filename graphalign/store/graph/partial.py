"""Reads no more of a run than a question needs."""

import json

from graphalign.model.graph import Sites
from graphalign.model.run import Run
from graphalign.store.connection import Connection, Row
from graphalign.store.graph.reader import read_curation
from graphalign.store.manifest import run_from
from graphalign.store.queries import cypher


def read_outline(connection: Connection, header: Row) -> Run:
    """Return a run's sequences, settings, constraints and curation, with every table empty."""
    rows = connection.read(cypher("read/sequences"), run=header["name"])
    return run_from(
        json.loads(header["manifest"]),
        [json.loads(row["record"]) | {"letters": row["letters"]} for row in rows],
        sites=Sites(),
        curation=read_curation(connection, header["name"]),
    )
