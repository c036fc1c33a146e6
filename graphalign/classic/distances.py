"""A similarity as a distance, which is what the guarantees are about.

Every residue is charged half its score against itself, and the alignment's score is taken off
that. All alignments of the same sequences are charged alike, so the best ones stay the best.
"""

import logging
from dataclasses import dataclass
from functools import cached_property
from typing import SupportsFloat

import numpy as np

from graphalign.algorithms.arrays import Codes, Doubles, Integers, Longs, batches
from graphalign.classic.pairwise import best_score
from graphalign.classic.scoring import Scoring
from graphalign.model.family import Family
from graphalign.model.records import GAP
from graphalign.runtime.workers import Workers

log = logging.getLogger(__name__)

_DIGITS = 6
_CELLS_PER_TASK = 5e7


def rounded(cost: SupportsFloat) -> float:
    """Sums of fractions differ in their last bits with the order, and no choice may rest on it."""
    return round(float(cost), _DIGITS) + 0.0


def first_least(costs: Doubles) -> int:
    return int(costs.round(_DIGITS).argmin())


def charges(scoring: Scoring) -> Doubles:
    """Return the charge for each code. The gap is one more code, and is free."""
    return np.append(scoring.table.diagonal() / 2, 0)


def column_scores(scoring: Scoring, gap_cost: float) -> Doubles:
    """Return the table of scores with the gap as one more code. Two gaps score nothing."""
    table = np.pad(scoring.table, (0, 1), constant_values=-gap_cost)
    table[-1, -1] = 0
    return table


def column_distances(scoring: Scoring) -> Doubles:
    """Return the distance between any two codes. In a column of its own, every gap is opened."""
    return np.add.outer(*[charges(scoring)] * 2) - column_scores(scoring, scoring.gap_open)


def with_true_copies(family: Family, scoring: Scoring) -> Family:
    """A copy gets its original's row. Under odd scores that is not optimal, and it stays apart."""
    ruler = Ruler(family, scoring, Workers())
    if not ruler.flaw:
        return family
    copied = np.flatnonzero(ruler.weights > 1)
    odd = set(copied[ruler.between(copied, copied) < 0].tolist())
    rows = {row for row, first in zip(family.rows, family.originals, strict=True) if first in odd}
    return Family.of(family.input_records, family.molecule, rows) if rows else family


@dataclass(frozen=True)
class Ruler:
    """Measures the least distance between sequences of a family."""

    family: Family
    scoring: Scoring
    workers: Workers

    @cached_property
    def weights(self) -> Longs:
        """How often each distinct sequence occurs in the input."""
        return np.bincount(self.family.originals)

    @cached_property
    def flaw(self) -> str | None:
        """Why the distance is no metric on the standard letters and the family's, if it is none."""
        scoring, alphabet = self.scoring, self.family.alphabet
        if scoring.gap_open < scoring.gap_extend:
            return "a gap costs more to extend than to open"
        always = [*range(len(alphabet.standard)), len(alphabet.letters)]
        codes = np.union1d(self.family.codes, always)
        if rounded(charges(scoring)[codes].min() + scoring.gap_extend) < 0:
            return "extending a gap can lower the cost"
        costs = column_distances(scoring)[np.ix_(codes, codes)]
        savings = costs[:, :, None] + costs[None] - costs[:, None]
        one, via, other = np.unravel_index(savings.argmin(), savings.shape)
        if rounded(savings[one, via, other]) >= 0:
            return None
        a, b, c = ((alphabet.letters + GAP)[codes[index]] for index in (one, via, other))
        detour = costs[one, via] + costs[via, other]
        return f"{a} to {c} costs {costs[one, other]:g}, but only {detour:g} by way of {b}"

    def warn_unless_metric(self, lost: str) -> None:
        if self.flaw:
            log.warning("the costs are no metric (%s), so %s", self.flaw, lost)

    def codes(self, sequence: int) -> Codes:
        return self.family.codes[self.family.sites_of(sequence)]

    def between(self, ones: Integers, others: Integers) -> Doubles:
        def distance(one: Codes, other: Codes) -> float:
            charged = charges(self.scoring)[np.concatenate([one, other])].sum()
            return rounded(charged - best_score(one, other, self.scoring))

        def measure(task: slice) -> Doubles:
            pairs = zip(ones[task].tolist(), others[task].tolist(), strict=True)
            return np.array([distance(self.codes(one), self.codes(other)) for one, other in pairs])

        # A short pair takes time too.
        lengths = self.family.lengths + 200.0
        tasks = batches(lengths[ones] * lengths[others], _CELLS_PER_TASK)
        return np.concatenate([np.empty(0), *self.workers.map(measure, tasks, "distances")])

    def from_each(self, sequences: Integers) -> Doubles:
        """Return a row for each of these sequences, with its distance to every distinct one."""
        count = len(self.weights)
        pairs = np.repeat(sequences, count), np.tile(np.arange(count), len(sequences))
        return np.where(pairs[0] == pairs[1], 0, self.between(*pairs)).reshape(-1, count)

    def among_all(self) -> Doubles:
        table = np.zeros((len(self.weights),) * 2)
        ones, others = np.triu_indices(len(table), 1)
        table[ones, others] = table[others, ones] = self.between(ones, others)
        return table
