"""The entries of GenBank, EMBL and UniProt. Only names, descriptions and letters are read."""

from collections.abc import Sequence

from graphalign.formats.letters import letters_of
from graphalign.formats.text import Line, LineError
from graphalign.model.records import Record

_OPENING, _LETTERS = ("LOCUS", "ID"), ("ORIGIN", "SQ")


def parse_flatfile(lines: Sequence[Line]) -> list[Record]:
    records, start = [], 0
    for index, line in enumerate(lines):
        if (_keyword(line) in _OPENING) != (index == start):
            raise LineError(line, "each entry must start with LOCUS or ID, and end with //; fix it")
        if line.text.startswith("//"):
            records.append(_entry(lines[start:index]))
            start = index + 1
    if start < len(lines):
        raise LineError(lines[start], "this entry is cut off before its //; copy the file again")
    return records


def _keyword(line: Line) -> str:
    return "" if line.text[0].isspace() else line.text.split(maxsplit=1)[0]


def _entry(lines: Sequence[Line]) -> Record:
    fields: dict[str, list[str]] = {}
    words: list[str] = []
    for index, line in enumerate(lines):
        keyword = _keyword(line)
        if keyword in _LETTERS:
            letters = "".join(map(letters_of, lines[index + 1 :]))
            # These formats prescribe a case, so it says nothing about the letters.
            return Record(_header(fields), letters.upper())
        if keyword:
            words = fields.setdefault(keyword, [])
        words += line.text[len(keyword) :].split()
    raise LineError(lines[0], "this entry has no sequence; download it with one, or as FASTA")


def _header(fields: dict[str, list[str]]) -> str:
    names = [*fields.get("VERSION", ()), *fields.get("LOCUS", ()), *fields.get("ID", ()), ""]
    description = " ".join(fields.get("DEFINITION") or fields.get("DE", ())).removesuffix(".")
    return f"{names[0].rstrip(';')} {description}".strip()
