"""Sequences from a file or from Python."""

import logging
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from os import PathLike, fspath
from typing import Any

from graphalign.algorithms.arrays import starts_of
from graphalign.errors import InputError
from graphalign.formats.a3m import with_room_for_insertions
from graphalign.formats.detection import Parsed, parse_blocks
from graphalign.formats.features.entries import features_of
from graphalign.formats.letters import letters_of, with_dots_for_stops, without_gaps
from graphalign.formats.text import (
    Check,
    Line,
    LineError,
    Snapshot,
    brief,
    label_of,
    listed,
    read_blocks,
)
from graphalign.model.alignment import Alignment
from graphalign.model.alphabet import gaps_in
from graphalign.model.names import unique_names
from graphalign.model.records import Record

Source = str | PathLike[str] | Mapping[str, str] | Iterable[Any]  # an open file is iterable too

log = logging.getLogger(__name__)
_KINDS = "give a path, an open file, a mapping of names to sequences, or Biopython records"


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
    if records != parsed.records and not (
        parsed.format == "FASTA" and with_dots_for_stops(parsed.records)
    ):
        log.info("%s: read as %s, and removed the gaps", label, parsed.format)
    elif parsed.format not in ("FASTA", "given"):
        log.info("%s: read as %s", label, parsed.format)
    _warn_of_odd_records(records, label)
    return records


def ungapped(records: Iterable[Record]) -> list[Record]:
    return [
        record if letters == record.letters else replace(record, letters=letters)
        for record in records
        for letters in [without_gaps(record.letters)]
    ]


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
        parsed = parse_blocks(read_blocks(fspath(source), check), label)
    elif hasattr(source, "read"):
        parsed = parse_blocks(read_blocks(Snapshot.of_stream(source, label), check), label)
    elif isinstance(source, Alignment):
        parsed = Parsed(list(source.records), "given", [], source.markup)
    elif isinstance(source, Iterable) or hasattr(source, "coordinates"):
        records = [_record(str(header), letters) for header, letters in _entries(source)]
        parsed = Parsed(records, "given", [])
    else:
        raise InputError(_KINDS)
    if not parsed.records:
        raise InputError(f"{label} holds no sequences; give FASTA records, each under a >NAME line")
    if parsed.ignored:
        log.info("%s: ignored %s", label, ", and ".join(parsed.ignored))
    if parsed.format == "FASTA" and (dotted := with_dots_for_stops(parsed.records)):
        log.warning(
            "%s: the dot in %s may be a stop; it was read as a gap, so write * if it is one",
            label,
            listed(dotted),
        )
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
    if hasattr(source, "items"):  # a mapping, or a pandas Series
        return list(source.items())
    if hasattr(source, "coordinates"):  # Bio.Align keeps the gaps apart from the records
        rows = enumerate(source.sequences)
        return ((header_of(r) if hasattr(r, "seq") else f"row{n + 1}", source[n]) for n, r in rows)
    return ((header_of(entry), entry) for entry in source)


def header_of(entry: Any) -> str:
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
        letters = "".join(letters_of(Line(*line)) for line in lines)
    except LineError as error:
        raise InputError(f"sequence {brief(header)}, {error}") from None
    features = features_of(getattr(sequence, "features", ()), len(letters))
    if features and (is_gap := gaps_in(letters)).any():  # Biopython counts them too
        before = starts_of(~is_gap).tolist()
        moved = (
            each._replace(start=before[each.start], stop=before[each.stop]) for each in features
        )
        features = tuple(each for each in moved if each.start < each.stop)
    return Record(header, letters, features=features)


def _text_of(header: str, sequence: Any) -> str:
    """`str` alone would make a peptide of None."""
    sequence = getattr(sequence, "seq", sequence)
    if isinstance(sequence, bytes):
        return sequence.decode("latin-1")
    if isinstance(sequence, str) or getattr(sequence, "defined", False):
        return str(sequence)
    raise InputError(f"sequence {brief(header)} has no letters; give a string or a Biopython Seq")
