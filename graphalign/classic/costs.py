"""The cost functions of a multiple alignment.

An alignment is a *grid* of codes with a row for each sequence. The gap is the code after the last.
"""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from graphalign.algorithms.arrays import NONE, Codes, Doubles, Flags, Ids, Longs
from graphalign.classic.distances import charges, column_distances, column_scores, rounded
from graphalign.classic.scoring import Scoring
from graphalign.model.alphabet import Alphabet
from graphalign.model.family import Family
from graphalign.model.trees import Tree

NO_VOTE = np.uint8(255)  # no code, so it is counted nowhere


class Value(NamedTuple):
    """One cost function in both its forms. A low distance is good, and a high similarity."""

    distance: float
    similarity: float


def grid_of(family: Family, column: Ids) -> Codes:
    """Return the rows in input order, given the column of every site, copies included."""
    shape = len(family), column.max(initial=NONE) + 1
    grid = np.full(shape, len(family.alphabet.letters), np.uint8)
    grid[np.asarray(family.rows)[family.sequence_of], column] = family.codes
    return grid


def sum_of_pairs(grid: Codes, scoring: Scoring) -> Value:
    distances, similarities = _against_the_rest(grid, scoring)
    return Value(rounded(distances.sum() / 2), rounded(similarities.sum() / 2))


def star_costs(grid: Codes, scoring: Scoring) -> list[Value]:
    """Return the star cost with each row as the centre."""
    values = zip(*_against_the_rest(grid, scoring), strict=True)
    return [Value(rounded(distance), rounded(similarity)) for distance, similarity in values]


def fixed_tree_cost(grid: Codes, scoring: Scoring, branches: Iterable[tuple[int, int]]) -> Value:
    """Sum the pairwise alignments that the grid induces on these pairs of rows."""
    values = [Value(0, 0), *(sum_of_pairs(grid[list(rows)], scoring) for rows in branches)]
    return Value(*map(rounded, np.sum(values, axis=0)))


def without_end_gaps(grid: Codes, alphabet: Alphabet) -> Codes:
    """Blank out the gaps before each row's first residue and after its last, for a consensus."""
    is_residue = grid < len(alphabet.letters)
    begun = np.logical_or.accumulate(is_residue, axis=1)
    unfinished = np.logical_or.accumulate(is_residue[:, ::-1], axis=1)[:, ::-1]
    return np.where(begun & unfinished, grid, NO_VOTE)


def consensus_cost(grid: Codes, scoring: Scoring, alphabet: Alphabet) -> Value:
    counts = _counts(grid, scoring)
    distance, loss = (
        _choice_costs(counts, table, alphabet).min(axis=1).sum() for table in _to_minimise(scoring)
    )
    return Value(rounded(distance), rounded(-loss))


def consensus_row(grid: Codes, scoring: Scoring, alphabet: Alphabet) -> Codes:
    """Return the code that is nearest to each column. Of equals, the commonest, then the first."""
    counts = _counts(grid, scoring)
    counts[~counts.any(axis=1), -1] = 1  # a column without a vote is a gap
    costs = _choice_costs(counts, column_distances(scoring), alphabet)
    nearest = np.isclose(costs, costs.min(axis=1, keepdims=True), rtol=1e-12)
    return np.asarray(np.where(nearest, counts, NONE).argmax(axis=1), np.uint8)


def tree_cost(grid: Codes, scoring: Scoring, alphabet: Alphabet, tree: Tree) -> Value:
    """Give the ancestors the best letters, column by column."""
    allowed = _allowed(_counts(grid, scoring) > 0, alphabet)
    distance, loss = (_sankoff(grid, table, allowed, tree) for table in _to_minimise(scoring))
    return Value(rounded(distance), rounded(-loss))


def _against_the_rest(grid: Codes, scoring: Scoring) -> tuple[Doubles, Doubles]:
    """Return each row's distance and similarity, summed over its alignments with all others."""
    table, columns = column_scores(scoring, scoring.gap_extend), np.arange(grid.shape[1])
    in_column = np.einsum("ca,ab->cb", _counts(grid, scoring), table) - table.diagonal()
    scores = np.array([in_column[columns, row].sum() for row in grid])
    scores -= (scoring.gap_open - scoring.gap_extend) * _gaps(grid == len(scoring.table))
    charged = np.array([charges(scoring)[row].sum() for row in grid])
    return (len(grid) - 2) * charged + charged.sum() - scores, scores


def _gaps(is_gap: Flags) -> Longs:
    """Count the gaps in each row's alignments with all others, without visiting each pair.

    A run of gaps is one gap against each row that has a residue beside it: at the run's end, that
    is each row whose last residue is more recent.
    """
    ends = is_gap.copy()
    ends[:, :-1] &= ~is_gap[:, 1:]
    columns = np.arange(is_gap.shape[1], dtype=np.int32)
    last_residue = np.maximum.accumulate(np.where(is_gap, NONE, columns), axis=1)
    gaps = np.zeros(len(is_gap), np.int64)
    for column in np.flatnonzero(ends.any(axis=0)):
        last, ending = last_residue[:, column], ends[:, column]
        gaps[ending] += len(last) - np.searchsorted(np.sort(last), last[ending], "right")
        gaps += np.searchsorted(np.sort(last[ending]), last)
    return gaps


def _counts(grid: Codes, scoring: Scoring) -> Longs:
    return np.stack([(grid == code).sum(axis=0) for code in range(len(scoring.table) + 1)], axis=1)


def _to_minimise(scoring: Scoring) -> tuple[Doubles, Doubles]:
    """The best letter for a column need not be the same under the distance and the similarity."""
    return column_distances(scoring), -column_scores(scoring, scoring.gap_open)


def _allowed(candidates: Flags, alphabet: Alphabet) -> Flags:
    """Any column may take a standard letter or the gap, and of the others only its candidates."""
    allowed = candidates.copy()
    allowed[:, : len(alphabet.standard)] = allowed[:, -1] = True
    return allowed


def _choice_costs(counts: Longs, table: Doubles, alphabet: Alphabet) -> Doubles:
    """X lies near every letter, so a single one would win any varied column if it might."""
    prevailing = counts > counts[:, : len(alphabet.standard)].max(axis=1, keepdims=True)
    return np.where(_allowed(prevailing, alphabet), np.einsum("ca,ab->cb", counts, table), np.inf)


def _sankoff(grid: Codes, table: Doubles, allowed: Flags, tree: Tree) -> float:
    """`below[node][column, code]` is the least cost of the node's subtree, with that code there."""
    below: dict[int, Doubles] = {}
    for node, row in enumerate(tree.rows):
        possible = allowed if row == NONE else grid[row][:, None] == np.arange(len(table))
        costs = np.where(possible, 0.0, np.inf)
        for child in tree.children[node]:
            costs += (below.pop(child)[:, None] + table).min(axis=2)
        below[node] = costs
    return float(costs.min(axis=1).sum())
