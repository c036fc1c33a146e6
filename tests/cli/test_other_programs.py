"""What we write, given to the programs that read it, and what they write, given to us."""

import io
import shutil
import subprocess

import pytest
from Bio import AlignIO, Phylo

from graphalign.formats.sequences import read_records
from tests.support.commands import fail, succeed
from tests.support.database import unavailable
from tests.support.files import DNA, PROTEINS, aligned, named, rows_in, ungapped, written

PACKAGES = {"hmm": "hmmer", "cm": "infernal", "Fast": "fasttree", "iq": "iqtree", "mb": "mrbayes"}
NAMES = ["SARS-CoV-2", "Müller_1", "sp|P1|A/2-9", "it's[1];", "sars_cov_2"]
RAGGED = PROTEINS | {"s1": "WWWWWWWW" + PROTEINS["s1"], "copy": PROTEINS["s2"]}
RARE = {
    name: f"{row[:30]}UOBZJ?{row[30:]}*" for name, row in zip(NAMES, RAGGED.values(), strict=True)
}
RNA = {name: row.replace("T", "U") for name, row in DNA.items()}
MIXED = {name: row[:70] + "URYNX" + row[70:] for name, row in zip(NAMES, DNA.values(), strict=True)}


def program(folder, name, *arguments, typed=""):
    if not shutil.which(name):
        package = next(package for start, package in PACKAGES.items() if name.startswith(start))
        unavailable(f"{name} was not found; install it (apt-get install {package})")
    done = subprocess.run(
        [name, *map(str, arguments)],
        input=typed.encode(),
        cwd=folder,
        capture_output=True,
        timeout=120,
    )
    assert done.returncode == 0, done.stdout[-500:] + done.stderr[-500:]
    return done.stdout.decode(errors="replace")


def is_read_by_mrbayes(folder):
    said = program(folder, "mb", typed="execute family\nquit\n")
    return "Successfully read matrix" in said and "error" not in said.lower()


def output(folder, family, format_, *options):
    return written(folder, aligned(folder, family, "--format", format_, *options)[0], "family")


@pytest.mark.parametrize("format_", ["stockholm", "a2m", "a3m", "fasta", "clustal", "phylip"])
@pytest.mark.parametrize("family", [RAGGED, DNA, RARE], ids=["protein", "dna", "rare"])
def test_hmmbuild_accepts(tmp_path, format_, family):
    if format_ not in ("a2m", "a3m"):
        family = {name: row.replace("?", "") for name, row in family.items()}
    if format_ == "phylip":  # HMMER reads ten letters of a name
        family = named(family.values())
    informat = {"fasta": "afa", "a3m": "a2m"}.get(format_, format_)
    program(tmp_path, "hmmbuild", "--informat", informat, "hmm", output(tmp_path, family, format_))
    assert f"NSEQ  {len(family)}\n" in (tmp_path / "hmm").read_text()


def test_a2m_tells_what_it_replaced(tmp_path):
    text, notes = aligned(tmp_path, RARE, "--format", "a2m")
    assert "wrote * as X, ? as X, O as K" in notes[-1]
    assert not set("*?Oo") & set("".join(rows_in(text).values()))


def test_hmmalign_a2m_can_be_added_to_assessed_and_compared(tmp_path):
    program(tmp_path, "hmmbuild", "hmm", output(tmp_path, PROTEINS, "stockholm"))
    given = written(tmp_path, RAGGED, "given.fa")
    for name, format_ in (("dotless", "A2M"), ("whole", "afa")):
        program(tmp_path, "hmmalign", "--outformat", format_, "-o", name, "hmm", given)
    dotless, whole = tmp_path / "dotless", tmp_path / "whole"
    assert "." not in dotless.read_text()

    def matches(rows):
        columns = zip(*rows, strict=True)
        return [column for column in columns if any(letter.isupper() for letter in column)]

    expected = matches(record.letters for record in read_records(whole))
    assert matches(rows_in(succeed("assess", dotless)).values()) == expected
    assert "TC         100.0" in succeed("compare", dotless, whole)
    new = written(tmp_path, {"new": PROTEINS["s3"][5:]}, "new.fa")
    rows = ungapped(rows_in(succeed("align", new, "--add-to", dotless)))
    assert {name: row.upper() for name, row in rows.items()} == RAGGED | {"new": PROTEINS["s3"][5:]}


def test_a3m_is_a2m_without_dots_and_reads_back(tmp_path):
    a2m = aligned(tmp_path, RAGGED, "--format", "a2m")[0]
    aligned(tmp_path, RAGGED, "-o", tmp_path / "out.a3m")
    assert (tmp_path / "out.a3m").read_text() == a2m.replace(".", "") != a2m
    records = read_records(tmp_path / "out.a3m")
    assert len({len(record.letters) for record in records}) == 1
    assert {r.name: r.letters.replace("-", "").upper() for r in records} == RAGGED


def test_cmbuild_takes_the_consensus_structure(tmp_path):
    stem = {name: f"GGCGCAGC{row[:30]}GCUGCGCC" for name, row in RNA.items()}
    report = program(tmp_path, "cmbuild", "cm", output(tmp_path, stem, "stockholm", "--fold"))
    [fields] = [line.split() for line in report.splitlines() if line.strip()[:1] == "1"]
    assert int(fields[2]) == len(stem)
    assert int(fields[6]) >= 6  # base pairs


@pytest.mark.parametrize("format_", ["fasta", "phylip"])
def test_fasttree_accepts(tmp_path, format_):
    family = {f"alike_for_more_than_thirty_letters_{name}": DNA[name] for name in DNA}
    tree = program(tmp_path, "FastTree", "-nt", output(tmp_path, family, format_))
    leaves = Phylo.read(io.StringIO(tree), "newick").get_terminals()
    assert sorted(leaf.name for leaf in leaves) == list(family)


@pytest.mark.parametrize("format_", ["fasta", "phylip", "nexus", "clustal", "msf"])
def test_iqtree_accepts(tmp_path, format_):
    path = output(tmp_path, MIXED if format_ == "nexus" else DNA, format_)
    program(tmp_path, "iqtree2", "-s", path, "-m", "JC", "-n", 0, "-nt", 1, "-quiet")
    assert len(Phylo.read(tmp_path / "family.treefile", "newick").get_terminals()) == len(DNA)


@pytest.mark.parametrize("family", [RARE, MIXED, RNA], ids=["protein", "dna", "rna"])
def test_mrbayes_accepts(tmp_path, family):
    path = output(tmp_path, family, "nexus")
    assert is_read_by_mrbayes(tmp_path)
    assert len(AlignIO.read(path, "nexus")) == len(read_records(path)) == len(family)


def test_nexus_tells_which_names_it_changed(tmp_path):
    text, notes = aligned(tmp_path, MIXED, "--format", "nexus")
    assert any("SARS-CoV-2 as SARS_CoV_2_1" in note for note in notes)
    assert r"[ Muller_1 was M\xfcller_1 ]" in text


def test_long_rows_are_interleaved_for_mrbayes(tmp_path):
    genome = "".join(DNA.values()) * 140
    assert len(genome) > 100_000
    path = output(tmp_path, dict.fromkeys("abcd", genome), "nexus")
    assert is_read_by_mrbayes(tmp_path)
    assert [record.letters for record in read_records(path)] == [genome] * 4


def test_a3m_keeps_its_match_columns(tmp_path):
    text = ">query\nMKTAYIAKQRQ\n>a\nMKwwTAYIA--RQ\n>b\n--PPPPPPPPPgggg\n"
    path = written(tmp_path, text + "\0", "in.a3m")
    assert succeed("assess", path, "--format", "a3m") == text
    new = written(tmp_path, {"new": "MKTAYIAKCCCQRQ"}, "new.fa")
    added = succeed("align", new, "--add-to", path, "--format", "a3m")
    assert added == text + ">new\nMKTAYIAKcccQRQ\n"


def test_the_name_tells_a3m_that_could_pass_for_fasta(tmp_path):
    rows = {"a": "MKwTAY", "b": "MKTAwY"}
    assert [r.letters for r in read_records(written(tmp_path, rows, "x.a3m"))] == [
        "MKwTA-Y",
        "MK-TAwY",
    ]
    assert [r.letters for r in read_records(written(tmp_path, rows, "x.fa"))] == list(rows.values())
    assert "not aligned" in fail("assess", written(tmp_path, {"a": "ACGTacgt", "b": "ACGT"}))
