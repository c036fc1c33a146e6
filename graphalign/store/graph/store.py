"""A run whose system of record is Neo4j."""

import json
import secrets
from contextlib import suppress
from dataclasses import replace
from itertools import chain, count
from typing import Self

from graphalign.algorithms.arrays import Ids, ids, lowest_members
from graphalign.columns.confidence.doubts import doubts_in
from graphalign.errors import InputError, ServiceError, UsageError
from graphalign.methods import method_of
from graphalign.model.alignment import width_of
from graphalign.model.graph import Sites
from graphalign.model.records import readable
from graphalign.model.run import COMPLETE, NEW, TABLES, Run
from graphalign.runtime.fingerprints import data_fingerprint, fingerprint
from graphalign.runtime.workers import Progress, no_progress
from graphalign.store.connection import Connection, DuplicateError, Row
from graphalign.store.graph.catalogue import delete_beyond, header_of, write_curation
from graphalign.store.graph.findings import write_findings
from graphalign.store.graph.reader import checked, read_as_stored, settled
from graphalign.store.graph.schema import EDGE_TYPES, VERSION, ensure_constraints
from graphalign.store.graph.searches import marks_on
from graphalign.store.graph.writer import Writer
from graphalign.store.manifest import manifest_of, sequences_of
from graphalign.store.queries import cypher
from graphalign.store.runfile import SUFFIX, is_file

LONGEST_NAME = 200


class Neo4jStore:
    """A stage spans many transactions. The run's node is marked `writing` until the last one.

    Each transaction first checks a token on that node. Whoever resumed the run last holds it, so
    two processes never write to one run.
    """

    _written: Run  # what the database holds
    _finished: Run | None = None  # the run, if it was complete when taken over

    def __init__(self, connection: Connection, name: str, progress: Progress) -> None:
        self.name = name
        self._connection, self._token = connection, secrets.token_hex(8)
        self._writer = Writer(self._write_batch, progress)

    @classmethod
    def create(
        cls,
        connection: Connection,
        name: str,
        run: Run,
        progress: Progress = no_progress,
        has_evidence: bool = True,
    ) -> Self:
        """Register a run with its sequences, so that it can be resumed from the first moment."""
        if not 0 < len(name) <= LONGEST_NAME or name.endswith(SUFFIX):
            raise UsageError(
                f"name the run with 1 to {LONGEST_NAME} characters that do not end in {SUFFIX}"
            )
        ensure_constraints(connection)
        store = cls(connection, readable(name), progress)
        store._written = _bare(run)
        marks = {"fingerprint": fingerprint_of(run), "evidence": None if has_evidence else False}
        try:
            connection.write(
                cypher("write/add-run"),
                run=store.name,
                token=store._token,
                header=_header(store._written) | marks,
                sequences=_sequence_nodes(run, has_evidence),
            )
        except DuplicateError:
            raise DuplicateError(
                f"Neo4j already has a run named {name}; choose another --name, or resume or "
                "delete that one"
            ) from None
        return store

    @classmethod
    def create_numbered(
        cls, connection: Connection, stem: str, run: Run, progress: Progress = no_progress
    ) -> Self:
        """Take the first free name of STEM, STEM-2, STEM-3 and so on."""
        stem = stem.removesuffix(SUFFIX)[: LONGEST_NAME - 10]
        for name in chain([stem], (f"{stem}-{number}" for number in count(2))):
            # A name that is also a file's would stand for the file.
            if not is_file(name):
                with suppress(DuplicateError):
                    return cls.create(connection, name, run, progress)
        raise AssertionError("unreachable")

    @classmethod
    def take_over(
        cls, connection: Connection, name: str, progress: Progress = no_progress
    ) -> tuple[Self, Run]:
        """Return a store for an existing run, and that run as its last finished stage left it."""
        store = cls(connection, header_of(connection, name)["graphalign_run"], progress)
        store._claim()
        header = header_of(connection, name)
        with checked(store.name):
            if header["writing"]:
                store._discard_uncommitted_rows(json.loads(header["rows"]))
            store._written, store._writer.is_linked = read_as_stored(connection, header)
            run = settled(store._written, header["writing"])
        if run.is_complete and not header["writing"]:
            store._finished = run
        return store, run

    @classmethod
    def reopened(cls, connection: Connection, name: str, run: Run, progress: Progress) -> Self:
        """Return a store for a run that is there without its evidence."""
        store = cls(connection, readable(name), progress)
        store._claim()
        store._discard_uncommitted_rows(dict.fromkeys(TABLES, 0))
        store._written = _bare(run)
        return store

    def commit(self, run: Run, is_last: bool = True) -> None:
        if run is self._finished:
            return  # left as it is, it stays readable by the release that made it
        self._send(cypher("write/set-run"), header={"writing": True, "schema": VERSION})
        self._writer.write(self._written, run, is_last)
        if run.curation != self._written.curation:
            write_curation(self._connection, self.name, run, self._written.curation)
        found = self._findings(run, has_sites=True) if run.is_complete else {}
        self._send(cypher("write/set-run"), header=_header(run) | found | {"evidence": None})
        self._written = run

    def commit_findings(self, run: Run) -> None:
        """Leave out the sites, and all that lies between them."""
        self._send(
            cypher("write/set-run"),
            header=_header(_bare(run, COMPLETE)) | self._findings(run, False),
        )

    def add_evidence(self, run: Run) -> None:
        self._send(cypher("write/set-sequences"), rows=_sequence_nodes(run, True))
        self.commit(run)

    def upgrade(self, run: Run) -> None:
        """Add what an older release did not write."""
        self._writer.add_captions(run.family)
        self._finished = None
        self.commit(run)

    def _findings(self, run: Run, has_sites: bool) -> Row:
        """Write them, and return what the run's own node says of them."""
        doubts = doubts_in(run) if len(run.edges) else []
        write_findings(self._send, run, doubts, has_sites)
        numbers = ((d.mover + 1, d.target + 1, d.length, d.present, d.rival) for d in doubts)
        listed = list(chain.from_iterable(numbers)) if len(run.edges) else None
        return {"doubts": listed, "columns": width_of(run)}

    def _claim(self) -> None:
        ensure_constraints(self._connection)
        self._connection.write(cypher("write/claim"), run=self.name, token=self._token)

    def note_provenance(self, run: Run) -> None:
        self._send(cypher("write/set-run"), header={"provenance": json.dumps(run.provenance)})

    def components(self) -> Ids:
        return self._labels("Site", len(self._written.sites))

    def tangles(self) -> Ids:
        return self._labels("Column", len(self._written.candidates))

    def _labels(self, label: str, nodes: int) -> Ids:
        """A search labels a set by any of its members. The model names it by the lowest."""
        if len(labels := marks_on(self._send, label, nodes)) != nodes:
            raise InputError(f"part of the run {self.name} has vanished; delete it and align again")
        return lowest_members(ids(labels))

    def _discard_uncommitted_rows(self, rows: dict[str, int]) -> None:
        while self._send(cypher("delete/edges"), count=rows["edges"], types=EDGE_TYPES)["rows"]:
            continue
        counts = {"Fragment": rows["fragments"], "Column": rows["candidates"]}
        counts |= {"Decision": rows["decisions"]} | ({} if rows["sites"] else {"Site": 0})
        delete_beyond(counts, self._send)

    def _write_batch(self, query: str, batch: Row) -> int:
        return int(self._send(cypher(f"write/{query}"), **batch)["rows"])

    def _send(self, query: str, /, **parameters: object) -> Row:
        parameters = {"run": self.name, "token": self._token, "lane": 1} | parameters
        rows = self._connection.write(cypher("write/hold"), query, **parameters)
        if not rows:
            raise ServiceError(
                f"another process has resumed or deleted the run {self.name}; leave it to that one"
            )
        return rows[0]


def _header(run: Run) -> Row:
    return {
        "schema": VERSION,
        "stage": run.stage,
        "writing": False,
        "method": run.settings.method,
        "has_graph": method_of(run).has_graph,
        "molecule": run.family.molecule,
        "parent": run.parent,
        "sequences": len(run.family),
        "sites": run.family.site_count,
        "edges": len(run.edges),
        "manifest": json.dumps(manifest_of(run)),
        "rows": json.dumps({name: len(getattr(run, name)) for name in TABLES}),
        "provenance": json.dumps(run.provenance),
    }


def _bare(run: Run, stage: str = NEW) -> Run:
    bare = Run(run.family, run.settings, run.constraints, Sites(), stage)
    return replace(bare, tree=run.tree, parent=run.parent, provenance=run.provenance)


def fingerprint_of(run: Run) -> str | None:
    """Tell a finished run from any other that might be pushed under its name."""
    if not run.is_complete:
        return None
    columns = data_fingerprint(run.sites.column.tobytes() + run.sites.confidence.tobytes())
    return fingerprint(json.dumps([manifest_of(run), sequences_of(run.family)]), columns)


def _sequence_nodes(run: Run, has_evidence: bool) -> list[Row]:
    family, left_out = run.family, () if has_evidence else ("trace", "base_pairs", "embedding")
    given = {row: number + 1 for row, (number, _) in run.constraints.gapping.items()}
    return [
        {
            "id": sequence + 1,
            "name": family.names[sequence],
            "header": readable(entry["header"]),
            "length": len(entry["letters"]),
            "letters": entry.pop("letters"),
            "row": entry["row"] + 1,
            "original": entry["original"] + 1,
            "first_site": int(family.starts[sequence]) + 1,
            "follower": True if len(family.backbone) <= sequence < len(family.distinct) else None,
            "given": given.get(entry["row"]),
            "record": json.dumps({key: entry[key] for key in entry if key not in left_out}),
        }
        for sequence, entry in enumerate(sequences_of(family))
    ]
