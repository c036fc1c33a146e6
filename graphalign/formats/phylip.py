"""PHYLIP, which does not say whether it is interleaved, nor whether its names are ten letters."""

from collections.abc import Callable, Sequence
from itertools import product

from graphalign.formats.letters import letters_of
from graphalign.formats.text import Line, LineError
from graphalign.model.records import Record

NameEnd = Callable[[str], int]


def parse_phylip(lines: Sequence[Line]) -> list[Record]:
    """Take the first layout that gives the numbers of rows and columns in the first line."""
    count, width = map(int, lines[0].text.split()[:2])
    rows, faults = lines[1:], []
    for name_end, layout in product((_first_word, _ten_letters), (_interleaved, _sequential)):
        try:
            records = layout(rows, count, width, name_end)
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


def _first_word(text: str) -> int:
    name = text.split(maxsplit=1)[0]
    return text.index(name) + len(name)


def _ten_letters(_: str) -> int:
    return 10


def _named(line: Line, name_end: NameEnd) -> tuple[str, list[str]]:
    end = name_end(line.text)
    return line.text[:end].strip(), [letters_of(line, end)]


def _interleaved(rows: Sequence[Line], count: int, _: int, name_end: NameEnd) -> list[Record]:
    entries = [_named(line, name_end) for line in rows[:count]]
    for index, line in enumerate(rows[count:] if count else ()):
        entries[index % count][1].append(letters_of(line))
    return [Record(name, "".join(parts)) for name, parts in entries]


def _sequential(rows: Sequence[Line], _: int, width: int, name_end: NameEnd) -> list[Record]:
    entries, missing = [], 0
    for line in rows:
        if missing <= 0:
            entries.append(_named(line, name_end))
            missing = width
        else:
            entries[-1][1].append(letters_of(line))
        missing -= len(entries[-1][1][-1])
    return [Record(name, "".join(parts)) for name, parts in entries]
