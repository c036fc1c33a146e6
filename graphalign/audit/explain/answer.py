"""What an explanation is made of. All of it is plain data, counted from 1."""

import textwrap
from collections.abc import Iterable, Sequence
from dataclasses import asdict, dataclass
from enum import StrEnum
from typing import Any

import numpy as np

from graphalign.audit.explain.verdicts import Verdict
from graphalign.audit.labels import Residue
from graphalign.model.records import GAP, printable
from graphalign.model.run import Run

MARGIN = 12
MOST_ROWS = 6
BETWEEN = " ... "

WIDTH = 100
STEPS_SHOWN = 12


@dataclass(frozen=True)
class Row:
    name: str
    letters: tuple[str, ...]  # for each window; aligned residues are upper case
    marked: tuple[int, ...]  # the columns of the residues in question


@dataclass(frozen=True)
class Excerpt:
    """The few rows and columns of an alignment that a question is about."""

    windows: tuple[tuple[int, int], ...]  # first and last column
    rows: tuple[Row, ...]

    def lines(self) -> list[str]:
        heading = "columns " + " and ".join(f"{first}-{last}" for first, last in self.windows)
        width = max(len(printable(row.name)) for row in self.rows)
        lines = [f"  {heading}"]
        for row in self.rows:
            lines.append(f"  {printable(row.name):{width}}  {BETWEEN.join(row.letters)}")
            if row.marked:
                lines.append(f"  {'':{width}}  {self._carets(row)}".rstrip())
        return lines

    def _carets(self, row: Row) -> str:
        return (" " * len(BETWEEN)).join(
            "".join("^" if column in row.marked else " " for column in range(first, last + 1))
            for first, last in self.windows
        )


def excerpt_of(run: Run, sites: Sequence[int], witnesses: Iterable["Witness"]) -> Excerpt:
    """Show the sites' rows, and as room allows those of the witnesses, then of those aligned."""
    family, column, group = run.family, run.residues.column, run.residues.group
    named = [step.second.id - 1 for witness in witnesses for step in witness.steps]
    partners = np.flatnonzero(np.isin(group, group[list(sites)]))[:MOST_ROWS]
    windows = _windows(sorted(column[list(sites)].tolist()), int(column.max()))

    def letters(sequence: int, window: range) -> str:
        text, own = [GAP] * len(window), family.sites_of(sequence)
        for site in range(*own.start + np.searchsorted(column[own], [window.start, window.stop])):
            letter, aligned = family.letters[site], run.residues.aligned[site]
            text[column[site] - window.start] = letter.upper() if aligned else letter.lower()
        return "".join(text)

    sequences = list(dict.fromkeys(family.sequence_of[[*sites, *named, *partners]].tolist()))
    rows = (
        Row(
            family.names[sequence],
            tuple(letters(sequence, window) for window in windows),
            tuple(int(column[site]) + 1 for site in sites if family.sequence_of[site] == sequence),
        )
        for sequence in sequences[:MOST_ROWS]
    )
    return Excerpt(tuple((window.start + 1, window.stop) for window in windows), tuple(rows))


def _windows(columns: list[int], last: int) -> list[range]:
    left, right = columns[0], columns[-1]
    spans = [(left, right)] if right - left <= 3 * MARGIN else [(left, left), (right, right)]
    return [range(max(low - MARGIN, 0), min(high + MARGIN, last) + 1) for low, high in spans]


class Relation(StrEnum):
    EDGE = "edge"
    ALIGNED = "aligned"  # in one group, or one candidate column, at the time in question
    PRECEDES = "precedes"  # in their own sequence
    BANNED = "banned"
    FOLLOWS = "follows"  # a follower's residue takes the column of its leader's
    GIVEN_WITH = "given with"  # in one column of a given alignment
    GIVEN_BEFORE = "given before"  # in an earlier column of it


PHRASES = {
    Relation.EDGE: "has an edge to",
    Relation.ALIGNED: "is aligned with",
    Relation.PRECEDES: "comes before",
    Relation.FOLLOWS: "follows",
    Relation.BANNED: "is banned from",
    Relation.GIVEN_WITH: "was given in one column with",
    Relation.GIVEN_BEFORE: "was given in an earlier column than",
}
SEQUELS = {Verdict.PARTED: "later parted", Verdict.DOUBTFUL: "later left doubtful"}


@dataclass(frozen=True)
class Step:
    """One fact about two residues. For an edge, `fate` is what became of it in the end.

    For two that were aligned at an earlier moment, `later` is what became of the pair.
    """

    relation: Relation
    first: Residue
    second: Residue
    edge: int | None = None
    weight: float | None = None
    fate: str | None = None
    later: Verdict | None = None

    def __str__(self) -> str:
        if self.later:
            sequel = f": {SEQUELS[self.later]}" if self.later in SEQUELS else ""
            return f"{self.first} was aligned with {self.second}{sequel}"
        facts = [] if self.weight is None else [f"weight {self.weight:g}"]
        remark = ", ".join(facts + ([self.fate] if self.fate else []))
        text = f"{self.first} {PHRASES[self.relation]} {self.second}"
        return f"{text}: {remark}" if remark else text


@dataclass(frozen=True)
class Witness:
    """In a `path`, a `cycle` or a `chain`, each step starts where the last one ended.

    The steps of `edges` are a plain list.
    """

    kind: str
    caption: str
    steps: tuple[Step, ...]
    turn: int | None = None  # for a chain: how many joins had been made, if not all

    def lines(self) -> list[str]:
        shown = self.steps[:STEPS_SHOWN] if self.kind == "edges" else self.steps
        rest = [f"  and {len(self.steps) - len(shown)} more"] * (len(shown) < len(self.steps))
        return [f"{self.caption}:", *(f"  {step}" for step in shown), *rest]


@dataclass(frozen=True)
class Match:
    """How much speaks for two residues. None stands for what the run does not know."""

    first: Residue
    second: Residue
    weight: float | None  # with all sequences heard
    own: float | None  # its probability in the comparison of these two alone
    source: str | None  # of most of its weight: "pair", "structures", "other sequences" or "pin"
    by_letters: float | None = None  # what `own` would be without their structures or base pairs


@dataclass(frozen=True)
class Finding:
    """What goes with a verdict: what else is worth knowing, and what proves it."""

    details: tuple[str, ...] = ()
    witnesses: tuple[Witness, ...] = ()
    decisions: tuple[int, ...] = ()  # as `graphalign cuts` numbers them
    ending: str = ""  # what a search adds to the sentence of the verdict's rule


@dataclass(frozen=True, repr=False)
class Explanation:
    """`aligned` says whether two residues are aligned, or whether one is aligned with any."""

    aligned: bool
    verdict: Verdict
    reason: str
    details: tuple[str, ...]
    sites: tuple[Residue, ...]
    decisions: tuple[int, ...]
    witnesses: tuple[Witness, ...]
    excerpt: Excerpt
    evidence: Match | None = None  # for the two sites
    rivals: tuple[Match, ...] = ()  # if they are apart: what each stands with instead

    def as_json(self) -> dict[str, Any]:
        return asdict(self)

    def __repr__(self) -> str:
        return f"<{self.verdict}: {printable(self.reason)}>"

    def __str__(self) -> str:
        blocks = [
            _wrapped(self.reason),
            self.excerpt.lines(),
            [line for detail in self.details for line in _wrapped(detail, "- ")],
            *(witness.lines() for witness in self.witnesses),
        ]
        return "\n\n".join("\n".join(map(printable, block)) for block in blocks if block)


def _wrapped(text: str, bullet: str = "") -> list[str]:
    # A name must stay whole, so that it can be copied into the next command.
    return textwrap.wrap(
        printable(text),
        WIDTH,
        initial_indent=bullet,
        subsequent_indent=" " * len(bullet),
        break_long_words=False,
        break_on_hyphens=False,
    )
