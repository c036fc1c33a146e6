"""What interrupts a gene that was aligned as a protein."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from graphalign.algorithms.arrays import Longs, starts_of
from graphalign.model.alphabet import gaps_in
from graphalign.model.records import GAP, Record

STOP = "*"


class Event(NamedTuple):
    event: str
    position: int  # of its first base, from 1
    codon: int  # from 1
    bases: str


def events_in(record: Record) -> Iterator[Event]:
    if not record.coding or (GAP not in record.coding and STOP not in record.letters[:-1]):
        return
    starts, last = codon_starts(record), len(record.letters) - 1
    for found in re.finditer("[X*]", record.letters):
        site = found.start()
        bases = record.coding[3 * site : 3 * site + 3]
        if GAP in bases:
            kind = "partial codon" if site in (0, last) else "frameshift"
        elif found[0] == STOP and site < last:
            kind = "stop"
        else:
            continue
        yield Event(kind, int(starts[site]) + 1, site + 1, bases.replace(GAP, ""))


def codon_starts(record: Record) -> Longs:
    """Return the first base of each codon, and then the number of bases."""
    return starts_of(3 - gaps_in(record.coding).reshape(-1, 3).sum(axis=1))
