"""Writes the difference between two states of a run, in batches."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from graphalign.algorithms.arrays import NONE, Flags, Integers, chunks
from graphalign.errors import ServiceError
from graphalign.model.family import Family
from graphalign.model.graph import Edges, Fragments
from graphalign.model.history import banned_sites
from graphalign.model.run import Run
from graphalign.model.table import Table
from graphalign.runtime.workers import Progress, Workers
from graphalign.store.connection import BatchTooLargeError, Row
from graphalign.store.graph import pending
from graphalign.store.graph.schema import DECISION_LABELS, EDGE_TYPES, Columns, to_stored

LANES = 2
BATCH = 15_000
SMALLEST_BATCH = 100
NEIGHBOURS = 3


class Writer:
    """`send` runs a query by name in one transaction, and returns how many rows it wrote."""

    def __init__(self, send: Callable[[str, Row], int], progress: Progress) -> None:
        self._send, self._progress, self._batch = send, progress, BATCH
        self.is_linked: Flags = np.zeros(0, bool)  # by edge: is it a relationship yet?

    def write(self, old: Run, new: Run, is_last: bool) -> None:
        self._sites(old, new)
        self._matches("outvoted", old, new)
        self._matches("by_letters", old, new)
        self._rows("add-comparisons", new.comparisons, _added(old.comparisons, new.comparisons))
        self._distances(old, new)
        self._bands(old, new)
        self._segments(old, new)
        self._links("add-fragments", new, new.fragments, _added(old.fragments, new.fragments))
        self._edges(old, new, is_last)
        self._candidates(old, new)
        self._decisions(old, new)
        if new.is_complete:
            self._bans(new)

    def _sites(self, old: Run, new: Run) -> None:
        """The sites of followers and of copies are nodes too."""
        family = new.family
        for part in chunks(family.site_count if not len(old.sites) else 0):
            columns = _captions(family, part) | {
                "sequence": family.sequence_of[part] + 1,
                "position": family.position_of[part] + 1,
                "residue": np.array(list(family.letters[part]), object),
            }
            self._batches("add-sites", columns, np.arange(part.stop - part.start), part.start)
        before = old.sites or Run.new(family, new.settings, new.constraints).sites
        is_changed = np.full(family.distinct.site_count, len(new.segments) > len(old.segments))
        is_changed[_changed(before, new.sites, "candidate", "dropped_by")] = True
        for part in chunks(family.site_count):
            if len(rows := np.flatnonzero(is_changed[family.original_site[part]])):
                columns = to_stored(new.sites_at(np.arange(part.start, part.stop)))
                self._batches("set-sites", columns, rows, part.start)

    def add_captions(self, family: Family) -> None:
        """For the sites and edges that an older release wrote."""
        for part in chunks(family.site_count):
            rows, columns = np.arange(part.stop - part.start), _captions(family, part)
            self._batches("set-captions", columns, rows, part.start, types=EDGE_TYPES)

    def _edges(self, old: Run, new: Run, is_last: bool) -> None:
        """Changes come first, while a site has few relationships to search through."""
        edges, changed = new.edges, _changed(old.edges, new.edges)
        was_linked = np.pad(self.is_linked, (0, len(edges) - len(old.edges)))
        self.is_linked = was_linked | (edges.level != NONE) | is_last
        self._links("set-edges", new, edges, changed[was_linked[changed]])
        self._links("add-edges", new, edges, np.flatnonzero(self.is_linked & ~was_linked))
        if is_last:
            self._send("clear-pending", {})
        elif not self.is_linked[np.append(changed, _added(old.edges, edges))].all():
            for node in pending.packed(edges, ~self.is_linked):
                self._send("set-pending", node)

    def _matches(self, name: str, old: Run, new: Run) -> None:
        """Each site holds those of a table's matches that start at it, as one list of numbers."""
        if len(table := getattr(new, name)) > len(getattr(old, name)):
            _, *rest = to_stored(table).values()
            bounds = np.searchsorted(table.first, np.arange(len(new.sites) + 1))
            numbers = _lists(np.column_stack(rest).ravel(), len(rest) * bounds)
            columns = {f"first_{name}": bounds + 1, name: numbers}
            self._batches(f"set-{name}", columns, np.flatnonzero(np.diff(bounds)))

    def _distances(self, old: Run, new: Run) -> None:
        """Each sequence holds its distances to the later ones, three numbers for each."""
        if len(new.distances) > len(old.distances):
            _, *rest = to_stored(new.distances).values()
            bounds = np.searchsorted(new.distances.one, np.arange(len(new.family) + 1))
            numbers = _lists(np.column_stack(rest).ravel(), 3 * bounds)
            columns = {"first_distance": bounds + 1, "distances": numbers}
            self._batches("set-distances", columns, np.flatnonzero(np.diff(bounds)))

    def _bands(self, old: Run, new: Run) -> None:
        """Each sequence holds the rectangles whose rows are its own, four numbers for each."""
        if len(new.bands) > len(old.bands):
            bounds = np.searchsorted(new.bands.top, new.family.starts)
            corners = np.column_stack(list(new.bands.stored().values()))
            columns = {"first_band": bounds + 1, "bands": _lists(corners.ravel(), 4 * bounds)}
            self._batches("set-bands", columns, np.flatnonzero(np.diff(bounds)))

    def _segments(self, old: Run, new: Run) -> None:
        """Each follower holds its segments, six numbers for each, and a link to one leader."""
        if len(new.segments) > len(old.segments):
            family, segments = new.family, new.segments
            bounds = np.searchsorted(segments.first, family.starts)
            numbers = np.column_stack(list(to_stored(segments).values())).ravel()
            columns = {"first_segment": bounds + 1, "segments": _lists(numbers, 6 * bounds)}
            led = segments.take(segments.leader != NONE)
            led = led.take(np.argsort(led.length, kind="stable"))
            columns["leader"] = np.zeros(len(family), np.int64)
            columns["leader"][family.sequence_at(led.first)] = family.sequence_at(led.leader) + 1
            self._batches("set-segments", columns, np.flatnonzero(np.diff(bounds)))

    def _bans(self, run: Run) -> None:
        """These go with the last stage, so that a run that an older release began has them too."""
        bans = banned_sites(run)
        site, other = np.unique(np.concatenate([bans, bans[:, ::-1]]), axis=0).T
        if len(site):
            bounds = np.searchsorted(site, np.arange(site[-1] + 2))
            self._batches("set-bans", {"banned_from": _lists(other + 1, bounds)}, np.unique(site))

    def _links(self, query: str, run: Run, table: Fragments | Edges, rows: Integers) -> None:
        """Write rows that link two sites, going along the alignment in lanes that seldom meet.

        Neo4j updates both nodes of a relationship, and is fastest when a batch revisits few.
        """
        if not len(rows):
            return
        rows = rows[np.argsort(run.family.position_of[table.first[rows]], kind="stable")]
        lanes = np.array_split(rows, LANES if len(rows) > self._batch else 1)
        columns = to_stored(table)

        def write(lane: int) -> None:
            self._batches(query, columns, lanes[lane], types=EDGE_TYPES, lane=lane + 1)

        Workers(LANES).map(write, range(len(lanes)), query)

    def _candidates(self, old: Run, new: Run) -> None:
        self._rows("set-columns", new.candidates, _touched(old.candidates, new.candidates))
        self._rows("set-successions", new.successions, _touched(old.successions, new.successions))
        moved = new.sites.candidate != NONE
        if len(old.sites):
            was, now = old.sites, new.sites
            moved &= (was.candidate != now.candidate) | (was.dropped_by != now.dropped_by)
        self._rows("set-members", new.sites, np.flatnonzero(moved))

    def _decisions(self, old: Run, new: Run) -> None:
        rows = _added(old.decisions, new.decisions)
        bounds = np.searchsorted(new.effects.decision, np.arange(len(new.decisions) + 1))
        columns = to_stored(new.decisions)
        for name, values in (("edges", new.effects.edge + 1), ("fates", new.effects.fate)):
            columns[name] = _lists(values, bounds, start=len(old.decisions))
        self._batches("add-decisions", columns, rows, labels=DECISION_LABELS)

    def _rows(self, query: str, table: Table, rows: Integers) -> None:
        self._batches(query, to_stored(table), rows)

    def _batches(
        self, query: str, columns: Columns, rows: Integers, skipped: int = 0, **constants: Any
    ) -> None:
        """`skipped` counts the rows of the table that come before these columns."""
        done = 0
        while done < len(rows):
            self._progress("writing to Neo4j", done, len(rows))
            batch = rows[done : done + self._batch]
            try:
                written = self._send(query, _parameters(columns, batch, skipped) | constants)
            except BatchTooLargeError:
                if self._batch <= SMALLEST_BATCH:
                    raise
                self._batch //= 2
                continue
            # A MATCH that finds nothing drops its row in silence.
            if written != len(batch):
                raise ServiceError(
                    "part of the run has vanished from Neo4j; delete the run and align again"
                )
            done += len(batch)


def _captions(family: Family, sites: slice) -> Columns:
    """Each residue between its neighbours, as in `kitDfgl`, and its own number if it has one."""
    contexts, numbers = [], []
    for sequence, at in zip(
        family.sequence_of[sites], family.position_of[sites].tolist(), strict=True
    ):
        letters = family.records[sequence].letters
        before, after = letters[max(at - NEIGHBOURS, 0) : at], letters[at + 1 : at + 1 + NEIGHBOURS]
        contexts.append(before.lower() + letters[at].upper() + after.lower())
        numbering = family.input_names.numbering(family.rows[sequence])
        numbers.append(numbering.number_at(at) if numbering.is_own else None)
    return {"context": np.array(contexts, object), "number": np.array(numbers, object)}


def _parameters(columns: Columns, rows: Integers, skipped: int) -> Row:
    """The two ends of a link become positions in `$sites`, so each site is looked up once."""
    batch = {name: values[rows] for name, values in columns.items()} | {"id": rows + skipped + 1}
    if "first" in batch:
        batch["sites"], places = np.unique([batch["first"], batch["second"]], return_inverse=True)
        batch["first"], batch["second"] = places.reshape(2, -1)
    return {name: values.tolist() for name, values in batch.items()}


def _lists(values: Integers, bounds: Integers, start: int = 0) -> NDArray[Any]:
    """Return a column that holds, from a row on, the values between each row's bounds."""
    column = np.empty(len(bounds) - 1, object)
    for row in range(start, len(column)):
        column[row] = values[bounds[row] : bounds[row + 1]].tolist()
    return column


def _added(old: Table, new: Table) -> Integers:
    return np.arange(len(old), len(new))


def _changed(old: Table, new: Table, *ignored: str) -> Integers:
    differs = np.zeros(len(old), bool)
    for name, values in old.columns().items():
        if name not in ignored:
            differs |= values != getattr(new, name)[: len(old)]
    return np.flatnonzero(differs)


def _touched(old: Table, new: Table) -> Integers:
    return np.concatenate([_changed(old, new), _added(old, new)])
