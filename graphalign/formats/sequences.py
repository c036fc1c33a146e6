"""Sequences from a file or from Python, and what kind of molecule they are."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from os import PathLike, fspath
from typing import Any

from graphalign.errors import InputError
from graphalign.formats.fasta import checked_letters, parse_fasta
from graphalign.formats.text import label_of, read_lines
from graphalign.model.alphabet import GAP_LETTERS
from graphalign.model.records import Record

Source = str | PathLike[str] | Mapping[str, str] | Iterable[Any]

_NO_GAPS = str.maketrans("", "", GAP_LETTERS)


def read_records(source: Source) -> list[Record]:
    """Take a path, a mapping of names to strings, or Biopython records. Gaps are kept."""
    if isinstance(source, str | PathLike):
        label = label_of(fspath(source))
        records = parse_fasta(read_lines(fspath(source)), label)
    else:
        label = "the input"
        pairs = source.items() if isinstance(source, Mapping) else map(_header_and_letters, source)
        records = [_record(str(header), str(letters)) for header, letters in pairs]
    if not records:
        raise InputError(f"{label} holds no sequences; give FASTA records, each under a >NAME line")
    return records


def read_sequences(source: Source) -> list[Record]:
    """Like `read_records`, without the gaps."""
    return [replace(r, letters=r.letters.translate(_NO_GAPS)) for r in read_records(source)]


def molecule_of(records: Sequence[Record]) -> str:
    letters = "".join(record.letters for record in records).upper().translate(_NO_GAPS)
    if sum(map(letters.count, "ACGTUN")) < 0.9 * len(letters):
        return "protein"
    return "rna" if letters.count("U") > letters.count("T") else "dna"


def _header_and_letters(entry: Any) -> tuple[str, str]:
    if not hasattr(entry, "seq"):
        raise InputError("give a path, a mapping of names to sequences, or Biopython records")
    if entry.description.split()[:1] == [entry.id]:
        return entry.description, entry.seq
    described = entry.description not in ("", "<unknown description>")
    return f"{entry.id} {entry.description}" if described else entry.id, entry.seq


def _record(header: str, letters: str) -> Record:
    if "\n" in header or "\r" in header:
        raise InputError(f"the name {header!r} has a line break in it; remove that")
    return Record(header, checked_letters("".join(letters.splitlines()), f"sequence {header}"))
