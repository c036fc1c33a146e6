"""Layouts of simulated reads, whose true places are known."""

import csv
import json
import random

import networkx as nx
import pytest
from Bio.Seq import reverse_complement

import graphalign
from graphalign.classic.overlaps import Minimum
from tests.support.commands import EXAMPLES, fail, succeed

READS = EXAMPLES / "reads.fa"


def genome(length, seed=1):
    return "".join(random.Random(seed).choices("ACGT", k=length))


def cut(text, **spans):
    return {name: text[start:stop] for name, (start, stop) in spans.items()}


def misread(text, rate, rng):
    def changed(letter):
        other = rng.choice("ACGT".replace(letter, ""))
        return rng.choice([other, "", letter + other])

    return "".join(changed(letter) if rng.random() < rate else letter for letter in text)


def shotgun(seed, rate=0.015):
    """Return a genome, shuffled reads that cover it at least fourfold, and their starts."""
    text, rng = genome(700, seed), random.Random(seed)
    starts = [0, 0, 0, *range(0, 600, 15), 600, 600, 600, 600]
    rng.shuffle(starts)
    places = {f"r{number}": start for number, start in enumerate(starts)}
    reads = {name: misread(text[at : at + 100], rate, rng) for name, at in places.items()}
    return text, reads, places


@pytest.mark.parametrize("seed", range(5))
def test_the_forest_recovers_a_layout_with_a_contained_read_and_the_path_does_not(seed):
    text = genome(400, seed)
    spans = {"c": (210, 400), "inner": (130, 200), "a": (0, 140), "b": (100, 250)}
    (contig,) = graphalign.layout(cut(text, **spans), method="forest").contigs
    assert contig.consensus == text
    assert list(contig.offsets.items()) == [("a", 0), ("b", 100), ("inner", 130), ("c", 210)]
    broken = graphalign.layout(cut(text, **spans), method="path").contigs
    assert [contig.consensus for contig in broken] == [text[:250], text[210:]]


def test_the_path_is_enough_without_contained_reads():
    text = genome(300)
    reads = cut(text, c=(120, 260), a=(0, 100), d=(200, 300), b=(50, 170))
    (contig,) = graphalign.layout(reads, method="path").contigs
    assert contig[1:] == (text, {"a": 0, "b": 50, "c": 120, "d": 200})


@pytest.mark.parametrize("seed", range(3))
def test_the_consensus_outvotes_substitutions_insertions_and_deletions(seed):
    text, reads, places = shotgun(seed)
    (contig,) = graphalign.layout(reads).contigs
    assert contig.consensus == text
    assert contig.offsets == pytest.approx(places, abs=2)


def test_the_forest_is_the_heaviest_and_threads_change_nothing():
    _, reads, _ = shotgun(7)
    found = graphalign.layout(reads, threads=2)
    graph = nx.Graph((edge.left, edge.right, {"weight": edge.score}) for edge in found.overlaps)
    heaviest = nx.maximum_spanning_tree(graph).size("weight")
    assert sum(edge.score for edge in found.overlaps if edge.chosen) == heaviest
    assert found == graphalign.layout(reads, threads=1)


def test_skipping_pairs_by_their_score_loses_no_edge(monkeypatch):
    reads = dict(list(shotgun(8, rate=0.07)[1].items())[:25])
    found = graphalign.layout(reads).overlaps
    monkeypatch.setattr(Minimum, "lowest_score", lambda *_: 0)
    assert len(found) > 10
    assert found == graphalign.layout(reads).overlaps


def test_an_overlap_must_be_long_enough_and_alike_enough():
    reads = cut(genome(200), a=(0, 115), b=(85, 200))
    assert len(graphalign.layout(reads, min_overlap=30).contigs) == 1
    assert len(graphalign.layout(reads, min_overlap=31).contigs) == 2
    reads["a"] = reads["a"][:100] + "NNN" + reads["a"][103:]
    assert len(graphalign.layout(reads, min_identity=91).contigs) == 2
    assert graphalign.layout(reads, min_identity=90).contigs[0].consensus == genome(200)


def test_copies_empty_reads_and_rna_are_laid_out():
    rna = genome(60).replace("T", "U")
    found = graphalign.layout({"part": rna[:30].lower(), "a": rna, "none": "", "b": rna})
    assert [contig[1:] for contig in found.contigs] == [
        (rna, {"part": 0, "a": 0, "b": 0}),
        ("", {"none": 0}),
    ]
    assert all(edge.contained and edge.left != "part" for edge in found.overlaps)


def test_the_command_writes_contigs_and_graph(tmp_path):
    contigs, graph = tmp_path / "contigs.fa", tmp_path / "graph.tsv"
    report = json.loads(succeed("layout", READS, "-o", contigs, "--overlaps", graph, "--json"))
    source = (EXAMPLES / "dna.fa").read_text().splitlines()[1]
    assert contigs.read_text() == f">contig1 reads=4\n{source}\n"
    assert report["contigs"][0]["offsets"] == {"read1": 0, "read2": 32, "read4": 40, "read3": 70}
    rows = list(csv.DictReader(graph.read_text().splitlines(), delimiter="\t"))
    assert [(row["right"], row["offset"], row["contained"]) for row in rows] == [
        ("read4", "8", "1"),
        ("read2", "32", "0"),
        ("read3", "38", "0"),
    ]
    assert succeed("layout", READS, "-o", "-") == contigs.read_text()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--min-overlap", "0"], "from 1 to"),
        (["--min-identity", "0.9"], "give percent"),
        (["--min-identity", "nan"], "give percent"),
        (["--match", "0", "--mismatch", "-1"], "above zero"),
        (["-o", "-", "--json"], "two outputs"),
    ],
)
def test_options_that_make_no_sense_are_refused(options, message):
    assert message in fail("layout", READS, *options, status=2)


def test_too_many_reads_are_refused():
    with pytest.raises(graphalign.InputError, match="use a genome assembler"):
        graphalign.layout({"a": "ACGT" * 400_000, "b": "ACGT" * 400_000})


@pytest.mark.parametrize("turned", [("b",), ("a",), ("b", "d")])
def test_reads_of_both_strands_make_one_contig(turned):
    whole = genome(400)
    reads = {name: whole[80 * row : 80 * row + 160] for row, name in enumerate("abcd")}
    mixed = reads | {name: reverse_complement(reads[name]) for name in turned}
    found = graphalign.layout(mixed)
    assert (found, found.reversed) == (graphalign.layout(reads), turned)
    assert found.contigs[0].consensus == whole
    assert len(graphalign.layout(mixed, one_strand=True).contigs) > 1


def test_rare_amino_acids_score_as_in_every_command():
    rows = {"a": "MKVUOEFGHIK*", "b": "MKVCKEFGHIK*"}
    for scores in ({}, {"match": 2, "mismatch": -1}):
        expected = graphalign.score(rows, **scores).sum_of_pairs.similarity
        assert graphalign.pair(rows, **scores).score == expected
        found = graphalign.layout(rows, min_overlap=5, min_identity=50, **scores)
        assert found.overlaps[0].score == expected
