"""How a run's tables map to nodes and relationships.

Every node of a run carries its name in `graphalign_run`, and every query that writes matches on it,
so the user's own nodes are safe whatever their labels. Ids count from 1, and NONE is left out.
"""

from collections.abc import Mapping
from itertools import chain
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from graphalign.model.decisions import Action, Effects
from graphalign.model.graph import Fate
from graphalign.model.table import Table
from graphalign.store.connection import Connection
from graphalign.store.queries import cypher

VERSION = 4  # each only adds to the one before, so one reader serves all
DELETING = "deleting"

EDGE_TYPES = ["INCIDENT" if fate == Fate.KEPT else fate.name for fate in Fate]
DECISION_LABELS = [action.name.title() for action in Action]
# What lets a query turn a type into a fate, and a label into an action, or back.
CODES = {"types": EDGE_TYPES, "labels": DECISION_LABELS}
NUMBERED_LABELS: tuple[str, ...] = ("Sequence", "Site", "Fragment", "Column", "Decision")
NUMBERED_LABELS += ("AlignmentColumn", "Feature", "Suspect", "Doubt")

Columns = dict[str, NDArray[Any]]
_Table = TypeVar("_Table", bound=Table)


def for_label(name: str, label: str) -> str:
    """Return a query on `:Site` as it reads for another label, which no parameter can stand for."""
    return cypher(name).replace(":Site", f":{label}").replace("_Site", f"_{label}")


def ensure_constraints(connection: Connection) -> None:
    present = {row["name"] for row in connection.read(cypher("schema/list"))}
    wanted = {label: for_label("schema/unique-id", label) for label in NUMBERED_LABELS}
    wanted |= {"Run": cypher("schema/unique-run"), "SharedSequence": cypher("schema/unique-shared")}
    for label, query in wanted.items():
        if f"graphalign_{label}" not in present:
            connection.write(query)


def to_stored(table: Table) -> Columns:
    kinds = table.kinds()
    return {
        name: values + 1 if kinds[name].counts_from_zero else values
        for name, values in table.stored().items()
    }


def from_stored(table: type[_Table], columns: Columns) -> _Table:
    kinds = table.stored_kinds().items()
    return table.from_stored({name: columns[name] - kind.counts_from_zero for name, kind in kinds})


def effects_of(decisions: Mapping[str, Any]) -> Effects:
    """A decision's node holds its effects as two lists, `edges` and `fates`."""
    edges, fates = decisions["edges"], decisions["fates"]
    return Effects.of(
        decision=np.repeat(decisions["id"], np.fromiter(map(len, edges), int)) - 1,
        edge=np.fromiter(chain.from_iterable(edges), np.int32) - 1,
        fate=np.fromiter(chain.from_iterable(fates), np.uint8),
    )
