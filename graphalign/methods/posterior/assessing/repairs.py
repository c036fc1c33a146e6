"""Realigns an assessed alignment around each pin or ban that it breaks, and nowhere else."""

from collections.abc import Iterator

import numpy as np

from graphalign import tuning
from graphalign.algorithms.arrays import NONE, UNIT, Ids, Integers, Longs, different, joint_keys
from graphalign.columns.refinement.mending import Demands, columns_around, mended
from graphalign.columns.refinement.zones import Zone
from graphalign.model.family import Family
from graphalign.model.given import GivenAlignment
from graphalign.model.history import banned_sites, pinned_sites
from graphalign.model.run import Run


def repaired(run: Run, given: GivenAlignment) -> GivenAlignment:
    """Take a run that has its evidence."""
    family, demands = run.family.distinct, Demands(pinned_sites(run), banned_sites(run))
    column, width = given.columns_in(run.family), given.width
    pins, bans = demands
    broken = np.concatenate(
        [pins[np.ptp(column[pins], axis=1) > 0], bans[np.ptp(column[bans], axis=1) == 0]]
    )
    if not len(broken):
        return given
    evidence = run.edges.without_anchors()
    wanted = [
        columns_around(_with_neighbours(pair, column, run), column, family) for pair in broken
    ]
    for columns in reversed(list(_merged(wanted))):
        zone = Zone.of((columns.start <= column) & (column < columns.stop), family)
        side = _sides(zone, zone.sites[zone.pairs(broken)], column, run)
        new = mended(zone, column, side, evidence, demands)
        growth = int(new.max()) + 1 - len(columns)
        column[column >= columns.stop] += growth
        column[zone.sites], width = columns.start + new, width + growth
    markup = given.markup._replace(of_columns=())  # those columns are no more
    return GivenAlignment.of(0, _gapped(column, width, run.family), assessed=True, markup=markup)


def _with_neighbours(pair: Ids, column: Ids, run: Run) -> Integers:
    """Return a pair's sites, and the ends of the stretch that the evidence now shifts with them."""
    edges, (one, other) = run.edges, pair
    on_diagonal = edges.take(edges.second - edges.first == other - one)
    follows = (on_diagonal.weight >= tuning.adding.following * UNIT) & (
        column[on_diagonal.first] != column[on_diagonal.second]
    )
    offsets, low, high = set((on_diagonal.first[follows] - one).tolist()), 0, 0
    while low - 1 in offsets:
        low -= 1
    while high + 1 in offsets:
        high += 1
    return np.append(pair + low, pair + high)


def _merged(ranges: list[range]) -> Iterator[range]:
    last, *rest = sorted(ranges, key=lambda each: each.start)
    for each in rest:
        if each.start < last.stop:
            last = range(last.start, max(last.stop, each.stop))
        else:
            yield last
            last = each
    yield last


def _sides(zone: Zone, broken: Ids, column: Ids, run: Run) -> Longs:
    """Each row that a broken demand names leads a side.

    Another joins the side that its tied residues stand with, or else the one that it resembles.
    """
    family, tie = run.family.distinct, run.sites.tie
    leaders = different(family.sequence_at(broken.ravel()))
    sites = zone.sites[zone.sites < len(tie)]
    sites = sites[tie[sites] != NONE]
    place, row = joint_keys(tie[sites], column[sites]), family.sequence_at(sites)
    shared = np.array(
        [np.bincount(row, np.isin(place, place[row == each]), len(family)) for each in leaders]
    )
    side = np.where(shared.any(axis=0), shared.argmax(axis=0), NONE)
    side[leaders] = np.arange(len(leaders))
    return np.where(side == NONE, _most_alike(zone, side, column, family), side)


def _most_alike(zone: Zone, side: Longs, column: Ids, family: Family) -> Longs:
    """Return for each row the side whose members have most of its letters in the zone."""
    row, letters = zone.family.sequence_of, len(family.alphabet.letters)
    cell = (column[zone.sites] - column[zone.sites].min()) * letters + family.codes[zone.sites]
    likeness = [
        np.bincount(row, np.bincount(cell, side[row] == each)[cell], len(family)) / members
        for each, members in enumerate(np.bincount(side[side != NONE]))
    ]
    return np.asarray(np.argmax(likeness, axis=0))


def _gapped(column: Ids, width: int, family: Family) -> Iterator[str]:
    for sequence in family.in_input_order:
        row = np.full(width, ord("-"), np.uint8)
        row[column[family.sites_of(family.originals[sequence])]] = ord("X")
        yield row.tobytes().decode()
