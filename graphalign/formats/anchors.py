"""Anchor files: two sequences, two starts, a length and a priority on each line."""

import logging
import re
from collections.abc import Sequence
from pathlib import Path

from graphalign.errors import InputError
from graphalign.formats.cells import number_in, splittings, whole_number_in, without_comments
from graphalign.formats.text import Line, label_of, read_lines
from graphalign.model.constraints import Anchor
from graphalign.model.names import Names
from graphalign.model.records import Record

log = logging.getLogger(__name__)

_COLUMNS = "SEQUENCE SEQUENCE START START LENGTH PRIORITY"
# What a header row calls each kind of column. The first pattern that fits decides.
_TITLES = {
    "start": r"start|beg|pos",
    "length": r"len",
    "priority": r"score|prio|weight|wgt",
    "end": r"end|stop",
    "sequence": r"seq|name|\bid",
}
_KINDS = ("sequence", "sequence", "start", "start", "length", "priority")


def read_anchors(path: str | Path, records: Sequence[Record]) -> tuple[Anchor, ...]:
    label, names = label_of(path), Names(records)
    width, order = 6, list(range(6))  # where each of the six columns stands
    anchors: list[Anchor] = []
    lines = without_comments(read_lines(path))
    for line in lines:
        try:
            cells = _cells(line, width)
            # A line that is mostly numbers is a faulty anchor, not a title.
            if not anchors and _count_numbers(cells) < min(3, len(cells)):
                width, order = _layout_under(line) or (width, order)
            elif len(cells) == width:
                anchors.append(_anchor([cells[index] for index in order], names))
            else:
                raise InputError(f"found {len(cells)} columns, not {width}; write {_COLUMNS}")
        except InputError as error:
            raise InputError(f"{label}, line {line.number}: {error}") from None
    if lines and not anchors:
        raise InputError(f"{label} holds text but no anchor; write lines of {_COLUMNS}")
    if not anchors:
        log.warning("%s holds no anchors", label)
    elif len(anchors) < len(lines):
        log.info("%s: the anchors start on line %d", label, lines[-len(anchors)].number)
    return tuple(anchors)


def _cells(line: Line, width: int) -> list[str]:
    """Names may hold separators, so take the splitting that best fits an anchor."""

    def fit(cells: list[str]) -> tuple[bool, int, int]:
        return len(cells) == width, _count_numbers(cells[2:]), len(cells)

    return [cell.strip('"') for cell in max(splittings(line), key=fit)]


def _count_numbers(cells: Sequence[str]) -> int:
    return sum(number_in(cell.strip('"')) is not None for cell in cells)


def _layout_under(line: Line) -> tuple[int, list[int]] | None:
    """Return the width and the columns that a header row names, or None for any other text."""
    # Spaces come last: they would tear a title apart, or leave a comma on it.
    for titles in reversed(list(splittings(line))):
        kinds = [next((k for k in _TITLES if re.search(_TITLES[k], t, re.I)), "") for t in titles]
        order = [index for index, kind in enumerate(kinds) if kind in _KINDS]
        if sorted(kinds[index] for index in order) == sorted(_KINDS):
            # Sorting by title pairs seq1 with start1, wherever they stand.
            order.sort(key=lambda index: (_KINDS.index(kinds[index]), titles[index].lower()))
            return len(titles), order
        if len(titles) == 6 and "start" in kinds and "end" in kinds:
            raise InputError(f"the header row names other columns; write {_COLUMNS}")
    return None


def _anchor(cells: list[str], names: Names) -> Anchor:
    priority = number_in(cells[5])
    first_start, second_start, length = map(whole_number_in, cells[2:5])
    if priority is None or first_start is None or second_start is None or length is None:
        raise InputError(
            f"starts and lengths must be whole numbers, and priorities numbers; write {_COLUMNS}"
        )
    if length < 1:
        raise InputError("give a length of 1 or more")
    first, second = (_row(cell, names) for cell in cells[:2])
    if first == second:
        raise InputError("both segments lie in one sequence; name two")
    for row, start in ((first, first_start), (second, second_start)):
        size = len(names.records[row].letters)
        if start < 1 or start + length - 1 > size:
            unit = "codons" if names.records[row].coding else "positions"
            raise InputError(
                f"{unit} {start} to {start + length - 1} lie outside {names.unique[row]}; "
                f"keep within 1 to {size}"
            )
    return Anchor(first, first_start - 1, second, second_start - 1, length, priority)


def _row(cell: str, names: Names) -> int:
    """A number counts records from 1, as in DIALIGN. Anything else is a name."""
    number = whole_number_in(cell)
    if number is not None and 1 <= number <= len(names.records):
        return number - 1
    if number is not None and cell not in names:
        raise InputError(f"there is no sequence {cell}; count from 1 to {len(names.records)}")
    return names.row(cell)
