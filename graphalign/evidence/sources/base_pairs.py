"""Evidence from RNA structure: two bases match if the bases that they pair with do.

With base-pair probabilities A and B for the two sequences, and match probabilities P from the round
before, a cell gains a fixed number of nats times

    Q(i, k) = sqrt(min(1, sum over j and l of A(i, j) B(k, l) sqrt(P(j, l))))

where j and l lie on the same side of i and k.
"""

from functools import cached_property

import numpy as np

from graphalign import tuning
from graphalign.algorithms.adjacency import Adjacency, arcs_of
from graphalign.algorithms.arrays import UNIT, Floats
from graphalign.evidence.pairhmm.hmm import Matches, Window
from graphalign.evidence.pairhmm.source import NOTHING, Source
from graphalign.model.records import Record
from graphalign.model.shapes import BasePairs
from graphalign.runtime.jit import kernel


class Pairing(Source):
    name, credit = "base pairs", "structures"

    @property
    def rounds(self) -> int:
        return tuning.folding.rounds

    def knows_of(self, record: Record) -> bool:
        return record.base_pairs is not None

    @cached_property
    def _partners(self) -> tuple[Adjacency, Floats]:
        """Also return the probability of each edge."""
        left, right, probability = BasePairs.of(self.family)
        partners = Adjacency.undirected(self.family.site_count, left, right)
        return partners, (probability / UNIT).astype(np.float32)

    def log_odds(self, window: Window, likely: Matches | None) -> Floats:
        if likely is None:
            return NOTHING
        sums = np.zeros((window.bottom - window.top, window.right - window.left), np.float32)
        _sum_over_partners(likely, *self._partners, window, sums)
        return np.asarray(np.sqrt(np.minimum(sums, 1)) * np.float32(tuning.folding.nats))


@kernel
def _sum_over_partners(
    likely: Matches, partners: Adjacency, probability: Floats, window: Window, sums: Floats
) -> None:
    for match in range(len(likely.first)):
        one, other = likely.first[match], likely.second[match]
        weight = np.sqrt(likely.probability[match])
        for down in arcs_of(partners, one):
            row, share = partners.target[down], weight * probability[partners.edge[down]]
            for across in arcs_of(partners, other):
                column = partners.target[across]
                is_inside = (
                    window.top <= row < window.bottom and window.left <= column < window.right
                )
                if is_inside and (row < one) == (column < other):
                    gain = share * probability[partners.edge[across]]
                    sums[row - window.top, column - window.left] += gain
