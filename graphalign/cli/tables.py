"""Reports on standard output: a table for people, TSV or JSON."""

import json
from collections.abc import Mapping, Sequence
from typing import Any

import click

from graphalign.model.records import printable

json_option = click.option("--json", "as_json", is_flag=True, help="Report as JSON.")


def print_json(value: Any) -> None:
    click.echo(json.dumps(value, indent=2, default=str))


def print_table(rows: Sequence[Mapping[str, Any]]) -> None:
    """Print aligned columns. Nothing is wrapped or cut, so a name can be copied as it stands."""
    if not rows:
        return
    lines = [list(map(printable, rows[0])), *([_cell(v) for v in row.values()] for row in rows)]
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    numeric = [any(isinstance(row[key], int | float) for row in rows) for key in rows[0]]
    for line in lines:
        cells = zip(line, widths, numeric, strict=True)
        text = "  ".join(c.rjust(width) if right else c.ljust(width) for c, width, right in cells)
        click.echo(text.rstrip())


def print_tsv(fields: Sequence[str], rows: Sequence[Mapping[str, Any]]) -> None:
    from graphalign.formats.cells import format_rows

    click.echo(format_rows(fields, rows), nl=False)


def print_fields(fields: Mapping[str, Any]) -> None:
    width = max(map(len, fields))
    for name, value in fields.items():
        click.echo(f"{name:{width}}  {_cell(value)}")


def _cell(value: Any) -> str:
    if value is None:
        return "-"
    is_text = not isinstance(value, dict | list)
    return printable(str(value) if is_text else json.dumps(value, default=str, ensure_ascii=False))
