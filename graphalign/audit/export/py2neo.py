"""A run as a py2neo subgraph, with the labels and types that it has in Neo4j."""

from collections.abc import Iterator
from typing import Any

from graphalign.audit.export import sheets
from graphalign.audit.export.sheets import properties_of
from graphalign.model.run import Run
from graphalign.runtime.extras import require_extra

Link = tuple[Any, str, Any, dict[str, Any]]  # start, type, end, properties


def subgraph_of(run: Run) -> Any:
    """Return the sequences, sites, fragments, candidate columns and decisions, and their links.

    No node has `graphalign_run`, so a database that is given them does not take them for a run.
    """
    py2neo = require_extra("py2neo", "py2neo")
    nodes = {
        "Sequence": list(properties_of(sheets.sequences(run))),
        "Site": list(properties_of(sheets.sites(run))),
        "Fragment": list(properties_of(sheets.fragments(run))),
        "Column": [{"id": number + 1} for number in range(len(run.candidates))],
        "Decision": list(properties_of(sheets.decisions(run))),
    }
    made = {
        (label, row["id"]): py2neo.Node(*_labels(label, row), **row)
        for label, rows in nodes.items()
        for row in rows
    }
    links = (
        py2neo.Relationship(made[start], kind, made[end], **properties)
        for start, kind, end, properties in (*_memberships(run, nodes), *_edges(run))
    )
    return py2neo.Subgraph(made.values(), links)


def _labels(label: str, row: dict[str, Any]) -> list[str]:
    return [label, row["action"].title()] if label == "Decision" else [label]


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
    for edge in properties_of(sheets.edges(run)):
        kind = "INCIDENT" if edge["fate"] == "kept" else edge["fate"].upper()
        yield ("Site", edge["first"]), kind, ("Site", edge["second"]), edge
    for step in properties_of(sheets.successions(run)):
        kind = "BROKEN" if "broken_by" in step else "PRECEDES"
        yield ("Column", step["source"]), kind, ("Column", step["target"]), step
