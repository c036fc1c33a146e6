"""A family in which each given alignment is one sequence, with a residue for each column.

Whatever keeps sequences in order then keeps the given columns whole, apart and in order too.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from graphalign.algorithms.arrays import NONE, Flags, Ids, Integers, blank, ids, lowest_members
from graphalign.model.family import Family
from graphalign.model.given import GivenAlignment
from graphalign.model.records import Record


@dataclass(frozen=True, eq=False)
class Contraction:
    """A *node* is a site of the contracted family. With nothing given, each site is its own."""

    family: Family  # the sequences that are free, then one for each given alignment
    node: Ids  # of each site
    site: Ids  # the lowest of each node
    given_in: Ids  # for each site: the number of the alignment that it was given in, or NONE
    filled: tuple[Ids, ...] = ()  # for each of those: its columns that are nodes

    @classmethod
    def of(cls, family: Family, given: Sequence[GivenAlignment]) -> "Contraction":
        backbone = family.backbone
        node, given_in = ids(np.arange(backbone.site_count)), blank(backbone.site_count)
        if not given:
            return cls(backbone, node, node, given_in)
        taken = {row for alignment in given for row in alignment.rows}
        records = [backbone.records[s] for s, row in enumerate(backbone.rows) if row not in taken]
        free_nodes = nodes = sum(len(record.letters) for record in records)
        filled = []
        for number, alignment in enumerate(given):
            column = alignment.columns_in(family, backbone)
            sites = np.flatnonzero(column != NONE)
            own, rank = np.unique(column[sites], return_inverse=True)
            node[sites], given_in[sites] = nodes + rank, number
            records.append(Record("", "X" * len(own)))
            filled.append(own)
            nodes += len(own)
        node[given_in == NONE] = np.arange(free_nodes)
        site = np.full(nodes, len(node), np.int32)
        np.minimum.at(site, node, np.arange(len(node), dtype=np.int32))
        return cls(Family.in_order(records, family.molecule), node, site, given_in, tuple(filled))

    @cached_property
    def is_column(self) -> Flags:
        """Which nodes are given columns?"""
        return np.asarray(self.given_in[self.site] != NONE)

    def given_together(self, one: int, other: int) -> bool:
        """Do two sites lie in rows of one given alignment?"""
        return bool(self.given_in[one] == self.given_in[other] != NONE)

    def tying(self, first: Integers, second: Integers) -> tuple[Ids, Ids]:
        """Return these pairs of sites, and enough others to hold each given column together."""
        given = np.flatnonzero(self.given_in != NONE)
        return ids(np.append(first, given)), ids(np.append(second, self.site[self.node[given]]))

    def nodes_of(self, sites: Ids) -> Ids:
        """With nothing given, this spares a copy of what may be the ends of millions of edges."""
        return sites if self.node is self.site else self.node[sites]

    def to_nodes(self, group: Ids) -> Ids:
        return self.node[group[self.site]]

    def to_sites(self, group: Ids) -> Ids:
        return lowest_members(group[self.node])

    def blocking_chain(self, group: Ids, one: int, other: int) -> list[int]:
        """As for a family, but a step may also lead from a given column to a later one."""
        own = {int(self.node[site]): int(site) for site in (one, other)}
        nodes = blocking_chain(self.family, self.to_nodes(group), self.node[one], self.node[other])
        return [own.get(node, int(self.site[node])) for node in nodes]


def blocking_chain(family: Family, group: Ids, one: int, other: int) -> list[int]:
    """Return sites that lead from one of two sites to the other, or none if they could be aligned.

    Each site of the chain precedes the next in its sequence, or shares a group with it. No chain
    changes sequence less often.
    """
    if group[one] == group[other]:
        return []
    return _chain(family, group, one, other) or _chain(family, group, other, one)


def _chain(family: Family, group: Ids, start: int, goal: int) -> list[int]:
    sequence_of, site = family.sequence_of, np.arange(len(group))
    # Whatever reaches a site reaches the rest of its sequence, so the lowest says it all.
    lowest = family.starts[1:].copy()
    lowest[sequence_of[start]] = start
    rounds: list[Flags] = []
    while lowest[sequence_of[goal]] > goal:
        rounds.append(site >= lowest[sequence_of])
        entered = np.zeros(len(group), bool)
        entered[group[rounds[-1]]] = True
        fresh = np.flatnonzero(entered[group] & ~rounds[-1])
        if not len(fresh):
            return []
        np.minimum.at(lowest, sequence_of[fresh], fresh)

    chain = [int(goal)]
    for reached in reversed(rounds):
        entry = np.full(len(group), NONE)
        entry[group[reached]] = site[reached]
        landing = int(np.flatnonzero(entry[group[: chain[-1] + 1]] != NONE)[-1])
        chain += [landing, int(entry[group[landing]])]
    return list(dict.fromkeys([int(start), *reversed(chain)]))
