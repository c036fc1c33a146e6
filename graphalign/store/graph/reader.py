"""Reads a run back from the graph: whole, or no more of it than a question needs."""

import json
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from dataclasses import replace
from itertools import chain
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from graphalign.algorithms.arrays import NONE, Flags, blank, chunks, joint_keys
from graphalign.errors import InputError
from graphalign.model.constraints import Constraints, Pair
from graphalign.model.graph import Fate
from graphalign.model.homology import Homology
from graphalign.model.run import COMPLETE, TABLES, Run
from graphalign.store.connection import Connection, Row
from graphalign.store.graph.catalogue import header_of
from graphalign.store.graph.pending import read_pending
from graphalign.store.graph.schema import CODES, Columns, effects_of, from_stored
from graphalign.store.manifest import MALFORMED, describe, run_from, sound, upgraded
from graphalign.store.queries import cypher

PAGE = 2_000

# Edges are paged by their first site, and successions by their source.
_PAGED_BY = {
    "comparisons": "sequences",
    "distances": "sequences",
    "bands": "sequences",
    "segments": "sequences",
    "edges": "sites",
    "outvoted": "sites",
    "by_letters": "sites",
    "successions": "candidates",
}
_LISTS = ("edges", "fates")  # of a decision
_ON_SITES = ("outvoted", "by_letters")
_LATER = ("distances", "bands", "segments", *_ON_SITES)  # tables that an older run does not count

_LARGE = ("fragments", "edges", "decisions")
# The columns that each stage fills in for sites, candidates and successions that are already there.
_FILLED_BY = {
    "fragments": ("tie",),
    "components": ("component",),
    "successions": ("candidate",),
    "paths": ("dropped_by", "tangle", "broken_by"),
    COMPLETE: ("completed", "refined", "moved_by", "group", "column", "confidence"),
}


class DamagedRunError(InputError):
    """What the database holds is not a run."""


class Stored(NamedTuple):
    run: Run
    is_linked: Flags  # by edge: is it a relationship, and not only pending?


def read_as_stored(connection: Connection, header: Row) -> Stored:
    """Read the committed rows as they stand, which an unfinished stage may have altered."""
    name = header["graphalign_run"]
    counts = dict.fromkeys(_LATER, 0) | json.loads(header["rows"])
    counts["sequences"] = header["sequences"]
    stored = {t: _columns(connection, name, t, counts) for t in TABLES if t != "effects"}
    tables: dict[str, Any] = {t: from_stored(TABLES[t], columns) for t, columns in stored.items()}
    sequences = connection.read(cypher("read/sequences"), run=name)
    run = run_from(
        json.loads(header["manifest"]),
        [json.loads(row["record"]) | {"letters": row["letters"]} for row in sequences],
        effects=effects_of(stored["decisions"]),
        curation=_read_curation(connection, name),
        provenance=json.loads(header["provenance"]),
        **tables,
    )
    return Stored(run, stored["edges"].get("is_linked", np.zeros(0, bool)))


def _read_curation(connection: Connection, name: str) -> Constraints:
    rows = connection.read(cypher("read/curation"), run=name)
    pins, bans = (
        tuple(Pair(*(number - 1 for number in row["pair"])) for row in rows if row["kind"] == kind)
        for kind in ("PIN", "BAN")
    )
    return Constraints(pins=pins, bans=bans)


def read_run(connection: Connection, header: Row) -> Run:
    """Read a run as its last finished stage left it, even while another process goes on with it."""
    name = header["graphalign_run"]

    def is_unsettled() -> bool:
        return bool(header.get("writing")) or header_of(connection, name) != header

    try:
        with checked(name):
            return settled(read_as_stored(connection, header).run, is_unsettled())
    except DamagedRunError:
        if not is_unsettled():
            raise
    raise InputError(
        f"the run {name} is in the middle of a stage; try again, or resume it if it was cut short"
    )


def settled(run: Run, mid_stage: bool) -> Run:
    if not len(run.sites):
        run = replace(run, sites=Run.new(run.family, run.settings, run.constraints).sites)
    run = upgraded(run)
    return sound(_without_unfinished_stage(run) if mid_stage else run)


@contextmanager
def checked(name: str) -> Iterator[None]:
    """Anyone with the password can edit a run, so what comes back may make no sense."""
    try:
        yield
    except InputError:
        raise
    except MALFORMED as error:
        raise DamagedRunError(
            f"the run {name} is damaged ({describe(error)}); delete it, and push or align it again"
        ) from error


def _columns(connection: Connection, name: str, table: str, counts: dict[str, int]) -> Columns:
    if not counts[table]:
        return dict.fromkeys(["id", *TABLES[table].kinds(), *_LISTS], np.zeros(0, np.int64))
    last = counts[_PAGED_BY.get(table, table)]
    if table == "edges":
        columns = _edges(connection, name, last, counts[table])
    else:
        columns = _pages(connection, table, last, run=name, count=counts[table])
    order = np.argsort(columns["id"])
    complete = all(len(values) == len(order) for values in columns.values())
    if not (complete and np.array_equal(columns["id"][order], np.arange(counts[table]) + 1)):
        raise ValueError(f"some of its {table} are missing or stand twice")
    columns = {key: values[order] for key, values in columns.items()}
    return columns | (_memberships(connection, name, counts) if table == "sites" else {})


def _edges(connection: Connection, name: str, sites: int, count: int) -> Columns:
    """The pending ones are read first: they are forgotten only once all are relationships."""
    waiting = read_pending(connection, name, count)
    linked = _pages(connection, "edges", sites, run=name, count=count)
    unlinked = ~np.isin(waiting["id"], linked["id"])
    columns = {key: np.append(values, waiting[key][unlinked]) for key, values in linked.items()}
    return columns | {"is_linked": np.arange(len(columns["id"])) < len(linked["id"])}


def _memberships(connection: Connection, name: str, counts: dict[str, int]) -> Columns:
    members = _pages(connection, "members", counts["candidates"], run=name)
    sites = members.pop("id") - 1
    if len(np.unique(sites)) < len(sites):
        raise ValueError("a site is in two candidate columns")
    columns = {key: np.zeros(counts["sites"], np.int64) for key in members}
    for key, values in members.items():
        columns[key][sites] = values
    return columns


def _pages(connection: Connection, query: str, last: int, **parameters: Any) -> Columns:
    parameters |= CODES
    pages = [
        connection.read(cypher(f"read/{query}"), low=low, high=min(low + PAGE, last), **parameters)
        for low in range(0, max(last, 1), PAGE)
    ]
    return {
        key: np.fromiter(
            chain.from_iterable(page[key] for (page,) in pages),
            object if key in _LISTS else np.int64,
        )
        for key in pages[0][0]
    }


def _without_unfinished_stage(run: Run) -> Run:
    """Take back what a stage that was cut short wrote to rows that were there before it."""
    fate, decision = np.full(len(run.edges), Fate.KEPT), blank(len(run.edges))
    fate[run.effects.edge], decision[run.effects.edge] = run.effects.fate, run.effects.decision
    edges = run.edges.having(fate=fate, decision=decision)
    if not run.has_passed("completion"):
        edges = edges.updated(~edges.is_anchor, turn=NONE)
    early = {c for stage, names in _FILLED_BY.items() if not run.has_passed(stage) for c in names}
    tables: dict[str, Any] = {"edges": edges}
    for name in ("sites", "candidates", "successions"):
        blanks = {c: kind.default for c, kind in TABLES[name].kinds().items() if c in early}
        tables[name] = getattr(run, name).updated(slice(None), **blanks)
    return replace(run, **tables)


def read_outline(connection: Connection, header: Row, without: Collection[str] = TABLES) -> Run:
    """Return a run with some tables left empty: by default, all."""
    with checked(header["graphalign_run"]):
        rows = json.loads(header["rows"]) | dict.fromkeys(without, 0)
        return read_as_stored(connection, header | {"rows": json.dumps(rows)}).run


def read_homology(connection: Connection, header: Row) -> Homology:
    family, name = read_outline(connection, header).family, header["graphalign_run"]
    rows = connection.read(cypher("read/homology"), run=name)
    with checked(name):
        column, confidence = (
            np.fromiter(chain.from_iterable(row[key] for row in rows), np.int32, family.site_count)
            for key in ("columns", "confidences")
        )
    return Homology(family, column - 1, confidence)


class PartialRun:
    """A finished run whose fragments, edges and decisions are read on request.

    Each row has its true id. One that has not been read holds its table's defaults.
    """

    def __init__(self, connection: Connection, header: Row) -> None:
        self._connection, self._name = connection, header["graphalign_run"]
        counts = json.loads(header["rows"])
        blanks: dict[str, Any] = {}
        for name in _LARGE:
            column, kind = next(iter(TABLES[name].kinds().items()))
            blanks[name] = TABLES[name].of(**{column: np.full(counts[name], kind.default)})
        self.run = replace(read_outline(connection, header, _LARGE + _ON_SITES), **blanks)

    def read_edges_at(self, sites: ArrayLike) -> None:
        self._fill("edges", self._ask("edges", sites=_stored(sites), level=None))

    def read_matches_at(self, sites: ArrayLike) -> None:
        """Of the tables that sites hold, only the rows that start at these are there at all."""
        for name in _ON_SITES:
            query, table = cypher(f"read/{name}"), TABLES[name]
            pages = (
                self._connection.read(query, run=self._name, low=site - 1, high=site)[0]
                for site in _stored(sites)
            )
            found = [from_stored(table, {k: np.array(v, int) for k, v in p.items()}) for p in pages]
            tables: dict[str, Any] = {name: table.joined(found)}
            self.run = replace(self.run, **tables)

    def read_edges_within(self, sites: ArrayLike, levels: int) -> None:
        """Read the edges that start at these sites and come in at the first few levels."""
        chosen = _stored(sites)
        for page in chunks(len(chosen), PAGE):
            self._fill("edges", self._ask("edges", sites=chosen[page], level=levels))

    def read_joins(self, sites: ArrayLike, count: int) -> None:
        """Read those of the first so many joins that start at these sites."""
        self._fill("edges", self._ask("joins", sites=_stored(sites), turn=count))

    def read_fragments(self, fragments: ArrayLike) -> None:
        self._fill("fragments", self._ask("fragments", ids=_stored(fragments)))

    def read_decisions(self, decisions: ArrayLike) -> None:
        found = self._ask("decisions", ids=_stored(decisions))
        effects = self.run.effects + effects_of(found)
        del found["edges"], found["fates"]
        self._fill("decisions", found)
        _, rows = np.unique(joint_keys(effects.decision, effects.edge), return_index=True)
        self.run = replace(self.run, effects=effects.take(rows))

    def decisions_on(self, edges: ArrayLike, terminals: ArrayLike) -> list[int]:
        """Return every decision that acted on these edges, and the cuts at these terminals."""
        wanted = {"edges": _stored(edges), "sites": _stored(terminals)}
        rows = self._connection.read(cypher("part/decided"), run=self._name, **wanted)
        return [row["id"] - 1 for row in rows]

    def _ask(self, query: str, **parameters: Any) -> Row:
        return self._connection.read(
            cypher(f"part/{query}"), run=self._name, **CODES, **parameters
        )[0]

    def _fill(self, name: str, found: Row) -> None:
        table = getattr(self.run, name)
        stored = {key: np.array(values, np.int64) for key, values in found.items()}
        rows = stored["id"] - 1
        if {len(v) for v in stored.values()} != {len(rows)} or np.any(rows >= len(table)):
            raise ValueError(f"some of its {name} are incomplete")
        # Nothing else holds these arrays yet, and a copy for each page would be slow.
        for column, values in from_stored(TABLES[name], stored).columns().items():
            getattr(table, column)[rows] = values


def _stored(rows: ArrayLike) -> list[int]:
    """Return ids as Neo4j has them. NONE becomes 0, which matches nothing."""
    return [int(row) + 1 for row in np.unique(rows)]
