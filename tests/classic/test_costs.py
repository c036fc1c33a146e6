"""`score` and `consensus`, against the definitions."""

from itertools import combinations, product

import numpy as np
import pytest

import graphalign
from graphalign.algorithms.arrays import UNIT
from graphalign.model.graph import EVIDENCE_ROUND
from tests.support.families import related_sequences
from tests.support.textbook import (
    METRICS,
    NO_METRICS,
    UNIT_COSTS,
    distance,
    least_distance,
    newick_of,
    random_phylogeny,
    random_tree_over,
    similarity,
    tiny_family,
)

each_scoring = pytest.mark.parametrize("scores", METRICS + NO_METRICS)


def random_alignment(seed, count, width):
    rng = np.random.default_rng(seed)
    rows = rng.choice(list("ACGT-"), (count, width), p=[0.15] * 4 + [0.4])
    rows[0, seed % width] = "A"
    return {f"s{number}": "".join(row) for number, row in enumerate(rows)}


def summed(pairs, scores):
    pairs = list(pairs)
    return pytest.approx(
        [sum(f(*pair, **scores) for pair in pairs) for f in (distance, similarity)]
    )


@each_scoring
def test_the_costs_that_a_graph_induces(tmp_path, scores):
    for seed in range(20):
        rows = random_alignment(seed, 2 + seed % 6, 15)
        newick, branches = random_tree_over(np.random.default_rng(seed), rows)
        (tmp_path / "tree").write_text(newick)
        found = graphalign.score(rows, type="dna", tree=tmp_path / "tree", centre="s1", **scores)
        assert found.sum_of_pairs == summed(combinations(rows.values(), 2), scores)
        assert found.star == summed(((rows["s1"], rows[n]) for n in rows if n != "s1"), scores)
        assert found.fixed_tree == summed(((rows[a], rows[b]) for a, b in branches), scores)
        sequences = [row.replace("-", "") for row in rows.values()]
        bound = sum(least_distance(*pair, **scores) for pair in combinations(sequences, 2))
        assert found.lower_bound == pytest.approx(bound)


def labellings(node, letter_of):
    """Yield the node's letter and the pairs of letters on the branches below, for every choice."""
    if isinstance(node, str):
        yield letter_of[node], []
        return
    for own, *below in product("ACGT-", *(list(labellings(child, letter_of)) for child in node)):
        yield own, [pair for letter, pairs in below for pair in [(own, letter), *pairs]]


def best_by_column(phylogeny, rows, scores):
    total = np.zeros(2)
    for column in zip(*rows.values(), strict=True):
        choices = [
            pairs for _, pairs in labellings(phylogeny, dict(zip(rows, column, strict=True)))
        ]
        total[0] += min(sum(distance(*pair, **scores) for pair in pairs) for pairs in choices)
        total[1] += max(sum(similarity(*pair, **scores) for pair in pairs) for pairs in choices)
    return pytest.approx(total.tolist())


@each_scoring
def test_the_costs_that_choose_letters(tmp_path, scores):
    for seed in range(6):
        rows = random_alignment(seed, 2 + seed % 3, 6)
        phylogeny = random_phylogeny(np.random.default_rng(seed), rows)
        (tmp_path / "tree").write_text(newick_of(phylogeny))
        found = graphalign.score(rows, type="dna", tree=tmp_path / "tree", **scores)
        assert found.tree == best_by_column(phylogeny, rows, scores)
        assert found.consensus == best_by_column(tuple(rows), rows, scores)
        assert found.fixed_tree is None


def test_the_best_centre_is_the_default():
    rows = random_alignment(0, 6, 20)
    costs = {name: graphalign.score(rows, centre=name).star.distance for name in rows}
    assert graphalign.score(rows).centre == min(costs, key=costs.get)


@each_scoring
def test_it_warns_exactly_when_the_costs_are_no_metric(caplog, scores):
    for appraise in (graphalign.score, graphalign.consensus):
        caplog.clear()
        assert appraise({"a": "ACGT", "b": "A-GA"}, **scores).metric == (scores in METRICS)
        assert ("no metric" in caplog.text) == (scores in NO_METRICS)


def test_the_default_scores_are_metrics():
    assert graphalign.score({"a": "MKVLE", "b": "MKILE"}).metric
    assert graphalign.score({"a": "ACGTN", "b": "ACGTT"}).metric
    assert not graphalign.score({"a": "MKVLE", "b": "MKILE"}, matrix="PAM250").metric


def test_x_breaks_the_triangle_inequality_of_blosum62():
    def apart(one, other):
        return graphalign.score({"a": one, "b": other}, type="protein").sum_of_pairs.distance

    assert apart("D", "X") + apart("X", "L") < apart("D", "L")
    assert not graphalign.score({"a": "MKVLE", "b": "MKXLE"}).metric


def test_the_dialign_score_of_the_worked_example():
    """GT weighs 2 and CTCA 8. The single pair A with A would weigh less than nothing."""
    rows = {"1": "ADGT---CTCA", "2": "--GTCADCTCA"}
    options = {"weights": "sum", "match": 3, "mismatch": -1, "fragment_penalty": 4}
    assert graphalign.score(rows, type="protein", **options).dialign == 10
    assert graphalign.score(rows, type="protein", **UNIT_COSTS).dialign is None


@pytest.mark.parametrize("weights", ["dialign2", "dialign1", "sum"])
@pytest.mark.parametrize("molecule", ["protein", "dna"])
def test_a_pair_that_dialign_aligned_scores_the_weight_of_its_chain(molecule, weights):
    pair = dict(zip("ab", related_sequences(2, 2, 150, molecule), strict=True))
    result = graphalign.align(pair, "dialign", weights=weights)
    fragments = result._run.fragments
    chain = fragments.weight[fragments.round == EVIDENCE_ROUND].sum() / UNIT
    assert graphalign.score(result.alignment, weights=weights).dialign == pytest.approx(chain)
    thrice = dict(result.alignment) | {"c": "-" * result.alignment.width}
    assert graphalign.score(thrice, weights=weights).dialign == pytest.approx(chain)


def test_the_consensus_has_the_nearest_letter_for_each_column():
    rows = {"a": "AC-GU", "b": "acag-", "c": "A..NU", "d": "UC-NC", "e": "AC-NU"}
    found = graphalign.consensus(rows, **UNIT_COSTS)
    assert (found.consensus, found.aligned_consensus, found.alignment_error) == ("ACNU", "AC-NU", 7)
    assert (found.centre, found.centre_string, found.consensus_error) == ("e", "ACNU", 6)


@pytest.mark.parametrize(("column", "expected"), [("LLLLLDKWGX", "L"), ("XXXLLD", "X")])
def test_an_unknown_residue_is_the_consensus_only_where_it_prevails(column, expected):
    rows = {f"s{row}": f"MK{letter}W" for row, letter in enumerate(column)}
    assert graphalign.consensus(rows, type="protein").consensus == f"MK{expected}W"


@pytest.mark.parametrize("scores", METRICS)
def test_the_centre_string_is_within_its_guarantee_of_the_steiner_string(scores):
    strings = ["".join(letters) for n in range(5) for letters in product("ACGT", repeat=n)]
    for seed in range(8):
        family = tiny_family(seed, 5, 3)
        errors = {s: sum(least_distance(s, t, **scores) for t in family.values()) for s in strings}
        found, steiner = graphalign.consensus(family, type="dna", **scores), min(errors.values())
        assert found.consensus_error == pytest.approx(min(errors[own] for own in family.values()))
        assert found.consensus_error == pytest.approx(errors[found.centre_string])
        assert found.lower_bound - 1e-6 <= steiner
        assert found.consensus_error <= (2 - 2 / 5) * steiner + 1e-6
