"""The places where another alignment came close, each with both alignments and the mend."""

import shlex
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np

from graphalign.algorithms.arrays import Ids, ids
from graphalign.audit.labels import Labels, counted
from graphalign.audit.walks import greatest_first
from graphalign.columns.confidence.doubts import Doubt, doubts_in
from graphalign.columns.refinement.mending import Demands, columns_around, mended
from graphalign.columns.refinement.zones import Zone
from graphalign.errors import UsageError
from graphalign.methods import method_of
from graphalign.model.alignment import GAP, require_complete
from graphalign.model.graph import Edges
from graphalign.model.history import banned_sites
from graphalign.model.records import printable
from graphalign.model.run import Run

MOVERS_SHOWN, OTHERS_SHOWN = 3, 3
NAMES_TOLD = 6
BETWEEN = "    "


@dataclass(frozen=True)
class Row:
    """One row in both alignments. The stretches in doubt are in upper case."""

    name: str
    present: str
    rival: str
    moves: bool


@dataclass(frozen=True)
class Place:
    """Everything counts from 1. The shares are of the evidence that is at stake."""

    rank: int
    rival: tuple[str, str]  # the first stretch may belong in the columns of the second
    columns: tuple[int, int]
    rows: tuple[str, ...]  # those that would move
    present_share: float
    rival_share: float
    margin: float
    alignments: tuple[Row, ...]
    remark: str = ""  # on what structures or base pairs say

    def as_json(self, run: str) -> dict[str, Any]:
        return asdict(self) | {"command": pin_command(run, self.rival)}

    @property
    def summary(self) -> str:
        others = self.rows[1:NAMES_TOLD]
        more = len(self.rows) - 1 - len(others)
        names = ", ".join(others) + f" and {counted(more, 'other row')}" * (more > 0)
        company = f", and {names} would move with it" * bool(others)
        return f"{self.rival[0]} may belong with {self.rival[1]}{company}."

    def with_command(self, run: str) -> str:
        return f"{self}\n\n   {printable(pin_command(run, self.rival))}"

    def __str__(self) -> str:
        names = [printable(row.name) for row in self.alignments]
        present = f"present: {self.present_share:.0%}"
        rival = f"rival: {self.rival_share:.0%} (margin {self.margin:.2f})"
        indent, width = max(map(len, names)), max(len(self.alignments[0].present), len(present))
        columns = f"Columns {self.columns[0]}-{self.columns[1]}"
        lines = [f"{self.rank}. {columns}: {printable(self.summary)}"]
        lines += [f"   {self.remark}", ""] if self.remark else [""]
        lines.append(f"     {'':{indent}}  {present:{width}}{BETWEEN}{rival}")
        for name, row in zip(names, self.alignments, strict=True):
            mark = ">" if row.moves else " "
            lines.append(f"   {mark} {name:{indent}}  {row.present:{width}}{BETWEEN}{row.rival}")
        return "\n".join(lines)


def pin_command(run: str, stretches: tuple[str, ...]) -> str:
    words = [run, *stretches]
    guard = ["--"] * any(word.startswith("-") for word in words)
    return shlex.join(["graphalign", "pin", *guard, *words])


def places_in(run: Run, limit: int | None = None) -> list[Place]:
    require_complete(run)
    if not method_of(run).has_graph:
        raise UsageError(
            f"the method {run.settings.method} keeps no evidence to doubt its alignment by; "
            "give the alignment to `graphalign assess`"
        )
    return [place_of(run, doubt, rank) for rank, doubt in enumerate(doubts_in(run)[:limit], 1)]


def place_of(run: Run, doubt: Doubt, rank: int) -> Place:
    family, labels, stretches = run.family, Labels(run), doubt.stretches
    columns, (zone, rival) = run.sites.column[stretches], _rival_alignment(run, doubt)
    present = _present_share(run.edges, run, zone, rival) or 0
    copies = (s for s, original in enumerate(family.originals) if s != original in doubt.sequences)
    starts = labels[doubt.mover], labels[doubt.target]
    mover, target = (f"{start.label}-{start.position + doubt.length - 1}" for start in starts)
    return Place(
        rank,
        (mover, target),
        (int(columns.min()) + 1, int(columns.max()) + 1),
        tuple(map(labels.name_of, (*doubt.sequences, *copies))),
        present / 100,
        (100 - present) / 100,
        (2 * present - 100) / 100,
        _side_by_side(run, doubt, zone, rival),
        _remark_on_shapes(run, zone, rival),
    )


def _rival_alignment(run: Run, doubt: Doubt) -> tuple[Zone, Ids]:
    """The rival is what the present evidence makes of the place, once the stretches are pinned."""
    family, column, stretches = run.family.backbone, run.sites.column, doubt.stretches
    columns = columns_around(stretches.ravel(), column, family)
    zone = Zone.of((columns.start <= column) & (column < columns.stop), family)
    moves = np.isin(np.arange(len(family)), doubt.sequences)
    held = run.edges.held_anchors()
    pins = np.concatenate([np.column_stack([held.first, held.second]), stretches.T])
    evidence = run.edges.without_anchors()
    return zone, mended(zone, column, ids(moves), evidence, Demands(ids(pins), banned_sites(run)))


def _present_share(edges: Edges, run: Run, zone: Zone, rival: Ids) -> int | None:
    """Of the weight of the edges that one alignment alone keeps, return the present's percent."""
    edges, present = zone.edges(edges), run.sites.column[zone.sites]
    ours, theirs = (each[edges.first] == each[edges.second] for each in (present, rival))
    kept, gained = (edges.weight[only].sum(dtype=int) for only in (ours & ~theirs, theirs & ~ours))
    return round(100 * int(kept) / int(kept + gained)) if kept + gained else None


def _remark_on_shapes(run: Run, zone: Zone, rival: Ids) -> str:
    if not len(letters := run.by_letters):
        return ""
    known = [sequence for source in run.sources for sequence in source.sequences]
    is_known = np.isin(run.family.sequence_of, known, kind="table")
    edges = run.edges.take(is_known[run.edges.first] & is_known[run.edges.second])
    shares = [
        _present_share(Edges.of(first=one, second=other, weight=own), run, zone, rival)
        for one, other, own in ((edges.first, edges.second, edges.own), letters.columns().values())
    ]
    if shares[0] is None or shares[1] is None:
        return ""
    sources = " and ".join(source.name for source in run.sources)
    return (
        f"Compared two by two, the rows give the rival {100 - shares[0]}% with their "
        f"{sources}, and {100 - shares[1]}% by letters alone."
    )


def _side_by_side(run: Run, doubt: Doubt, zone: Zone, rival: Ids) -> tuple[Row, ...]:
    family, column, stretches = run.family.backbone, run.sites.column, doubt.stretches
    moves = np.isin(np.arange(len(family)), doubt.sequences)
    shown = [*doubt.sequences[:MOVERS_SHOWN], *_staying(run, doubt)]
    is_meant = np.isin(column[zone.sites], column[stretches[0]]) & moves[zone.family.sequence_of]
    is_meant |= np.isin(column[zone.sites], column[stretches[1]]) & ~moves[zone.family.sequence_of]
    letters = [
        family.letters[site].upper() if meant else family.letters[site].lower()
        for site, meant in zip(zone.sites.tolist(), is_meant.tolist(), strict=True)
    ]
    both = (_texts(zone, shown, letters, each) for each in (column[zone.sites], rival))
    names = (run.family.names[sequence] for sequence in shown)
    return tuple(map(Row, names, *both, moves[shown].tolist()))


def _staying(run: Run, doubt: Doubt) -> list[int]:
    """Return the target's sequence, and then those that draw the mover's stretch most."""
    family, edges, column = run.family.backbone, run.edges, run.sites.column
    support = np.zeros(len(family))
    for own, other in ((edges.first, edges.second), (edges.second, edges.first)):
        near = np.flatnonzero((doubt.mover <= own) & (own < doubt.mover + doubt.length))
        near = near[column[other[near]] == column[own[near] + (doubt.target - doubt.mover)]]
        support += np.bincount(family.sequence_of[other[near]], edges.weight[near], len(family))
    support[family.sequence_of[doubt.target]], support[list(doubt.sequences)] = np.inf, 0
    return [int(each) for each in greatest_first(np.flatnonzero(support), support)[:OTHERS_SHOWN]]


def _texts(zone: Zone, shown: list[int], letters: list[str], column: Ids) -> list[str]:
    """Leave out the columns in which none of these rows has a residue."""
    rows = [zone.family.sites_of(sequence) for sequence in shown]
    filled = np.unique(np.concatenate([column[row] for row in rows]))
    grid = np.full((len(rows), len(filled)), GAP)
    for text, row in zip(grid, rows, strict=True):
        text[filled.searchsorted(column[row])] = letters[row]
    return list(map("".join, grid))
