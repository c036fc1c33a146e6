"""Raw copies of a graph, made and loaded with none of the store's reader or writer."""

import gzip
import json

_NODES = """
    MATCH (node) WHERE node.graphalign_run STARTS WITH $prefix OR (node:SharedSequence AND EXISTS {
      (node)<-[:IS]-(sequence) WHERE sequence.graphalign_run STARTS WITH $prefix
    })
    RETURN elementId(node) AS key, labels(node) AS labels, properties(node) AS properties,
      [(node)-[link]->(end) | [elementId(end), type(link), properties(link)]] AS links
    ORDER BY node.graphalign_run, labels, node.id, node.graphalign_digest
"""
_LOAD = """
    CALL () {
      UNWIND $nodes AS row
      CALL (row) {
        WITH row WHERE row[1].graphalign_digest IS NULL
        CREATE (node:$(row[0]))
        RETURN node
        UNION ALL
        WITH row WHERE row[1].graphalign_digest IS NOT NULL
        MERGE (node:SharedSequence {graphalign_digest: row[1].graphalign_digest})
        RETURN node
      }
      SET node += row[1]
      SET node.created = datetime(node.created)
      RETURN collect(node) AS nodes
    }
    UNWIND $relationships AS row
    WITH row, nodes[row[0]] AS start, nodes[row[1]] AS end
    CREATE (start)-[link:$(row[2])]->(end)
    SET link = row[3]
"""
PREFIX = "fixture-"


def dump_graph(database, path):
    """Write every node and relationship of the runs whose names start with PREFIX."""
    rows = database.read(_NODES, prefix=PREFIX)
    number = {row["key"]: place for place, row in enumerate(rows)}
    graph = {
        "nodes": [[row["labels"], row["properties"]] for row in rows],
        "relationships": [
            [number[row["key"]], number[end], kind, properties]
            for row in rows
            for end, kind, properties in row["links"]
        ],
    }
    path.write_bytes(gzip.compress(json.dumps(graph, default=str).encode(), mtime=0))


def load_graph(database, path, prefix):
    """Create the runs of a dump, with another prefix to their names."""
    text = gzip.decompress(path.read_bytes()).decode()
    database.write(_LOAD, **json.loads(text.replace(PREFIX, prefix)))
