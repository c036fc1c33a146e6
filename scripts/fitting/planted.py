"""Families with foreign stretches planted in them, for fitting and measuring `suspects`."""

import random
from pathlib import Path
from typing import NamedTuple

from graphalign.formats.molecules import molecule_of
from graphalign.formats.sequences import read_sequences

Place = tuple[int, int, int]  # a row, and the positions from and up to


class Planted(NamedTuple):
    rows: dict[str, str]
    places: list[Place]


def planted(
    path: Path, donors: list[Path], share: float = 0.15, lengths: range = range(30, 61)
) -> Planted:
    """In a share of the rows, replace a stretch of so many codons by one of another family."""
    rng, records = random.Random(path.name), read_sequences(path)
    rows, places = {record.name: record.letters for record in records}, []
    unit = 1 if molecule_of(records, path.name) == "protein" else 3
    for row in rng.sample(range(len(rows)), max(round(share * len(rows)), 1)):
        letters, length = records[row].letters, unit * rng.choice(lengths)
        donor = rng.choice(read_sequences(rng.choice([d for d in donors if d != path]))).letters
        if 2 * length < len(letters) and length < len(donor):
            start, taken = rng.randrange(len(letters) - length), rng.randrange(len(donor) - length)
            foreign = donor[taken : taken + length]
            rows[records[row].name] = letters[:start] + foreign + letters[start + length :]
            places.append((row, start, start + length))
    return Planted(rows, places)


def is_found(place: Place, by: Place) -> bool:
    """With at least half of its extent, and at most twice it."""
    row, start, stop = place
    shared = min(stop, by[2]) - max(start, by[1])
    return row == by[0] and 2 * shared >= stop - start and by[2] - by[1] <= 2 * (stop - start)
