"""Makes a zone of an alignment obey some pins and bans, and changes little else.

The rows are parted into sides. Each side keeps its own columns as far as the pins let it, and the
sides are realigned with each other by the evidence.
"""

from typing import NamedTuple

import numpy as np

from graphalign import tuning
from graphalign.algorithms.arrays import Ids, Integers, different, ids, joint_keys, lowest_members
from graphalign.algorithms.forests import components
from graphalign.columns.graph.admissions import Admission
from graphalign.columns.graph.layout import columns_of
from graphalign.columns.graph.ordering import OrderedClosure
from graphalign.columns.refinement.refiner import Refiner
from graphalign.columns.refinement.zones import Zone
from graphalign.model.family import Family
from graphalign.model.graph import ANCHOR_WEIGHT, Edges


class Demands(NamedTuple):
    """Each has a row of two sites for a pair."""

    pins: Ids
    bans: Ids


def columns_around(sites: Integers, column: Ids, family: Family) -> range:
    """Return the columns that hold these sites and a margin of their neighbours."""
    sequence = family.sequence_at(sites)
    before = np.maximum(sites - tuning.refinement.margin, family.starts[sequence])
    after = np.minimum(sites + tuning.refinement.margin, family.starts[sequence + 1] - 1)
    return range(int(column[before].min()), int(column[after].max()) + 1)


def mended(zone: Zone, column: Ids, side: Integers, edges: Edges, demands: Demands) -> Ids:
    """Take each site's column and each sequence's side. Return the zone's columns, from 0."""
    family, old, (pins, bans) = zone.family, column[zone.sites], map(zone.pairs, demands)
    site = ids(np.arange(len(old)))
    piece = lowest_members(joint_keys(side[family.sequence_of], old))
    first, second = np.append(pins[:, 0], site), np.append(pins[:, 1], piece)
    first, second = first[first != second], second[first != second]
    joins = OrderedClosure(family, bans, old).offer(first, second).kind == Admission.JOINED
    group = components(len(old), first[joins], second[joins])

    weighed = _evidence(zone, old, edges, ids(different(piece)))
    weighed += Edges.of(first=pins[:, 0], second=pins[:, 1], weight=ANCHOR_WEIGHT)
    refiner = Refiner(family, weighed, bans, group, columns_of(group, family, site))
    refiner.sweep([ids(np.flatnonzero(side == each)) for each in different(side)] * 2)
    return columns_of(refiner.group, family, site, in_blocks=True)


def _evidence(zone: Zone, old: Ids, edges: Edges, pieces: Ids) -> Edges:
    """Where the evidence says nothing, the faintest of edges keep an old column together."""
    own = zone.edges(edges)
    own = own.having(
        weight=own.weight + tuning.refinement.inertia * (old[own.first] == old[own.second])
    )
    lowest = lowest_members(old)
    pieces = pieces[lowest[pieces] != pieces]
    return own + Edges.of(first=lowest[pieces], second=pieces, weight=1)
