"""The example of the thesis. Its results depend on ties, so each stage gets the thesis's input."""

from dataclasses import replace

import numpy as np
import pytest

from graphalign.algorithms.arrays import NONE, UNIT
from graphalign.evidence.fragments.capacities import with_capacities
from graphalign.evidence.fragments.overlap import with_overlap_weights
from graphalign.evidence.fragments.search import scorer_for
from graphalign.model.graph import EVIDENCE_ROUND, Edges, Fate, Fragments
from graphalign.model.run import Run
from graphalign.model.settings import Settings
from graphalign.runtime.workers import Workers
from tests.support.families import NO_CONSTRAINTS, continued, family_in_order, run_method
from tests.support.oracles import pairs_of
from tests.support.properties import aligned_pairs, check_run, upper_case_pairs

SEQUENCES = ["ADGTCTCA", "GTCADCTCA", "TATCADGG", "DGTCADATC"]
FAMILY = family_in_order(SEQUENCES)
SCORES = {"weights": "sum", "match": 3, "mismatch": -1, "fragment_penalty": 4}
THESIS_RULES = {"capacity": "similarity", "terminals": "degree", "cycles": "threshold"}

# Two starts, each as a sequence and a position counted from 1; length; weight; with overlaps.
FRAGMENTS = [
    ((1, 3), (2, 1), 2, 2, 20),  # GT
    ((1, 5), (2, 6), 4, 8, 30),  # CTCA
    ((1, 4), (3, 1), 5, 7, 44),  # TCTCA, TATCA
    ((1, 2), (4, 1), 4, 8, 34),  # DGTC
    ((1, 6), (4, 8), 2, 2, 20),  # TC
    ((2, 2), (3, 3), 4, 8, 44),  # TCAD
    ((2, 1), (4, 2), 8, 16, 66),  # GTCADCTC, GTCADATC
    ((3, 3), (4, 3), 4, 8, 47),  # TCAD
]
GREEDY = ["aDGTCTCA-----", "--G--TCADCTCa", "---TATCADgg--", "-DG--TCADATC-"]
MIN_CUT = ["aDGTC---TCA", "--GTCADcTCA", "-taTCADgg--", "-DGTCADaTC-"]
CUTS = [
    ((2, 6), (4, 7)),
    ((1, 5), (2, 6)),
    ((1, 7), (3, 4)),
    ((1, 5), (3, 2)),
    ((1, 4), (3, 1)),
    ((1, 6), (3, 3)),
    ((1, 8), (2, 9)),
]
# The C and A of the first cut, as rows and positions from 0. The thesis leaves them apart, but they
# cross nothing, so completion restores them.
MISMATCH = (1, 5), (3, 6)


def site(sequence, position):
    return FAMILY.site_at(sequence - 1, position - 1)


def thesis_fragments():
    first, second, length, weight, priority = zip(*FRAGMENTS, strict=True)
    return Fragments.of(
        first=[site(*start) for start in first],
        second=[site(*start) for start in second],
        length=length,
        weight=np.array(weight) * UNIT,
        priority=np.array(priority) * UNIT,
        round=EVIDENCE_ROUND,
    )


def from_thesis_fragments(method, stop_after=None):
    settings, fragments = Settings(method=method, **SCORES, **THESIS_RULES), thesis_fragments()
    scorer = scorer_for(FAMILY, settings)
    edges = with_capacities(Edges.along(fragments), "similarity", scorer, Workers())
    run = Run.new(FAMILY, settings, NO_CONSTRAINTS).proposing(fragments, edges.having(level=0))
    return continued(replace(run, stage="fragments"), stop_after)


def identical_and_other(pairs):
    identical = sum(SEQUENCES[a][i] == SEQUENCES[b][j] for (a, i), (b, j) in pairs)
    return identical, len(pairs) - identical


def test_best_chain_scores():
    run = run_method(SEQUENCES, "dialign", stop_after="fragments", **SCORES)
    fragments, number = run.fragments, np.array(run.family.rows)[run.family.sequence_of] + 1
    scores = {}
    for first, second, weight in zip(
        fragments.first, fragments.second, fragments.weight, strict=True
    ):
        pair = tuple(sorted(number[[first, second]]))
        scores[pair] = scores.get(pair, 0) + weight / UNIT
    assert scores == {(1, 2): 10, (1, 3): 7, (1, 4): 10, (2, 3): 8, (2, 4): 16, (3, 4): 8}


def test_overlap_weights():
    plain, scorer = thesis_fragments().having(priority=0), scorer_for(FAMILY, Settings(**SCORES))
    assert with_overlap_weights(plain, FAMILY, scorer, Workers()) == thesis_fragments()


def test_greedy_insertion():
    run = from_thesis_fragments("dialign")
    assert aligned_pairs(run) == upper_case_pairs(GREEDY)
    assert identical_and_other(aligned_pairs(run)) == (28, 2)


def test_the_columns_that_the_thesis_cuts_out_have_one_cycle_and_lose_one_site():
    run = from_thesis_fragments("mincut", stop_after="components")
    pairs = pairs_of(run.edges.first, run.edges.second)
    cut = [pairs.index((site(*a), site(*b))) for a, b in CUTS]
    run = replace(run, edges=run.edges.updated(cut, fate=Fate.CUT), stage="cuts")
    run = continued(run, stop_after="paths")
    assert np.count_nonzero(np.bincount(run.candidates.tangle) > 1) == 1
    assert np.array_equal(run.successions.broken_by != NONE, run.successions.weight == 1)
    assert np.flatnonzero(run.sites.dropped_by != NONE).tolist() == [site(1, 8)]

    run = continued(run)
    assert aligned_pairs(run) == upper_case_pairs(MIN_CUT) | {MISMATCH}
    assert run.edges.fate[cut[0]] == Fate.RESTORED


def test_min_cuts_find_the_identical_pairs_of_the_thesis():
    assert identical_and_other(upper_case_pairs(MIN_CUT)) == (29, 0)
    assert aligned_pairs(from_thesis_fragments("mincut")) == upper_case_pairs(MIN_CUT) | {MISMATCH}


@pytest.mark.parametrize(("method", "pairs"), [("dialign", (28, 2)), ("mincut", (29, 1))])
def test_the_whole_pipeline(method, pairs):
    run = run_method(SEQUENCES, method, **SCORES)
    check_run(run, SEQUENCES)
    assert identical_and_other(aligned_pairs(run)) == pairs
