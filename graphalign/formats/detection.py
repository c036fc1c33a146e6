"""Tells a file's format from its lines, and parses it.

The parsers are the project's own because Biopython's give no line or column, and refuse letters,
names and headers that other programs write.
"""

import re
from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

from graphalign.errors import InputError
from graphalign.formats import fasta, flatfile, interleaved, nexus
from graphalign.formats.letters import NO_WIDTH, with_plain_spaces
from graphalign.formats.text import Line, LineError, brief
from graphalign.model.markup import Markup
from graphalign.model.records import Record

_LONGEST_TITLE = 1000  # lines
_CLUSTAL_TITLE = r"CLUSTAL|(MUSCLE|PROBCONS|MSAPROBS|Kalign|DIALIGN) .*alignment"

_PARSERS: dict[str, tuple[str, Callable[[Sequence[Line]], list[Record]]]] = {
    "Stockholm": (r"# ?STOCKHOLM", interleaved.parse_stockholm),
    "NEXUS": (r"(?i:#NEXUS)", nexus.parse_nexus),
    "Clustal": (_CLUSTAL_TITLE, interleaved.parse_clustal),
    "MSF": (r"!![AN]A_MULTIPLE|PileUp|.*\bMSF: +[0-9]", interleaved.parse_msf),
    "PHYLIP": (r"[0-9]{1,12}\s+[0-9]{1,12}(\s+[IS])?$", interleaved.parse_phylip),
    "GenBank": (r"LOCUS\s", flatfile.parse_flatfile),
    "UniProt": (r"ID {3}\S.* AA\.$", flatfile.parse_flatfile),
    "EMBL": (r"ID {3}\S", flatfile.parse_flatfile),
    "FASTQ": (r"@", fasta.parse_fastq),
}


class Parsed(NamedTuple):
    records: list[Record]  # with any gaps still in them
    format: str
    ignored: list[str]
    markup: Markup = Markup()
    glued: Sequence[int] = ()  # the header lines that seem to end in sequence


def parse_blocks(blocks: Iterable[Sequence[Line]], label: str) -> Parsed:
    first, *rest = parts = [parse(lines, label) for lines in blocks]
    if not rest:
        return first
    return first._replace(
        records=[record for part in parts for record in part.records],
        ignored=list(dict.fromkeys(note for part in parts for note in part.ignored)),
        glued=[line for part in parts for line in part.glued],
    )


def parse(lines: Sequence[Line], label: str) -> Parsed:
    notes: set[str] = set()
    lines = _with_plain_spaces(lines, notes)
    try:
        name, start = _detect(lines, label)
        for line in lines[:start]:
            fasta.require_title(line)
        if name == "FASTA":
            records = fasta.parse_fasta(lines[start:], notes)
        else:
            records = (fasta.parse_pir if name == "PIR" else _PARSERS[name][1])(lines[start:])
    except LineError as error:
        raise InputError(f"{label}, {error}") from None
    title = [f"the text above the first record ({brief(lines[0].text.strip())})"] if start else []
    markup = Markup()
    if name == "Stockholm" and records:
        markup = interleaved.stockholm_markup(lines[start:], len(records[0].letters), notes)
    if name in ("GenBank", "UniProt", "EMBL") and not lines[-1].text.startswith("//"):
        notes.add("that the last entry lacks its //, since it has all its letters")
    glued = fasta.glued_headers(lines[start:]) if name == "FASTA" else []
    return Parsed(records, name, title + sorted(notes), markup, glued)


def starts_as_sequences(head: bytes) -> bool:
    """Judge a file by its first bytes, in any encoding: by its first line, or by a record."""
    text = re.sub(rb"[\0\x80-\xff]", b"", head).decode().replace("\r", "\n").strip()
    first = text.partition("\n")[0].strip()
    is_signed = any(re.match(signature, first) for signature, _ in _PARSERS.values())
    return is_signed or bool(re.search(r"\A>|^>.*\n+[A-Za-z*.-]+ *$", text, re.MULTILINE))


def _with_plain_spaces(lines: Sequence[Line], notes: set[str]) -> list[Line]:
    """Headers stay as they were typed."""

    def plain(line: Line) -> Line:
        before, sign, header = line.text.partition(">")
        if with_plain_spaces(before).strip():
            before, sign, header = line.text, "", ""
        if found := NO_WIDTH.search(before):
            notes.add(f"characters of no width (U+{ord(found[0]):04X})")
        return Line(line.number, with_plain_spaces(before) + sign + header)

    changed = (line if line.text.isascii() else plain(line) for line in lines)
    return [line for line in changed if line.text.strip()]


def _detect(lines: Sequence[Line], label: str) -> tuple[str, int]:
    """Return the format, and the index of its first line."""
    # A title above FASTA may say anything, "CLUSTAL input" included.
    has_headers = any(line.text.startswith(">") for line in lines)
    for index, line in enumerate(lines[:_LONGEST_TITLE]):
        if fasta.is_header(line):
            return "PIR" if fasta.is_pir(lines[index:]) else "FASTA", index
        for name, (signature, _) in _PARSERS.items():
            if re.match(signature, line.text[:500].strip()) and (
                not has_headers or _may_hold_headers(name, lines[index:])
            ):
                return name, index
    if not lines:
        raise InputError(f"{label} is empty; give FASTA records, each under a >NAME line")
    raise InputError(
        f"{label} holds no sequences in a known format; start each record with a >NAME line, "
        f"or give {', '.join(_PARSERS)}"
    )


def _may_hold_headers(name: str, lines: Sequence[Line]) -> bool:
    """Lines that start with > may also be qualities, or part of a NEXUS comment."""
    return name == "NEXUS" or (name == "FASTQ" and any(line.text[0] == "+" for line in lines))
