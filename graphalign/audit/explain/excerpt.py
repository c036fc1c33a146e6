"""The few rows and columns of an alignment that a question is about."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from graphalign.audit.labels import Labels
from graphalign.model.alignment import GAP
from graphalign.model.arrays import Flags
from graphalign.model.records import printable
from graphalign.model.run import Run

MARGIN = 12
MOST_ROWS = 6
BETWEEN = " ... "


@dataclass(frozen=True)
class Row:
    name: str
    letters: tuple[str, ...]  # for each window; aligned residues are upper case
    marked: tuple[int, ...]  # the columns of the residues in question


@dataclass(frozen=True)
class Excerpt:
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


def excerpt_of(
    run: Run, labels: Labels, aligned: Flags, sites: Sequence[int], context: Iterable[int]
) -> Excerpt:
    """Show the sites, then as many sequences of the context's sites as there is room for."""
    family = run.family
    column = run.sites.column[family.original_site]
    windows = _windows(sorted(column[list(sites)].tolist()), int(column.max()))

    def letters(sequence: int, window: range) -> str:
        text, own = [GAP] * len(window), family.sites_of(sequence)
        for site in range(*own.start + np.searchsorted(column[own], [window.start, window.stop])):
            letter = family.letters[site]
            text[column[site] - window.start] = letter.upper() if aligned[site] else letter.lower()
        return "".join(text)

    sequences = list(dict.fromkeys(family.sequence_of[[*sites, *context]].tolist()))
    rows = (
        Row(
            labels.name_of(sequence),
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
