"""Sequences from a file or from Python."""

import logging
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from os import PathLike, fspath
from typing import Any

from graphalign.errors import InputError
from graphalign.formats.a3m import with_room_for_insertions
from graphalign.formats.detection import Parsed, parse
from graphalign.formats.letters import letters_of, without_gaps
from graphalign.formats.text import Check, Line, LineError, brief, label_of, listed, read_lines
from graphalign.model.names import unique_names
from graphalign.model.records import Record

Source = str | PathLike[str] | Mapping[str, str] | Iterable[Any]

log = logging.getLogger(__name__)
_KINDS = "give a path, a mapping of names to sequences, or Biopython records"


def label_of_source(source: Source) -> str:
    return label_of(fspath(source)) if isinstance(source, str | PathLike) else "the input"


def read_records(source: Source) -> list[Record]:
    """Take a path, a mapping of names to strings, or Biopython records. Gaps are kept."""
    return with_room_for_insertions(read_parsed(source), label_of_source(source)).records


def read_sequences(source: Source) -> list[Record]:
    """Like `read_records`, without the gaps, and with warnings about odd records."""
    return sequences_in(read_parsed(source), label_of_source(source))


def sequences_in(parsed: Parsed, label: str) -> list[Record]:
    records = bare_sequences(parsed.records, label)
    if records != parsed.records:
        log.info("%s: read as %s, and removed the gaps", label, parsed.format)
    elif parsed.format not in ("FASTA", "given"):
        log.info("%s: read as %s", label, parsed.format)
    _warn_of_odd_records(records, label)
    return records


def ungapped(records: Iterable[Record]) -> list[Record]:
    return [replace(record, letters=without_gaps(record.letters)) for record in records]


def bare_sequences(rows: Iterable[Record], label: str) -> list[Record]:
    records = ungapped(rows)
    if not any(record.letters for record in records):
        raise InputError(f"{label} has names but no sequences; put letters under each name")
    return records


def gapped_records(parsed: Parsed, label: str) -> list[Record]:
    _warn_of_odd_records(bare_sequences(parsed.records, label), label)
    return parsed.records


def read_parsed(source: Source, check: Check | None = None) -> Parsed:
    label = label_of_source(source)
    if isinstance(source, str | PathLike):
        parsed = parse(read_lines(fspath(source), check), label)
    elif isinstance(source, Iterable) or hasattr(source, "coordinates"):
        records = [_record(str(header), letters) for header, letters in _entries(source)]
        parsed = Parsed(records, "given", [])
    else:
        raise InputError(_KINDS)
    if not parsed.records:
        raise InputError(f"{label} holds no sequences; give FASTA records, each under a >NAME line")
    if parsed.ignored:
        log.info("%s: ignored %s", label, ", and ".join(parsed.ignored))
    if glued := list(map(str, parsed.glued)):
        where = f"{label}, line{'s' * (len(glued) > 1)} {listed(glued)}"
        log.warning(
            "%s: the header ends in what looks like sequence; if it is, break the line there", where
        )
    return parsed


def _warn_of_odd_records(records: Sequence[Record], label: str) -> None:
    names, uses = unique_names(records), Counter(record.name for record in records)
    pairs = list(zip(names, records, strict=True))
    if shared := [name for name, record in pairs if uses[record.name] > 1]:
        log.warning(
            "%s: some records share a name; all are aligned, and in input order they go by %s",
            label,
            listed(shared),
        )
    if empty := [name for name, record in pairs if not record.letters]:
        log.warning("%s: no residues, so a row of gaps, for %s", label, listed(empty))


def _entries(source: Any) -> Iterable[tuple[object, object]]:
    """Return each header with its sequence."""
    if isinstance(source, Mapping):
        return source.items()
    if hasattr(source, "coordinates"):  # Bio.Align keeps the gaps apart from the records
        rows = enumerate(source.sequences)
        return ((_header(r) if hasattr(r, "seq") else f"row{n + 1}", source[n]) for n, r in rows)
    return ((_header(entry), entry.seq) for entry in source)


def _header(entry: Any) -> str:
    if not hasattr(entry, "seq"):
        raise InputError(_KINDS)
    if entry.description.split()[:1] == [entry.id]:
        return str(entry.description)
    described = entry.description not in ("", "<unknown description>")
    return f"{entry.id} {entry.description}" if described else str(entry.id)


def _record(header: str, sequence: Any) -> Record:
    if "\n" in header or "\r" in header:
        raise InputError(f"the name {brief(header)!r} has a line break in it; remove that")
    lines = enumerate(_text_of(header, sequence).splitlines(), 1)
    try:
        return Record(header, "".join(letters_of(Line(*line)) for line in lines))
    except LineError as error:
        raise InputError(f"sequence {brief(header)}, {error}") from None


def _text_of(header: str, sequence: Any) -> str:
    """`str` alone would make a peptide of None."""
    sequence = getattr(sequence, "seq", sequence)
    if isinstance(sequence, bytes):
        return sequence.decode("latin-1")
    if isinstance(sequence, str) or getattr(sequence, "defined", False):
        return str(sequence)
    raise InputError(f"sequence {brief(header)} has no letters; give a string or a Biopython Seq")
