"""The consensus of partial rows."""

import json

import numpy as np
import pytest

import graphalign as api
from tests.support.commands import graphalign
from tests.support.families import random_letters
from tests.support.files import named, notes_in, written

UNIT_COSTS = {"match": 0, "mismatch": -1, "gap_open": 1, "gap_extend": 1}


def consensus_of(folder, rows, *options):
    outcome = graphalign("consensus", written(folder, named(rows)), "--json", *options)
    assert outcome.status == 0, outcome.err
    return json.loads(outcome.out), notes_in(outcome.err)


@pytest.mark.parametrize("molecule", ["dna", "rna", "protein"])
def test_tiled_reads_give_their_source(tmp_path, molecule):
    source = random_letters(np.random.default_rng(1), 300, molecule)
    rows = [("-" * at + source[at : at + 100]).ljust(300, "-") for at in range(0, 201, 40)]
    free, notes = consensus_of(tmp_path, rows, "--free-ends")
    assert (free["consensus"], free["alignment_error"], notes) == (source, 0, [])

    usual, (warning,) = consensus_of(tmp_path, rows)
    assert f" {300 - len(usual['consensus'])} of 300 columns" in warning
    assert "--free-ends" in warning
    assert usual["consensus_error"] == free["consensus_error"]


def test_end_gaps_that_take_no_column_raise_no_warning(tmp_path):
    found, notes = consensus_of(tmp_path, ["-AC-GT", "-ACTGT", "-AC-GT", "--C-G-"])
    assert (found["consensus"], notes) == ("ACGT", [])


def test_columns_that_no_row_reaches_stay_gaps(tmp_path):
    rows = ["-ACG-------", "-------TTA-", "-----------"]
    found, notes = consensus_of(tmp_path, rows, "--free-ends")
    assert (found["aligned_consensus"], found["alignment_error"]) == ("-ACG---TTA-", 0)
    assert "no row reaches columns 5-7," in notes[-1]


@pytest.mark.parametrize("seed", range(20))
def test_each_column_goes_to_the_majority_of_the_rows_that_reach_it(seed):
    rng = np.random.default_rng(seed)
    rows = ["".join(rng.choice(list("ACGT----"), 12)) for _ in range(5)]
    found = api.consensus(named(rows), free_ends=True, type="dna", **UNIT_COSTS)
    error = 0
    for at, letter in enumerate(found.aligned_consensus):
        votes = [row[at] for row in rows if row[: at + 1].strip("-") and row[at:].strip("-")]
        assert votes.count(letter) == max(map(votes.count, "ACGT-"))
        assert votes or letter == "-"
        error += len(votes) - votes.count(letter)
    assert found.alignment_error == error
