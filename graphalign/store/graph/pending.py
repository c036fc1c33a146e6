"""Edges that wait, packed into a few nodes, until their fate is known.

A relationship cannot change its type, and most faint edges end as `REFUSED`. No query needs an edge
that has no level, so each such edge becomes a relationship once, when the run ends or is stopped.
"""

import zlib
from collections.abc import Iterator

import numpy as np

from graphalign.algorithms.arrays import Flags, chunks
from graphalign.model.graph import Edges
from graphalign.store.connection import Connection, Row
from graphalign.store.graph.schema import Columns, to_stored
from graphalign.store.queries import cypher

EDGES_PER_NODE = 100_000
_FIELDS = ("id", *Edges.stored_kinds())


def packed(edges: Edges, is_pending: Flags) -> Iterator[Row]:
    """Yield the properties of each node. An edge's id alone decides which one holds it."""
    for number, part in enumerate(chunks(len(edges), EDGES_PER_NODE), 1):
        rows = np.flatnonzero(is_pending[part]) + part.start
        columns = {"id": rows + 1} | to_stored(edges.take(rows))
        table = np.array([columns[name] for name in _FIELDS], "<i4")
        yield {"id": number, "fields": list(_FIELDS), "edges": zlib.compress(table.tobytes(), 1)}


def read_pending(connection: Connection, name: str, count: int) -> Columns:
    """Return those of the first so many edges that are pending, as the graph spells them."""
    parts = []
    for row in connection.read(cypher("read/pending"), run=name):
        try:
            values = np.frombuffer(zlib.decompress(row["edges"]), "<i4")
        except zlib.error as error:
            raise ValueError("its pending edges cannot be unpacked") from error
        parts.append(dict(zip(row["fields"], values.reshape(len(row["fields"]), -1), strict=True)))
    none = np.zeros(0, np.int32)
    columns = {field: np.concatenate([none, *(part[field] for part in parts)]) for field in _FIELDS}
    return {field: values[columns["id"] <= count] for field, values in columns.items()}
