"""Evidence from RNA structure: two bases match if the bases that they pair with do.

Once the family has been compared, each sequence is folded again, and favours the pairs that its
relatives have there (as in TurboFold; Harmanci et al. 2011). With base-pair probabilities A and B
for two sequences, and match probabilities P, a cell then gains in proportion to their distance and

    Q(i, k) = sqrt(min(1, sum over j and l of A(i, j) B(k, l) P(j, l) ** (1 / 4)))

where j and l lie on the same side of i and k.
"""

from typing import NamedTuple

import numpy as np

from graphalign import tuning
from graphalign.algorithms.adjacency import Adjacency, arcs_of
from graphalign.algorithms.arrays import NONE, UNIT, Doubles, Floats, Ints, blank, ids
from graphalign.evidence.pairhmm.blocks import Blocks
from graphalign.evidence.pairhmm.hmm import Matches, Window
from graphalign.evidence.pairhmm.source import NOTHING, Source
from graphalign.evidence.pairhmm.survey import Probes, Traits
from graphalign.evidence.sources.folding import likely_pairs
from graphalign.model.family import Family
from graphalign.model.records import Record
from graphalign.model.shapes import BasePairs
from graphalign.runtime.jit import kernel
from graphalign.runtime.workers import Workers


class _Lesson(NamedTuple):
    """What the family has taught."""

    pairs: BasePairs
    partners: Adjacency
    likely: dict[tuple[int, int], Matches]  # by two sequences
    unequal: Doubles  # likewise: the share of their matches whose bases differ

    @classmethod
    def of(cls, pairs: BasePairs, likely: Matches, family: Family) -> "_Lesson":
        blocks, unequal = Blocks.of(likely, family), np.zeros((len(family),) * 2)
        _, identical, known = blocks.sums(likely, family).T
        unequal[blocks.one, blocks.other] = 1 - identical / (known + 1)
        by_pair = {
            (one, other): Matches._make(values[start:stop] for values in likely)
            for one, other, start, stop in np.column_stack(blocks).tolist()
        }
        partners = Adjacency.undirected(family.site_count, pairs.left, pairs.right)
        return cls(pairs, partners, by_pair, unequal + unequal.T)


class Pairing(Source):
    name, credit = "base pairs", "structures"

    def __init__(self, family: Family, lesson: _Lesson | None = None) -> None:
        super().__init__(family)
        self._lesson = lesson

    @property
    def rounds(self) -> int:
        return int(bool(self._lesson))

    @property
    def passes(self) -> int:
        return tuning.folding.passes

    def knows_of(self, record: Record) -> bool:
        return record.base_pairs is not None

    def corrected(self, traits: Traits, probes: Probes) -> Traits:
        return traits | {"paired": 1}

    def taught(self, likely: Matches, workers: Workers) -> Source:
        family = self.family
        pairs = self._lesson.pairs if self._lesson else BasePairs.of(family)
        pairs = _refolded(family, _Lesson.of(pairs, likely, family), likely, workers)
        return Pairing(family, _Lesson.of(pairs, likely, family))

    def log_odds(self, window: Window, likely: Matches | None) -> Floats:
        one, other = self.family.sequence_of[[window.top, window.left]].tolist()
        if not self._lesson or not (likely := self._lesson.likely.get((one, other))):
            return NOTHING
        sums = np.zeros((window.bottom - window.top, window.right - window.left), np.float32)
        _sum_over_partners(
            likely, self._lesson.partners, self._lesson.pairs.probability, window, sums
        )
        nats = tuning.folding.nats * self._lesson.unequal[one, other]
        return np.asarray(np.sqrt(np.minimum(sums, 1)) * np.float32(nats))


def _refolded(family: Family, lesson: _Lesson, likely: Matches, workers: Workers) -> BasePairs:
    """A near relative counts less, since it would fold alike in any case. Given pairs stay."""
    matched = Adjacency.undirected(family.site_count, likely.first, likely.second)
    own_site = np.repeat(np.arange(family.site_count), np.diff(matched.starts))
    pairs, weight = lesson.pairs, lesson.unequal / (lesson.unequal.sum(axis=1)[:, None] + 1e-9)

    def refold(sequence: int) -> BasePairs:
        start, stop = family.starts[sequence : sequence + 2]
        is_own = (start <= pairs.left) & (pairs.left < stop)
        if np.all(pairs.probability[is_own] == UNIT):
            return BasePairs._make(values[is_own] for values in pairs)
        # Each site of a relative stands for its likeliest match here: the last to be written.
        arcs = np.arange(*matched.starts[[start, stop]])
        arcs = arcs[np.argsort(likely.probability[matched.edge[arcs]], kind="stable")]
        place, chance = blank(family.site_count), np.zeros(family.site_count)
        place[matched.target[arcs]] = own_site[arcs] - start
        chance[matched.target[arcs]] = np.sqrt(likely.probability[matched.edge[arcs]])
        left, right = place[pairs.left], place[pairs.right]
        share = pairs.probability * weight[sequence, family.sequence_of[pairs.left]]
        share *= chance[pairs.left] * chance[pairs.right]
        is_shared = (left != NONE) & (left < right)
        hints = BasePairs(left[is_shared], right[is_shared], ids(share[is_shared]))
        left, right, probability = likely_pairs(family.codes[start:stop], hints)
        return BasePairs(left + start, right + start, probability)

    return BasePairs(*map(ids, np.hstack(workers.map(refold, range(len(family)), "folding"))))


@kernel
def _sum_over_partners(
    likely: Matches, partners: Adjacency, probability: Ints, window: Window, sums: Floats
) -> None:
    for match in range(len(likely.first)):
        one, other = likely.first[match], likely.second[match]
        weight = np.sqrt(np.sqrt(likely.probability[match])) / UNIT**2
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
