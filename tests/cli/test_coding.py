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
from graphalign.store import runfile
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
    saved = tmp_path / "run.galign"
    rows = rows_in(aligned(tmp_path, GENES, "--codon", "--case", case, "--save", saved)[0])
    run = runfile.load(saved)
    for name, protein in FAMILY.items():
        sites = run.family.sites_of(list(run.family.names).index(name))
        codons = [rows[name][3 * column : 3 * column + 3] for column in run.residues.column[sites]]
        assert translate("".join(codons)) == protein + "*"
        assert len(rows[name].replace("-", "")) == 3 * len(codons)
        if case == "aligned":
            assert [codon.isupper() for codon in codons] == run.residues.aligned[sites].tolist()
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


def events_of(tmp_path, genes, *options):
    """Return the rows, and each event without its codon and column."""
    aligned(tmp_path, genes, "--codon", "-o", tmp_path / "out.fa", *options)
    rows = rows_in((tmp_path / "out.fa").read_text())
    lines = [x.split("\t") for x in (tmp_path / "out.events.tsv").read_text().splitlines()[1:]]
    for name, _, position, _, bases, column in lines:
        assert rows[name][int(column) - 1 :][:3].replace("-", "") == bases
        assert ungapped(rows)[name][int(position) - 1 :].startswith(bases)
    return rows, [(name, event, int(position)) for name, event, position, *_ in lines]


@pytest.mark.parametrize("method", ["posterior", "mincut", "star"])
@pytest.mark.parametrize(("lost", "gained"), [(1, ""), (2, ""), (0, "G"), (0, "GC"), (7, "")])
def test_a_frameshift_is_found_and_the_rest_stays_in_frame(tmp_path, method, lost, gained):
    gene = GENES["synonym"]
    genes = GENES | {"synonym": gene[:100] + gained + gene[100 + lost :]}
    rows, [(name, event, position)] = events_of(tmp_path, genes, "--method", method)
    assert ungapped(rows) == genes
    assert (name, event) == ("synonym", "frameshift")
    assert position == pytest.approx(100, abs=6)
    for name in PROTEINS:
        assert translate(rows[name], gap="-").replace("-", "") == FAMILY[name] + "*"
    for end in (slice(90), slice(-60, None)):
        assert translate(rows["synonym"][end], gap="-") == translate(rows["s1"][end], gap="-")


@pytest.mark.parametrize("piece", [slice(1, None), slice(2, -2), slice(31, 91), slice(-4)])
def test_a_partial_gene_takes_its_frame_from_relatives(tmp_path, piece):
    rows, events = events_of(tmp_path, GENES | {"part": GENES["s2"][piece]})
    assert {event[:2] for event in events} == {("part", "partial codon")}
    inner = [(a, b) for a, b in zip(rows["part"], rows["s2"], strict=True) if a != "-"][2:-2]
    assert all(a == b for a, b in inner)


def test_a_family_of_partial_genes_finds_its_frame(tmp_path):
    rows, events = events_of(tmp_path, {name: gene[1:] for name, gene in GENES.items()})
    assert events == [(name, "partial codon", 1) for name in GENES]
    assert not any("*" in translate(row.replace("-", "")[2:])[:-1] for row in rows.values())


def rich_in_gc(protein):
    table = standard_dna_table.forward_table
    codons = sorted(table, key=lambda codon: (codon[2] != "C", -codon.count("G"), codon))
    return "".join(next(c for c in codons if table[c] == letter) for letter in protein)


def test_pieces_that_are_open_in_a_wrong_frame_and_outnumber_the_genes(tmp_path):
    genes = {name: rich_in_gc(PROTEINS[name]) for name in ("s1", "s2")}
    pieces = {f"p{start}": genes["s1"][start : start + 90] for start in range(0, 110, 5)}
    rows, events = events_of(tmp_path, genes | pieces)
    assert {event for _, event, _ in events} == {"partial codon"}
    for name in pieces:
        inner = [(a, b) for a, b in zip(rows[name], rows["s1"], strict=True) if a != "-"][2:-2]
        assert all(a == b for a, b in inner)


def test_a_family_without_an_intact_gene(tmp_path):
    gene = encoded("M" + "".join(PROTEINS.values())[:200], 0) + "TAA"
    places = range(50, 600, 90)
    events = events_of(tmp_path, {f"g{at}": gene[:at] + gene[at + 1 :] for at in places})[1]
    assert [event[:2] for event in events] == [(f"g{at}", "frameshift") for at in places]
    assert [position for *_, position in events] == pytest.approx(list(places), abs=6)


def test_events_survive_every_output_and_our_alignment_can_be_used_again(tmp_path):
    gene, save, tsv = GENES["s2"], tmp_path / "run.galign", tmp_path / "confidence.tsv"
    genes = GENES | {"pseudo": gene[1:60] + "TAG" + gene[63:120] + gene[121:]}
    rows, events = events_of(tmp_path, genes, "--save", save, "--confidence", tsv)
    assert [event for _, event, _ in events] == ["partial codon", "stop", "frameshift"]
    for line in tsv.read_text().splitlines()[1:]:
        name, position, base, column, *_ = line.split("\t")
        assert genes[name][int(position) - 1] == base == rows[name][int(column) - 1]
    assert rows_in(succeed("resume", save)) == rows
    assert "#=GR pseudo PP" in succeed("resume", save, "--format", "stockholm")
    assert rows_in(succeed("assess", tmp_path / "out.fa", "--codon")) == rows
    new = {"new": gene[:30] + gene[31:]}
    added = aligned(tmp_path, new, "--codon", "--add-to", tmp_path / "out.fa")
    assert ungapped(rows_in(added[0])) == genes | new
    assert "frameshift at new:" in added[1][-1]


def test_a_reversed_gene_is_named(tmp_path):
    notes = aligned(tmp_path, GENES | {"s2": TURNED["s2"]}, "--codon")[1]
    assert "reverse strand: s2" in notes[0]


def test_an_inner_stop_is_located_and_another_code_reads_it(tmp_path):
    genes = {"a": "ATGGCTTGATTTAAACATTAA", "b": "ATGGCATGGTTCAAACACTAA"}
    out, notes = aligned(tmp_path, genes, "--codon")
    assert rows_in(out) == genes
    assert "--genetic-code 2 or 4 or 5" in notes[0]
    assert "stop at a:7" in notes[-1]
    assert aligned(tmp_path, genes, "--codon", "--genetic-code", 2) == (out, [])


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
    assert all(hasattr(Settings, name) for name in METHODS_USING.keys() - {"tree", "structures"})
