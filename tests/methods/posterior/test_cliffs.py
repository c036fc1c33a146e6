"""Families that could make a stage's work explode. These count work, and time nothing."""

import numpy as np
import pytest

from graphalign import tuning
from graphalign.algorithms.arrays import NONE, ids
from graphalign.audit.verify import verify
from graphalign.columns.refinement import sweeps as refining
from graphalign.evidence.pairhmm.hmm import Matches
from graphalign.evidence.support.diagonals import as_fragments
from graphalign.evidence.support.outvoting import in_thousandths
from tests.support import everyday
from tests.support.families import (
    family_of_lengths,
    random_letters,
    related_sequences,
    run_method,
)
from tests.support.properties import rows_of


def is_sound(run):
    return not any(check.faults for check in verify(run))


@pytest.mark.parametrize(("length", "levels"), [(100, {0, 3}), (4000, {0, NONE})])
def test_the_faint_level_that_ties_a_long_repeat_together_is_left_to_completion(length, levels):
    first = ids(np.arange(2 * length - 1) // 2)
    second = ids(length + (np.arange(2 * length - 1) + 1) // 2)
    probability = np.where(second - first == length, 0.95, 0.35).astype(np.float32)
    _, edges = as_fragments(
        Matches(first, second, probability),
        in_thousandths(probability),
        family_of_lengths([length] * 2),
    )
    assert set(edges.level) == levels
    assert set(edges.level[edges.weight > 900]) == {0}


def test_diffuse_evidence_keeps_its_heaviest_edges(monkeypatch):
    rows = related_sequences(0, 12, 80, "dna", substitutions=0.5)
    whole = run_method(rows, "posterior", molecule="dna", stop_after="fragments")
    monkeypatch.setattr(tuning, "support", tuning.support._replace(always_kept=0, most_per_site=5))
    weight = run_method(rows, "posterior", molecule="dna", stop_after="fragments").edges.weight
    assert 4.9 * len(whole.sites) < len(weight) <= 5 * len(whole.sites) < len(whole.edges)
    assert np.array_equal(np.sort(weight), np.sort(whole.edges.weight)[-len(weight) :])


def test_refinement_in_zones_keeps_as_much_weight_on_any_number_of_threads(monkeypatch):
    def kept(run):
        group = run.sites.refined
        return run.edges.weight[group[run.edges.first] == group[run.edges.second]].sum()

    rows = related_sequences(0, 12, 300, substitutions=0.5, indels=0.06)
    whole = run_method(rows, "posterior")
    monkeypatch.setattr(refining, "EDGES_PER_ZONE", 1)
    zoned = run_method(rows, "posterior")
    assert zoned == run_method(rows, "posterior", threads=3)
    assert is_sound(zoned)
    assert (zoned.sites.refined != zoned.sites.completed).any()
    assert kept(zoned) == pytest.approx(kept(whole), rel=0.003)


def test_saturated_dna_is_held_end_to_end_but_not_called_aligned():
    rng = np.random.default_rng(0)
    ancestor, truth = np.array(list(random_letters(rng, 600, "dna"))), []
    for _ in range(40):
        row = np.where(rng.random(600) < 0.7, list(random_letters(rng, 600, "dna")), ancestor)
        row[(start := rng.integers(590)) : start + rng.integers(1, 6)] = "-"
        truth.append("".join(row))
    run = run_method([row.replace("-", "") for row in truth], "posterior", molecule="dna")
    found, _ = everyday.agreement(rows_of(run), truth)
    _, false = everyday.agreement(rows_of(run, "aligned"), truth, only_upper_case=True)
    assert found > 0.5
    assert false < 0.1
