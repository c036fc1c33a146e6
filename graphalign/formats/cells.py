"""Small tables, as people type them and as spreadsheets save them."""

import csv
import io
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence

from graphalign.formats.text import Line
from graphalign.model.records import printable

_COMMENT = re.compile(r"(?:^|\s)#.*")
_OPENING = re.compile(r'[,;\t]"(?![,;\t]|$)(?:[^"]|"")*$')
_CLOSING = re.compile(r'(?:[^"]|"")*"(?:[,;\t]|$)')
_NUMBER = re.compile(r"[-+]?(?:[0-9]*[.,][0-9]+|[0-9]+\.?)(?:[eE][-+]?[0-9]{1,2})?")


def without_comments(lines: Iterable[Line]) -> list[Line]:
    """Drop comments, and the rows of empty cells that spreadsheets leave."""
    bare = (Line(number, _COMMENT.sub("", text)) for number, text in lines)
    return [line for line in bare if line.text.strip(' \t,;"')]


def splittings(line: Line) -> Iterator[list[str]]:
    """Yield the filled cells under each separator. The caller knows how many to expect."""
    yield line.text.split()
    for separator in "\t;,":
        try:
            cells = next(csv.reader([line.text], delimiter=separator, skipinitialspace=True))
        except csv.Error:
            continue
        yield [cell.strip() for cell in cells if cell.strip()]


def rows_in(lines: Iterable[Line]) -> Iterator[Line]:
    """Join the lines of a quoted cell. If its quote is never closed, they stay as they are."""
    held: list[Line] = []
    for line in lines:
        if held and _CLOSING.match(line.text):
            line, held = held[0]._replace(text=" ".join(each.text for each in [*held, line])), []
        if held or _OPENING.search(line.text):
            held.append(line)
        else:
            yield line
    yield from held


def cells_of(line: Line) -> list[str]:
    """Split at tabs, or else at what gives the most cells. Empty ones keep their places."""
    if "\t" in line.text and not re.search('(^|\t)"', line.text):
        return [cell.strip() for cell in line.text.split("\t")]
    separator = "\t" if "\t" in line.text else max(",;", key=line.text.count)
    if line.text.count(separator) < 2 and len(words := line.text.split(maxsplit=4)) > 2:
        return words
    try:
        cells = next(csv.reader([line.text], delimiter=separator, skipinitialspace=True))
    except csv.Error:
        return [line.text]
    return [cell.strip() for cell in cells] if len(cells) > 1 else line.text.split()


def whole_number_in(cell: str) -> int | None:
    """A spreadsheet may add decimals to it, but 1.000 may mean a thousand."""
    found = re.fullmatch(r"([-+]?[0-9]{1,12})(?:[.,]00?)?", cell)
    return int(found[1]) if found else None


def number_in(cell: str) -> float | None:
    """Accept a decimal comma and a typeset minus, but no infinity and no NaN."""
    cell = cell.replace("\N{MINUS SIGN}", "-")
    return float(cell.replace(",", ".")) if len(cell) < 40 and _NUMBER.fullmatch(cell) else None


def as_text(name: str) -> str:
    """Return a cell that no spreadsheet takes for a formula, and no terminal for a command."""
    text = printable(name)
    return (
        f"'{text}"
        if text.lstrip().startswith(("=", "+", "-", "@")) and text not in ("+", "-")
        else text
    )


def format_tsv(header: Sequence[str], rows: Iterable[Iterable[object]]) -> str:
    return tsv_lines([header]) + tsv_lines(rows)


def format_rows(fields: Sequence[str], rows: Iterable[Mapping[str, object]]) -> str:
    cells = ((as_text(v) if isinstance(v, str) else v for v in row.values()) for row in rows)
    return format_tsv(fields, cells)


def tsv_lines(rows: Iterable[Iterable[object]]) -> str:
    text = io.StringIO()
    csv.writer(text, delimiter="\t", lineterminator="\n").writerows(rows)
    return text.getvalue()
