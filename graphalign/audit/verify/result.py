"""From the completed groups, through the moves, to the stored alignment."""

from collections.abc import Iterator

import numpy as np

from graphalign.algorithms.arrays import NONE, UNIT, lowest_members
from graphalign.audit.verify.replay import Replay, where
from graphalign.audit.walks import company
from graphalign.model.alignment import given_columns, width_of
from graphalign.model.decisions import DOUBTS, TIDYINGS, Action, Cause
from graphalign.model.graph import Fate
from graphalign.model.history import banned_sites, pinned_sites


def move_faults(replay: Replay) -> Iterator[str]:
    sites = replay.run.sites
    stayed = np.flatnonzero(sites.moved_by == NONE)
    changed = lowest_members(sites.completed[stayed]) != lowest_members(sites.group[stayed])
    for site in stayed[changed]:
        yield f"{replay.site(site)} is aligned otherwise than the joins say, but nothing moved it"
    for site in where(sites.group != lowest_members(sites.group)):
        yield f"the group of {replay.site(site)} is not named by its lowest site"
    yield from _misfit_moves(replay)
    yield from _misfit_effects(replay)


def _misfit_moves(replay: Replay) -> Iterator[str]:
    run, sites = replay.run, replay.run.sites
    moved, moves = np.flatnonzero(sites.moved_by != NONE), replay.decisions_of(Action.MOVE)
    move = sites.moved_by[moved]
    for decision in np.setxor1d(move, moves):
        yield f"{replay.decision(decision)} and the sites disagree on which ones were moved"
    leader = moved[lowest_members(move)]
    alike = sites.completed[moved] == sites.completed[leader]
    alike &= sites.group[moved] == sites.group[leader]
    for decision in np.unique(move[~alike | (run.decisions.subject[move] != leader)]):
        yield f"the sites of {replay.decision(decision)} are not the set that it names"
    for decision in moves[~np.isin(run.decisions.cause[moves], list(Cause))]:
        yield f"move {decision + 1} gives no reason"
    doubted = moved[np.isin(run.decisions.cause[move], DOUBTS)]
    confident = sites.confidence[doubted] >= run.settings.min_confidence * UNIT
    for site in doubted[confident | (np.bincount(sites.group)[sites.group[doubted]] > 1)]:
        yield f"{replay.site(site)} is called too doubtful, but is confident or still aligned"


def _misfit_effects(replay: Replay) -> Iterator[str]:
    sites, together = replay.run.sites, replay.within(replay.run.sites.group)
    parted = replay.held_when_completed & ~together
    joined = ~replay.within(sites.completed) & together
    for fate, due in ((Fate.PARTED, parted), (Fate.JOINED, joined)):
        for edge in replay.at_odds(fate, due, sites.moved_by):
            yield f"the moves disagree on whether {replay.edge(edge)} was {fate.name.lower()}"


def tidying_faults(replay: Replay) -> Iterator[str]:
    """A doubtful site has left its group, but not its column."""
    run, sites = replay.run, replay.run.sites
    is_given = run.contraction.given_in != NONE
    placed = np.where(is_given | (sites.confidence > 0), sites.column, -1 - np.arange(len(sites)))
    is_tidied = np.isin(np.append(run.decisions.cause, 0)[sites.moved_by], TIDYINGS)
    stayed = np.flatnonzero(~is_tidied)
    for site in stayed[lowest_members(sites.refined[stayed]) != lowest_members(placed[stayed])]:
        yield f"{replay.site(site)} has other partners than refinement left it, but was not tidied"
    before, after = sites.refined, lowest_members(placed)
    kept = company(lowest_members(before.astype(np.int64) << 32 | after))
    for site in where(is_tidied & (kept == company(before)) & (kept == company(after))):
        yield f"{replay.site(site)} is said to be tidied, but has the partners that it had"
    for site in where(is_tidied & is_given):
        yield f"{replay.site(site)} is said to be tidied, but its column was given"


def column_faults(replay: Replay) -> Iterator[str]:
    run, group, column = replay.run, replay.run.sites.group, replay.run.sites.column
    for site in where((np.diff(replay.sequence_of) == 0) & (np.diff(column) <= 0)):
        yield f"{replay.site(site)} does not stand left of the site after it"
    for site in where(column != column[group]):
        yield f"{replay.site(site)} is aligned with {replay.site(group[site])} in another column"
    given = [place for each in run.constraints.given for place in given_columns(run, each)]
    is_filled = np.zeros(width_of(run), bool)
    is_filled[run.residues.column] = is_filled[given] = True
    for empty in where(~is_filled):
        yield f"column {empty + 1} is empty"
    is_aligned = np.bincount(group)[group] > 1
    is_aligned[run.family.copied_sites] = True
    aligned = np.flatnonzero(is_aligned)
    for site in aligned[lowest_members(column[aligned]) != lowest_members(group[aligned])]:
        yield f"{replay.site(site)} shares its column with a group that it is not aligned with"
    yield from _broken_demands(replay)


def given_faults(replay: Replay) -> Iterator[str]:
    """Each given column is in one group, and the next lies at least as far on as it did."""
    run = replay.run
    for given in run.constraints.given:
        sites = run.family.sites_in_rows(given.rows)
        placed = run.sites_at(sites)
        # A residue of an assessed alignment may be too doubtful for its group.
        due = given.columns if given.assessed else placed.group[lowest_members(given.columns)]
        for row in where((placed.column if given.assessed else placed.group) != due):
            yield f"{replay.site(sites[row])} has left its given column"
        columns, first = np.unique(given.columns, return_index=True)
        for row in first[np.diff(placed.column[first] - columns, prepend=0) < 0]:
            yield f"the given column of {replay.site(sites[row])} has moved to the left"


def _broken_demands(replay: Replay) -> Iterator[str]:
    run = replay.run
    for one, other in pinned_sites(run).tolist():
        if run.sites.group[one] != run.sites.group[other]:
            yield f"{replay.site(one)} and {replay.site(other)} are pinned, but not aligned"
    for one, other in banned_sites(run).tolist():
        if run.sites.column[one] == run.sites.column[other]:
            yield f"{replay.site(one)} and {replay.site(other)} are banned, but share a column"
    accepted = replay.is_anchor & (replay.turned_down_by == NONE)
    for edge in where(accepted & ~replay.within(run.sites.group)):
        yield f"{replay.edge(edge)} is an accepted anchor, but its sites are not aligned"
