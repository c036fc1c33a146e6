import math
import tracemalloc
from itertools import combinations, pairwise

import numpy as np
import pytest

from graphalign.algorithms.arrays import NONE, UNIT, ids
from graphalign.columns.graph.closure import FrontierClosure
from graphalign.evidence.fragments import chain
from graphalign.evidence.fragments.search import ChainFinder, scorer_for
from graphalign.evidence.fragments.weights import weight_of
from graphalign.model.settings import Settings
from graphalign.model.substitutions import builtin_matrix
from graphalign.runtime.jit import kernel
from graphalign.runtime.workers import Workers
from tests.support.families import family_in_order, random_letters, related_sequences
from tests.support.oracles import consistent_pairs, ends_of, open_pairs

SUM = {"weights": "sum", "match": 3, "mismatch": -1, "fragment_penalty": 4}
OPTIONS = {
    "dialign2": {},
    "dialign2 with K": {"fragment_penalty": 3},
    "dialign1": {"weights": "dialign1"},
    "sum": {"weights": "sum"},
    "sum with K": SUM,
    "large scores": SUM | {"match": 60, "mismatch": -60, "max_fragment_length": 250},
    "threshold": {"weights": "dialign1", "threshold": 6},
    "faint threshold": {"threshold": 0.5},
    "short fragments": SUM | {"max_fragment_length": 3},
    "single pairs": SUM | {"max_fragment_length": 1, "fragment_penalty": 0},
}


def closure_with(family, pairs=()):
    closure = FrontierClosure(family, ids([]).reshape(0, 2))
    closure.offer(*ends_of(pairs), np.arange(len(pairs) + 1))
    return closure


def chains_of(family, scorer, aligned=()):
    return ChainFinder(family, scorer, Workers()).find(closure_with(family, aligned).frontiers)


def all_fragments(rows, columns, scorer, is_open=None):
    """Return the weight of every fragment between two ranges of sites that is worth having."""
    weighting, step, codes = scorer.weighting, scorer.step, scorer.codes.tolist()
    area = max(1, (len(rows) // step) * (len(columns) // step))
    penalty = weighting.penalty + round(weighting.per_log_area * math.log(area))
    scores, fragments = weighting.scores.tolist(), {}
    for first in rows:
        for second in columns:
            total, room = 0, min(rows.stop - first, columns.stop - second) // step
            for length in range(1, min(room, len(weighting.table) - 1) + 1):
                a, b = first + length * step, second + length * step
                if is_open is not None and not is_open[a - step : a, b - step : b].diagonal().all():
                    break
                score = scores[codes[a - 1]][codes[b - 1]]
                total += score
                if score > 0:
                    excess = total - length * weighting.lowest
                    weight = weight_of(weighting, length, excess, penalty)
                    if weight > weighting.threshold:
                        fragments[first, second, length * step] = weight
                elif length == 1:
                    break
    return fragments


def best_chain_weight(fragments, rows, columns):
    """The recurrence over the whole table."""
    ending = {}
    for (first, second, length), weight in fragments.items():
        ending.setdefault((first + length, second + length), []).append((first, second, weight))
    best = {}
    for a in range(rows.start + 1, rows.stop + 1):
        for b in range(columns.start + 1, columns.stop + 1):
            extended = [best.get((i, j), 0) + weight for i, j, weight in ending.get((a, b), ())]
            best[a, b] = max(best.get((a - 1, b), 0), best.get((a, b - 1), 0), *extended)
    return best.get((rows.stop, columns.stop), 0)


def check_chain(found, rows, columns, scorer, is_open=None):
    found = found.take(np.isin(found.first, rows) & np.isin(found.second, columns))
    possible = all_fragments(rows, columns, scorer, is_open)
    links = list(zip(found.first, found.second, found.length, strict=True))
    assert [possible.get(link) for link in links] == found.weight.tolist()
    for (first, second, length), (next_first, next_second, _) in pairwise(links):
        assert first + length <= next_first
        assert second + length <= next_second
    assert found.weight.sum() == best_chain_weight(possible, rows, columns)


def check_all_chains(family, settings, aligned=()):
    scorer = scorer_for(family, settings)
    found = chains_of(family, scorer, aligned)
    is_open = open_pairs(family, aligned) if aligned else None
    sequences = [range(start, stop) for start, stop in pairwise(family.starts.tolist())]
    for rows, columns in combinations(sequences, 2):
        check_chain(found, rows, columns, scorer, is_open)
    return found


@pytest.mark.parametrize("molecule", ["protein", "dna"])
@pytest.mark.parametrize("options", OPTIONS.values(), ids=OPTIONS)
def test_every_pair_gets_its_heaviest_chain(options, molecule):
    for seed, length in enumerate([12, 33, 70]):
        sequences = related_sequences(seed, 3, length, molecule, indels=0.1)
        found = check_all_chains(family_in_order(sequences, molecule), Settings(**options))
    assert len(found) >= 3


@pytest.mark.parametrize("name", ["PAM250", "GONNET1992"])
def test_other_matrices(name):
    family = family_in_order(related_sequences(0, 3, 50, indels=0.1))
    assert len(check_all_chains(family, Settings(matrix=builtin_matrix(name))))


def test_lengths_on_either_side_of_a_vector():
    rng = np.random.default_rng(0)
    lengths = [64, 0, 1, 31, 65, 2, 32, 33]
    family = family_in_order([random_letters(rng, length, "dna") for length in lengths], "dna")
    assert len(check_all_chains(family, Settings(**SUM, max_fragment_length=6)))


def test_ambiguous_letters():
    family = family_in_order(["ACGTNNRYACGTTGCA?GGA", "ACGRNNACTCGWTGCANGGA"], "dna")
    assert len(check_all_chains(family, Settings()))


@pytest.mark.parametrize("options", [{}, SUM | {"max_fragment_length": 5}], ids=["dialign2", "sum"])
@pytest.mark.parametrize("seed", range(3))
def test_translated_fragments_are_whole_codons(seed, options):
    sequences = related_sequences(seed, 3, 90, "dna", substitutions=0.08)
    found = check_all_chains(family_in_order(sequences, "dna"), Settings(translate=True, **options))
    assert len(found)
    assert not (found.length % 3).any()


@pytest.mark.parametrize(
    "options",
    [
        SUM,
        SUM | {"max_fragment_length": 3},
        {"weights": "dialign1"},
        SUM | {"translate": True, "fragment_penalty": 1, "max_fragment_length": 2},
    ],
    ids=["sum", "short fragments", "dialign1", "translated"],
)
@pytest.mark.parametrize("seed", range(8))
def test_chains_keep_to_what_earlier_pairs_left_open(seed, options):
    family = family_in_order(related_sequences(seed, 4, 40, "dna", substitutions=0.1), "dna")
    aligned = consistent_pairs(np.random.default_rng(seed), family, 2 + 2 * seed, drift=6)
    assert len(check_all_chains(family, Settings(**options), aligned))


def test_each_gap_takes_its_penalty_from_its_own_size():
    family = family_in_order(related_sequences(1, 2, 70))
    middle, end = family.starts[1:].tolist()
    scorer = scorer_for(family, Settings())
    found = chains_of(family, scorer, [(20, middle + 20)])
    assert found.first.min() < 20 < found.first.max()
    check_chain(found, range(20), range(middle, middle + 20), scorer)
    check_chain(found, range(21, middle), range(middle + 21, end), scorer)


def test_only_pairs_whose_open_area_changed_are_searched_again():
    family = family_in_order(related_sequences(0, 3))
    scorer, closure = scorer_for(family, Settings()), closure_with(family)
    finder = ChainFinder(family, scorer, Workers())
    assert len(finder.find(closure.frontiers))
    assert not len(finder.find(closure.frontiers))

    pair = (30, family.starts[1] + 30)
    closure.offer(*ends_of([pair]), np.arange(2))
    afresh = chains_of(family, scorer, [pair])
    assert finder.find(closure.frontiers) == afresh.take(afresh.second < family.starts[2])


@pytest.mark.parametrize("longest", [1, 7, 40])
@pytest.mark.parametrize("units", [("AC", "AAC"), ("ACG", "AGC"), ("ACGT", "TGCA")])
def test_repeats_make_more_links_than_the_workspace_holds(units, longest):
    family = family_in_order([(unit * 100)[:170] for unit in units], "dna")
    check_all_chains(family, Settings(**SUM | {"fragment_penalty": 1}, max_fragment_length=longest))


@kernel
def compiled_chain(block, scorer, space):
    return chain.heaviest_chain(block, scorer, space)


def test_compaction_keeps_the_best_chain_in_a_fraction_of_the_links():
    rng = np.random.default_rng(0)
    family = family_in_order([random_letters(rng, 600, "dna") for _ in range(2)], "dna")
    scorer = scorer_for(family, Settings(**OPTIONS["single pairs"]))
    block = chain.Block(0, ids([600] * 600), ids([1200] * 600))

    def search(links):
        space = chain.Workspace.of(600, scorer, links)
        last = compiled_chain(block, scorer, space)
        return last, None if last == NONE else space.links[last, chain.TOTAL]

    links_written, weight = search(600 * 600)
    assert links_written > 20_000
    assert search(links_written // 2)[1] == weight
    assert search(1000) == (NONE, None)


def test_diagonal_sums_may_wrap_round():
    letters = random_letters(np.random.default_rng(0), 1000, "dna")
    family = family_in_order([letters, letters], "dna")
    settings = Settings(**OPTIONS["large scores"])
    found = chains_of(family, scorer_for(family, settings))
    assert found.length.tolist() == [250] * 4
    assert found.weight.sum() == (1000 * 60 - 4 * 4) * UNIT


def peak_memory(length):
    family = family_in_order(related_sequences(0, 2, length))
    scorer = scorer_for(family, Settings())
    tracemalloc.start()
    try:
        chains_of(family, scorer)
        return tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()


def test_memory_grows_with_the_length_and_not_with_the_area():
    peak_memory(10)  # Compiling takes memory too.
    short, long = peak_memory(2000), peak_memory(8000)
    assert long < 5 * short
    assert long < 8000 * 8000 / 4
