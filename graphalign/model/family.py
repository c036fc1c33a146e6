"""The sequences of a run, laid end to end so that one integer names a site."""

from collections.abc import Collection, Hashable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from graphalign.algorithms.arrays import Codes, Flags, Ids, Integers, batches, ids, spans, starts_of
from graphalign.model.alphabet import Alphabet, alphabet_of
from graphalign.model.names import Names
from graphalign.model.records import Record


@dataclass(frozen=True)
class Family:
    """Sequences in an order that depends on their residues alone, so that results do too.

    A sequence with the same residues as an earlier one is a *copy* of that *original*. Copies
    come last, take no part in the graph, and get their original's row. In a large family, only the
    first originals, the *backbone*, go through the graph. The others are *followers*.
    """

    molecule: str
    records: tuple[Record, ...]
    rows: tuple[int, ...]  # where each sequence stood in the input
    originals: tuple[int, ...]  # the sequence that each one copies, or its own number
    followers: int = 0  # how many there are

    @classmethod
    def of(
        cls,
        records: Sequence[Record],
        molecule: str,
        singled_out: Collection[int] = (),
        gapping: Mapping[int, Hashable] = {},
    ) -> "Family":
        """Order the records. Those singled out by an anchor, pin or ban are never copies.

        A row that has a given `gapping` is a copy only of one that has the same. A masked row
        that is added to such rows copies no other added one: that would align its mask, which must
        stay free to fill given columns.
        """
        residues = [alphabet_of(molecule).encode(record.letters).tobytes() for record in records]

        def rank(row: int) -> tuple[bytes, bool, bool, str]:
            return residues[row], row not in gapping, not records[row].trace, records[row].header

        ranked = sorted(range(len(records)), key=rank)
        first_with: dict[tuple[bytes, Hashable], int] = {}
        original = {row: row for row in ranked}
        for row in ranked:
            if row in singled_out:
                continue
            if gapping and row not in gapping and alphabet_of(molecule).mask.search(residues[row]):
                original[row] = first_with.get((residues[row], None), row)
            else:
                first_with.setdefault((residues[row], None), row)
                original[row] = first_with.setdefault((residues[row], gapping.get(row)), row)
        rows = sorted(ranked, key=lambda row: original[row] != row)
        number = {row: sequence for sequence, row in enumerate(rows)}
        originals = tuple(number[original[row]] for row in rows)
        return cls(molecule, tuple(records[row] for row in rows), tuple(rows), originals)

    @classmethod
    def in_order(cls, records: Sequence[Record], molecule: str) -> "Family":
        """Keep the records as they stand, and let none be a copy."""
        rows = tuple(range(len(records)))
        return cls(molecule, tuple(records), rows, rows)

    def __len__(self) -> int:
        return len(self.records)

    @property
    def alphabet(self) -> Alphabet:
        return alphabet_of(self.molecule)

    @cached_property
    def lengths(self) -> Ids:
        return ids([len(record.letters) for record in self.records])

    @cached_property
    def starts(self) -> Ids:
        """The first site of each sequence, then the number of sites."""
        return ids(starts_of(self.lengths))

    @property
    def site_count(self) -> int:
        return int(self.starts[-1])

    @cached_property
    def median_length(self) -> int:
        rising = np.sort(self.lengths)
        return int(rising[len(self) // 2] + rising[(len(self) - 1) // 2]) // 2

    @property
    def most_matches(self) -> float:
        """Over all pairs. None has more matches than its shorter sequence has residues."""
        return float(np.sort(self.lengths) @ np.arange(len(self) - 1, -1, -1, dtype=np.float64))

    @property
    def pair_cells(self) -> float:
        """The cells in the tables of all pairs."""
        lengths = self.lengths.astype(np.float64)
        return float(lengths.sum() ** 2 - lengths @ lengths) / 2

    @cached_property
    def letters(self) -> str:
        return "".join(record.letters for record in self.records)

    @cached_property
    def letters_per_site(self) -> int:
        """As they were typed: three, if codons are aligned."""
        return 3 if any(record.coding for record in self.records) else 1

    @cached_property
    def codes(self) -> Codes:
        codes = np.empty(self.site_count, np.uint8)
        for some in batches(self.lengths, 2**22):
            letters = "".join(record.letters for record in self.records[some])
            codes[self.starts[some.start] : self.starts[some.stop]] = self.alphabet.encode(letters)
        return codes

    @property
    def is_known(self) -> Flags:
        """For each site: is it other than N or X?"""
        return np.asarray(self.alphabet.meanings.min(axis=1) == 0)[self.codes]

    @cached_property
    def sequence_of(self) -> Ids:
        return ids(range(len(self))).repeat(self.lengths)

    @cached_property
    def position_of(self) -> Ids:
        return spans(np.zeros_like(self.lengths), self.lengths)

    @cached_property
    def original_site(self) -> Ids:
        """For each site, the one that it copies, or itself."""
        return self.sites_in(ids(self.originals))

    @cached_property
    def in_input_order(self) -> Ids:
        return ids(np.argsort(self.rows))

    @cached_property
    def input_records(self) -> tuple[Record, ...]:
        """The records in input order."""
        return tuple(self.records[sequence] for sequence in self.in_input_order)

    @cached_property
    def input_names(self) -> Names:
        """The names by row of the input."""
        return Names(self.input_records)

    @cached_property
    def names(self) -> list[str]:
        """The name of each sequence, no two alike. Ask the whole family, not a part of it."""
        return [self.input_names.unique[row] for row in self.rows]

    @cached_property
    def distinct(self) -> "Family":
        """The family without its copies. Sequences and sites keep their numbers."""
        return self.first(len(set(self.originals)))

    @cached_property
    def backbone(self) -> "Family":
        """The family that the graph holds: without its copies and its followers."""
        return self.distinct.first(len(self.distinct) - self.followers)

    def first(self, count: int) -> "Family":
        """The first so many sequences, which must hold the whole backbone and no copy."""
        if count == len(self):
            return self
        parts = self.records[:count], self.rows[:count], self.originals[:count]
        part = Family(self.molecule, *parts, count + self.followers - len(set(self.originals)))
        vars(part)["codes"] = self.codes[: self.starts[count]]  # a huge family holds them once
        return part

    def only(self, sequences: Integers) -> "Family":
        """These sequences as a family of their own."""
        return Family.in_order([self.records[each] for each in sequences.tolist()], self.molecule)

    def with_more(self, records: Sequence[Record]) -> "Family":
        """Put more records after the last, which leaves the sites their numbers."""
        return Family.in_order([*self.records, *records], self.molecule)

    def followed_by(self, followers: Sequence[int]) -> "Family":
        """Make followers of these originals, in this order."""
        count, leaving = len(self.distinct), set(followers)
        staying = [sequence for sequence in range(count) if sequence not in leaving]
        order = [*staying, *followers, *range(count, len(self))]
        number = {old: new for new, old in enumerate(order)}
        return Family(
            self.molecule,
            tuple(self.records[old] for old in order),
            tuple(self.rows[old] for old in order),
            tuple(number[self.originals[old]] for old in order),
            len(followers),
        )

    @cached_property
    def copied_sites(self) -> Ids:
        """The sites of the backbone that have a copy."""
        originals = set(self.originals[len(self.distinct) :])
        copied = ids(sorted(sequence for sequence in originals if sequence < len(self.backbone)))
        return self.sites_in(copied)

    def sequence_at(self, sites: ArrayLike) -> Ids:
        """Like `sequence_of`, without a table of all sites."""
        return ids(self.starts.searchsorted(ids(sites), "right") - 1)

    def sites_of(self, sequence: int) -> slice:
        return slice(int(self.starts[sequence]), int(self.starts[sequence + 1]))

    def sites_in(self, sequences: Integers) -> Ids:
        return spans(self.starts[sequences], self.lengths[sequences])

    def sites_in_rows(self, rows: range) -> Ids:
        """Return the sites of the records that stood in these rows of the input, row after row."""
        return self.sites_in(self.in_input_order[rows.start : rows.stop])

    def site_at(self, row: int, position: int) -> int:
        """Return the site at a position of the record that stood in this row of the input."""
        return int(self.starts[self.in_input_order[row]]) + position

    def place_of(self, site: int) -> tuple[int, int]:
        """Return a site's row of the input, and its position."""
        sequence = int(self.starts.searchsorted(site, "right")) - 1
        return self.rows[sequence], int(site - self.starts[sequence])
