"""--fold, and what a Stockholm file says beside its rows."""

import io

import numpy as np
import pytest
from Bio import AlignIO

from graphalign.evidence.sources.folding import WINDOW
from graphalign.model.markup import pairs_in
from graphalign.model.shapes import BasePairs
from graphalign.store import runfile
from tests.support.commands import fail, succeed
from tests.support.families import random_letters
from tests.support.files import PROTEINS, aligned, written
from tests.support.shapes import hairpins

RNAS = hairpins(0)
SEED = """# STOCKHOLM 1.0
#=GF ID   hairpin
#=GF SQ   3
a  GGCAUC-GAAAGAUGCCAU
b  GGCUUCAGAAAGAAGCCAU
c  GACAUC-GCAAGAUGUC--
#=GC SS_cons <<<<<<.AA..>>>>>>aa
#=GC RF      xxxxxx.xxxxxxxxxxxx
//
"""


def stockholm(text):
    return AlignIO.read(io.StringIO(text), "stockholm")


def structure_of(text):
    return stockholm(text).column_annotations["secondary_structure"]


def test_the_consensus_structure_pairs_bases_that_can_pair(tmp_path):
    out, notes = aligned(tmp_path, RNAS, "--fold", "--format", "stockholm")
    pairs = pairs_in(structure_of(out))
    made = [row[left] + row[right] for row in stockholm(out) for left, right in pairs.tolist()]
    assert 20 <= len(pairs) <= 27
    assert np.isin(made, ["GC", "CG", "AU", "UA", "GU", "UG"]).mean() > 0.95
    assert notes == []


def test_a_long_sequence_is_folded_in_windows(tmp_path):
    rng, run = np.random.default_rng(0), tmp_path / "run.galign"
    flank = random_letters(rng, 400, "rna")
    aligned(tmp_path, {name: flank + RNAS[name] for name in ("r1", "r2")}, "--fold", "--save", run)
    left, right, _ = BasePairs.of(runfile.load(run).family)
    assert 50 < (right - left).max() < WINDOW


def test_a_given_structure_takes_the_place_of_a_prediction(tmp_path):
    run = tmp_path / "run.galign"
    _, notes = aligned(tmp_path, SEED, "--fold", "--save", run)
    family = runfile.load(run).family
    left, _, probability = BasePairs.of(family)
    assert np.bincount(family.sequence_of[left])[family.in_input_order].tolist() == [8, 8, 6]
    assert set(probability) == {1000}
    assert any("took the base pairs from its SS_cons" in note for note in notes)


def test_brackets_that_do_not_balance_are_not_used(tmp_path):
    _, notes = aligned(tmp_path, SEED.replace("<<<<<<", ".<<<<<"), "--fold")
    assert any("do not balance" in note for note in notes)


def test_adding_keeps_the_markup_and_widens_it(tmp_path):
    seed, run = written(tmp_path, SEED, "seed.sto"), tmp_path / "run.galign"
    options = "--add-to", seed, "--format", "stockholm"
    out, _ = aligned(tmp_path, {"d": "CCCGGCAUCGAAAGAUGCCAU"}, *options, "--save", run)
    assert structure_of(out) == "...<<<<<<.AA..>>>>>>aa"
    assert stockholm(out).column_annotations["reference_annotation"] == "...xxxxxx.xxxxxxxxxxxx"
    assert "#=GF ID   hairpin\n#=GF SQ   4\n" in out
    assert succeed("resume", run, "--format", "stockholm") == out
    kept = succeed("resume", run, "--format", "stockholm", "--keep-length")
    assert structure_of(kept) == structure_of(SEED)


def test_trimming_leaves_the_brackets_balanced(tmp_path):
    out, _ = aligned(tmp_path, RNAS, "--fold", "--format", "stockholm", "--trim-threshold", 0.9)
    assert stockholm(out).get_alignment_length() < min(map(len, RNAS.values()))
    assert pairs_in(structure_of(out)) is not None


def test_explain_says_what_the_base_pairs_contributed(tmp_path):
    aligned(tmp_path, RNAS, "--fold", "--save", run := tmp_path / "run.galign")
    first, second = (RNAS[name].index("GAAA") for name in ("r1", "r2"))
    assert "Their base pairs" in succeed("explain", run, f"r1:{first}", f"r2:{second}")


@pytest.mark.parametrize(("option", "status"), [((), 1), (("--codon",), 2)])
def test_proteins_do_not_fold(option, status, tmp_path):
    assert "--fold is for RNA" in fail(
        "align", written(tmp_path, PROTEINS), "--fold", *option, status=status
    )
