"""FASTA, read here rather than by Biopython so that messages can give line and column."""

import re
from collections.abc import Iterable

from graphalign.errors import InputError
from graphalign.model.alphabet import GAP_LETTERS, RESIDUE_LETTERS
from graphalign.model.records import Record

_STRAY = re.compile(f"[^{re.escape(RESIDUE_LETTERS + GAP_LETTERS)} \t]")


def parse_fasta(lines: Iterable[str], label: str) -> list[Record]:
    """Return the records with any gaps still in them."""
    entries: list[tuple[str, list[str]]] = []
    for number, line in enumerate(lines, 1):
        if line.startswith(">"):
            entries.append((line[1:], []))
        elif entries:
            entries[-1][1].append(checked_letters(line, f"{label}, line {number}"))
        elif line.strip():
            raise InputError(f"{label}, line {number}: not FASTA; start each record with >NAME")
    return [Record(header, "".join(parts)) for header, parts in entries]


def checked_letters(line: str, place: str) -> str:
    if stray := _STRAY.search(line):
        raise InputError(
            f"{place}, column {stray.start() + 1}: U+{ord(stray[0]):04X} is not a residue; "
            "remove it"
        )
    return "".join(line.split())


def format_fasta(records: Iterable[Record]) -> str:
    return "".join(f">{record.header}\n{record.letters}\n" for record in records)
