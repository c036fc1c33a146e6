"""Clustal, Stockholm, MSF and PHYLIP: alignments in blocks, whose lines start with a name."""

import re
from collections import defaultdict
from collections.abc import Sequence
from itertools import pairwise, product

from graphalign.formats.letters import letters_of
from graphalign.formats.text import Line, LineError, brief
from graphalign.model.markup import Markup
from graphalign.model.records import Record

_MSF_NAME = re.compile(r"\s*Name:\s*(\S+)\s.*?Len:\s*([0-9]{1,12})")


def parse_clustal(lines: Sequence[Line]) -> list[Record]:
    rows = [line for line in lines[1:] if line.text.strip(" \t*:./")]
    return _equally_long(_joined(rows), rows)


def parse_stockholm(lines: Sequence[Line]) -> list[Record]:
    body, rest = _split_at_slashes(lines)
    if rest:
        raise LineError(rest[0], "more follows the first alignment; give each a file of its own")
    described = defaultdict[str, list[str]](list)
    for words in (line.text.split(maxsplit=3) for line in body if line.text.startswith("#=GS")):
        if words[2:3] == ["DE"]:
            described[words[1]] += words[3:]
    rows = [line for line in body if not line.text.lstrip().startswith("#")]
    # Annotation lies between the rows of a block, so only blank lines may part two blocks.
    records = _equally_long(_joined(rows, _first_block(body, rows)), rows)
    return [Record(" ".join([r.header, *described[r.header]]), r.letters) for r in records]


def stockholm_markup(lines: Sequence[Line], width: int, ignored: set[str]) -> Markup:
    """Posterior probabilities are left out, since each run has its own."""
    of_file, pieces = [], defaultdict[str, str](str)
    for line in lines:
        kind, tag, text = (*line.text.split(maxsplit=2), "", "")[:3]
        if kind == "#=GF" and tag:
            of_file.append((tag, text.rstrip()))
        elif kind == "#=GC" and tag != "PP_cons":
            pieces[tag] += "".join(text.split())
    for tag in [tag for tag, text in pieces.items() if len(text) != width]:
        ignored.add(f"#=GC {brief(tag)}, which has {len(pieces.pop(tag))} columns of {width}")
    return Markup(tuple(of_file), tuple(pieces.items()))


def parse_msf(lines: Sequence[Line]) -> list[Record]:
    head, body = _split_at_slashes(lines)
    rows = [line for line in body if not "".join(line.text.split()).isdigit()]
    names = [declared[1] for line in head if (declared := _MSF_NAME.match(line.text))]
    # IMGT leaves a short row out of the later blocks, so unique names count for more than places.
    if sorted(names) == sorted({_label(row.text) for row in rows}):
        by_name = defaultdict[str, list[Line]](list)
        for row in rows:
            by_name[_label(row.text)].append(row)
        records = [_joined(own, 1)[0] for own in by_name.values()]
    else:
        records = _joined(rows)
    lengths = {record.header.split()[0]: len(record.letters) for record in records}
    for line in head:
        declared = _MSF_NAME.match(line.text)
        if declared and lengths.get(declared[1], 0) < int(declared[2]):
            raise LineError(line, "the rows below hold less of this sequence; copy the file again")
    width = max(lengths.values(), default=0)
    return [Record(record.header, record.letters.ljust(width, ".")) for record in records]


def _split_at_slashes(lines: Sequence[Line]) -> tuple[Sequence[Line], Sequence[Line]]:
    for index, line in enumerate(lines):
        if line.text.strip() == "//":
            return lines[:index], lines[index + 1 :]
    raise LineError(lines[-1], "the file is cut off before its //; copy it again")


def _first_block(lines: Sequence[Line], rows: Sequence[Line]) -> int:
    """Count the rows before the first break in the lines that follow the first row."""
    breaks = (
        above.number
        for above, below in pairwise(lines)
        if rows and above.number >= rows[0].number and below.number > above.number + 1
    )
    last = next(breaks, None)
    return sum(last is None or row.number <= last for row in rows)


def _joined(rows: Sequence[Line], block: int | None = None) -> list[Record]:
    """Rows go by their place in a block, not by name: writers that cut names short repeat them."""
    names = [_label(row.text) for row in rows]
    size = max(block or _first_block(rows, rows), len(set(names)))
    parts: list[list[str]] = [[] for _ in range(size)]
    for index, (row, name) in enumerate(zip(rows, names, strict=True)):
        if name != names[index % size]:
            expected = brief(names[index % size])
            raise LineError(row, f"expected {expected}; give each block the same rows in one order")
        parts[index % size].append(letters_of(row, row.text.index(name) + len(name)))
    return [Record(name, "".join(part)) for name, part in zip(names, parts, strict=False)]


def _label(row: str) -> str:
    """Kalign writes whole headers, whose words must not become residues. Padding ends a label."""
    padded = row.rstrip(" \t0123456789").rpartition("  ")[0].strip()
    return padded or row.split(maxsplit=1)[0]


def _equally_long(records: list[Record], rows: Sequence[Line]) -> list[Record]:
    for record, row in zip(records, rows, strict=False):
        if len(record.letters) != len(records[0].letters):
            raise LineError(
                row,
                f"{brief(record.name)} has {len(record.letters)} columns and the first row has "
                f"{len(records[0].letters)}; check whether the file is cut off",
            )
    return records


def parse_phylip(lines: Sequence[Line]) -> list[Record]:
    """PHYLIP does not say whether it is interleaved, nor whether its names are ten letters.

    Take the first layout that gives the numbers of rows and columns in the first line.
    """
    count, width = map(int, lines[0].text.split()[:2])
    rows, faults = lines[1:], []
    for is_strict, layout in product((False, True), (_interleaved, _sequential)):
        try:
            records = layout(rows, count, width, is_strict)
        except LineError as fault:
            faults.append(fault)
            continue
        if len(records) == count and all(len(record.letters) == width for record in records):
            if any("." in record.letters for record in records):
                raise LineError(lines[0], "in PHYLIP a dot may be a gap or a repeat; write it out")
            return records
    if len(faults) == 4:
        raise faults[0]
    raise LineError(
        lines[0],
        f"what follows is not {count} rows of {width} columns; check whether the file is cut off",
    )


def _named(line: Line, is_strict: bool) -> tuple[str, list[str]]:
    word = line.text.split(maxsplit=1)[0]
    end = 10 if is_strict else line.text.index(word) + len(word)
    return line.text[:end].strip(), [letters_of(line, end)]


def _interleaved(rows: Sequence[Line], count: int, _: int, is_strict: bool) -> list[Record]:
    entries = [_named(line, is_strict) for line in rows[:count]]
    for index, line in enumerate(rows[count:] if count else ()):
        entries[index % count][1].append(letters_of(line))
    return [Record(name, "".join(parts)) for name, parts in entries]


def _sequential(rows: Sequence[Line], _: int, width: int, is_strict: bool) -> list[Record]:
    entries, missing = [], 0
    for line in rows:
        if missing <= 0:
            entries.append(_named(line, is_strict))
            missing = width
        else:
            entries[-1][1].append(letters_of(line))
        missing -= len(entries[-1][1][-1])
    return [Record(name, "".join(parts)) for name, parts in entries]
