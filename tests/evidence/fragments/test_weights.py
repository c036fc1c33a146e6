import math
from itertools import product

import numpy as np
import pytest
from Bio.Align import substitution_matrices
from scipy.stats import binom

from graphalign.algorithms.arrays import UNIT
from graphalign.errors import InputError
from graphalign.evidence.fragments.weights import weight_of, weighting
from graphalign.model import substitutions as scoring
from graphalign.model.alphabet import NUCLEIC, PROTEIN
from graphalign.model.settings import LONGEST_FRAGMENT, Matrix, Settings
from graphalign.model.substitutions import builtin_matrix
from graphalign.runtime.jit import kernel


@kernel
def compiled_weight(weights, length, excess, penalty):
    return weight_of(weights, length, excess, penalty)


def score(weights, alphabet, pair):
    return weights.scores[tuple(alphabet.encode(pair))]


@pytest.mark.parametrize("alphabet", [PROTEIN, NUCLEIC], ids=["protein", "nucleic"])
def test_dialign1_weights_are_the_binomial_tail(alphabet):
    weights = weighting(Settings(weights="dialign1", max_fragment_length=100), alphabet)
    for length in range(1, 101):
        matches = np.arange(length + 1)
        expected = -binom.logsf(matches - 1, length, 1 / len(alphabet.standard))
        assert weights.table[length, matches] == pytest.approx(expected * UNIT, abs=0.51)
    assert (weights.penalty, weights.per_log_area) == (0, 0)


@pytest.mark.parametrize(("alphabet", "longest"), [(PROTEIN, 2), (NUCLEIC, 5)])
def test_dialign2_weights_agree_with_enumerating_all_fragments(alphabet, longest):
    weights = weighting(Settings(fragment_penalty=2.5), alphabet)
    size, sums = len(alphabet.standard), np.zeros(1, int)
    for length in range(1, longest + 1):
        sums = np.add.outer(sums, weights.scores[:size, :size]).ravel()
        for total in range(sums.min(), sums.max() + 1):
            expected = -math.log(np.mean(sums >= total)) - 2.5
            excess = total - length * weights.lowest
            weight = compiled_weight(weights, length, excess, weights.penalty)
            assert weight == pytest.approx(expected * UNIT, abs=0.51)


@pytest.mark.parametrize("length", [3, 5, 8, 12, 30])
def test_without_a_given_penalty_a_weight_is_the_surprise_of_finding_one_as_good(length):
    weights, cells = weighting(Settings(match=1, mismatch=0), NUCLEIC), 100 * 100
    expected_by_chance = cells / length * 0.25**length
    surprise = -math.log(-math.expm1(-expected_by_chance))
    weight = compiled_weight(weights, length, length, round(math.log(cells) * UNIT))
    assert weight == pytest.approx(surprise * UNIT, abs=2)


@pytest.mark.parametrize(
    ("match", "mismatch"), [(3, -1), (1, -0.25), (2.5, 0), (600, -300), (1e4, -1e4)]
)
def test_sum_weights_are_the_raw_sum(match, mismatch):
    settings = Settings(
        weights="sum", match=match, mismatch=mismatch, max_fragment_length=LONGEST_FRAGMENT
    )
    weights = weighting(settings, NUCLEIC)
    gain = score(weights, NUCLEIC, "AA") - score(weights, NUCLEIC, "AC")
    for length in (1, 7, LONGEST_FRAGMENT):
        matches = np.arange(length + 1)
        expected = matches * match + (length - matches) * mismatch
        assert weights.table[length, matches * gain] == pytest.approx(expected * UNIT)


@pytest.mark.parametrize("weights", ["dialign1", "dialign2", "sum"])
@pytest.mark.parametrize("alphabet", [PROTEIN, NUCLEIC], ids=["protein", "nucleic"])
def test_a_higher_sum_never_weighs_less(weights, alphabet):
    weights = weighting(Settings(weights=weights), alphabet)
    assert (np.diff(weights.table) >= 0).all()
    assert (np.diff(weights.faint) >= 0).all()


def test_proteins_are_scored_by_blosum62():
    weights, blosum62 = weighting(Settings(), PROTEIN), substitution_matrices.load("BLOSUM62")
    for a, b in product(PROTEIN.standard, repeat=2):
        assert score(weights, PROTEIN, a + b) == blosum62[a, b]


def test_an_ambiguous_letter_scores_the_mean_of_its_meanings():
    weights = weighting(Settings(match=12, mismatch=-4), NUCLEIC)
    scores = {pair: score(weights, NUCLEIC, pair) for pair in ("RA", "RC", "RR", "NA", "NN")}
    assert scores == {"RA": 4, "RC": -4, "RR": 4, "NA": 0, "NN": 0}


def test_a_matrix_may_have_u_for_t_and_any_order():
    matrix = Matrix("mine", "ugca", tuple(map(tuple, np.diag([1.0, 2, 3, 4]))))
    weights = weighting(Settings(matrix=matrix), NUCLEIC)
    assert [score(weights, NUCLEIC, letter * 2) for letter in "TGCA"] == [1, 2, 3, 4]


def test_a_matrix_for_another_molecule_is_refused():
    with pytest.raises(InputError, match="has no scores for"):
        weighting(Settings(matrix=builtin_matrix("NUC.4.4")), PROTEIN)


def test_a_matrix_of_codons_is_refused():
    with pytest.raises(InputError, match="scores codons"):
        builtin_matrix("SCHNEIDER")


@pytest.mark.parametrize(
    "options",
    [{"matrix": Matrix("zeros", "ACGT", ((0.0,) * 4,) * 4)}, {"match": 1, "mismatch": -1000}],
    ids=["all zero", "lost in rounding"],
)
def test_scores_that_could_align_nothing_are_refused(options):
    with pytest.raises(InputError, match="nothing could be aligned"):
        weighting(Settings(**options), NUCLEIC)


@pytest.mark.parametrize("name", scoring._USED_BY_DEFAULT)
def test_a_matrix_from_its_data_file_is_what_biopython_reads(name):
    matrix, table = scoring._from_data_file(name), substitution_matrices.load(name)
    assert matrix.letters == "".join(table.alphabet)
    assert np.array_equal(matrix.scores, table)
