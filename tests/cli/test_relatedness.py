"""--tree-out, --distances and --order tree"""

import io
from itertools import combinations

import pytest
from Bio import AlignIO, Phylo

from graphalign.formats import similarity
from graphalign.methods import METHODS
from tests.support.commands import fail, succeed
from tests.support.families import related_sequences
from tests.support.files import DNA, PROTEINS, aligned, pairs_in, rows_in, written

CLANS = [related_sequences(seed, 3, 60, substitutions=0.1) for seed in (3, 4)]
MIXED = {f"{clan}'{row}:": CLANS[clan][row] for row in range(3) for clan in range(2)}


def clustered(tmp_path, family, *options):
    tree, matrix = tmp_path / "tree.nwk", tmp_path / "distances.tsv"
    options = "--order", "tree", "--tree-out", tree, "--distances", matrix, *options
    rows = rows_in(aligned(tmp_path, family, *options)[0])
    header, *lines = (line.split("\t") for line in matrix.read_text().splitlines())
    apart = {(x[0], b): float(d) for x in lines for b, d in zip(header[1:], x[1:], strict=True)}
    return rows, Phylo.read(tree, "newick"), apart


@pytest.mark.parametrize("method", sorted(METHODS.keys() - {"tree", "exact"}))
def test_the_three_outputs_agree(tmp_path, method):
    family = {name.replace("'", ""): row for name, row in MIXED.items()}
    family |= {"copy": CLANS[0][0], "void": ""}
    rows, tree, apart = clustered(tmp_path, family, "--method", method)
    assert rows == rows_in(aligned(tmp_path, family, "--method", method)[0])
    assert [leaf.name for leaf in tree.get_terminals()] == list(rows)
    assert tree.is_bifurcating()
    assert tree.is_monophyletic([leaf for leaf in tree.get_terminals() if leaf.name[0] in "0c"])
    assert tree.distance("copy", "00:") == 0
    for one, other in combinations(rows, 2):
        pairs = [pair for pair in zip(rows[one], rows[other], strict=True) if "-" not in pair]
        differing = sum(a != b for a, b in pairs) / len(pairs) if pairs else 1
        assert apart[one, other] == apart[other, one] == pytest.approx(differing, abs=1e-5)


def test_rows_beyond_the_clustered_ones_join_their_nearest(tmp_path, monkeypatch):
    monkeypatch.setattr(similarity, "MOST_CLUSTERED", 2)
    rows, tree, _ = clustered(tmp_path, DNA)
    assert [leaf.name for leaf in tree.get_terminals()] == list(rows)
    depths = [tree.distance(name) for name in DNA]
    assert max(depths) == pytest.approx(min(depths), abs=1e-4)


def test_the_tree_can_be_given_back_whatever_the_names(tmp_path):
    aligned(tmp_path, MIXED, "--tree-out", tmp_path / "t", "-o", tmp_path / "out.fa")
    assert "tree" in succeed("score", tmp_path / "out.fa", "--tree", tmp_path / "t")


def test_one_row_is_a_tree_and_a_matrix(tmp_path):
    aligned(tmp_path, {"a": "MKV"}, "--tree-out", tmp_path / "t", "--distances", tmp_path / "d")
    assert (tmp_path / "t").read_text() == "(a:0.00000);\n"
    assert (tmp_path / "d").read_text() == "    1\na          0.00000\n"


def test_sorted_rows_keep_their_names_and_confidence(tmp_path):
    family = [("same", row) for row in MIXED.values()]
    plain, by_tree = (
        {
            record.id: (record.seq, record.letter_annotations)
            for record in AlignIO.read(io.StringIO(text), "stockholm")
        }
        for order in ("input", "tree")
        for text in aligned(tmp_path, family, "--format", "stockholm", "--order", order)[:1]
    )
    assert plain == by_tree
    assert list(plain) != list(by_tree)


def test_a_batch_gets_them_for_each_family(tmp_path):
    inputs, out = (written(tmp_path, DNA, "a"), written(tmp_path, PROTEINS, "b")), tmp_path / "out"
    succeed("align", *inputs, "-o", out, "--tree-out", out, "--distances", out, "--order", "tree")
    leaves = Phylo.read(out / "b.nwk", "newick").get_terminals()
    assert [leaf.name for leaf in leaves] == [
        name for name, _ in pairs_in((out / "b.fa").read_text())
    ]
    assert len((out / "a.distances.tsv").read_text().splitlines()) == 1 + len(DNA)


@pytest.mark.parametrize("option", ["--tree-out", "--distances", "--events", "--confidence"])
def test_a_table_does_not_replace_sequences(tmp_path, option):
    first = written(tmp_path, DNA, "first.fa")
    assert "holds sequences" in fail("align", option, first, written(tmp_path, DNA), status=2)
    assert rows_in(first.read_text()) == DNA
