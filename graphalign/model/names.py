"""How people name sequences and sites."""

import difflib
import re
from collections import Counter
from collections.abc import Sequence
from functools import cached_property

from graphalign.errors import InputError, UsageError
from graphalign.model.numbering import Numbering
from graphalign.model.records import Record, readable

# NAME@292, NAME@D292, NAME@100A or NAME@292-300
_OWN_NUMBERS = re.compile(r"(.+)@([A-Za-z]?)(-?[0-9]{1,12}[A-Za-z]?)(?:-([0-9]{1,12}[A-Za-z]?))?")


def aliases_of(name: str) -> list[str]:
    """The name, the name without Pfam's /FROM-TO, and the accession in it, with version or not."""
    bare = re.sub(r"/\d+-\d+$", "", name)
    database = re.fullmatch(r"(?:sp|tr)\|([^|]+)\|(.*)|UniRef\d+_(.+)", bare)
    names = [name, bare, *filter(None, database.groups() if database else ())]
    return list(dict.fromkeys(names + [re.sub(r"\.\d+$", "", each) for each in names]))


def unique_names(records: Sequence[Record]) -> list[str]:
    """Return each record's name, with `_1`, `_2` and so on added to those that share one."""
    names = [record.name or "unnamed" for record in records]
    uses, taken = Counter(names), set(names)
    last: Counter[str] = Counter()
    unique = []
    for name in names:
        chosen = name
        while uses[name] > 1 and chosen in taken:
            last[name] += 1
            chosen = f"{name}_{last[name]}"
        taken.add(chosen)
        unique.append(chosen)
    return unique


class Names:
    """Finds a record's row by its name or its whole header."""

    def __init__(self, records: Sequence[Record]) -> None:
        self.records = records
        self.unique = unique_names(records)
        self._rows = {name: row for row, name in enumerate(self.unique)}
        self._numberings: dict[int, Numbering] = {}

    def numbering(self, row: int) -> Numbering:
        if row not in self._numberings:
            self._numberings[row] = Numbering(self.records[row])
        return self._numberings[row]

    def rows_from(self, name: str) -> list[int]:
        """Return the rows of a sequence. Several domains may have been cut from one."""
        return [self.row(name)] if name in self else self._by_alias.get(readable(name), [])

    @cached_property
    def _by_alias(self) -> dict[str, list[int]]:
        rows: dict[str, list[int]] = {}
        for row, record in enumerate(self.records):
            for alias in {*aliases_of(record.name), readable(record.header).strip()}:
                rows.setdefault(alias, []).append(row)
        return rows

    def __contains__(self, name: str) -> bool:
        return readable(name) in self._rows

    def row(self, name: str) -> int:
        name = readable(name)
        if name in self._rows:
            return self._rows[name]
        matches = [
            row
            for row, record in enumerate(self.records)
            if name in (record.name, readable(record.header).strip())
        ]
        if len(matches) == 1:
            return matches[0]
        if matches:
            choices = ", ".join(self.unique[row] for row in matches[:5])
            raise InputError(
                f"{len(matches)} sequences are named {name}; in input order, call them {choices}"
            )
        closest = difflib.get_close_matches(name, self.unique, n=3, cutoff=0)
        in_any_case = [known for known in self.unique if known.casefold() == name.casefold()]
        nearest = list(dict.fromkeys(in_any_case + closest))[:3]
        raise InputError(f"no sequence is named {name}; the nearest names: {', '.join(nearest)}")

    def label(self, row: int, position: int, length: int = 1) -> str:
        return f"{self.unique[row]}:{position + 1}" + f"-{position + length}" * (length > 1)

    def stretch(self, region: str, clipped: bool = True) -> tuple[int, range]:
        """Return the row and the 0-based positions of NAME:FROM-TO or NAME:POSITION."""
        if own := _OWN_NUMBERS.fullmatch(region):
            return self._numbered(*own.groups())
        name, _, numbers = region.rpartition(":")
        bounds = re.fullmatch(r"(\d{1,12})(?:-(\d{1,12}))?", numbers, re.ASCII)
        if not (name and bounds and int(bounds[1]) <= int(bounds[2] or bounds[1])):
            example = f"{self.unique[0]}:1-20"
            raise UsageError(
                f"{region} is not a region; write NAME:FROM-TO, as in {example}, or write "
                "NAME:POSITION"
            )
        row, first = self.residue(f"{name}:{bounds[1]}")
        if not clipped:
            self.residue(f"{name}:{bounds[2] or bounds[1]}")
        return row, range(first, min(int(bounds[2] or bounds[1]), len(self.records[row].letters)))

    def residue(self, site: str) -> tuple[int, int]:
        """Return the row and the 0-based position of NAME:POSITION."""
        if (own := _OWN_NUMBERS.fullmatch(site)) and not own[4]:
            row, positions = self._numbered(*own.groups())
            return row, positions.start
        name, colon, number = site.rpartition(":")
        if not (colon and number.isascii() and number.isdigit() and len(number) < 19):
            example = f"{self.unique[0]}:1, for one residue"
            raise UsageError(f"{site} is not a site; write NAME:POSITION, as in {example}")
        row = self.row(name)
        length = len(self.records[row].letters)
        if not 1 <= int(number) <= length:
            has = f"positions 1 to {length}" if length else "no residues"
            if (numbering := self.numbering(row)).is_own:
                has += f". For its own {numbering}, write {name}@{number}"
            raise InputError(f"{site} does not exist; that sequence has {has}")
        return row, int(number) - 1

    def own_label(self, row: int, positions: range) -> str:
        numbers = (self.numbering(row).number_at(at) for at in (positions[0], positions[-1]))
        return f"{self.unique[row]}@{'-'.join(map(str, dict.fromkeys(numbers)))}"

    def _numbered(self, name: str, letter: str, first: str, last: str | None) -> tuple[int, range]:
        ends = [int(end) if end[-1].isdigit() else end.upper() for end in (first, last or first)]
        rows = self.rows_from(name) or [self.row(name)]
        holding = [row for row in rows if all(end in self.numbering(row).numbers for end in ends)]
        if not holding:
            has = " and ".join(str(self.numbering(row)) for row in rows[:5])
            raise InputError(
                f"{name}@{first}{f'-{last}' * bool(last)} does not exist; it has {has}"
            )
        if len(holding) > 1:
            choices = ", ".join(self.unique[row] for row in holding[:5])
            raise InputError(f"{len(holding)} rows have {name}@{first}; name one of {choices}")
        numbering = self.numbering(row := holding[0])
        low, high = sorted(map(numbering.numbers.index, ends))
        positions = numbering.positions_of(range(low, high + 1))
        found = self.records[row].letters[positions[0]].upper()
        if letter.upper() not in ("", found):
            raise InputError(f"{name}@{first} is {found}, not {letter}; check the number")
        return row, positions
