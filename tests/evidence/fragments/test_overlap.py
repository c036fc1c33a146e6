from itertools import combinations

import pytest

from graphalign.evidence.fragments.overlap import with_overlap_weights
from graphalign.evidence.fragments.search import ChainFinder, scorer_for
from graphalign.model.frontiers import Frontiers
from graphalign.model.graph import Fragments
from graphalign.model.settings import Settings
from graphalign.runtime.workers import Workers
from tests.support.families import family_in_order, tangled_sequences


def partners(fragments, fragment):
    """Map each site of a fragment to the site that it is paired with."""
    first, second = int(fragments.first[fragment]), int(fragments.second[fragment])
    forward = {first + offset: second + offset for offset in range(fragments.length[fragment])}
    return forward | {b: a for a, b in forward.items()}


def implied_weight(one, other, scorer):
    weighting, codes, step = scorer.weighting, scorer.codes, scorer.step
    shared = sorted(one.keys() & other.keys())[step - 1 :: step]
    total = sum(int(weighting.scores[codes[one[site]], codes[other[site]]]) for site in shared)
    weight = weighting.table[len(shared), total - len(shared) * weighting.lowest]
    return max(0, weight - weighting.overlap_penalty)


@pytest.mark.parametrize(
    ("molecule", "options"),
    [
        ("protein", {}),
        ("protein", {"weights": "sum"}),
        ("dna", {"weights": "dialign1", "threshold": 5}),
        ("dna", {"translate": True}),
    ],
)
@pytest.mark.parametrize("seed", range(3))
def test_overlap_weights_agree_with_comparing_all_fragments(seed, molecule, options):
    family = family_in_order(tangled_sequences(seed, 5, molecule), molecule)
    scorer = scorer_for(family, Settings(**options))
    fragments = ChainFinder(family, scorer, Workers()).find(Frontiers.unconstrained(family))
    pairings = [partners(fragments, fragment) for fragment in range(len(fragments))]
    expected = fragments.weight.copy()
    for (a, one), (b, other) in combinations(enumerate(pairings), 2):
        expected[[a, b]] += implied_weight(one, other, scorer)

    weighted = with_overlap_weights(fragments, family, scorer, Workers())
    assert weighted == fragments.having(priority=expected)
    assert (weighted.priority > weighted.weight).any()


def test_no_fragments():
    family = family_in_order(["AC", "DE"])
    scorer = scorer_for(family, Settings())
    assert with_overlap_weights(Fragments(), family, scorer, Workers()) == Fragments()
