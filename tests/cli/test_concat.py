"""From a batch's alignments to a supermatrix."""

import pytest
from Bio import AlignIO

import graphalign as library
from tests.support.commands import fail, graphalign, succeed
from tests.support.files import written

GENES = {
    "OG 1": {"cat_1": "MKVLEW", "dog_7": "MKV-EW", "eel_2": "MRVLEF"},
    "OG2": {"eel_9": "QPLF", "cat_4": "QPIF"},
    "OG3": {"dog_1": "WWEL"},
}
JOINED = {"cat": "MKVLEWQPIF", "dog": "MKV-EW----", "eel": "MRVLEFQPLF"}
OPTIONS = ("--taxon", "^(.+?)_", "--min-taxa", 2)


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "genes").mkdir()
    for name, rows in GENES.items():
        written(tmp_path / "genes", rows, f"{name}.fa")
    return tmp_path / "genes"


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("p.nex", "#NEXUS\nbegin sets;\n  charset OG_1 = 1-6;\n  charset OG2 = 7-10;\nend;\n"),
        ("p.txt", "LG, OG_1 = 1-6\nLG, OG2 = 7-10\n"),
    ],
)
def test_missing_taxa_are_filled_and_thin_genes_dropped(folder, name, text, tmp_path):
    for _ in range(2):
        outcome = graphalign(
            "concat",
            folder,
            *OPTIONS,
            "-o",
            out := tmp_path / "all.phy",
            "--partitions",
            tmp_path / name,
        )
    assert "fewer than 2 taxa: OG3" in outcome.err
    assert {row.id: str(row.seq) for row in AlignIO.read(out, "phylip-relaxed")} == JOINED
    assert (tmp_path / name).read_text() == text
    assert dict(library.concat(GENES, taxon="^(.+?)_", min_taxa=2).alignment) == JOINED


def test_a_batchs_other_files_are_passed_over(folder, tmp_path):
    succeed("align", folder, "-o", out := tmp_path / "out", "--save", out, "--tree-out", out)
    assert succeed("concat", out, *OPTIONS).split()[::2] == [">cat", ">dog", ">eel"]


def test_what_cannot_be_joined_is_named(folder):
    assert "finds no taxon in cat_1" in fail("concat", folder, "--taxon", "(x)")
    assert "is no regular expression" in fail("concat", folder, "--taxon", "(", status=2)
    assert "no gene has 9 taxa" in fail("concat", folder, "--min-taxa", 9)
    assert "is an input" in fail("concat", folder, "-o", folder / "OG2.fa", status=2)
    written(folder, {"cat_1": "ACGTACGT", "dog_2": "ACGTACGT"}, "OG4.fa")
    assert "join one kind at a time" in fail("concat", folder, *OPTIONS)
    written(folder, {"cat_1": "MKE", "cat_2": "MKE"}, "OG4.fa")
    assert "OG4.fa: cat_1, cat_2 are of one taxon, cat" in fail("concat", folder, *OPTIONS)


def test_genes_that_share_no_taxon_get_a_warning(folder):
    assert "no taxon is in two genes" in graphalign("concat", folder).err
    assert "no taxon" not in graphalign("concat", folder, *OPTIONS).err
