"""The tables that are worked out from a finished run, beside those that it holds."""

from collections.abc import Iterable, Iterator
from functools import cache
from itertools import islice
from typing import Any

from graphalign.audit.doubts import places_in
from graphalign.audit.export import sheets
from graphalign.columns.suspects.finding import suspects_in
from graphalign.formats.cells import as_text, tsv_lines
from graphalign.formats.variants import effects
from graphalign.model.alignment import Alignment
from graphalign.model.homology import Homology
from graphalign.model.run import Run

Table = tuple[Iterable[str], Iterable[Iterable[Any]]]  # the header, and the rows


def table_of(run: Run, name: str, reference: str | None = None) -> Table:
    match name:
        case "columns":
            columns = Homology.of(run).columns()
            return columns, zip(*columns.values(), strict=True)
        case "features":
            homology = Homology.of(run)
            fields = ("sequence", "start", "end", "kind", "note", "strand", "place")
            return fields, (homology.described(*each).values() for each in homology.features())
        case "suspects":
            rows = (each.as_row(run.family.input_names).values() for each in suspects_in(run))
            return ("sequence", "kind", "from", "to", "reason"), rows
        case "doubts":
            header = [
                "rank",
                "stretch",
                "belongs_with",
                "first_column",
                "last_column",
                "rival_share",
            ]
            return header, ((p.rank, *p.rival, *p.columns, p.rival_share) for p in places_in(run))
        case "variants":
            return effects.FIELDS, effects.variant_rows(Alignment.streamed(run), reference)
    sheet = sheets.sheet_of(run, name)
    return sheet, sheets.rows_of(sheet)


def tsv(table: Table) -> Iterator[str]:
    """Yield a tab-separated table that a spreadsheet can open safely."""
    header, rows = table
    inert = cache(as_text)
    cells = ([inert(cell) if isinstance(cell, str) else cell for cell in row] for row in rows)
    yield tsv_lines([header])
    while part := list(islice(cells, sheets.ROWS_AT_ONCE)):
        yield tsv_lines(part)
