import numpy as np
import pytest

from graphalign import tuning
from graphalign.algorithms.arrays import NONE, UNIT
from graphalign.evidence.pairhmm import blocks
from graphalign.evidence.pairhmm.blocks import Blocks
from graphalign.evidence.pairhmm.hmm import Matches
from graphalign.evidence.support import transformation as support
from graphalign.evidence.support import triangles
from graphalign.evidence.support.diagonals import as_fragments
from graphalign.evidence.support.outvoting import in_thousandths
from graphalign.evidence.support.overlaps import Overlaps
from graphalign.model.pairs import all_pairs
from graphalign.runtime.workers import Workers
from tests.support.families import family_in_order, related_sequences
from tests.support.oracles import ends_of, pairs_of, random_pairs


def random_evidence(seed, share_compared=1.0):
    rng = np.random.default_rng(seed)
    sequences = related_sequences(seed, 6, 12, indels=0.1)
    family = family_in_order([*sequences[:3], "", *sequences[3:], "W"])
    pairs = all_pairs(len(family))
    pairs = pairs.take(rng.random(len(pairs)) < share_compared)
    compared, sequence = pairs_of(pairs.one, pairs.other), family.sequence_of.tolist()
    sites = random_pairs(rng, family, 400, drift=1)
    sites = [(a, b) for a, b in sites if (sequence[a], sequence[b]) in compared]
    sites.sort(key=lambda pair: (sequence[pair[1]], pair[0]))
    probability = rng.uniform(0.1, 0.9, len(sites)).astype(np.float32) ** 2
    overlaps = Overlaps.whole(pairs, family)
    cut_short = rng.random(overlaps.reach.shape) < 0.3
    overlaps.reach[:] += cut_short * (np.diff(overlaps.reach) > 6) * np.array([3, -3], np.int32)
    nearness = rng.uniform(0.3, 1, len(pairs)).astype(np.float32)
    return (
        support.Gathered(Matches(*ends_of(sites), probability), overlaps, None, nearness),
        pairs,
        family,
    )


def symmetric(size, first, second, values):
    matrix = np.zeros((size, size))
    matrix[first, second] = values
    return matrix + matrix.T


def supported_by_definition(gathered, pairs, family):
    matches, overlaps, *_ = gathered
    reliability, sequence_weight = support._reliabilities_and_weights(
        gathered, Blocks.of(matches, family), pairs, family, Workers()
    )
    reliability = symmetric(len(family), pairs.one, pairs.other, reliability)
    own = tuning.support.own_weight * (sequence_weight[:, None] + sequence_weight) * reliability
    heeded = reliability * (reliability >= tuning.support.smallest_protein_step)
    reaches = np.zeros((family.site_count, len(family)))
    for one, other, (first, second) in zip(pairs.one, pairs.other, overlaps.reach, strict=True):
        reaches[slice(*first), other] = reaches[slice(*second), one] = 1
    thirds = (reaches * heeded[family.sequence_of] * sequence_weight) @ heeded
    possible = np.triu((own[family.sequence_of] + thirds)[:, family.sequence_of])
    possible = np.maximum(possible + possible.T, 1e-30)
    by_site = np.ix_(family.sequence_of, family.sequence_of)
    probability = symmetric(family.site_count, *matches)
    sure = probability * (probability >= tuning.support.sure)
    for _ in range(tuning.thorough.rounds):
        steps = probability * reliability[by_site]
        steps[steps < tuning.support.smallest_protein_step] = 0
        total = own[by_site] * np.maximum(probability, sure)
        faint = steps * (probability < tuning.thorough.faint * tuning.support.smallest_protein_step)
        total += steps * sequence_weight[family.sequence_of] @ steps
        total -= faint * sequence_weight[family.sequence_of] @ faint
        mean = np.minimum(total / possible, 1)
        probability = mean * (probability > 0) * (mean >= tuning.support.smallest_kept)
    return probability


@pytest.mark.parametrize("share_compared", [1.0, 0.6])
@pytest.mark.parametrize("seed", range(6))
def test_support_is_a_weighted_mean_over_third_sequences(seed, share_compared):
    gathered, pairs, family = random_evidence(seed, share_compared)
    found = support.supported(gathered, pairs, family, Workers(), tuning.thorough)
    found = found.of_kept(gathered.matches)
    expected = supported_by_definition(gathered, pairs, family)
    assert expected.any()
    assert np.allclose(symmetric(family.site_count, *found), expected, atol=1e-5)


def test_batches_and_threads_change_nothing(monkeypatch):
    whole = support.supported(*random_evidence(0), Workers(), tuning.thorough).probability
    monkeypatch.setattr(blocks, "MATCHES_PER_TASK", 1)
    monkeypatch.setattr(triangles, "STEPS_PER_ZONE", 1)
    monkeypatch.setattr(triangles, "SHORTEST_ZONE", 2)
    assert np.array_equal(
        support.supported(*random_evidence(0), Workers(3), tuning.thorough).probability, whole
    )


@pytest.mark.parametrize("seed", range(6))
def test_fragments_are_the_longest_diagonal_runs_of_matches(seed):
    (matches, *_), _, family = random_evidence(seed)
    fragments, edges = as_fragments(matches, in_thousandths(matches.probability), family)
    assert np.array_equal(edges.own, edges.weight)
    given = dict(zip(pairs_of(*matches[:2]), matches.probability, strict=True))
    sites, position = pairs_of(edges.first, edges.second), family.position_of
    assert sorted(sites) == sorted(given)
    assert np.allclose(edges.weight, [UNIT * given[pair] for pair in sites], atol=0.51)
    assert set(pairs_of(fragments.first, fragments.second)) == {
        (a, b) for a, b in given if (a - 1, b - 1) not in given or not position[a] * position[b]
    }
    assert np.array_equal(fragments.weight, np.bincount(edges.fragment, edges.weight))
    assert edges.level.tolist() == [
        next(
            (level for level, least in enumerate(tuning.cutting.levels) if weight >= least * UNIT),
            NONE,
        )
        for weight in edges.weight
    ]
