"""Runs in which every kind of decision is taken, and ways to pick sites in them."""

from collections import defaultdict
from dataclasses import replace
from functools import cache

import numpy as np

from graphalign.model.arrays import NONE, blank
from graphalign.model.constraints import Anchor, Constraints, Pair
from graphalign.model.decisions import REALIGNED, TOO_DOUBTFUL, Action, Decisions, Effects
from graphalign.model.graph import Fate
from graphalign.model.settings import CHOICES
from tests.support.families import run_method, tangled_sequences

METHODS = CHOICES["method"]
KINDS_OF_RUN = (*METHODS, "refined")


def place_of(run, site):
    """Return the row and the position of a site."""
    family = run.family
    return family.rows[family.sequence_of[site]], int(family.position_of[site])


@cache
def plain_run(method, seed=0, **options):
    return run_method(tangled_sequences(seed, count=8), method, **options)


@cache
def curated_run(method):
    """The same family with a copy, a pin, two bans, and two anchors that conflict."""
    sequences, plain = tangled_sequences(0, count=8), plain_run(method)
    held = plain.edges.take(plain.edges.holds)
    pairs = [
        Pair.of(place_of(plain, first), place_of(plain, second))
        for first, second in zip(held.first, held.second, strict=True)
    ]
    bans = tuple(pair for pair in pairs if (pair.first_row, pair.second_row) == (5, 6))[3:12:8]
    anchors = Anchor(1, 30, 2, 30, 3, 2.0), Anchor(1, 28, 2, 36, 2, 1.0)
    constraints = Constraints(anchors, (Pair(3, 60, 4, 58),), bans)
    return run_method([*sequences, sequences[7]], method, constraints=constraints)


def with_moves(run, outcome, doubted=()):
    """Record the moves from a run's completed groups to those of `outcome`, by their definition."""
    completed, edges = run.sites.completed.tolist(), run.edges
    labels = [
        (site,) if site in doubted else group for site, group in enumerate(outcome.group.tolist())
    ]
    lowest, cells = {}, defaultdict(list)
    group = np.array([lowest.setdefault(label, site) for site, label in enumerate(labels)])
    for site, cell in enumerate(zip(completed, group.tolist(), strict=True)):
        cells[cell].append(site)
    moved_by, leaders, old_taken, new_taken = blank(len(group)), [], set(), set()
    for (old, new), sites in sorted(cells.items(), key=lambda cell: -len(cell[1])):
        if old in old_taken or new in new_taken or sites[0] in doubted:
            moved_by[sites] = len(leaders)
            leaders.append(sites[0])
        else:
            old_taken.add(old)
            new_taken.add(new)
    together = group[edges.first] == group[edges.second]
    was_apart = run.sites.completed[edges.first] != run.sites.completed[edges.second]
    changed = np.flatnonzero(np.where(together, was_apart, edges.holds))
    move = np.maximum(moved_by[edges.first], moved_by[edges.second])[changed]
    moves = Decisions.of(
        action=Action.MOVE,
        subject=leaders,
        round=[TOO_DOUBTFUL if site in doubted else REALIGNED for site in leaders],
        cost=np.bincount(move, edges.weight[changed], len(leaders)),
    )
    fate = np.where(together[changed], Fate.JOINED, Fate.PARTED)
    moved_by[moved_by != NONE] += len(run.decisions)
    sites = run.sites.having(group=group, column=outcome.column, moved_by=moved_by)
    run = replace(run, sites=sites.updated(list(doubted), confidence=0))
    return run.deciding(moves, Effects.of(decision=move, edge=changed, fate=fate))


@cache
def refined_run():
    """A min-cut run that moves on to the greedy alignment, and doubts some of its sites."""
    outcome = curated_run("dialign").sites
    crowded = np.flatnonzero(np.bincount(outcome.group)[outcome.group] > 5)
    return with_moves(curated_run("mincut"), outcome, crowded[5:30:5].tolist())


def audited_run(kind):
    return refined_run() if kind == "refined" else curated_run(kind)


def telling_pairs(run, seed, count):
    """Return pairs of sites: ends of edges of every fate, neighbours in a column, and any two."""
    rng, edges = np.random.default_rng(seed), run.edges
    column = run.sites.column[run.family.original_site]
    pairs = []
    while len(pairs) < count:
        edge = rng.choice(np.flatnonzero(edges.fate == rng.choice(np.unique(edges.fate))))
        site, anywhere = rng.integers(len(column), size=2)
        beside = rng.choice(np.flatnonzero(column == column[site]))
        ends = rng.permutation([edges.first[edge], edges.second[edge]])
        partner = beside if beside != site and rng.random() < 0.6 else anywhere
        pairs += [ends, *[(site, partner)] * int(site != partner)]
    return [(int(one), int(other)) for one, other in pairs[:count]]


def edited(run, table, rows, **values):
    return replace(run, **{table: getattr(run, table).updated(rows, **values)})
