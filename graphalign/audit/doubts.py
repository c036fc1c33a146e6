"""The places where another alignment came close, each with both alignments and the mend."""

import shlex
from collections.abc import Iterator, Sequence
from dataclasses import asdict, dataclass
from itertools import zip_longest
from typing import Any

import numpy as np

from graphalign.algorithms.arrays import NONE, Flags, Ids
from graphalign.audit.labels import Labels, counted
from graphalign.audit.walks import greatest_first
from graphalign.columns.confidence.doubts import Doubt, doubts_in
from graphalign.columns.refinement.draft import Draft
from graphalign.columns.refinement.zones import Zone
from graphalign.errors import InputError, UsageError
from graphalign.methods import method_of
from graphalign.model.alignment import require_complete
from graphalign.model.graph import Edges
from graphalign.model.records import GAP, printable
from graphalign.model.run import Run

MOVERS_SHOWN, OTHERS_SHOWN = 3, 3
NAMES_TOLD, FEATURES_TOLD = 6, 4
BETWEEN = "    "
KEY = "> marks a row that would move. The rival puts the residues in upper case together."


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
    notes: tuple[str, ...] = ()  # the stretches in their own numbers, and the features on them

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
        words = ["--doubt", str(self.rank)]
        words = [*words, "--", run] if run.startswith("-") else [run, *words]
        command = shlex.join(["graphalign", "pin", *words])
        return f"{self}\n\n   {printable(command)}"

    def __str__(self) -> str:
        names = [printable(row.name) for row in self.alignments]
        present = f"present: {self.present_share:.0%}"
        rival = f"rival: {self.rival_share:.0%} (margin {self.margin:.2f})"
        indent, width = max(map(len, names)), max(len(self.alignments[0].present), len(present))
        columns = f"Columns {self.columns[0]}-{self.columns[1]}"
        lines = [f"{self.rank}. {columns}: {printable(self.summary)}"]
        lines += [*(f"   {printable(told)}" for told in (*self.notes, self.remark) if told), ""]
        lines.append(f"     {'':{indent}}  {present:{width}}{BETWEEN}{rival}")
        for name, row in zip(names, self.alignments, strict=True):
            mark = ">" if row.moves else " "
            lines.append(f"   {mark} {name:{indent}}  {row.present:{width}}{BETWEEN}{row.rival}")
        return "\n".join(lines)


def pin_command(run: str, stretches: tuple[str, ...]) -> str:
    words = [run, *stretches]
    guard = ["--"] * any(word.startswith("-") for word in words)
    return shlex.join(["graphalign", "pin", *guard, *words])


def _require_evidence(run: Run) -> None:
    require_complete(run)
    if not method_of(run).has_graph:
        raise UsageError(
            f"the method {run.settings.method} keeps no evidence to doubt its alignment by; "
            "give the alignment to `graphalign assess`"
        )


def places_in(run: Run, limit: int | None = None) -> list[Place]:
    _require_evidence(run)
    return [place_of(run, doubt, rank) for rank, doubt in enumerate(doubts_in(run)[:limit], 1)]


def rivals_numbered(run: Run, numbers: Sequence[int]) -> list[str]:
    """Return the stretches to pin, two for each of these doubts."""
    _require_evidence(run)
    doubts = doubts_in(run)
    for number in numbers:
        if not (isinstance(number, int) and 1 <= number <= len(doubts)):
            has = f"doubts 1 to {len(doubts)}" if doubts else "none"
            raise InputError(f"there is no doubt {number}; this run has {has}, as `doubts` lists")
    return [stretch for number in numbers for stretch in _stretches(run, doubts[number - 1])]


def _stretches(run: Run, doubt: Doubt) -> tuple[str, str]:
    starts = (Labels(run)[site] for site in (doubt.mover, doubt.target))
    mover, target = (f"{start.label}-{start.position + doubt.length - 1}" for start in starts)
    return mover, target


def place_of(run: Run, doubt: Doubt, rank: int) -> Place:
    family, labels, stretches = run.family, Labels(run), doubt.stretches
    columns, (zone, rival) = run.sites.column[stretches], _rival_alignment(run, doubt)
    present = _present_share(run.edges, run, zone, rival) or 0
    copies = (s for s, original in enumerate(family.originals) if s != original in doubt.sequences)
    return Place(
        rank,
        _stretches(run, doubt),
        (int(columns.min()) + 1, int(columns.max()) + 1),
        tuple(map(labels.name_of, (*doubt.sequences, *copies))),
        present / 100,
        (100 - present) / 100,
        (2 * present - 100) / 100,
        _side_by_side(run, doubt, zone, rival),
        _remark_on_shapes(run, zone, rival),
        tuple(_notes_on(run, doubt, columns)),
    )


def _notes_on(run: Run, doubt: Doubt, columns: Ids) -> Iterator[str]:
    """A feature on any row in those columns may decide between the two."""
    family, names = run.family, run.family.input_names
    places = [family.place_of(site) for site in (doubt.mover, doubt.target)]
    if any(names.numbering(row).is_own for row, _ in places):
        own = (names.own_label(row, range(at, at + doubt.length)) for row, at in places)
        yield "In their own numbers: {} and {}.".format(*own)
    touched = []
    for sequence in (s for s in family.in_input_order if family.records[s].features):
        own_columns, row = run.locator.columns_of(np.array([sequence])), family.rows[sequence]
        if inside := range(*own_columns.searchsorted([columns.min(), columns.max() + 1])):
            for feature in names.numbering(row).features_in(inside):
                stretch = names.numbering(row).positions_of(feature)
                told = f"{feature} at {names.label(row, stretch.start, len(stretch))}"
                touched.append((len(stretch), told))
    if shortest := [told for _, told in sorted(touched, key=lambda each: each[0])]:
        more = f", and {len(shortest) - FEATURES_TOLD} more" * (len(shortest) > FEATURES_TOLD)
        yield f"Features here: {'; '.join(shortest[:FEATURES_TOLD])}{more}."


def _rival_alignment(run: Run, doubt: Doubt) -> tuple[Zone, Ids]:
    """Return the backbone's sites in the place, and the columns that `resume` will give them."""
    mend = doubt.mend_of(draft := Draft.of(run), run)
    local = mend.zone.local[draft.node[: len(run.sites)]]
    zone = Zone.of(local != NONE, run.family.backbone)
    return zone, mend.column[local[zone.sites]]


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
    is_shown = np.isin(zone.family.sequence_of, shown)
    framed = _in_one_frame([column[zone.sites], rival], is_shown, moves[zone.family.sequence_of])
    width = max(each[is_shown].max() for each in framed) + 1
    both = (_texts(zone, shown, letters, each, width) for each in framed)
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


def _in_one_frame(alignments: list[Ids], is_shown: Flags, moves: Flags) -> list[Ids]:
    """Number the shown columns so that the rows which stay have the same in each alignment."""
    slots, inserted = [], []
    for column in alignments:
        fixed, filled = np.unique(column[is_shown & ~moves]), np.unique(column[is_shown])
        slot = fixed.searchsorted(column)  # each ends with a column of the rows that stay
        sizes = np.bincount(fixed.searchsorted(filled), minlength=len(fixed) + 1)
        from_end = np.cumsum(sizes)[slot] - filled.searchsorted(column)
        slots.append((slot, from_end))
        inserted.append(sizes)
    room = np.cumsum([max(each) for each in zip_longest(*inserted, fillvalue=0)])
    return [room[slot] - from_end for slot, from_end in slots]


def _texts(zone: Zone, shown: list[int], letters: list[str], column: Ids, width: int) -> list[str]:
    grid = np.full((len(shown), width), GAP)
    for text, row in zip(grid, map(zone.family.sites_of, shown), strict=True):
        text[column[row]] = letters[row]
    return list(map("".join, grid))
