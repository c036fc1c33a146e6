"""Forward and backward sums against the model's definition. No fitted parameter is relied on."""

from itertools import combinations, pairwise, product
from typing import NamedTuple

import numpy as np
import pytest

from graphalign import tuning
from graphalign.algorithms.arrays import blank, ids
from graphalign.evidence.pairhmm import posteriors
from graphalign.evidence.pairhmm.hmm import SMALLEST_POSTERIOR, Model, Steps
from graphalign.evidence.pairhmm.posteriors import likely_under, matches_in
from graphalign.evidence.pairhmm.windows import windows_for
from graphalign.model.pairs import all_pairs
from graphalign.runtime.workers import Workers
from tests.support.comparing import fitted_model
from tests.support.families import family_in_order, mutated, random_letters, related_sequences


def whole_table(family, one=0, other=1):
    rows, columns = family.starts[one : one + 2], family.starts[other : other + 2]
    return ids([[*rows, *columns, *rows]])


def random_model(rng, family):
    """Ends are cheap enough that a partial sequence gets no allowance."""
    size = len(family.alphabet.letters)
    odds = rng.uniform(0.2, 0.8, (size, size)) + np.diag(rng.uniform(1.5, 4, size))
    low = Steps(0.01, 0.2, 0.001, 0.8, 1e-5, tuning.pair_model.partial_overhang, 1e-3)
    high = Steps(0.2, 0.7, 0.02, 0.97, 1e-3, 0.6, tuning.pair_model.partial_overhang)
    odds = (odds + odds.T) / 2
    gap_factors = rng.uniform(0.5, 1.5, family.site_count)
    steps = Steps(*rng.uniform(low, high).tolist())
    if family.lengths.min() <= tuning.pair_model.partial_below * family.lengths.max():
        steps = steps._replace(overhang=max(steps.overhang, 2 / max(family.lengths.min(), 2)))
    weights = gap_factors.astype(np.float32), odds.astype(np.float32), steps
    return Model(family.codes, *weights, len(family.alphabet.standard))


def tables_of(model, window):
    top, bottom, left, right = window[0, :4]
    odds = model.odds[np.ix_(model.codes[top:bottom], model.codes[left:right])]
    return odds.astype(float), np.outer(
        model.gap_factors[top:bottom], model.gap_factors[left:right]
    )


def gap_weight(steps, length):
    short = steps.short_gap * steps.short_extend ** (length - 1.0)
    return short + steps.long_gap * steps.long_extend ** (length - 1.0)


def end_weight(steps, *left_over):
    return (1, steps.overhang, steps.ragged_end)[np.count_nonzero(left_over)]


def weight_of(chain, odds, gap_factors, steps):
    weight = end_weight(steps, *chain[0]) * end_weight(
        steps, *(np.array(odds.shape) - 1 - chain[-1])
    )
    for here, there in pairwise(chain):
        skipped = sorted(np.subtract(there, here) - 1)
        gap = gap_weight(steps, skipped[1]) * gap_factors[here] * gap_factors[there]
        weight *= steps.jump + (1, gap, 0)[np.count_nonzero(skipped)]
    return weight * np.prod([odds[match] for match in chain])


def by_every_path(model, window):
    (odds, gap_factors), steps = tables_of(model, window), model.steps
    through, total = np.zeros_like(odds), steps.ragged_end**2 / steps.jump
    for size in range(1, min(odds.shape) + 1):
        for rows, columns in product(*(combinations(range(side), size) for side in odds.shape)):
            weight = weight_of(list(zip(rows, columns, strict=True)), odds, gap_factors, steps)
            through[rows, columns] += weight
            total += weight
    return through / total


def end_weights(shape, steps):
    weights = np.full(shape, steps.ragged_end)
    weights[0] = weights[:, 0] = steps.overhang
    weights[0, 0] = 1
    return weights


def entering_sums(odds, gap_factors, steps):
    """Return the weight of all the ways to reach each match."""
    rows, columns = odds.shape
    gaps = gap_weight(steps, np.arange(max(odds.shape)))
    gaps[0] = 0
    entering, matched = end_weights(odds.shape, steps), np.zeros_like(odds)
    for row in range(rows):
        if row:
            opened = matched[:row] * gap_factors[:row]
            gapped = np.convolve(opened[-1], gaps)[:columns] + gaps[:row][::-1] @ opened
            direct = matched[row - 1] + steps.jump * matched[:row].sum(axis=0).cumsum()
            entering[row, 1:] += direct[:-1] + gapped[:-1] * gap_factors[row, 1:]
        matched[row] = entering[row] * odds[row]
    return entering


def in_double_precision(model, window):
    (odds, gap_factors), steps = tables_of(model, window), model.steps
    forward = entering_sums(odds, gap_factors, steps) * odds
    backward = np.flip(entering_sums(np.flip(odds), np.flip(gap_factors), steps))
    total = (forward * np.flip(end_weights(odds.shape, steps))).sum()
    return forward * backward / (total + steps.ragged_end**2 / steps.jump)


def check_against(expected, model, window):
    first, second, probability = matches_in(window, model)
    found = np.zeros_like(expected)
    np.add.at(found, (first - window[0, 0], second - window[0, 2]), probability)
    assert np.allclose(found[found > 0], expected[found > 0], rtol=2e-3)
    assert (expected[found == 0] < 1.01 * SMALLEST_POSTERIOR).all()


@pytest.mark.parametrize("lengths", list(product([1, 2, 3, 6], repeat=2)), ids=str)
def test_probabilities_are_sums_over_all_paths(lengths):
    rng = np.random.default_rng(lengths)
    family = family_in_order([random_letters(rng, length, "dna") for length in lengths], "dna")
    model, window = random_model(rng, family), whole_table(family)
    expected = by_every_path(model, window)
    assert np.allclose(in_double_precision(model, window), expected)
    check_against(expected, model, window)


@pytest.mark.parametrize("width", [15, 16, 17, 31, 32, 33, 48, 63, 100, 129, 255, 256, 257, 400])
@pytest.mark.parametrize("molecule", ["protein", "dna"])
def test_rows_of_many_vectors_agree_with_plain_sums(width, molecule):
    rng = np.random.default_rng(width)
    columns = random_letters(rng, width, molecule)
    gapped = mutated(rng, columns[: width // 3] + columns[width // 2 :], molecule)
    for rows in (gapped, columns, columns[-5:], random_letters(rng, 70, molecule)):
        family = family_in_order([rows, columns], molecule)
        model, window = random_model(rng, family), whole_table(family)
        check_against(in_double_precision(model, window), model, window)


@pytest.mark.parametrize("molecule", ["protein", "dna"])
def test_the_fitted_model_agrees_with_plain_sums(molecule):
    family = family_in_order(related_sequences(0, 2, 200, molecule), molecule)
    model, window = fitted_model(family), whole_table(family)
    check_against(in_double_precision(model, window), model, window)


def hard_pairs(molecule, length):
    rng = np.random.default_rng(0)
    one, other = (random_letters(rng, length // 2, molecule) for _ in range(2))
    unit = random_letters(rng, 37, molecule)
    return {
        "identical": [one + other] * 2,
        "unrelated": [one + other, random_letters(rng, length, molecule)],
        "swapped": [one + other[50:], other[50:] + one],
        "doubled": [one, one + one],
        "one letter": ["C" * length, "C" * (length - 99)],
        "no letter alike": ["C" * length, "A" * length],
        "tandem": [unit * (length // 37), unit * (length // 50)],
        "unknown": ["XN"[molecule == "dna"] * length] * 2,
    }


def likely_in(sequences, molecule):
    family = family_in_order(sequences, molecule)
    window = whole_table(family)
    first, second, probability = matches_in(window, fitted_model(family))
    return first, second - len(sequences[0]), probability


@pytest.mark.parametrize("kind", hard_pairs("dna", 100))
@pytest.mark.parametrize("molecule", ["protein", "dna"])
def test_long_and_awkward_pairs_give_probabilities(molecule, kind):
    first, second, probability = likely_in(hard_pairs(molecule, 1900)[kind], molecule)
    assert (probability >= 0.99 * SMALLEST_POSTERIOR).all()
    assert (probability < 1.01).all()
    # Exact repeats can mislead both sums alike, and a site's total is then only roughly right.
    if kind != "tandem":
        assert all((np.bincount(end, probability) < 1.02).all() for end in (first, second))
    sure = probability > 0.6
    if kind == "identical":
        assert np.count_nonzero(sure & (first == second)) > 1880
    elif kind == "swapped":
        assert np.count_nonzero(sure & np.isin(second - first, (900, -950))) > 850
    elif kind in ("unrelated", "no letter alike"):
        assert np.count_nonzero(probability > 0.9) < 100


@pytest.mark.parametrize("molecule", ["protein", "dna"])
@pytest.mark.parametrize("small", [30, 60, 120, 250, 450])
def test_of_two_swapped_domains_the_larger_is_matched(molecule, small):
    rng = np.random.default_rng(small)
    minor, major = random_letters(rng, small, molecule), random_letters(rng, 500, molecule)
    for shift, pair in (
        (-small, [minor + major, major + minor]),
        (small, [major + minor, minor + major]),
    ):
        first, second, probability = likely_in(pair, molecule)
        assert np.count_nonzero((probability > 0.5) & (second - first == shift)) > 480


def test_a_window_speaks_only_for_its_kept_rows():
    family = family_in_order(related_sequences(0, 2, 90))
    model, window = random_model(np.random.default_rng(0), family), whole_table(family)
    whole = np.column_stack(matches_in(window, model))
    window[0, 4:] = 20, 50
    kept = whole[(whole[:, 0] >= 20) & (whole[:, 0] < 50)]
    assert np.array_equal(np.column_stack(matches_in(window, model)), kept)


@pytest.mark.parametrize("cells", [1, 1e5, 1e9])
def test_batches_and_threads_change_nothing(cells, monkeypatch):
    rng = np.random.default_rng(0)
    one, other = random_letters(rng, 150), random_letters(rng, 200)
    sequences = [one + other, "W", other + one, "A" * 90, mutated(rng, one), "A" * 60, other]
    family = family_in_order(sequences)
    tables = [whole_table(family, a, b) for b in range(len(family)) for a in range(b)]
    model = fitted_model(family)
    alone = np.concatenate([np.column_stack(matches_in(table, model)) for table in tables])
    monkeypatch.setattr(posteriors, "CELLS_PER_TASK", cells)
    together, _ = likely_under([(np.concatenate(tables), model, ())], Workers(3))
    assert np.array_equal(np.column_stack(together), alone)


class Table(NamedTuple):
    """Evidence with a log-odds for each pair of sites."""

    nats: np.ndarray
    rounds: int = 2

    def covers(self, window):
        return True

    def log_odds(self, window, likely):
        return self.nats[window.top : window.bottom, window.left : window.right].copy()


@pytest.mark.parametrize("width", [5, 16, 33, 100])
def test_the_log_odds_of_context_and_source_are_added_to_those_of_the_letters(width):
    rng = np.random.default_rng(width)
    family = family_in_order(related_sequences(0, 2, width, "dna"), "dna")
    model, window, sites = random_model(rng, family), whole_table(family), family.site_count
    source = Table(rng.uniform(-0.5, 0.5, (sites, sites)).astype(np.float32))
    context = rng.normal(0, 0.2, (sites, 13)).astype(np.float32)
    loudness = rng.uniform(0, 1.5, 13).astype(np.float32)
    heard = model._replace(context=context, loudness=loudness)
    first, second, probability = matches_in(window, heard, [source])

    bias, features = context[:, 0] * loudness[0], context[:, 1:]
    nats = source.nats + bias[:, None] + bias + features * loudness[1:] @ features.T
    odds = model.odds[np.ix_(family.codes, family.codes)] * (1 + nats / 16) ** 16
    expected = in_double_precision(model._replace(codes=np.arange(sites), odds=odds), window)
    assert np.allclose(probability, expected[first, second - window[0, 2]], rtol=5e-3)
    assert len(first) >= np.count_nonzero(expected > 1.01 * SMALLEST_POSTERIOR) > 0


@pytest.mark.parametrize("seed", range(6))
def test_a_tie_conditions_the_probabilities_on_its_match(seed):
    rng = np.random.default_rng(seed)
    family = family_in_order([random_letters(rng, 14, "dna") for _ in "ab"], "dna")
    model, (row, column) = random_model(rng, family), rng.integers(6, 8, 2)
    # In the limit, a match that outweighs all else is a condition.
    odds, gap_factors = tables_of(model, whole_table(family))
    odds[row, column] *= 1e30
    forward = entering_sums(odds, gap_factors, model.steps) * odds
    backward = np.flip(entering_sums(np.flip(odds), np.flip(gap_factors), model.steps))
    expected = forward * backward / (forward * backward)[row, column]

    ties = blank(family.site_count)
    ties[[row, 14 + column]] = row
    found = np.zeros_like(expected)
    first, second, probability = matches_in(
        windows_for(family, all_pairs(2), ties, Workers()), model._replace(ties=ties)
    )
    np.add.at(found, (first, second - 14), probability)
    assert np.allclose(found, expected, atol=SMALLEST_POSTERIOR * 1.01)
