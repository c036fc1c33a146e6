"""The runs in a database: finding, listing and deleting them."""

import difflib
from collections.abc import Callable, Mapping

from graphalign.errors import InputError, UnknownRunError
from graphalign.model.constraints import Constraints
from graphalign.model.history import sites_of_pair
from graphalign.model.records import readable
from graphalign.model.run import COMPLETE, Run
from graphalign.store.connection import BatchTooLargeError, Connection, Row
from graphalign.store.graph.schema import (
    DELETING,
    NUMBERED_LABELS,
    VERSION,
    ensure_constraints,
    for_label,
)
from graphalign.store.queries import cypher


def list_runs(connection: Connection) -> list[Row]:
    return connection.read(cypher("runs"))


def header_of(connection: Connection, name: str, usable: bool = True, whole: bool = True) -> Row:
    """Return the properties of a run's own node. `whole` refuses one without its evidence."""
    rows = connection.read(cypher("read/run"), run=readable(name))
    if not rows:
        names = [row["name"] for row in list_runs(connection)]
        nearest = ", ".join(difflib.get_close_matches(name, names, n=3, cutoff=0))
        remedy = f"the nearest names: {nearest}" if names else "make one with `align --neo4j`"
        raise UnknownRunError(f"Neo4j at {connection.address} has no run named {name}; {remedy}")
    header: Row = rows[0]["run"]
    if not isinstance(header.get("schema"), int):
        raise InputError(f"the run {name} has lost its schema version; set `schema` on its node")
    if header["schema"] > VERSION:
        raise InputError(
            f"the run {name} has schema version {header['schema']}, newer than this release reads "
            f"({VERSION}); upgrade graphalign"
        )
    if usable and header.get("stage") == DELETING:
        raise InputError(f"the run {name} is half deleted; finish with `graphalign db delete`")
    if usable and whole and not has_evidence(header):
        raise InputError(
            f"the run {name} was pushed with --no-evidence, and this needs the evidence; use its "
            ".galign file, or add the evidence with `graphalign db push FILE`"
        )
    return header


def has_evidence(header: Row) -> bool:
    return header.get("evidence") is not False


def is_outdated(header: Row) -> bool:
    """Did a release write it that had no nodes for columns?"""
    return bool(
        header["schema"] < VERSION or (header["stage"] == COMPLETE and "columns" not in header)
    )


def delete_run(connection: Connection, name: str) -> None:
    """The run's own node goes last, so a deletion that is cut short can be taken up again."""
    name = header_of(connection, name, usable=False)["graphalign_run"]
    connection.write(
        cypher("write/claim"), cypher("delete/mark"), run=name, token=None, stage=DELETING
    )
    ensure_constraints(connection)

    def send(query: str, **batch: int) -> Row:
        return connection.write(query, run=name, **batch)[0]

    delete_beyond(dict.fromkeys(NUMBERED_LABELS[1:], 0), send)
    while send(cypher("delete/shared"))["rows"]:
        continue
    delete_beyond({"Sequence": 0}, send)
    connection.write(cypher("write/clear-pending"), cypher("delete/run"), run=name)


def delete_beyond(counts: Mapping[str, int], send: Callable[..., Row]) -> None:
    """Delete a run's nodes whose id exceeds the count for their label."""
    for label in (label for label in reversed(NUMBERED_LABELS) if label in counts):
        # A site takes all its edges with it, so few fit in a transaction.
        limit = 500 if label == "Site" else 10_000
        while True:
            try:
                query = for_label("delete/nodes", label)
                if not send(query, count=counts[label], limit=limit)["rows"]:
                    break
            except BatchTooLargeError:
                if limit == 1:
                    raise
                limit //= 2


def write_curation(connection: Connection, name: str, run: Run, before: Constraints) -> None:
    """Write only the difference, so that a pin made meanwhile in the Browser is kept."""

    def relationships(wishes: Constraints) -> set[tuple[str | int, ...]]:
        return {
            (kind, *(site + 1 for site in sites_of_pair(run.family, pair)))
            for kind, group in (("PIN", wishes.pins), ("BAN", wishes.bans))
            for pair in group
        }

    old, new = relationships(before), relationships(run.curation)
    query = cypher("write/set-curation")
    (written,) = connection.write(query, run=name, removed=list(old - new), added=list(new - old))
    if written["rows"] < len(new - old):
        raise InputError(f"{name} has no sites yet; finish it with `graphalign resume`")
