"""Anchor files: two sequences, two starts, a length and a priority on each line."""

import math
from collections.abc import Sequence
from pathlib import Path

from graphalign.errors import InputError
from graphalign.formats.text import label_of, read_lines
from graphalign.model.constraints import Anchor
from graphalign.model.names import Names
from graphalign.model.records import Record

_COLUMNS = "SEQUENCE SEQUENCE START START LENGTH PRIORITY"


def read_anchors(path: str | Path, records: Sequence[Record]) -> tuple[Anchor, ...]:
    names, anchors = Names(records), []
    for number, line in enumerate(read_lines(path), 1):
        if line.strip() and not line.lstrip().startswith("#"):
            try:
                anchors.append(_anchor(line.split(), names))
            except InputError as error:
                raise InputError(f"{label_of(path)}, line {number}: {error}") from None
    return tuple(anchors)


def _anchor(fields: list[str], names: Names) -> Anchor:
    if len(fields) != 6:
        raise InputError(f"found {len(fields)} columns; write six: {_COLUMNS}")
    try:
        first_start, second_start, length = map(int, fields[2:5])
        priority = float(fields[5])
    except ValueError:
        raise InputError(f"the last four columns must be numbers; write {_COLUMNS}") from None
    if length < 1 or not math.isfinite(priority):
        raise InputError("give a length of 1 or more, and a finite priority")
    first, second = (_row(field, names) for field in fields[:2])
    if first == second:
        raise InputError("both segments lie in one sequence; name two")
    for row, start in ((first, first_start), (second, second_start)):
        size = len(names.records[row].letters)
        if start < 1 or start + length - 1 > size:
            raise InputError(
                f"positions {start} to {start + length - 1} lie outside {names.unique[row]}; "
                f"keep within 1 to {size}"
            )
    return Anchor(first, first_start - 1, second, second_start - 1, length, priority)


def _row(field: str, names: Names) -> int:
    """A number counts records from 1, as in DIALIGN. Anything else is a name."""
    is_number = field.isascii() and field.isdigit() and len(field) < 10
    if is_number and 1 <= int(field) <= len(names.records):
        return int(field) - 1
    if is_number and field not in names:
        raise InputError(f"there is no sequence {field}; count from 1 to {len(names.records)}")
    return names.row(field)
