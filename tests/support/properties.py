"""What must be true of every finished run."""

from collections import defaultdict
from itertools import combinations

import numpy as np

from graphalign.algorithms.arrays import NONE
from graphalign.model.alignment import Alignment
from graphalign.model.decisions import Action
from graphalign.model.graph import Edges, Fate
from graphalign.model.history import joins_of
from tests.support.oracles import groups_of, pairs_of

CAUSES = {
    Fate.CUT: Action.CUT,
    Fate.DROPPED: Action.DROP,
    Fate.REFUSED: Action.REFUSAL,
    Fate.RESTORED: Action.RESTORE,
    Fate.BANNED: Action.BAN,
    Fate.PARTED: Action.MOVE,
    Fate.JOINED: Action.MOVE,
}


def rows_of(run, case="input"):
    return [record.letters for record in Alignment.of(run, case).records]


def upper_case_pairs(rows):
    """Return the pairs of (row, position) that are upper case in one column."""
    columns = defaultdict(list)
    for row, text in enumerate(rows):
        residues = [(column, letter) for column, letter in enumerate(text) if letter != "-"]
        for position, (column, letter) in enumerate(residues):
            if letter.isupper():
                columns[column].append((row, position))
    return {pair for residues in columns.values() for pair in combinations(residues, 2)}


def aligned_pairs(run):
    """Return the pairs of (row, position) that the run calls aligned."""
    family, groups = run.family, defaultdict(list)
    for site, group in enumerate(run.residues.group):
        groups[group].append((family.rows[family.sequence_of[site]], int(family.position_of[site])))
    return {pair for residues in groups.values() for pair in combinations(sorted(residues), 2)}


def check_run(run, sequences):
    check_rows(run, sequences)
    check_columns(run)
    check_case(run)
    check_edges(run)
    check_fates(run)
    check_groups(run)


def check_rows(run, sequences):
    """Rows are of one width, give back their inputs, and leave no column empty."""
    rows = rows_of(run)
    assert [row.replace("-", "") for row in rows] == list(sequences)
    assert all(set(column) != {"-"} for column in zip(*rows, strict=True))


def check_columns(run):
    """Columns rise along each sequence, so none has two of its sites. A group has one column."""
    family, sites = run.family.distinct, run.sites
    for sequence in range(len(family)):
        assert (np.diff(sites.column[family.sites_of(sequence)]) > 0).all()
    assert np.array_equal(sites.column, sites.column[sites.group])


def check_case(run):
    """Two residues are upper case in one column exactly when they are aligned. `*` has no case."""
    cased = rows_of(run, "aligned")
    assert [row.upper() for row in cased] == [row.upper() for row in rows_of(run)]
    pairs, given = aligned_pairs(run), run.family.input_records
    aligned = {(r, at) for r, at in set().union(*pairs) if given[r].letters[at].isalpha()}
    assert upper_case_pairs(cased) == {pair for pair in pairs if aligned.issuperset(pair)}
    assert sum(map(str.isupper, "".join(cased))) == len(aligned)


def check_edges(run):
    """There is one edge for each position of each fragment, and it joins two sequences."""
    edges, expected = run.edges, Edges.along(run.fragments)
    for column in ("first", "second", "fragment"):
        assert np.array_equal(getattr(edges, column), getattr(expected, column))
    sequence_of = run.family.sequence_of
    assert (sequence_of[edges.first] < sequence_of[edges.second]).all()


def check_fates(run):
    """An edge is kept, or has the fate that the last decision to touch it gave it."""
    effects, last = run.effects, {}
    touched = pairs_of(effects.decision, effects.edge)
    assert touched == sorted(set(touched))
    for (decision, edge), fate in zip(touched, effects.fate.tolist(), strict=True):
        assert run.decisions.action[decision] == CAUSES[fate]
        last[edge] = fate, decision
    expected = [last.get(edge, (Fate.KEPT, NONE)) for edge in range(len(run.edges))]
    assert pairs_of(run.edges.fate, run.edges.decision) == expected


def check_groups(run):
    """The accepted edges give the completed groups, which the joins span and only moves change."""
    family, sites, edges = run.family.distinct, run.sites, run.edges
    accepted = edges.take(np.isin(edges.fate, (Fate.KEPT, Fate.RESTORED, Fate.PARTED)))
    completed, joins = sites.completed.tolist(), edges.take(joins_of(run))
    assert groups_of(family, pairs_of(accepted.first, accepted.second)) == completed
    assert groups_of(family, pairs_of(joins.first, joins.second)) == completed
    assert joins.turn.tolist() == list(range(len(completed) - len(set(completed))))

    stayed = sites.take(sites.moved_by == NONE)
    changes = set(pairs_of(stayed.completed, stayed.group))
    assert len(changes) == len(set(stayed.completed)) == len(set(stayed.group))
    assert (sites.group[edges.first] == sites.group[edges.second])[edges.holds].all()
