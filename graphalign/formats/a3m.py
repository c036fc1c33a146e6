"""A3M, and A2M as HMMER writes it: insertions are in lower case, and other rows leave no room."""

import re
from collections.abc import Sequence
from dataclasses import replace

from graphalign.errors import InputError
from graphalign.formats.text import MOST_BYTES
from graphalign.model.alignment import GAP
from graphalign.model.records import Record

_MATCH = re.compile(r"([^a-z])")


def with_room_for_insertions(rows: Sequence[Record], label: str) -> list[Record]:
    """Return rows of one length if these are A3M, and else the rows as they are."""
    if len({len(row.letters) for row in rows}) == 1:
        return list(rows)
    # Insertions, possibly empty, alternate with match columns.
    widths: list[int] = []
    for row in rows:
        own = list(map(len, _pieces(row)))
        if len(own) == 1 or len(own) != len(widths or own):
            return list(rows)
        widths = list(map(max, widths or own, own))
    if sum(widths) * len(rows) > MOST_BYTES:
        raise InputError(
            f"{label} would have {len(rows):,} rows of {sum(widths):,} columns with its insertions "
            "written out; remove the lower-case letters, or take a sample of the rows"
        )
    return [replace(row, letters=_padded(row, widths)) for row in rows]


def _pieces(row: Record) -> list[str]:
    return _MATCH.split(row.letters.replace(".", ""))


def _padded(row: Record, widths: Sequence[int]) -> str:
    head, *rest = _pieces(row)
    padded = (piece.ljust(width, GAP) for piece, width in zip(rest, widths[1:], strict=True))
    return head.rjust(widths[0], GAP) + "".join(padded)
