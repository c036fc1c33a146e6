"""The rows that are placed, as the next generation of followers sees them."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from graphalign.algorithms.arrays import Codes, Ids, Longs, Shorts, blank, ids, joint_keys
from graphalign.model.alignment import letters_by_column, rows_reaching
from graphalign.model.family import Family
from graphalign.model.graph import Segments, Sites
from graphalign.model.residues import Lineage


@dataclass(frozen=True, eq=False)
class Leaders:
    """The first sequences of a family."""

    family: Family
    column: Ids  # by site
    trust: Shorts
    width: int

    @classmethod
    def of(
        cls, family: Family, count: int, sites: Sites, segments: Segments, width: int
    ) -> "Leaders":
        leaders = family.first(count)
        _, column, trust = Lineage.of(sites, segments, leaders.site_count)
        return cls(leaders, column, trust, width)

    @cached_property
    def key(self) -> Longs:
        """Each site's sequence, then its column. These rise."""
        return joint_keys(self.family.sequence_of, self.column)

    @cached_property
    def common(self) -> Ids:
        """The columns in which at least half of the rows that reach them have a residue."""
        held, reaching = self.held, rows_reaching(self.column, self.family)
        return ids(held[2 * self.letters.sum(axis=1)[held] >= reaching[held]])

    @cached_property
    def held(self) -> Ids:
        """The columns that have a residue."""
        return ids(np.flatnonzero(self.letters.any(axis=1)))

    @cached_property
    def offered(self) -> Ids:
        """The columns that a near copy is aligned with: the rare ones too, unless they abound."""
        return self.held if len(self.held) <= 2 * len(self.common) else self.common

    @cached_property
    def letters(self) -> Longs:
        family = self.family
        return letters_by_column(
            self.column, family.codes, self.width, len(family.alphabet.letters)
        )

    @cached_property
    def unmasked(self) -> Codes:
        """The codes, with the consensus letter in place of an ambiguous one."""
        codes = self.family.codes
        is_known = codes < len(self.family.alphabet.standard)
        return np.where(is_known, codes, codes[self.consensus_site[self.column]])

    @cached_property
    def consensus_site(self) -> Ids:
        """For each column, a trusted site that has its commonest letter, or NONE."""
        codes = self.family.codes
        alike = self.letters[self.column, codes] * (codes < len(self.family.alphabet.standard))
        rank = (alike << 3 | self.trust // 250) << 32 | len(codes) - 1 - np.arange(len(codes))
        best = blank(self.width).astype(np.int64)
        np.maximum.at(best, self.column, rank)
        return ids(np.where(best < 0, best, len(codes) - 1 - (best & 0xFFFFFFFF)))
