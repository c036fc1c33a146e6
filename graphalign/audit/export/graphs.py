"""A run's graph as GraphML, for Cytoscape, Gephi, igraph and NetworkX, or as a py2neo subgraph."""

from collections.abc import Iterator
from functools import lru_cache
from typing import Any
from xml.sax.saxutils import escape

import numpy as np

from graphalign.audit.export.sheets import Sheet, properties_of, sheet_of
from graphalign.audit.labels import Region
from graphalign.errors import require_extra
from graphalign.model.records import printable
from graphalign.model.run import Run

_TYPES = {"i": "long", "f": "double", "O": "string"}
_EDGE_DATA = ("id", "fate", "weight", "fragment", "level", "decision", "turn")

Link = tuple[Any, str, Any, dict[str, Any]]  # start, type, end, properties


def graphml(run: Run, region: Region) -> Iterator[str]:
    """Yield the region's sites and the edges among them. An original stands in for its copies."""
    inside = np.zeros(run.family.site_count, bool)
    inside[run.family.original_site[region.sites(run)]] = True
    among = inside[run.edges.first] & inside[run.edges.second]
    sites = {name: column[inside] for name, column in sheet_of(run, "sites").items()}
    labels = zip(sites["sequence"], sites["position"], strict=True)
    sites["label"] = np.array([f"{name}:{position}" for name, position in labels], object)
    edges = sheet_of(run, "edges")
    edges = {name: edges[name][among] for name in ("first", "second", *_EDGE_DATA)}

    yield '<?xml version="1.0" encoding="UTF-8"?>\n'
    yield '<graphml xmlns="http://graphml.graphdrawing.org/xmlns">\n'
    yield from _keys("node", sites, "id")
    yield from _keys("edge", edges, "id", "first", "second")
    yield '<graph edgedefault="undirected">\n'
    for site in properties_of(sites):
        yield f'<node id="s{site.pop("id")}">{_data("node", site)}</node>\n'
    for edge in properties_of(edges):
        ends = f'source="s{edge.pop("first")}" target="s{edge.pop("second")}"'
        yield f'<edge id="e{edge.pop("id")}" {ends}>{_data("edge", edge)}</edge>\n'
    yield "</graph>\n</graphml>\n"


def _keys(kind: str, sheet: Sheet, *structural: str) -> Iterator[str]:
    for name, column in sheet.items():
        if name not in structural:
            meaning = f'attr.name="{name}" attr.type="{_TYPES[column.dtype.kind]}"'
            yield f'<key id="{kind}_{name}" for="{kind}" {meaning}/>\n'


def _data(kind: str, values: dict[str, Any]) -> str:
    return "".join(
        f'<data key="{kind}_{name}">{_text(value) if isinstance(value, str) else value}</data>'
        for name, value in values.items()
    )


@lru_cache(1024)
def _text(value: str) -> str:
    """XML cannot hold control characters, even escaped."""
    return escape(printable(value))


def subgraph_of(run: Run) -> Any:
    """Return the sequences, sites, fragments, candidate columns and decisions, and their links.

    Labels and types are as in Neo4j, but no node has `graphalign_run`, so a database that is given
    them does not take them for a run.
    """
    py2neo = require_extra("py2neo", "py2neo")
    nodes = {
        "Sequence": list(properties_of(sheet_of(run, "sequences"))),
        "Site": list(properties_of(sheet_of(run, "sites"))),
        "Fragment": list(properties_of(sheet_of(run, "fragments"))),
        "Column": [{"id": number + 1} for number in range(len(run.candidates))],
        "Decision": list(properties_of(sheet_of(run, "decisions"))),
    }
    made = {}
    for label, rows in nodes.items():
        for row in rows:
            kinds = [row["action"].title()] if label == "Decision" else []
            made[label, row["id"]] = py2neo.Node(label, *kinds, **row)
    links = (
        py2neo.Relationship(made[start], kind, made[end], **properties)
        for start, kind, end, properties in (*_memberships(run, nodes), *_edges(run))
    )
    return py2neo.Subgraph(made.values(), links)


def _memberships(run: Run, nodes: dict[str, list[dict[str, Any]]]) -> Iterator[Link]:
    for site, sequence in zip(nodes["Site"], run.family.sequence_of.tolist(), strict=True):
        yield ("Site", site["id"]), "OF", ("Sequence", sequence + 1), {}
        if "candidate" in site and site["id"] <= len(run.sites):
            kind = "DROPPED_FROM" if "dropped_by" in site else "IN"
            yield ("Site", site["id"]), kind, ("Column", site["candidate"]), {}
    for fragment in nodes["Fragment"]:
        for end in ("first", "second"):
            yield ("Fragment", fragment["id"]), "STARTS_AT", ("Site", fragment[end]), {}
    for decision in nodes["Decision"]:
        for end in ("source", "sink"):
            if end in decision:
                yield ("Decision", decision["id"]), end.upper(), ("Site", decision[end]), {}


def _edges(run: Run) -> Iterator[Link]:
    for edge in properties_of(sheet_of(run, "edges")):
        kind = "INCIDENT" if edge["fate"] == "kept" else edge["fate"].upper()
        yield ("Site", edge["first"]), kind, ("Site", edge["second"]), edge
    for step in properties_of(sheet_of(run, "successions")):
        kind = "BROKEN" if "broken_by" in step else "PRECEDES"
        yield ("Column", step["source"]), kind, ("Column", step["target"]), step
