"""Tab-separated tables that a spreadsheet can open safely."""

import csv
import io
from collections.abc import Iterable, Iterator
from itertools import islice
from typing import Any

import numpy as np
from numpy.typing import NDArray

from graphalign.audit.export.sheets import ROWS_AT_ONCE, Sheet, rows_of
from graphalign.model.records import printable

_STARTS_OF_FORMULAS = ("=", "+", "-", "@")


def tsv(sheet: Sheet) -> Iterator[str]:
    rows = rows_of({name: _inert(column) for name, column in sheet.items()})
    yield _lines([list(sheet)])
    while part := list(islice(rows, ROWS_AT_ONCE)):
        yield _lines(part)


def as_cell(text: str) -> str:
    """Spell out control characters, and put an apostrophe before what looks like a formula."""
    text = printable(text)
    return f"'{text}" if text.lstrip().startswith(_STARTS_OF_FORMULAS) else text


def _inert(column: NDArray[Any]) -> NDArray[Any]:
    if column.dtype != object:
        return column
    words = column.tolist()
    cells = {word: word and as_cell(word) for word in set(words)}
    return np.array([cells[word] for word in words], object)


def _lines(rows: Iterable[Iterable[Any]]) -> str:
    text = io.StringIO()
    csv.writer(text, delimiter="\t", lineterminator="\n").writerows(rows)
    return text.getvalue()
