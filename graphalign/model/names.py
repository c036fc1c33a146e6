"""How people name sequences and sites."""

import difflib
import re
from collections import Counter
from collections.abc import Sequence

from graphalign.errors import InputError, UsageError
from graphalign.model.records import Record, readable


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
        name, colon, number = site.rpartition(":")
        if not (colon and number.isascii() and number.isdigit() and len(number) < 19):
            raise UsageError(f"{site} is not a site; write NAME:POSITION, as in {self.unique[0]}:1")
        row = self.row(name)
        length = len(self.records[row].letters)
        if not 1 <= int(number) <= length:
            has = f"positions 1 to {length}" if length else "no residues"
            raise InputError(f"{site} does not exist; that sequence has {has}")
        return row, int(number) - 1
