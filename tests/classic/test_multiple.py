"""`exact`, `star` and `tree`, against enumeration and against their guarantees."""

import logging
import re
from functools import cache
from itertools import combinations, product

import numpy as np
import pytest

import graphalign
from graphalign.audit.verify import verify
from graphalign.classic.distances import Ruler
from graphalign.classic.exact import optimal_columns
from graphalign.classic.scoring import Scoring
from graphalign.errors import InputError
from graphalign.formats.sequences import read_sequences
from graphalign.runtime.workers import Workers
from tests.support.commands import EXAMPLES
from tests.support.families import family_in_order, random_letters, related_sequences
from tests.support.textbook import (
    METRICS,
    NO_METRICS,
    UNIT_COSTS,
    all_alignments,
    distance,
    least_distance,
    newick_of,
    random_phylogeny,
    random_tree_over,
    similarity,
    sum_of_pairs,
    tiny_family,
)


def aligned(family, method, type="dna", **options):
    """Every result must also pass its own audit."""
    result = graphalign.align(family, method, type=type, threads=1, **options)
    assert [check for check in verify(result._run) if check.faults] == []
    return result


def named(sequences):
    return {f"s{row}": letters for row, letters in enumerate(sequences)}


@pytest.mark.parametrize("scores", METRICS + NO_METRICS)
def test_exact_equals_enumeration(scores):
    for seed, (count, longest) in enumerate([(1, 3), (2, 5), (3, 3), (3, 3), (4, 2)] * 4):
        family = tiny_family(seed, count, longest)
        if count > 2 and sum(map(len, family.values())) > 11 - count:
            continue
        result = aligned(family, "exact", **scores)
        best = min(sum_of_pairs(rows, **scores) for rows in all_alignments(*family.values()))
        assert sum_of_pairs(result.alignment.values(), **scores) == pytest.approx(best), family
        assert result.optimum.cost == pytest.approx(best)


def best_by_recurrence(sequences, match, mismatch, gap_open, gap_extend):
    """Return the best similarity, from the whole table: each cell, with each pair's last step."""
    pairs = list(combinations(range(len(sequences)), 2))

    @cache
    def best(rests, before):
        options = []
        for move in product(*([0, 1] if rest else [0] for rest in rests)):
            steps, score = [(move[i], move[j]) for i, j in pairs], 0
            for (i, j), step, last in zip(pairs, steps, before, strict=True):
                if all(step):
                    score += match if rests[i][0] == rests[j][0] else mismatch
                elif any(step):
                    score -= gap_extend if step == last else gap_open
            if any(move):
                after = tuple(s if any(s) else last for s, last in zip(steps, before, strict=True))
                left = tuple(rest[step:] for rest, step in zip(rests, move, strict=True))
                options.append(score + best(left, after))
        return max(options, default=0)

    return best(tuple(sequences), ((1, 1),) * len(pairs))


@pytest.mark.parametrize("scores", [*METRICS[1:], NO_METRICS[1]])
def test_pruning_loses_nothing(scores):
    for seed, (count, longest) in enumerate([(3, 9), (3, 9), (4, 4)] * 3):
        family = tiny_family(seed, count, longest)
        rows = aligned(family, "exact", **scores).alignment.values()
        score = sum(similarity(*pair, **scores) for pair in combinations(rows, 2))
        assert score == pytest.approx(best_by_recurrence(list(family.values()), **scores))


def test_copies_weigh_in_the_optimum():
    """Here the best alignment of the three distinct sequences is not the best with the copies."""
    improved = 0
    for seed in range(40):
        distinct = named(related_sequences(seed, 3, 10, "dna", substitutions=0.5, indels=0.3))
        rows = list(aligned(distinct, "exact", **METRICS[1]).alignment.values())
        copied = distinct | {f"{name}{n}": distinct[name] for name in ("s0", "s1") for n in "ab"}
        naive = sum_of_pairs(rows + rows[:2] * 2, **METRICS[1])
        cost = aligned(copied, "exact", **METRICS[1]).optimum.cost
        assert cost <= naive
        improved += cost < naive
    assert improved


def test_exact_aligns_three_proteins_of_300_residues():
    family = named(related_sequences(1, 3, 300, substitutions=0.25, indels=0.05))
    best, star = (aligned(family, method, "protein").optimum for method in ("exact", "star"))
    assert star.lower_bound < best.cost < star.cost


def unrelated_ruler():
    rng = np.random.default_rng(0)
    family = family_in_order([random_letters(rng, 100) for _ in range(6)])
    return Ruler(family, Scoring.of(family.alphabet), Workers())


def test_exact_refuses_with_an_estimate_what_it_cannot_finish():
    with pytest.raises(InputError, match=r"roughly \de\+\d\d steps.* 1e\+12 cells.*--method star"):
        optimal_columns(unrelated_ruler(), 1e9, most_steps=1e9)
    with pytest.raises(InputError, match=r"more than 0.0\d+ GB of memory"):
        optimal_columns(unrelated_ruler(), 1e7)
    with pytest.raises(InputError, match=r"these 400 has about \de\+\d{3} cells"):
        graphalign.align(named(related_sequences(0, 400, 40)), "exact")


def test_the_seven_example_proteins_are_refused():
    with pytest.raises(InputError, match=r"roughly \de\+1\d steps.* 4e\+14 cells"):
        graphalign.align(EXAMPLES / "proteins.fa", "exact")


def test_a_long_search_says_how_far_it_has_come(caplog):
    family = family_in_order(
        [record.letters for record in read_sequences(EXAMPLES / "proteins.fa")][:6]
    )
    ruler = Ruler(family, Scoring.of(family.alphabet), Workers())
    with caplog.at_level(logging.INFO, "graphalign"):
        quiet = optimal_columns(ruler, 1e9)
        assert not caplog.text
        assert optimal_columns(ruler, 1e9, most_steps=5e8).tolist() == quiet.tolist()
    assert re.search(r"\d+% of the way.* expects roughly \de\+\d\d.* at 5e\+08", caplog.text)


@pytest.mark.parametrize("scores", METRICS)
def test_star_stays_within_its_guarantee_of_exact(scores):
    for seed in range(45):
        count = 3 + seed % 3
        family = tiny_family(seed, count, 9)
        star, best = (aligned(family, method, **scores) for method in ("star", "exact"))
        found, rows = star.optimum, star.alignment
        assert found.cost == pytest.approx(sum_of_pairs(rows.values(), **scores))
        pairs = sum(least_distance(*pair, **scores) for pair in combinations(family.values(), 2))
        assert found.lower_bound == pytest.approx(pairs)
        assert found.lower_bound <= best.optimum.cost <= found.cost
        assert found.cost <= (2 - 2 / count) * found.lower_bound + 1e-6
        errors = {
            name: sum(least_distance(own, other, **scores) for other in family.values())
            for name, own in family.items()
        }
        in_star = sum(distance(rows[found.centre], row, **scores) for row in rows.values())
        assert in_star == pytest.approx(min(errors.values()))


def test_insertions_stay_apart_where_sharing_columns_would_break_the_guarantee():
    family = named(["TT", "TT", "T" + "A" * 20 + "T", "T" + "C" * 20 + "T"])
    found = aligned(family, "star", **METRICS[2]).optimum
    assert found.cost <= 1.5 * found.lower_bound
    assert aligned(family, "star", **UNIT_COSTS).alignment.width == 22


def test_sampled_centres_follow_the_seed_and_not_the_order_of_the_input():
    family = named(related_sequences(0, 12, 30, "dna"))
    whole = aligned(family, "star").optimum
    drawn = [aligned(family, "star", centres=2, seed=seed).optimum for seed in range(8)]
    assert len({found.centre for found in drawn}) > 2
    assert {found.lower_bound for found in drawn} == {whole.lower_bound}
    assert aligned(dict(reversed(family.items())), "star", centres=2, seed=3).optimum == drawn[3]
    assert aligned(family, "star", centres=12).optimum == whole


def test_a_large_sampled_star_has_a_bound_without_all_pairs(caplog):
    family = named(related_sequences(0, 220, 16, "dna", substitutions=0.4))
    found = graphalign.align(family, centres=3, **UNIT_COSTS).optimum
    pairs = sum(least_distance(*pair, **UNIT_COSTS) for pair in combinations(family.values(), 2))
    assert 0 < found.lower_bound < pairs < found.cost
    with caplog.at_level(logging.WARNING):
        assert graphalign.align(family, centres=3, **NO_METRICS[0]).optimum.lower_bound is None
    assert "no metric" in caplog.text


@pytest.mark.parametrize("scores", [*METRICS, NO_METRICS[0]])
def test_each_branch_of_a_tree_over_the_sequences_is_aligned_optimally(tmp_path, scores):
    for seed in range(25):
        family = tiny_family(seed, 2 + seed % 8, 12)
        newick, branches = random_tree_over(np.random.default_rng(seed), family)
        (tmp_path / "tree").write_text(newick)
        result = aligned(family, "tree", tree=tmp_path / "tree", **scores)
        rows = result.alignment
        least = [least_distance(family[a], family[b], **scores) for a, b in branches]
        assert [distance(rows[a], rows[b], **scores) for a, b in branches] == pytest.approx(least)
        assert result.optimum.cost == result.optimum.lower_bound == pytest.approx(sum(least))


def liftings(node, cost_of):
    """Yield the name at the node and the cost below it, for every way to lift."""
    if isinstance(node, str):
        yield node, 0
        return
    for below in product(*(list(liftings(child, cost_of)) for child in node)):
        for name, _ in below:
            yield name, sum(cost + cost_of(name, other) for other, cost in below)


@pytest.mark.parametrize("scores", [*METRICS, NO_METRICS[0]])
def test_the_lifted_alignment_is_the_best_of_all_liftings(tmp_path, scores):
    for seed in range(30):
        family = tiny_family(seed, 2 + seed % 7, 10)
        phylogeny = random_phylogeny(np.random.default_rng(seed), family)
        (tmp_path / "tree").write_text(newick_of(phylogeny))
        result = aligned(family, "tree", tree=tmp_path / "tree", **scores)

        def cost_of(one, other, family=family):
            return least_distance(family[one], family[other], **scores)

        assert result.optimum.cost == pytest.approx(min(c for _, c in liftings(phylogeny, cost_of)))
        assert len(result.optimum.ancestors) == newick_of(phylogeny).count("(")


def test_inner_nodes_go_by_their_label_or_by_two_leaves(tmp_path):
    family = {"a": "ACGTT", "b": "ACGTA", "c": "ACCTA", "d": "TCCTA", "e": "TCCAA"}
    (tmp_path / "tree").write_text("(((a,b)apes,c)97,(e)d);")
    found = aligned(family, None, tree=tmp_path / "tree", **UNIT_COSTS).optimum
    assert found.ancestors == {"apes": "b", "a+c": "c", "a+d": "c"}
    assert (found.cost, found.lower_bound, found.ratio) == (4, 2, 2)
