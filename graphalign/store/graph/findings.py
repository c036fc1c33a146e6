"""What a finished run found, as nodes: columns, features, suspects, doubts and shared sequences.

All of it follows from the run, so it is never needed to read one back, and writing it twice does no
harm.
"""

import hashlib
from collections.abc import Callable, Iterator, Sequence
from typing import Any

import numpy as np

from graphalign.algorithms.arrays import UNIT, batches
from graphalign.columns.confidence.doubts import Doubt
from graphalign.columns.suspects.finding import suspects_in
from graphalign.model.coding import STOP
from graphalign.model.homology import Homology
from graphalign.model.run import Run
from graphalign.store.connection import Row
from graphalign.store.graph.schema import for_label
from graphalign.store.queries import cypher

VALUES_AT_ONCE, VALUES_PER_NODE = 100_000, 20

Send = Callable[..., Row]


def write_findings(send: Send, run: Run, doubts: Sequence[Doubt], has_sites: bool) -> None:
    homology, family = Homology.of(run), run.family

    def write(query: str, row: Callable[[int], Row], sizes: Any) -> None:
        for some in batches(np.asarray(sizes, int) + VALUES_PER_NODE, VALUES_AT_ONCE):
            send(query, rows=list(map(row, range(some.start, some.stop))))

    def write_all(query: str, rows: Sequence[Row]) -> None:
        write(query, rows.__getitem__, np.zeros(len(rows), int))

    write(cypher("write/set-sequences"), lambda each: _standing(homology, each), family.lengths)
    # In one order for all runs, so that two that are written at once do not wait for each other.
    shared = sorted(_shared(run), key=lambda row: row["digest"])
    write_all(cypher("write/share-sequences"), shared)
    table = homology.columns()
    table["id"] = table.pop("column")
    columns = [dict(zip(table, row, strict=True)) for row in zip(*table.values(), strict=True)]
    write_all(cypher("write/set-alignment-columns"), columns)
    if has_sites:
        sites = np.split(
            np.argsort(homology.column, kind="stable") + 1, np.cumsum(table["residues"])
        )
        query = cypher("write/set-standings")
        write(query, lambda at: {"id": at + 1, "sites": sites[at].tolist()}, table["residues"])
    rank = {row["id"]: place for place, row in enumerate(shared)}
    for label, marks in _marks(run, homology, doubts).items():
        rows = [{"id": number, **mark} for number, mark in enumerate(marks, 1)]
        rows.sort(key=lambda row: rank.get(row["on"], 0))
        write_all(for_label("write/set-marks", label), rows)


def _standing(homology: Homology, sequence: int) -> Row:
    family, sites = homology.family, homology.family.sites_of(sequence)
    numbering = family.input_names.numbering(family.rows[sequence])
    numbers = map(numbering.number_at, range(family.lengths[sequence]))
    return {
        "id": sequence + 1,
        "columns": (homology.column[sites] + 1).tolist(),
        "confidences": homology.confidence[sites].tolist(),
        "numbers": list(map(str, numbers)) if numbering.is_own else None,
    }


def _shared(run: Run) -> Iterator[Row]:
    """A gene that was aligned by its codons shares the node of its protein."""
    for sequence, record in enumerate(run.family.records, 1):
        if letters := record.letters.upper().removesuffix(STOP):
            digest = hashlib.sha256(letters.encode()).hexdigest()
            yield {"id": sequence, "digest": digest, "length": len(letters)}


def _marks(run: Run, homology: Homology, doubts: Sequence[Doubt]) -> dict[str, list[Row]]:
    family, names = run.family, run.family.input_names

    def mark(row: int, start: int, stop: int, **properties: Any) -> Row:
        first, last = homology.column[family.site_at(row, 0) + np.array([start, stop - 1])].tolist()
        place = {"from": start + 1, "to": stop, "first_column": first + 1, "last_column": last + 1}
        return {"on": int(family.in_input_order[row]) + 1, "properties": properties | place}

    def doubted(doubt: Doubt) -> Row:
        (row, start), (other, at) = map(family.place_of, (doubt.mover, doubt.target))
        target = f"{names.label(other, at)}-{at + doubt.length}"
        weights = {"present": doubt.present / UNIT, "rival": doubt.rival / UNIT}
        return mark(row, start, start + doubt.length, belongs_with=target, **weights)

    return {
        "Feature": [
            mark(row, int(at.start), int(at.stop), kind=feature.kind, note=feature.note)
            for row, feature, at in homology.features()
        ],
        "Suspect": [mark(*s[:3], kind=str(s.kind), reason=s.reason) for s in suspects_in(run)],
        "Doubt": list(map(doubted, doubts)),
    }
