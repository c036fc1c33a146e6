"""Features that were carried over to other rows, as GFF3 or a table. `--features` reads both."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any
from urllib.parse import quote

from graphalign.formats.cells import format_rows
from graphalign.formats.compression import unpacked_name
from graphalign.formats.gate import TABLE, Content, admit
from graphalign.formats.output import Target, write_parts, write_text

GFF = Content("GFF3", (".gff", ".gff3"))
_PLACE = ("sequence", "start", "end", "kind", "note", "strand", "place")
_FIELDS = (*_PLACE, "source", "kept", "confidence")


def write_carried(rows: Sequence[Mapping[str, Any]], target: Target, format_: str | None) -> None:
    is_named = unpacked_name(target or "").suffix.lower() in GFF.suffixes
    is_gff = format_ == "gff3" if format_ else is_named
    admit([(target, GFF if is_gff else TABLE)])
    if is_gff:
        write_parts(target, (f"{line}\n" for line in _gff_lines(rows)))
    else:
        write_text(target, format_rows(_FIELDS, rows))


def _gff_lines(carried: Iterable[Mapping[str, Any]]) -> Iterator[str]:
    yield "##gff-version 3"
    for row in carried:
        said = {"Note": row["note"], "source": row["source"], "kept": str(row["kept"]).lower()}
        attributes = ";".join(f"{k}={quote(text, ' :/|()')}" for k, text in said.items() if text)
        name, kind = quote(row["sequence"], ":^*$@!+?|/"), quote(row["kind"], " ")
        place = row["start"], row["end"], row["confidence"], row["strand"]
        phase = "0" if kind == "CDS" else "."
        yield "\t".join(map(str, (name, "graphalign", kind, *place, phase, attributes)))
