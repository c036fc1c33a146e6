"""What a first comparison tells: how far apart each pair is, and how the family evolves.

These traits say how a family differs from a typical one, which has 0 of each. Sources add more.

    depth        the mean divergence of its pairs, less a half
    span         the share of the shorter sequence that is matched, in the most alike pairs, less 1
    length       the logarithm of its mean length, over a typical family's
    unevenness   the standard deviation of its lengths, over their mean
    gaps         the logarithm of its gaps for each substitution, over a typical family's
    spread       the logarithm of the variance of its sites' rates
    patchiness   how far its changes come in runs
    transitions  the logarithm of its transitions for each transversion

Counts start from those of an imagined typical family, so few data move them little.
"""

from typing import NamedTuple

import numpy as np

from graphalign import tuning
from graphalign.algorithms.arrays import Doubles, Flags, Ids, Longs, different, spans
from graphalign.algorithms.forests import components, spanning_forest
from graphalign.evidence.pairhmm.blocks import Blocks
from graphalign.evidence.pairhmm.hmm import Matches
from graphalign.evidence.pairhmm.windows import window_sides
from graphalign.model.family import Family
from graphalign.model.graph import Comparisons
from graphalign.model.pairs import pair_numbers

IMAGINED = 5  # gaps, transitions, transversions, and so on
PATCH = 4  # matches
TYPICAL_LENGTH = 200
TYPICAL_GAPS = 0.04  # for each substitution
LONGEST_GAP = 50  # a longer step between two matches passes over something unrelated

Traits = dict[str, float]


class Survey(NamedTuple):
    divergence: Doubles  # by pair
    doubt: Doubles  # by pair: the mean chance that one of its matches is false
    traits: Traits
    probes: "Probes"
    landmarks: Ids  # by site: the same for those that sure matches link


def surveyed(matches: Matches, windows: Ids, pairs: Comparisons, family: Family) -> Survey:
    """Take the likely matches in these windows."""
    blocks, sums = Blocks.of(matches, family), np.zeros((len(pairs), 3))
    pair = blocks.numbers_in(pairs)
    sums[pair] = blocks.sums(matches, family)
    sure, identical, matched = sums.T
    chance = np.sum(family.alphabet.composition(family.codes) ** 2)
    # One imagined site of strangers, so that nothing is taken for a copy.
    divergence = np.minimum(((matched - identical) / (1 - chance) + 1) / (matched + 1), 1)

    room = np.minimum(windows[:, -1] - windows[:, -2], window_sides(windows)[:, 1])
    room = np.bincount(pair_numbers(windows[:, 0], windows[:, 2], pairs, family), room, len(pairs))
    known = np.bincount(
        family.sequence_of, family.codes < len(family.alphabet.standard), len(family)
    )
    room = np.minimum(room, np.minimum(known[pairs.one], known[pairs.other]).clip(1))
    likeness = (sure * (1 - divergence)) ** 3 + 1e-9 * room
    probes = Probes.among(matches, blocks, divergence[pair], family)
    lengths = family.lengths[family.lengths > 0]
    traits = {
        "depth": divergence[room > 0].mean() - 0.5,
        "span": np.sum(likeness * matched / np.maximum(room, 1)) / likeness.sum() - 1,
        "length": np.log(lengths.mean() / TYPICAL_LENGTH),
        "unevenness": min(lengths.std() / lengths.mean(), 1),
        "gaps": np.log(probes.gaps() / TYPICAL_GAPS),
        "spread": np.log(probes.spread()),
        "patchiness": probes.patchiness(),
        "transitions": np.log(probes.transitions()),
    }
    doubt = np.clip(1 - sure / np.maximum(matched, 1e-9), 0, 1)
    by_likeness = blocks.take(np.argsort(-likeness[pair], kind="stable"))
    return Survey(divergence, doubt, traits, probes, _landmarks(matches, by_likeness, family))


def _landmarks(matches: Matches, blocks: Blocks, family: Family) -> Ids:
    """The pairs that link them make no cycle, so they cannot contradict each other."""
    tree = blocks.take(np.flatnonzero(spanning_forest(len(family), blocks.one, blocks.other)))
    own = spans(tree.start, tree.stop - tree.start)
    sure = own[matches.probability[own] >= tuning.banding.landmark]
    return components(family.site_count, matches.first[sure], matches.second[sure])


class Probes(NamedTuple):
    """The sure matches of each sequence with its nearest, and of as many pairs again."""

    family: Family
    first: Ids
    second: Ids
    nearest: Longs  # by sequence

    @classmethod
    def among(
        cls, matches: Matches, blocks: Blocks, divergence: Doubles, family: Family
    ) -> "Probes":
        order = np.argsort(divergence, kind="stable")
        ends = np.column_stack([blocks.one, blocks.other])[order].ravel()
        sequences, place = np.unique(ends, return_index=True)
        nearest = np.arange(len(family))
        nearest[sequences] = ends[place ^ 1]
        others = order[:: len(order) // max(2 * len(sequences), 1) + 1]
        probed = blocks.take(different(np.append(order[place // 2], others)).astype(np.int64))
        own = spans(probed.start, probed.stop - probed.start)
        first, second, probability = Matches._make(values[own] for values in matches)
        is_known = np.maximum(*family.codes[[first, second]]) < len(family.alphabet.standard)
        is_sure = is_known & (probability > 0.5)
        return cls(family, first[is_sure], second[is_sure], nearest)

    @property
    def differs(self) -> Flags:
        return np.asarray(self.family.codes[self.first] != self.family.codes[self.second])

    def gaps(self) -> float:
        down, across = np.diff(self.first), np.diff(self.second)
        stays = ~np.diff(self.family.sequence_of[[self.first, self.second]]).any(axis=0)
        gaps = np.count_nonzero(stays & (down != across) & (down < LONGEST_GAP))
        return float((gaps + IMAGINED) / (self.differs.sum() + IMAGINED / TYPICAL_GAPS))

    def transitions(self) -> float:
        """Among bases, the codes of a transition differ by 2."""
        changes = (self.family.codes[self.first] ^ self.family.codes[self.second])[self.differs]
        return float((np.sum(changes == 2) + IMAGINED) / (np.sum(changes != 2) + IMAGINED))

    def patchiness(self) -> float:
        """Return the correlation of a change with those in the next few matches of its pair."""
        sequences = self.family.sequence_of[[self.first, self.second]]
        pair = np.cumsum(np.diff(sequences, prepend=0).any(axis=0))
        excess = self.differs - (np.bincount(pair, self.differs) / np.bincount(pair).clip(1))[pair]
        alike = sum(np.sum(excess[lag:] * excess[:-lag]) for lag in range(1, PATCH + 1)) / PATCH
        return float(alike / (np.sum(excess**2) + IMAGINED))

    def spread(self) -> float:
        """The more rates vary, the more often two separate pairs differ in the same column."""
        sequence_of, nearest = self.family.sequence_of, self.nearest
        sites = np.array([self.first, self.second])
        one, other = sequences = sequence_of[sites]
        is_nearest = nearest[sequences] == sequences[::-1]
        own, differs = sites[is_nearest], np.tile(self.differs, (2, 1))[is_nearest]
        counts = np.bincount(sequence_of[own], None, len(nearest)) + 1
        mean = (np.bincount(sequence_of[own], differs, len(nearest)) / counts)[sequence_of[own]]
        excess, variance = np.zeros((2, len(sequence_of)))
        excess[own], variance[own] = differs - mean, mean * (1 - mean)
        apart = sites[:, ~is_nearest.any(axis=0) & (nearest[one] != nearest[other])]
        observed, expected = (each[apart].prod(axis=0).sum() for each in (excess, variance))
        return float((max(observed, 0) + IMAGINED) / (expected + IMAGINED))
