"""The matrix of a NEXUS file."""

import re
from collections.abc import Iterator, Sequence

from graphalign.formats.letters import letters_of
from graphalign.formats.text import Line, LineError, brief
from graphalign.model.records import Record

_NAME = re.compile(r"\s*(?:'((?:[^']|'')*+)'|(\S+))")
_SETTING = re.compile(r"""\b(ntax|nchar|gap|matchchar|interleave)\b\s*(?:=\s*['"]?([^\s;'"]+))?""")
_MARKUP = re.compile(r"[\[\]';]")


def parse_nexus(lines: Sequence[Line]) -> list[Record]:
    settings: dict[str, str] = {}
    matrices: list[list[Line]] = []
    for command in _commands(lines[0]._replace(text=lines[0].text.lstrip()[6:]), *lines[1:]):
        keyword = command[0].text.split(maxsplit=1)[0]
        if keyword.lower() in ("dimensions", "format") and not matrices:
            settings.update(_SETTING.findall(" ".join(line.text for line in command).lower()))
        elif keyword.lower() == "matrix":
            matrices.append(command)
    if len(matrices) != 1:
        raise LineError(lines[0], f"found {len(matrices)} whole matrices; give a file with one")
    first, *rest = matrices[0]
    first = first._replace(text=re.sub("(?i)matrix", " " * 6, first.text, count=1))
    rows = [line for line in (first, *rest) if line.text.strip()]
    count, width = (_number(settings.get(name, "")) for name in ("ntax", "nchar"))
    records = _records(rows, width, settings.get("interleave", "no") != "no")
    if count not in (0, len(records)) or any(len(r.letters) != width for r in records):
        raise LineError(first, "the matrix is not NTAX rows of NCHAR columns; correct it or them")
    return [_spelled_out(record, records[0], settings) for record in records]


def quoted(name: str) -> str:
    is_plain = re.fullmatch(r"[A-Za-z][\w.]*", name, re.A)
    return name if is_plain else "'" + name.replace("'", "''") + "'"


def _number(text: str) -> int:
    return int(text) if re.fullmatch(r"[0-9]{1,12}", text) else 0


def _commands(*lines: Line) -> Iterator[list[Line]]:
    """Split at semicolons. Comments become spaces, so that messages keep their columns."""
    command: list[Line] = []
    depth = 0
    for number, text in lines:
        kept, start, in_quotes = [], 0, False
        for mark in _MARKUP.finditer(text):
            before, start = text[start : mark.start()], mark.end()
            kept.append(" " * len(before) if depth else before)
            if not depth and (in_quotes or mark[0] == "'"):
                in_quotes ^= mark[0] == "'"
                kept.append(mark[0])
            elif not depth and mark[0] == ";":
                command.append(Line(number, "".join(kept)))
                if filled := [line for line in command if line.text.strip()]:
                    yield filled
                command, kept = [], []
            else:
                depth = max(0, depth + (mark[0] == "[") - (mark[0] == "]"))
                kept.append(" ")
        command.append(Line(number, "".join(kept) + ("" if depth else text[start:])))


def _records(rows: Sequence[Line], width: int, interleaved: bool) -> list[Record]:
    entries: list[tuple[str, list[str]]] = []
    by_name: dict[str, list[str]] = {}
    missing = 0
    for line in rows:
        start = 0
        if (interleaved or missing <= 0) and (named := _NAME.match(line.text)):
            name, start, missing = named[2] or named[1].replace("''", "'"), named.end(), width
            taxon = name.replace(" ", "_")  # NEXUS takes the two for one sign
            if not interleaved or taxon not in by_name:
                by_name[taxon] = []
                entries.append((name, by_name[taxon]))
        if re.search("[{(]", line.text[start:]):
            raise LineError(line, f"{brief(name)} has a set of states; write an IUPAC code for it")
        by_name[taxon].append(letters_of(line, start))
        missing -= len(by_name[taxon][-1])
    return [Record(name, "".join(parts)) for name, parts in entries]


def _spelled_out(record: Record, first: Record, settings: dict[str, str]) -> Record:
    letters = record.letters
    if repeat := settings.get("matchchar"):
        pairs = zip(letters, first.letters, strict=True)
        letters = "".join(above if letter == repeat else letter for letter, above in pairs)
    return Record(record.header, letters.replace(settings.get("gap", "-"), "-"))
