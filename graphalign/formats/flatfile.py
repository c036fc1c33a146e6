"""The entries of GenBank, EMBL and UniProt. Names, descriptions, features and letters are read."""

import re
from collections.abc import Sequence

from graphalign.formats.features.entries import features_of, table_entries
from graphalign.formats.letters import letters_of, without_gaps
from graphalign.formats.text import Line, LineError
from graphalign.model.records import Record, readable

_OPENING, _LETTERS = ("LOCUS", "ID"), ("ORIGIN", "SQ")
_LENGTH = re.compile(r"(?i)\s([0-9]{1,12}) (?:bp|aa)\b")


def parse_flatfile(lines: Sequence[Line]) -> list[Record]:
    records, start = [], 0
    for index, line in enumerate(lines):
        if (_keyword(line) in _OPENING) != (index == start):
            raise LineError(line, "each entry must start with LOCUS or ID, and end with //; fix it")
        if line.text.startswith("//"):
            records.append(_entry(lines[start:index]))
            start = index + 1
    if unclosed := lines[start:]:
        declared = _LENGTH.search(unclosed[0].text)
        has_letters = any(_keyword(line) in _LETTERS for line in unclosed)
        record = _entry(unclosed) if has_letters else None
        if not (declared and record and len(record.letters) == int(declared[1])):
            raise LineError(unclosed[0], "this entry is cut off before its //; copy the file again")
        records.append(record)
    return records


def _keyword(line: Line) -> str:
    return "" if line.text[0].isspace() else line.text.split(maxsplit=1)[0]


def _entry(lines: Sequence[Line]) -> Record:
    fields: dict[str, list[str]] = {}
    words: list[str] = []
    table: list[str] = []
    for index, line in enumerate(lines):
        keyword = _keyword(line)
        if keyword in _LETTERS:
            letters = "".join(map(letters_of, lines[index + 1 :]))
            length = len(without_gaps(letters))
            is_protein = re.search(r"(?i)\d aa\b", lines[0].text)
            features = (
                features_of(table_entries(table, length, not is_protein), length) if table else ()
            )
            # These formats prescribe a case, so it says nothing about the letters.
            return Record(_header(fields), letters.upper(), features=features)
        if keyword == "FT" or (not keyword and words is fields.get("FEATURES")):
            table.append(readable(line.text[5:]))
        if keyword:
            words = fields.setdefault(keyword, [])
        words += line.text[len(keyword) :].split()
    raise LineError(lines[0], "this entry has no sequence; download it with one, or as FASTA")


def _header(fields: dict[str, list[str]]) -> str:
    names = [*fields.get("VERSION", ()), *fields.get("LOCUS", ()), *fields.get("ID", ()), ""]
    description = " ".join(fields.get("DEFINITION") or fields.get("DE", ())).removesuffix(".")
    return f"{names[0].rstrip(';')} {description}".strip()
