"""What a Stockholm file says beside its rows, and RNA structures in its bracket notation (WUSS)."""

from collections.abc import Iterable
from string import ascii_uppercase
from typing import Any, NamedTuple

import numpy as np

from graphalign.algorithms.arrays import Flags, Ids, Integers, ids

STRUCTURE, MATCH_COLUMNS, BLANK = "SS_cons", "RF", "."
# A helix that crosses another, a pseudoknot, is written in letters.
_CLOSING = dict(zip("<([{" + ascii_uppercase, ">)]}" + ascii_uppercase.lower(), strict=True))


class Markup(NamedTuple):
    """Each entry is a tag and its text."""

    of_file: tuple[tuple[str, str], ...] = ()  # #=GF
    of_columns: tuple[tuple[str, str], ...] = ()  # #=GC, with one character for each column

    @classmethod
    def from_json(cls, data: Any) -> "Markup":
        return cls(*(tuple((tag, text) for tag, text in entries) for entries in data))

    @property
    def structure(self) -> str:
        return dict(self.of_columns).get(STRUCTURE, "")

    @property
    def match_columns(self) -> str:
        return dict(self.of_columns).get(MATCH_COLUMNS, "")

    def fits(self, width: int) -> bool:
        texts = [text for entry in self.of_file + self.of_columns for text in entry]
        return all(isinstance(text, str) and "\n" not in text for text in texts) and all(
            len(text) == width for _, text in self.of_columns
        )

    def widened(self, columns: Integers, width: int) -> "Markup":
        """Move each character to its new column."""
        lines = np.full((len(self.of_columns), width), BLANK)
        for line, (_, text) in zip(lines, self.of_columns, strict=True):
            line[columns] = list(text)
        return self._with_lines(lines)

    def keeping(self, columns: Flags) -> "Markup":
        """A base that loses its partner is unpaired."""
        lines = [np.array(list(text)) for _, text in self.of_columns]
        for line, (tag, text) in zip(lines, self.of_columns, strict=True):
            if tag == STRUCTURE and (pairs := pairs_in(text)) is not None:
                line[pairs[~columns[pairs].all(axis=1)]] = BLANK
        return self._with_lines(line[columns] for line in lines)

    def _with_lines(self, lines: Iterable[Iterable[str]]) -> "Markup":
        tags = (tag for tag, _ in self.of_columns)
        return self._replace(of_columns=tuple(zip(tags, map("".join, lines), strict=True)))


def pairs_in(structure: str) -> Ids | None:
    """Return a row for each two columns that pair, or None if the brackets do not balance."""
    waiting: dict[str, list[int]] = {closing: [] for closing in _CLOSING.values()}
    pairs = []
    for column, mark in enumerate(structure):
        if mark in _CLOSING:
            waiting[_CLOSING[mark]].append(column)
        elif mark in waiting:
            if not waiting[mark]:
                return None
            pairs.append((waiting[mark].pop(), column))
    return None if any(waiting.values()) else ids(sorted(pairs)).reshape(-1, 2)


def in_brackets(pairs: Ids, may_cross: Flags, width: int) -> str:
    """Write pairs in their order, but none that reuses a column or that crosses without leave."""
    marks, openings = [BLANK] * width, "<" + ascii_uppercase
    partners = np.tile(np.arange(width), (len(openings), 1))
    for (left, right), crosses in zip(pairs.tolist(), may_cross.tolist(), strict=True):
        if not marks[left] == marks[right] == BLANK:
            continue
        for opening, partner in zip(openings if crosses else "<", partners, strict=False):
            if left <= partner[left:right].min() and partner[left:right].max() < right:
                partner[[left, right]] = right, left
                marks[left], marks[right] = opening, _CLOSING[opening]
                break
    return "".join(marks)
