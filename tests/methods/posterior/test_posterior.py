"""What the posterior method must do, whatever its fitted parameters."""

import numpy as np
import pytest

from graphalign.algorithms.arrays import UNIT, ids
from graphalign.audit.compare import compare
from graphalign.audit.verify import verify
from graphalign.columns.confidence.network import confidence_of
from graphalign.model.alignment import Alignment
from graphalign.model.constraints import Constraints, Pair
from graphalign.model.graph import Edges
from graphalign.model.pairs import all_pairs
from tests.support.commands import succeed
from tests.support.families import (
    LETTERS,
    family_of_lengths,
    mutated,
    random_letters,
    records_of,
    related_sequences,
    run_method,
    tangled_sequences,
)
from tests.support.properties import aligned_pairs, check_rows, check_run, rows_of


def sound_run(sequences, **options):
    run = run_method(sequences, "posterior", **options)
    check_run(run, sequences)
    assert not any(check.faults for check in verify(run))
    return run


@pytest.mark.parametrize("molecule", ["protein", "dna", "rna"])
@pytest.mark.parametrize("cycles", ["tangles", "threshold", "hybrid"])
def test_runs_are_sound(molecule, cycles):
    for seed, terminals in enumerate(["nearest", "degree"]):
        divergent = related_sequences(seed, 9, 70, molecule, substitutions=0.25, indels=0.1)
        for sequences in (divergent, tangled_sequences(seed, 6, molecule)):
            run = sound_run(sequences, molecule=molecule, cycles=cycles, terminals=terminals)
            assert aligned_pairs(run)


@pytest.mark.parametrize("molecule", ["protein", "dna"])
def test_a_short_sequence_goes_where_it_matches(molecule):
    rows = rows_of(sound_run(["AC", "TTACGG"], molecule=molecule))
    assert rows == ["--AC--", "TTACGG"]


@pytest.mark.parametrize("molecule", ["protein", "dna"])
def test_close_relatives_with_ragged_ends_seldom_get_a_gap_within(molecule):
    rng, rows = np.random.default_rng(0), []
    for _ in range(10):
        ancestor = random_letters(rng, 300, molecule)
        parts = [ancestor[start : 300 - end] for start, end in rng.integers(30, size=(4, 2))]
        sequences = [mutated(rng, part, molecule, substitutions=0.03, indels=0) for part in parts]
        rows += rows_of(run_method(sequences, "posterior", molecule=molecule))
    assert sum("-" in row.strip("-") for row in rows) < len(rows) / 5


@pytest.mark.parametrize("molecule", ["protein", "dna"])
def test_a_family_too_large_for_all_pairs_is_sound_in_any_order(molecule):
    sequences = related_sequences(0, 60, 40, molecule, substitutions=0.1)
    run, records = sound_run(sequences, molecule=molecule), records_of(sequences)
    assert 0 < len(run.comparisons) < 60 * 59 / 2
    backwards = run_method(records[::-1], "posterior", molecule=molecule)
    assert rows_of(backwards, "aligned") == rows_of(run, "aligned")[::-1]


@pytest.mark.parametrize(("molecule", "count"), [("protein", 2000), ("dna", 500)])
def test_very_many_near_copies_get_no_gap(molecule, count):
    rng, sequences = np.random.default_rng(0), set()
    ancestor = np.array(list(random_letters(rng, 40, molecule)))
    while len(sequences) < count:
        letters = ancestor.copy()
        letters[rng.integers(40, size=2)] = rng.choice(list(LETTERS[molecule]), 2)
        sequences.add("".join(letters))
    sequences = sorted(sequences)
    assert rows_of(run_method(sequences, "posterior", molecule=molecule)) == sequences


@pytest.mark.parametrize("molecule", ["protein", "dna"])
def test_circular_permutations_keep_their_longer_part_aligned(molecule):
    rng = np.random.default_rng(0)
    minor, major = (random_letters(rng, length, molecule) for length in (500, 600))
    run = run_method([minor + major, major + minor], "posterior", molecule=molecule)
    check_rows(run, [minor + major, major + minor])
    assert len({row.index(major[5:-5]) for row in rows_of(run, "aligned")}) == 1


@pytest.mark.parametrize("least", [0.3, 0.8, 1.0])
def test_the_least_confidence_takes_sites_out_of_their_groups_and_changes_no_column(least):
    sequences = related_sequences(1, 7, 70, substitutions=0.3, indels=0.08)
    sure, doubting = (sound_run(sequences, min_confidence=each) for each in (0.0, least))
    confidence, group = sure.sites.confidence, doubting.sites.group
    assert np.array_equal(confidence > 0, sure.residues.aligned)
    assert np.array_equal(doubting.sites.confidence, confidence)
    assert rows_of(doubting) == rows_of(sure)
    kept = confidence >= least * UNIT
    expected = (sure.sites.group[:, None] == sure.sites.group) & kept[:, None] & kept
    assert np.array_equal(group[:, None] == group, expected | np.eye(len(group), dtype=bool))


def test_a_pin_is_never_doubted():
    pinned = Constraints(pins=(Pair(0, 3, 1, 40),))
    run = sound_run(related_sequences(0), constraints=pinned, min_confidence=1.0)
    assert ((0, 3), (1, 40)) in aligned_pairs(run)


def test_a_stranger_has_less_confidence_than_the_family():
    stranger = random_letters(np.random.default_rng(9), 60)
    run = sound_run([*related_sequences(0, substitutions=0.1), stranger])
    family, confidence = run.family, run.sites.confidence
    *members, last = (confidence[family.sites_of(s)].mean() for s in family.in_input_order)
    assert last < UNIT / 2 < min(members)


def test_confidence_rises_with_the_evidence_that_a_column_holds():
    family, group = family_of_lengths([2, 2]), ids([0, 1, 0, 3])
    edges = Edges.of(first=[0, 0, 1], second=[2, 3, 3], weight=10)
    weak, strong = (
        confidence_of(
            group, ids([0, 1, 0, 1]), edges.updated([0], weight=weight), all_pairs(2), family
        )
        for weight in (20, 980)
    )
    assert (weak[[1, 3]] == 0).all()
    assert 0 < weak[0] < strong[0] <= UNIT


def test_a_domain_that_only_two_sequences_have_is_aligned():
    rng, letters = np.random.default_rng(0), np.array(list("ARNDCQEGHILKMFPSTWYV"))

    def variant(ancestor, rate):
        changed = rng.random(len(ancestor)) < rate
        return "".join(np.where(changed, rng.choice(letters, len(ancestor)), ancestor))

    core, domain = rng.choice(letters, 150), rng.choice(letters, 80)
    sequences = [variant(core, 0.2) + variant(domain, 0.05) * (n < 2) for n in range(25)]
    run = run_method(sequences, "posterior")
    one, other = (run.family.site_at(row, 150) + np.arange(1, 80) for row in (0, 1))
    assert np.array_equal(run.sites.column[one], run.sites.column[other])


def test_fast_compares_fewer_pairs_and_keeps_a_whole_record(saved):
    sequences = related_sequences(0, 24, 80)
    thorough, fast = (run_method(sequences, "posterior", fast=each) for each in (False, True))
    assert len(fast.compared_pairs) < len(thorough.compared_pairs) / 2
    assert compare(Alignment.of(fast).records, Alignment.of(thorough).records).sp > 95
    assert "All " in succeed("verify", saved(fast))
    assert "aligned in column" in succeed("explain", saved(fast), "s1:1", "s2:1")
