"""The process of descent, and what a first comparison finds of a simulated family."""

import numpy as np
import pytest
from scipy.linalg import expm
from scipy.stats import gamma

import graphalign
from graphalign.evidence.pairhmm.descent import Descent
from graphalign.evidence.pairhmm.ladder import RUNGS
from graphalign.evidence.pairhmm.parameters import Values, amino_acid_exchanges
from tests.support.comparing import comparer_of
from tests.support.everyday import dna, variant
from tests.support.families import family_in_order, random_letters, related_sequences


@pytest.mark.parametrize("spread", [0.3, 1, 2])
def test_odds_are_the_mean_over_rates_of_a_matrix_exponential(spread):
    composition = np.random.default_rng(0).dirichlet(np.full(20, 8))
    rates = amino_acid_exchanges() * composition
    rates -= np.diag(rates.sum(axis=1))
    rates /= -composition @ rates.diagonal()
    speeds = gamma.ppf((np.arange(1000) + 0.5) / 1000, 1 / spread, scale=spread)
    changes = np.mean([expm(rates * 0.7 * speed) for speed in speeds], axis=0)

    descent = Descent.of(amino_acid_exchanges(), composition, spread)
    assert np.allclose(descent.odds(0.7), changes / composition, rtol=0.01)
    divergence = (1 - composition @ changes.diagonal()) / (1 - composition @ composition)
    assert descent.distances(divergence) == pytest.approx(0.7, rel=0.01)


def test_a_value_is_the_sum_of_its_terms():
    terms = {"match": 1, "match gaps": 2, "match trust near": 4, "match unknown": 8, "trust": 0}
    assert list(Values(terms, {"gaps": 3, "near": np.array([0, 5])})["match"]) == [7, 17]


@pytest.mark.parametrize("molecule", ["protein", "dna"])
def test_a_further_rung_has_flatter_odds_and_cheaper_gaps(molecule):
    ladder = comparer_of(family_in_order(related_sequences(0, 4, 200, molecule), molecule)).ladder
    models = [ladder.at(rung) for rung in range(len(RUNGS))]
    flatness = np.array([model.odds[0, 1] / model.odds[0, 0] for model in models])
    assert np.all(np.diff(flatness) >= 0)
    assert np.all(np.diff(flatness[RUNGS > 0.3]) > 0)
    assert np.all(np.diff([model.steps.short_gap for model in models]) > 0)


def test_divergence_is_judged_where_a_pair_overlaps_and_is_known():
    rng = np.random.default_rng(0)
    gene = dna(rng, 900)
    relatives = {
        variant(rng, gene, 0.3): 0.3,
        variant(rng, gene, 0.05): 0.05,
        gene[200:300]: 0,
        gene[800:] + dna(rng, 400): 0,
        gene[:200] + "N" * 400 + gene[600:]: 0,
    }
    for other, changed in relatives.items():
        (identity,) = comparer_of(family_in_order([gene, other], "dna")).distances().identity
        truth = np.mean([a == b for a, b in zip(gene, other, strict=True)]) if changed else 1
        assert identity / 1000 == pytest.approx(truth, abs=0.04)


def evolved(spread=1e-3, transitions=1 / 3):
    """Return twelve genes without indels, in six pairs."""
    rng = np.random.default_rng(0)
    speed = rng.gamma(1 / spread, spread, 1500)

    def child(codes):
        change = np.where(rng.random(1500) < transitions, 2, rng.choice([1, 3], 1500))
        return codes ^ change * (rng.random(1500) < 0.07 * speed)

    root = rng.integers(4, size=1500)
    leaves = [child(parent) for _ in range(6) for parent in [child(root)] * 2]
    return family_in_order(["".join("ACGT"[code] for code in leaf) for leaf in leaves], "dna")


@pytest.mark.parametrize("transitions", [1 / 3, 0.8])
def test_the_bias_towards_transitions_is_found(transitions):
    ratio = np.exp(comparer_of(evolved(transitions=transitions)).traits["transitions"])
    assert ratio == pytest.approx(transitions / (1 - transitions), rel=0.25)


def test_the_spread_of_rates_is_found():
    even, uneven = (np.exp(comparer_of(evolved(spread)).traits["spread"]) for spread in (1e-3, 2))
    assert even < 0.2
    assert 1.2 < uneven < 2.8


def test_the_rate_of_gaps_is_found():
    few, many = (
        comparer_of(family_in_order(related_sequences(0, 8, 900, indels=rate))).traits["gaps"]
        for rate in (0.005, 0.02)
    )
    assert np.exp(many - few) == pytest.approx(4, rel=0.3)


def test_a_run_keeps_each_distance_and_explain_tells_it(tmp_path):
    one = random_letters(np.random.default_rng(0), 200)
    other = "".join("WC"[own == "W"] if at % 10 == 5 else own for at, own in enumerate(one))
    graphalign.align({"a": one, "b": other}).save(tmp_path / "run.galign")
    told = " ".join(str(graphalign.load(tmp_path / "run.galign").explain("b:9", "a:9")).split())
    assert "scored as 0.12 substitutions a site apart, which is about 90% identity" in told
