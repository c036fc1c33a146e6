"""--codon, --translate, and the options that belong to some methods only."""

import subprocess
import sys

import numpy as np
import pytest
from Bio.Data.CodonTable import standard_dna_table, unambiguous_dna_by_id
from Bio.Seq import reverse_complement, translate

import graphalign as library
from graphalign.audit.compare import compare
from graphalign.formats.sequences import read_records
from graphalign.methods import GRAPH_METHODS, METHODS_USING
from graphalign.model.settings import GENETIC_CODES, Settings
from graphalign.pipeline.request import Request
from tests.support.commands import ROOT, fail, succeed
from tests.support.files import PROTEINS, aligned, rows_in, ungapped, written


def encoded(protein, seed):
    rng, table = np.random.default_rng(seed), standard_dna_table.forward_table
    return "".join(rng.choice([c for c in table if table[c] == letter]) for letter in protein)


FAMILY = PROTEINS | {"synonym": PROTEINS["s1"]}
GENES = {name: encoded(FAMILY[name], row) + "taa" for row, name in enumerate(FAMILY)}
TURNED = GENES | {name: reverse_complement(GENES[name]) for name in ("s1", "s2", "s4")}


@pytest.mark.parametrize("case", ["input", "aligned"])
def test_codons_follow_the_alignment_of_their_proteins(tmp_path, case):
    rows = rows_in(aligned(tmp_path, GENES, "--codon", "--case", case)[0])
    proteins = {name: protein + "*" for name, protein in FAMILY.items()}
    for name, row in rows_in(aligned(tmp_path, proteins, "--case", case)[0]).items():
        assert translate(rows[name], gap="-") == row.upper()
        if case == "aligned":
            pairs = zip(row, rows[name][::3], strict=True)
            assert all(a.islower() == b.islower() for a, b in pairs if a != "*")
    assert case == "aligned" or ungapped(rows) == GENES


def test_codons_stay_whole_dna_in_every_output(tmp_path):
    assert "datatype=dna" in aligned(tmp_path, GENES, "--codon", "--format", "nexus")[0]
    tsv = tmp_path / "confidence.tsv"
    for row in rows_in(
        aligned(tmp_path, GENES, "--codon", "--trim", "--confidence", tsv)[0]
    ).values():
        assert "*" not in translate(row, gap="-").rstrip("-")[:-1]
    assert len(tsv.read_text().splitlines()) == 1 + sum(map(len, GENES.values()))


def test_ambiguous_codons_and_rna_are_translated(tmp_path):
    run = Request.of(codon=True).new_run({"a": "AUGGCNuuyNNNRAUA?GUAR", "void": ""})
    assert [record.letters for record in run.family.input_records] == ["MAFXXX*", ""]


def test_a_frameshift_is_named(tmp_path):
    path = written(tmp_path, GENES | {"s2": GENES["s2"][1:]})
    assert f"multiple of 3 in s2 ({len(GENES['s2']) - 1})" in fail("align", path, "--codon")


def test_an_inner_stop_is_located_and_another_code_reads_it(tmp_path):
    genes = {"a": "ATGGCTTGATTTAAACATTAA", "b": "ATGGCATGGTTCAAACACTAA"}
    message = fail("align", written(tmp_path, genes), "--codon")
    assert "a has the inner stop TGA at codon 3 (position 7)" in message
    assert "--genetic-code 2 or 4 or 5" in message
    assert rows_in(aligned(tmp_path, genes, "--codon", "--genetic-code", 2)[0]) == genes


def test_the_genetic_codes_are_biopythons():
    assert set(GENETIC_CODES) <= set(unambiguous_dna_by_id)


def test_open_frames_outvote_a_reversed_majority(tmp_path):
    out, notes = aligned(tmp_path, TURNED, "--codon", "--adjust-direction")
    assert out == aligned(tmp_path, GENES, "--codon")[0]
    assert notes[0].endswith("reverse-complemented s1, s2, s4")


def test_codons_and_flips_survive_a_file(tmp_path):
    save, options = tmp_path / "run.galign", ("--codon", "--adjust-direction")
    aligned(tmp_path, TURNED, *options, "--stop-after", "cuts", "--save", save)
    assert succeed("resume", save) == aligned(tmp_path, TURNED, *options)[0]
    flipped = [
        record.name for record in library.load(save)._run.family.input_records if record.flipped
    ]
    assert flipped == ["s1", "s2", "s4"]


def test_codons_and_flips_survive_neo4j(tmp_path, run_name):
    options = "--codon", "--adjust-direction"
    aligned(tmp_path, TURNED, *options, "--stop-after", "cuts", "--neo4j", "--name", run_name)
    assert succeed("resume", run_name) == aligned(tmp_path, TURNED, *options)[0]


def test_translation_finds_what_plain_comparison_misses(tmp_path):
    script = ROOT / "scripts" / "benchmarks" / "simulate_coding.py"
    subprocess.run([sys.executable, script, tmp_path, "--replicates", "1"], check=True)

    def accuracy(**options):
        return np.mean(
            [
                compare(
                    library.align(path, **options).alignment.records,
                    read_records(tmp_path / "ref" / path.name),
                ).sp
                for path in (tmp_path / "in").iterdir()
            ]
        )

    assert accuracy(translate=True) > max(70, accuracy(method="mincut") + 20)


@pytest.mark.parametrize("option", ["--codon", "--translate"])
def test_proteins_cannot_be_translated(tmp_path, option):
    assert f"leave out {option}" in fail("align", written(tmp_path, PROTEINS), option)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--codon --translate", "choose one"),
        ("--codon --genetic-code 7", "no genetic code 7"),
        ("--genetic-code 2", "only --codon"),
        ("--method dialign --capacity unit", "--capacity has no effect on the method dialign"),
    ],
)
def test_options_that_do_not_go_together(tmp_path, options, message):
    assert message in fail("align", written(tmp_path, GENES), *options.split(), status=2)


@pytest.mark.parametrize("method", GRAPH_METHODS)
@pytest.mark.parametrize("option", ["--translate", "--matrix PAM250", "--threshold 2"])
def test_fragment_options_are_never_ignored(tmp_path, method, option):
    arguments = "align", written(tmp_path, GENES), "--method", method, *option.split()
    if method in ("mincut", "dialign"):
        assert ungapped(rows_in(succeed(*arguments))) == GENES
    else:
        assert "--method mincut or dialign" in fail(*arguments, status=2)


def test_an_option_chooses_a_method_that_heeds_it():
    assert Request.of(translate=True).settings.method == "mincut"
    assert Request.of(matrix="PAM250", cycles="hybrid").settings.method == "mincut"
    assert Request.of(translate=False, cycles="hybrid").settings.method == Settings.method
    assert all(hasattr(Settings, name) for name in METHODS_USING.keys() - {"tree"})
