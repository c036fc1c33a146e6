"""Anchors, matrices and trees."""

import gzip

import pytest
from Bio.Align import substitution_matrices

from graphalign.algorithms.arrays import NONE
from graphalign.errors import InputError
from graphalign.formats.anchors import read_anchors
from graphalign.formats.matrices import read_matrix
from graphalign.formats.trees import read_tree
from graphalign.model.constraints import Anchor
from graphalign.model.records import Record
from tests.support.files import written

RECORDS = [Record(header, "ACGT" * 5) for header in ("a", "b,1 a gene", "β#2")]
ANCHORS = (Anchor(0, 2, 1, 3, 5, 1.5), Anchor(1, 0, 2, 0, 2, -2.0))


@pytest.mark.parametrize(
    "content",
    [
        "   1 2  3 4 5  1.50000   \n   2 3  1 1 2  -2 \n",
        "a b,1 3 4 5 1.5\nb,1 β#2 1 1 2 -2",
        "a\tb,1 a gene\t3\t4\t5\t1.5\t\r\n\t\t\r\n2\t3\t1\t1\t2\t-2\r\n".encode("utf-16"),
        'seq1,seq2,start1,start2,length,score\na,"b,1",3,4,5,1.5\n2, 3, 1, 1, 2, -2\n,,,,,\n',
        "sep=;\nAnchors of 3 May 2020\n1;2;3.0;4;5;1,5\n2;3;1;1;2;\N{MINUS SIGN}2\n",
        "# motifs\n1 2 3 4 5 1.5  # the first\n\n2 3 1 1 2 -2e0\n",
        gzip.compress(b"1 2 3 4 5 1.5\r2 3 1 1 2 -2\r"),
        "Score,start 2,seq 1,note,start 1,seq 2,Length\n1.5,4,1,a motif,3,2,5\n-2,1,2,x,1,3,2\n",
        "seq1 ,seq2 ,start1 ,start2 ,length ,score\n1,2,3,4,5,1.5\n2,3,1,1,2,-2\n",
        "Seq 1, Seq 2, Start 1, Start 2, Length, Score\n1, 2, 3, 4, 5, 1.5\n2, 3, 1, 1, 2, -2\n",
    ],
    ids=[
        *("DIALIGN", "names", "tabs", "commas", "semicolons", "comments", "gzip", "other order"),
        *("space before commas", "spaces in titles"),
    ],
)
def test_anchors_as_people_save_them(tmp_path, content):
    assert read_anchors(written(tmp_path, content), RECORDS) == ANCHORS


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("1 2 3 4 5", "found 5 columns"),
        ("1 2 3 4 x 1", "whole numbers"),
        ("1 2 1.000 4 5 1", "whole"),
        ("1 2 3 4 5 nan", "priorities numbers"),
        ("1 2 3 4 0 1", "length of 1 or more"),
        ("1 1 3 4 5 1", "one sequence"),
        ("1 4 3 4 5 1", "no sequence 4"),
        ("a c 3 4 5 1", "no sequence is named c"),
        ("1 2 17 4 5 1", "17 to 21 lie outside a"),
        ("seq1,start1,end1,seq2,start2,end2", "other columns"),
    ],
)
def test_a_faulty_first_anchor_is_not_taken_for_a_header(tmp_path, line, message):
    with pytest.raises(InputError, match=f"line 2: .*{message}"):
        read_anchors(written(tmp_path, f"# x\n{line}\n1 2 3 4 5 1\n"), RECORDS)


@pytest.mark.parametrize(
    "content",
    [
        "# NCBI\n   A  C\nA  1 -0.5\nC -0.5 2 # two\n",
        ",a,c\r\nc,-0.5,2\r\na,1,-0.5\r\n,,\r\n".encode("utf-8-sig"),
        "My scores\nbase;A;C\nA;1;-0,5\nC;\N{MINUS SIGN}0,5;2\n",
        '""\t"A"\t"C"\n"A"\t1\t-.5\n"C"\t-.5\t+2\n'.encode("utf-16"),
    ],
    ids=["NCBI", "commas", "semicolons", "tabs"],
)
def test_matrices_as_people_save_them(tmp_path, content):
    assert read_matrix(written(tmp_path, content))[1:] == ("AC", ((1, -0.5), (-0.5, 2)))


def test_a_matrix_file_equals_the_matrix_of_that_name(tmp_path):
    path = written(tmp_path, str(substitution_matrices.load("PAM250")))
    assert read_matrix(path)[1:] == read_matrix("pam250")[1:]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("1 2\n2 1\n", "not a matrix"),
        ("A A\nA 1 1\n", "two columns"),
        ("A C\nA 1 0\nC 0\n", "line 3: write a letter"),
        ("A C\nA 1 inf\nC inf 1\n", "line 2: write a letter"),
        ("A C\nA 1 0\nA 1 0\n", "second row for A"),
        ("A C\nA 1 0\n", "no row for C"),
        ("A C\nA 1 0\nC -1 1\n", "not symmetric"),
        ("A C\nA 0 -1\nC -1 0\n", "similarities"),
    ],
)
def test_faulty_matrices(tmp_path, content, message):
    with pytest.raises(InputError, match=message):
        read_matrix(written(tmp_path, content))


@pytest.mark.parametrize(
    "content",
    [
        "((a,'b,1'),β#2);",
        "A tree (NJ)\r\n# by x\r\n(\r\n(a:0.1,\r\n'b,1 a gene':1e-2)95:0.3,\r\nβ#2:1)\r\n".encode(
            "utf-16"
        ),
        "[&R] ((((a),'b,1')inner[&x=1,y=2],β#2));",
    ],
    ids=["plain", "titled and wrapped", "annotated"],
)
def test_trees_as_programs_write_them(tmp_path, content):
    tree = read_tree(written(tmp_path, content), RECORDS)
    assert (tree.parents, tree.rows) == ((2, 2, 4, 4, NONE), (0, 1, NONE, 2, NONE))
    assert set(tree.labels) <= {"", "inner"}


def test_inner_nodes_may_be_records_and_support_values_are_not(tmp_path):
    records = [Record(name, "A") for name in "12345"]
    tree = read_tree(written(tmp_path, "(((1)2,3)1,4)5;"), records)
    assert (tree.parents, tree.rows) == ((1, 3, 3, 5, 5, NONE), (0, 1, 2, NONE, 3, 4))
    assert not any(tree.labels)


def test_a_deep_tree(tmp_path):
    records = [Record(str(row), "A") for row in range(3000)]
    newick = "(" * 2999 + "0" + "".join(f",{row})" for row in range(1, 3000)) + ";"
    tree = read_tree(written(tmp_path, newick), records)
    assert tree.rows == (0, *(node for row in range(1, 3000) for node in (row, NONE)))
    assert tree.children[2::2] == [[node, node + 1] for node in range(0, 5998, 2)]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "0 Newick trees"),
        ("(a,β#2);\n(a,β#2);", "2 Newick trees"),
        ("((a,'b,1'),β#2", "not a whole Newick tree"),
        ("(a,β#2);", "no node for b,1"),
        ("(a,a,'b,1',β#2);", "more than one node for a"),
        ("(a,x);", "no sequence is named x"),
        ("(a[,β#2);", "never closed"),
        ("(a,,β#2);", "no name"),
    ],
)
def test_faulty_trees(tmp_path, content, message):
    with pytest.raises(InputError, match=message):
        read_tree(written(tmp_path, content), RECORDS)
