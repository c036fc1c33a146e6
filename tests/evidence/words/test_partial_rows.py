import numpy as np
import pytest

from graphalign.evidence.support.containment import containers_of
from graphalign.model.placement import Placement
from tests.support.everyday import dna, only
from tests.support.families import family_in_order, run_method
from tests.support.properties import rows_of


def test_a_read_is_paired_with_the_reference_that_holds_it():
    rng = np.random.default_rng(0)
    one, other = dna(rng, 2000), dna(rng, 2000)
    family = family_in_order([one, other, other[500:600], one[900:1000]], "dna")
    found = {frozenset(pair) for pair in np.column_stack(containers_of(family)).tolist()}
    assert found == {frozenset({1, 2}), frozenset({0, 3})}


def test_reads_that_do_not_overlap_share_no_edge():
    gene = dna(np.random.default_rng(0), 600)
    run = run_method([gene, gene[50:200], gene[350:480]], "posterior", molecule="dna")
    family = run.family.distinct
    lengths = family.lengths[family.sequence_of[[run.edges.first, run.edges.second]]]
    assert len(run.edges)
    assert (lengths.max(axis=0) == 600).all()


def test_a_primer_too_short_to_be_significant_finds_its_place_beside_a_read():
    rng = np.random.default_rng(0)
    gene = dna(rng, 150)
    rows = rows_of(run_method([gene, gene[10:60], gene[100:110]], "posterior", molecule="dna"))
    assert rows[2] == only(gene, 100, 110)


@pytest.mark.parametrize("stranger", [dna(np.random.default_rng(1), 200), "N" * 200])
def test_a_stranger_or_a_masked_row_casts_no_doubt_on_identical_rows(stranger):
    gene = dna(np.random.default_rng(0), 200)
    run = run_method([gene, gene, stranger], "posterior", molecule="dna")
    assert Placement.of(run).strong_columns(0.5).sum() == 200
