"""Which pairs to compare: each newcomer with a few old rows, and with a few other newcomers."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from graphalign import tuning
from graphalign.algorithms.arrays import Ids, ids
from graphalign.evidence.words.holdings import Holdings
from graphalign.model.family import Family
from graphalign.model.given import GivenAlignment
from graphalign.model.graph import Comparisons
from graphalign.model.pairs import distinct_pairs
from graphalign.runtime.workers import Workers


class Plan(NamedTuple):
    """Which sequences are old and which new, and how many partners of each kind a new one gets."""

    old: Ids
    new: Ids
    old_partners: int
    new_partners: int

    @classmethod
    def of(cls, family: Family, given: Sequence[GivenAlignment]) -> "Plan":
        tuned = tuning.adding
        is_old, lengths = np.array(family.rows) < len(given[0].rows), family.lengths
        old, new = (ids(np.flatnonzero(side & (lengths > 0))) for side in (is_old, ~is_old))
        # A fragment costs as much as the row that it is sought in.
        affordable = tuned.budget / max(np.maximum(lengths[new], np.median(lengths[old])).sum(), 1)
        if merging := len(given) > 1:
            affordable = min(affordable, tuned.most_pairs_to_merge / len(new))
        count = int(np.clip(affordable, tuned.fewest_partners, tuned.most_partners))
        among_new = 0 if merging else min(max(count // 4, 1), max(len(new) - 1, 0))
        return cls(old, new, min(count, len(old)), among_new)

    def matches(self, family: Family) -> float:
        """Return the most pairs of residues that these comparisons can align."""
        return float(family.lengths[self.new].sum()) * (self.old_partners + self.new_partners)


def choose_partners(family: Family, plan: Plan, workers: Workers) -> Comparisons:
    if not len(plan.new):
        return Comparisons()
    index = Holdings(family, ids(range(len(family))))
    # The pair model would take two short pieces for whole sequences, and match them end to end.
    is_whole = family.lengths > tuning.pair_model.partial_below * np.median(
        family.lengths[plan.old]
    )

    def partners_of(sequence: int) -> Ids:
        likeness = index.shares_held(ids([sequence]))[0]
        others = plan.new[(plan.new != sequence) & (is_whole[plan.new] | is_whole[sequence])]
        old, new = (rows[np.argsort(-likeness[rows], kind="stable")] for rows in (plan.old, others))
        return np.concatenate([_near_and_far(old, plan.old_partners), new[: plan.new_partners]])

    partners = workers.map(partners_of, plan.new.tolist(), "partners")
    return distinct_pairs(plan.new.repeat(list(map(len, partners))), np.concatenate(partners))[0]


def _near_and_far(ranked: Ids, count: int) -> Ids:
    near = min(count, max(tuning.adding.nearest, count // 2))
    far = near + np.arange(count - near) * (len(ranked) - near) // max(count - near, 1)
    return np.concatenate([ranked[:near], ranked[far]])
