"""A pin as evidence: every pair's probabilities are conditioned on it.

A pin says more than that two residues are aligned. Each one's counterparts in its relatives belong
in that column too. The sites that the pair HMM then takes as aligned are *tied*.
"""

from typing import NamedTuple

import numpy as np

from graphalign import tuning
from graphalign.algorithms.arrays import NONE, Doubles, Floats, Ids, joint_keys, split_keys
from graphalign.evidence.pairhmm.blocks import Blocks
from graphalign.evidence.pairhmm.hmm import Matches
from graphalign.model.family import Family


class Relatives(NamedTuple):
    """Finds the counterparts of tied sites, in evidence that knows of no tie."""

    family: Family
    matches: Matches
    identity: Doubles  # by two sequences; 0 if they were not compared

    @classmethod
    def of(cls, matches: Matches, family: Family) -> "Relatives":
        blocks, identity = Blocks.of(matches, family), np.zeros((len(family), len(family)))
        longer = np.maximum(family.lengths[blocks.one], family.lengths[blocks.other])
        identity[blocks.one, blocks.other] = blocks.sums(matches, family)[:, 1] / longer
        return cls(family, matches, identity + identity.T)

    def counterparts(self, ties: Ids, least_identity: float) -> tuple[Ids, Ids]:
        """Return ties, and for each a site that most of its votes go to. The surest come first."""
        sequence_of, (voter, site, probability) = self.family.sequence_of, self._from_tied(ties)
        keys, ballot = np.unique(joint_keys(ties[voter], site), return_inverse=True)
        identity = self.identity[sequence_of[voter], sequence_of[site]]
        votes, nearest = np.bincount(ballot, _weight(identity) * probability), np.zeros(len(keys))
        np.maximum.at(nearest, ballot, identity)

        (tie, site), tied = split_keys(keys), np.flatnonzero(ties != NONE)
        labels, number = np.unique(ties[tied], return_inverse=True)
        possible = np.zeros((len(labels), len(self.family)))
        np.add.at(possible, number, _weight(self.identity)[sequence_of[tied]])
        share = votes / np.maximum(possible[labels.searchsorted(tie), sequence_of[site]], 1e-200)
        chosen = np.flatnonzero((share > tuning.tying.least_share) & (nearest >= least_identity))
        chosen = chosen[np.argsort(-np.rint(share[chosen] * 1000), kind="stable")]
        return tie[chosen], site[chosen]

    def _from_tied(self, ties: Ids) -> tuple[Ids, Ids, Floats]:
        """Return the matches from a tied site to one that is not."""
        is_tied, (first, second, probability) = ties != NONE, self.matches
        chosen = np.flatnonzero(is_tied.take(first) != is_tied.take(second))
        voter = np.where(is_tied[first[chosen]], first[chosen], second[chosen])
        return voter, first[chosen] + second[chosen] - voter, probability[chosen]


def _weight(identity: Doubles) -> Doubles:
    """`pow` may differ from one processor to the next."""
    return np.asarray(np.prod([identity] * tuning.tying.closeness, axis=0))
