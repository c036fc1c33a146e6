"""Reads no more of a run than a question needs."""

import json

from graphalign.model.graph import Sites
from graphalign.model.run import Run
from graphalign.store.connection import Connection, Row
from graphalign.store.graph.reader import checked, read_curation, read_sequences
from graphalign.store.manifest import run_from


def read_outline(connection: Connection, header: Row) -> Run:
    """Return a run's sequences, settings, constraints and curation, with every table empty."""
    name = header["graphalign_run"]
    with checked(name):
        return run_from(
            json.loads(header["manifest"]),
            read_sequences(connection, name),
            sites=Sites(),
            curation=read_curation(connection, name),
        )
