"""Anchor files: two sequences, two starts, a length and a priority on each line."""

import logging
import re
from collections.abc import Sequence
from pathlib import Path

from graphalign.errors import InputError
from graphalign.formats.cells import number_in, splittings, without_comments
from graphalign.formats.text import Line, brief, label_of, read_lines
from graphalign.model.constraints import Anchor
from graphalign.model.names import Names
from graphalign.model.records import Record

log = logging.getLogger(__name__)

_COLUMNS = "SEQUENCE SEQUENCE START START LENGTH PRIORITY"
_WHOLE = re.compile(r"[-+]?[0-9]{1,12}(?:[.,]00?)?")  # 1.000 may mean a thousand
_MISPLACED = {1: "start|beg|pos", 2: "^seq[^a-z]*$|name", 4: "end|stop|score|prio"}


def read_anchors(path: str | Path, records: Sequence[Record]) -> tuple[Anchor, ...]:
    label, names = label_of(path), Names(records)
    anchors: list[Anchor] = []
    lines = without_comments(read_lines(path))
    for line in lines:
        try:
            if anchors or line is lines[-1] or not _is_heading(line):
                anchors.append(_anchor(_cells(line), names))
        except InputError as error:
            raise InputError(f"{label}, line {line.number}: {error}") from None
    if not anchors:
        log.warning("%s holds no anchors", label)
    elif len(anchors) < len(lines):
        log.info("%s: ignored the text above the first anchor (%s)", label, brief(lines[0].text))
    return tuple(anchors)


def _cells(line: Line) -> list[str]:
    """Names may hold separators, so take the splitting that best fits an anchor."""

    def fit(cells: list[str]) -> tuple[bool, int, int]:
        return len(cells) == 6, _count_numbers(cells[2:]), len(cells)

    return [cell.strip('"') for cell in max(splittings(line), key=fit)]


def _count_numbers(cells: Sequence[str]) -> int:
    return sum(number_in(cell.strip('"')) is not None for cell in cells)


def _is_heading(line: Line) -> bool:
    """A title or a header row. A line that is mostly numbers is a faulty anchor instead."""
    cells = _cells(line)
    if _count_numbers(cells) >= min(3, len(cells)):
        return False
    in_disorder = (re.search(words, cells[i], re.I) for i, words in _MISPLACED.items())
    if len(cells) == 6 and re.search("start|beg|pos", cells[3], re.I) and any(in_disorder):
        raise InputError(f"the header row names other columns; write {_COLUMNS}")
    return True


def _anchor(cells: list[str], names: Names) -> Anchor:
    if len(cells) != 6:
        raise InputError(f"found {len(cells)} columns; write six: {_COLUMNS}")
    priority = number_in(cells[5])
    if priority is None or not all(map(_WHOLE.fullmatch, cells[2:5])):
        raise InputError(
            f"the last four columns must be numbers, and three of them whole; write {_COLUMNS}"
        )
    first_start, second_start, length = map(_whole, cells[2:5])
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


def _whole(cell: str) -> int:
    return int(re.split("[.,]", cell)[0])


def _row(cell: str, names: Names) -> int:
    """A number counts records from 1, as in DIALIGN. Anything else is a name."""
    is_number = _WHOLE.fullmatch(cell)
    if is_number and 1 <= _whole(cell) <= len(names.records):
        return _whole(cell) - 1
    if is_number and cell not in names:
        raise InputError(f"there is no sequence {cell}; count from 1 to {len(names.records)}")
    return names.row(cell)
