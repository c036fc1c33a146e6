"""VCF, as bcftools judges it, and the table of variants."""

import shutil
import subprocess

import numpy as np
import pytest
from Bio.Seq import Seq

import graphalign as library
from graphalign.formats.variants.vcf import vcf_lines
from graphalign.model.alignment import Alignment
from graphalign.model.records import Record
from tests.support.commands import EXAMPLES, fail, succeed
from tests.support.database import unavailable
from tests.support.files import written


def bcftools(*words):
    if not shutil.which("bcftools"):
        unavailable("install bcftools")
    return subprocess.run(["bcftools", *words], capture_output=True, text=True, check=True).stdout


def records_in(text):
    return [line.split("\t") for line in text.splitlines() if not line.startswith("#")]


def require_sound(vcf, rows, folder):
    """The first row is the reference."""
    (name, reference), *samples = rows.items()
    fasta = written(folder, {name: reference}, "reference.fa")
    assert records_in(bcftools("norm", "-f", fasta, vcf)) == records_in(vcf.read_text()) != []
    bcftools("view", "-Ob", "-o", packed := folder / "calls.bcf", vcf)
    bcftools("index", packed)
    for sample, letters in samples:
        assert (
            "".join(bcftools("consensus", "-f", fasta, "-s", sample, packed).split()[1:]) == letters
        )


@pytest.mark.parametrize("seed", range(8))
def test_any_alignment_of_repeats_gives_its_rows_back(seed, tmp_path):
    rng = np.random.default_rng(seed)
    cells = np.tile(rng.choice(list("AAAAC" if seed % 2 else "ACGT"), 200), (12, 1))
    cells = np.where(
        rng.random(cells.shape) < 0.15, rng.choice(list("ACGT----"), cells.shape), cells
    )
    rows = {f"s{n}": f"GTCGTTGC{''.join(row)}GT" for n, row in enumerate(cells)}
    lines = vcf_lines(Alignment([Record(*row) for row in rows.items()], "dna"), None)
    vcf = written(tmp_path, "\n".join(lines) + "\n", "calls.vcf")
    require_sound(vcf, {name: row.replace("-", "") for name, row in rows.items()}, tmp_path)


def test_genomes_are_called_against_the_named_row(tmp_path):
    genome = "".join(np.random.default_rng(0).choice(list("ACGT"), 3000))
    changed = genome[:500] + "ACGT".replace(genome[500], "")[0] + genome[501:]
    rows = {
        "ref": genome,
        "a": changed[:900] + changed[907:],
        "b": genome[:2000] + "GATTACA" + genome[2000:],
    }
    vcf = tmp_path / "calls.vcf"
    succeed(
        "align", written(tmp_path, dict(reversed(rows.items()))), "--reference", "ref", "-o", vcf
    )
    require_sound(vcf, rows, tmp_path)
    rows |= {"masked": genome[:480] + "N" * 35 + genome[520:], "short": genome[600:1500]}
    calls = records_in(succeed("align", written(tmp_path, rows), "--format", "vcf"))
    assert ["".join(call[9:]) for call in calls] == ["10..", "1000", "010."]


def test_what_vcf_cannot_be_is_refused_before_aligning(tmp_path):
    outputs = "-o", tmp_path / "a.vcf", "--save", tmp_path / "a.galign"
    assert "these are proteins" in fail("align", EXAMPLES / "proteins.fa", *outputs)
    assert "--reference is for VCF" in fail(
        "align", EXAMPLES / "dna.fa", "--reference", "x", status=2
    )
    assert "no sequence is named x" in fail(
        "align", EXAMPLES / "dna.fa", *outputs, "--reference", "x"
    )
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("strand", "+-")
def test_the_table_has_the_changes_of_amino_acids(strand, tmp_path):
    left, intron, right = "CCGTTAGCATTACGGACT", "GTAAGTCCTGACTAACAG", "TCCAGGATCCTTGACGCA"
    genes = {
        "ref": "ATGGCTTGGG|ATAAACATTGTGAAGGCTTTCCGTAA",
        "twice": "ATGGCTTGGG|GCAAACATTGTGAAGGCTTTCCGTAA",
        "lacking": "ATGGCTTGGG|ATAAACATTGTGAATTTCCGTAA",
        "shifted": "ATGGCTTGGG|ATAAACATTGTGAAGGCTTTCGTAA",
    }
    rows = {name: left + gene.replace("|", intron) + right for name, gene in genes.items()}
    exons = [(19, 28), (47, 72)]
    if strand == "-":
        rows = {name: str(Seq(row).reverse_complement()) for name, row in rows.items()}
        exons = [(91 - end, 91 - start) for start, end in exons]
    gff = "".join(f"ref\t.\tCDS\t{a}\t{b}\t.\t{strand}\t0\tID=c;gene=abc\n" for a, b in exons)
    table = library.align(rows, features=written(tmp_path, gff, "a.gff")).table("variants")
    assert table["gene"] == ["abc"] * 4
    assert table["change"][:2] == ["D4G", "D4G"]
    assert table["change"][2] in ("deletion in 9-9", "deletion in 8-9", "deletion in 9-10")
    assert table["change"][3] == "frameshift at 11"


def test_rows_that_are_there_are_skipped_or_replaced():
    old = {"a": "MKVLAAGIWCHY", "b": "MKVL--GIWCHY"}
    new = {"b": "MKVLGIWCHY", "a": "MKVLAAGIWCHW", "c": "MRVLAAGLWCHY"}
    assert list(library.align(new, add_to=old, existing="skip").alignment) == ["a", "b", "a_2", "c"]
    assert dict(library.align({"b": new["b"]}, add_to=old, existing="skip").alignment) == old
    del new["b"]
    assert dict(library.align(new, add_to=old, existing="replace").alignment) == old | new
