"""Runs in which every kind of decision is taken, and ways to pick sites in them."""

from dataclasses import replace
from functools import cache

import numpy as np

from graphalign.algorithms.arrays import NONE, UNIT, lowest_members
from graphalign.columns.refinement.moves import moves_between
from graphalign.methods import GRAPH_METHODS
from graphalign.model.constraints import Anchor, Constraints, Pair
from graphalign.model.curation import successor
from graphalign.pipeline.request import Request
from tests.support.families import continued, related_sequences, run_method, tangled_sequences
from tests.support.files import named
from tests.support.properties import rows_of

METHODS = GRAPH_METHODS
KINDS_OF_RUN = (*METHODS, "refined", "doubting", "adding", "assessed")


def place_of(run, site):
    """Return the row and the position of a site."""
    family = run.family
    return family.rows[family.sequence_of[site]], int(family.position_of[site])


@cache
def plain_run(method, seed=0, **options):
    return run_method(tangled_sequences(seed, count=8), method, **options)


@cache
def curated_run(method, **options):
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
    return run_method([*sequences, sequences[7]], method, constraints=constraints, **options)


@cache
def refined_run():
    """A min-cut run that moves on to the greedy alignment, and doubts some of its sites.

    Real refinement seldom joins anything in a family this small, and never follows so many cuts.
    """
    run, outcome = curated_run("mincut"), curated_run("dialign").sites
    site = np.arange(len(outcome))
    doubtful = np.isin(site, site[np.bincount(outcome.group)[outcome.group] > 5][5:30:5])
    group = lowest_members(np.where(doubtful, len(site) + site, outcome.group))
    moves, effects, move = moves_between(run.sites.completed, group, doubtful, run.edges)
    sites = run.sites.having(
        group=group,
        column=outcome.column,
        moved_by=np.where(move == NONE, NONE, move + len(run.decisions)),
        confidence=np.where(doubtful, 1, outcome.confidence),
    )
    return replace(run, sites=sites).deciding(moves, effects)


@cache
def doubting_run():
    """A posterior run that doubts a third of the sites that it placed."""
    confidence = curated_run("posterior").sites.confidence
    least = int(np.quantile(confidence[confidence > 0], 1 / 3))
    return curated_run("posterior", min_confidence=least / UNIT)


@cache
def adding_run(merging):
    """The last four rows, one a copy, join an alignment of the rest. Then a pin and bans apply."""
    sequences = tangled_sequences(0, count=8)
    old = rows_of(run_method(sequences[:5], "dialign"))
    new = rows_of(run_method([*sequences[5:], sequences[7]], "dialign"))
    old = {f"s{row}": f"-{text[:20]}--{text[20:]}-" for row, text in enumerate(old, 1)}
    new = {f"s{row}": text for row, text in enumerate(new, 6)}
    plain = continued(Request.of(add_to=old, realign_new=not merging).new_run(new))
    held = plain.edges.take(plain.edges.holds)
    pairs = [
        Pair.of(place_of(plain, first), place_of(plain, second))
        for first, second in zip(held.first, held.second, strict=True)
    ]
    bans = tuple(pair for pair in pairs if (pair.first_row, pair.second_row) == (2, 5))[3:12:8]
    curation = Constraints(pins=(Pair(3, 60, 6, 58),), bans=bans)
    return continued(replace(successor(replace(plain, curation=curation), "plain"), parent=None))


@cache
def assessed_run():
    """The greedy alignment of that family is assessed. Then its pin and bans mend it."""
    sequences = tangled_sequences(0, count=8)
    rows = rows_of(run_method([*sequences, sequences[7]], "dialign"))
    plain = continued(Request.of().assessing().new_run(named(rows)))
    curation = replace(curated_run("dialign").constraints, anchors=())
    return continued(replace(successor(replace(plain, curation=curation), "plain"), parent=None))


@cache
def sparse_run():
    """So many sequences that only some pairs are compared."""
    return run_method(related_sequences(0, count=130, length=20), "posterior")


@cache
def long_run(anchored):
    """Sequences so long that only a band is computed. The anchor takes it off its course."""
    constraints = Constraints((Anchor(0, 40, 1, 240, 3),) if anchored else ())
    sequences = related_sequences(0, 3, 2400, "dna", substitutions=0.08, indels=0.005)
    return run_method(sequences, "posterior", molecule="dna", constraints=constraints)


def near_the_band(run, count):
    """Return pairs of sites of the first two rows, at up to 300 positions from the diagonal."""
    rng = np.random.default_rng(0)
    places = rng.integers(300, size=(count, 2)) + rng.choice([0, 1000], (count, 1))
    return [sorted(map(run.family.site_at, (0, 1), pair)) for pair in places.tolist()]


def audited_run(kind):
    if kind in ("adding", "merging"):
        return adding_run(kind == "merging")
    if kind == "assessed":
        return assessed_run()
    if kind == "posterior":
        # Its rarer verdicts fall on sites that the default would call doubtful.
        return curated_run(kind, min_confidence=0.5)
    if kind in METHODS:
        return curated_run(kind)
    return refined_run() if kind == "refined" else doubting_run()


def telling_pairs(run, seed, count):
    """Return pairs of sites: ends of edges of every fate, neighbours in a column, and any two."""
    rng, edges = np.random.default_rng(seed), run.edges
    column = run.residues.column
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


def usual_verdicts(run):
    """Those that any of the audited runs has among its telling pairs."""
    if run.constraints.assessed:
        return {"given", "doubtful", "copy", "same sequence"}
    usual = {"aligned", "never proposed", "refused", "banned", "copy", "same sequence"}
    return usual if run.recorded_from else usual | {"indirect"}
