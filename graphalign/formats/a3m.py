"""A3M, and A2M as HMMER writes it: insertions are in lower case, and other rows leave no room."""

import logging
import re
from collections.abc import Sequence
from dataclasses import replace

from graphalign.errors import InputError
from graphalign.formats.compression import unpacked_name
from graphalign.formats.detection import Parsed
from graphalign.formats.text import MOST_IN_A_BLOCK
from graphalign.model.markup import MATCH_COLUMNS, Markup
from graphalign.model.records import GAP, Record

log = logging.getLogger(__name__)

_MATCH = re.compile(r"([^a-z])")


def with_room_for_insertions(parsed: Parsed, label: str) -> Parsed:
    """If this is A2M or A3M, return rows of one length, and mark the match columns."""
    rows = parsed.records
    is_named = unpacked_name(label).suffix.lower() in (".a2m", ".a3m")
    is_even = len({len(row.letters) for row in rows}) == 1
    # Without a gap it may as well be sequences with masked stretches.
    if not is_named and (is_even or not any(GAP in row.letters for row in rows)):
        return parsed
    if not (widths := _widths(rows)):
        return parsed
    if is_even and any("." in row.letters for row in rows):
        return _marked(parsed, re.sub("[^.]", "x", re.sub("[a-z]", ".", rows[0].letters)))
    if sum(widths) * len(rows) > MOST_IN_A_BLOCK:
        raise InputError(
            f"{label} would have {len(rows):,} rows of {sum(widths):,} columns with its insertions "
            "written out; remove the lower-case letters, or take a sample of the rows"
        )
    log.info("%s: read as A3M, in which lower case marks insertions", label)
    padded = [replace(row, letters=_padded(row, widths)) for row in rows]
    return _marked(parsed._replace(records=padded), "x".join("." * size for size in widths[::2]))


def _marked(parsed: Parsed, marks: str) -> Parsed:
    return parsed._replace(markup=Markup(of_columns=((MATCH_COLUMNS, marks),)))


def _widths(rows: Sequence[Record]) -> list[int]:
    """Insertions, possibly empty, alternate with match columns, of which all rows have as many."""
    widths: list[int] = []
    for row in rows:
        own = list(map(len, _pieces(row)))
        if len(own) == 1 or len(own) != len(widths or own):
            return []
        widths = list(map(max, widths or own, own))
    return widths


def _pieces(row: Record) -> list[str]:
    return _MATCH.split(row.letters.replace(".", ""))


def _padded(row: Record, widths: Sequence[int]) -> str:
    head, *rest = _pieces(row)
    padded = (piece.ljust(width, GAP) for piece, width in zip(rest, widths[1:], strict=True))
    return head.rjust(widths[0], GAP) + "".join(padded)
