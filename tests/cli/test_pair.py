import json
import random
import tracemalloc

import pytest
from Bio import AlignIO
from Bio.Align import PairwiseAligner, substitution_matrices

import graphalign
from tests.support.commands import EXAMPLES, fail, succeed

WORDS = EXAMPLES / "words.fa"
ANDI = (WORDS, "--names", "andi", "handy")
PROTEINS = (EXAMPLES / "proteins.fa", "--names", "protA1", "protC2")
PLUS_OR_MINUS_ONE = {"match": 1, "mismatch": -1, "gap_open": 1, "gap_extend": 1}


def report(*arguments):
    return json.loads(succeed("pair", *arguments, "--json"))


def test_orginal_and_original_score_five():
    scores = "--match", 1, "--mismatch", 0, "--gap-open", 2, "--gap-extend", 2
    assert report(WORDS, "--names", "typo", "word", *scores) == {
        "mode": "global",
        "scoring": "match 1, mismatch 0, gap open 2, gap extend 2",
        "score": 5,
        "columns": 8,
        "identical": 7,
        "identity": 87.5,
        "cigar": "2=1I5=",
        "match_line": "|| |||||",
        "sequences": [
            {"name": "typo", "length": 7, "start": 1, "end": 7, "row": "OR-GINAL"},
            {"name": "word", "length": 8, "start": 1, "end": 8, "row": "ORIGINAL"},
        ],
    }


@pytest.mark.parametrize("flag", ["--edit-distance", "--four-russians"])
def test_andi_and_handy_are_at_distance_two(flag):
    found = report(*ANDI, flag)
    assert (found["distance"], found["score"]) == (2, -2)
    assert [side["row"] for side in found["sequences"]] == ["-andi", "handy"]


def test_the_lectures_other_examples():
    assert graphalign.pair({"r": "GAG", "s": "CACG"}, **PLUS_OR_MINUS_ONE).score == 0
    assert graphalign.pair({"r": "bbaaba", "s": "abbaba"}, four_russians=True).distance == 2
    found = graphalign.pair(WORDS, names=("andi", "handy"), **PLUS_OR_MINUS_ONE)
    assert found.scores_through().tolist() == [
        [1, 1, -2, -5, -8, -9],
        [-2, -1, 1, -2, -5, -6],
        [-5, -4, -2, 1, -2, -3],
        [-8, -7, -5, -2, 1, 0],
        [-9, -8, -6, -3, 0, 1],
    ]


def test_the_table_holds_the_score_of_the_alignment_through_each_point():
    options = *ANDI, "--gap-open", 2.5, "--gap-extend", 0.1
    table = [
        line.split("\t") for line in succeed("pair", *options, "--through-table", "-").splitlines()
    ]
    for i, j in [(0, 0), (1, 4), (3, 0), (4, 5)]:
        assert table[i + 1][j + 1] == str(report(*options, "--through", f"{i}:{j}")["score"])


def test_normalising_finds_one_good_stretch_where_the_sum_bridges_two():
    left, right = "ACGGTCATTGCAGCTAAGCT", "TTGACCGATGCA"
    sequences = {"a": f"{left}AAAAAA{right}", "b": f"{left}CCCCCC{right}"}
    assert graphalign.pair(sequences, mode="local").cigar == "20=6X12="
    found = graphalign.pair(sequences, normalise=5)
    assert (found.rows, found.score, found.normalised_score) == ((left, left), 40, 1.6)


def test_rare_letters_score_as_in_biopython_and_only_equal_ones_are_identical():
    one, other = "MKXBZ*WLE", "MRXDE*WLE"
    blosum = substitution_matrices.load("BLOSUM62")
    aligner = PairwiseAligner(substitution_matrix=blosum, open_gap_score=-11, extend_gap_score=-1)
    found = graphalign.pair({"a": one, "b": other.lower()})
    as_unknown = one.replace("*", "X"), other.replace("*", "X")
    assert (found.score, found.match_line) == (aligner.score(*as_unknown), "|:|::||||")
    assert graphalign.pair({"a": "LOOK", "b": "LKKK"}, edit_distance=True).distance == 2
    assert graphalign.pair({"a": "ACGU", "b": "acgt"}).identity == 100


def test_two_inputs_give_one_sequence_each(tmp_path):
    (tmp_path / "primer.fa").write_text(">x\nGGATCC\n")
    (tmp_path / "gene.fa").write_text(">x\nTTTTGGTTCCAAAA\n")
    found = report(tmp_path / "primer.fa", tmp_path / "gene.fa", "--mode", "semiglobal")
    assert found["cigar"] == "2=1X3="
    assert [(s["name"], s["start"], s["end"]) for s in found["sequences"]] == [
        ("x_1", 1, 6),
        ("x_2", 5, 10),
    ]


def test_semiglobal_warns_of_a_first_sequence_that_is_the_longer(caplog):
    primer, gene = {"primer": "GGATCC"}, {"gene": "TTTTGGATCCAAAA"}
    assert graphalign.pair(primer, gene, mode="semiglobal").cigar == "6="
    assert "other order" not in caplog.text
    assert graphalign.pair(gene, primer, mode="semiglobal").cigar == "4D6=4D"
    assert "first sequence, gene, into the second, primer, which is shorter" in caplog.text


def test_the_report_names_the_defaults_that_were_filled_in():
    found = graphalign.pair({"a": "ACGT", "b": "ACT"}, gap_open=1.5)
    assert "scoring     match 2, mismatch -3, gap open 1.5, gap extend 1.5\n" in str(found)


@pytest.mark.parametrize("name", ["fasta", "clustal", "phylip", "nexus", "msf"])
def test_biopython_reads_the_rows_back(name, tmp_path):
    found = report(*PROTEINS, "--mode", "local", "-o", tmp_path / "out", "--format", name)
    written = AlignIO.read(tmp_path / "out", name)
    assert [str(row.seq) for row in written] == [side["row"] for side in found["sequences"]]


def test_nothing_in_common_is_an_empty_alignment_and_an_empty_sequence_one_gap(tmp_path):
    (path := tmp_path / "two.fa").write_text(">a\x1b[31m\nAAAA\n>b\nCCCC\n")
    assert "0/0" in succeed("pair", path, "--mode", "local")
    assert "is empty" in fail("pair", path, "--mode", "local", "-o", tmp_path / "out.fa")
    assert "\x1b" not in succeed("pair", path)
    found = graphalign.pair({"a": "", "b": "ACGT"})
    assert (found.score, found.rows, found.cigar) == (-11, ("----", "ACGT"), "4I")


@pytest.mark.parametrize("mode", ["global", "local"])
def test_a_large_table_is_never_held(mode):
    one = "".join(random.Random(1).choices("ACGT", k=14_000))
    other = one[:3000] + one[3040:]
    graphalign.pair(WORDS, names=("andi", "handy"))
    tracemalloc.start()
    try:
        found = graphalign.pair({"a": one, "b": other}, mode=mode)
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert found.score == 2 * len(other) - 5 - 39 * 2
    assert peak < 40e6  # the whole table's choices would take 146 MB
    with pytest.raises(graphalign.InputError, match="use --through"):
        found.scores_through()


@pytest.mark.parametrize(
    ("arguments", "status", "message"),
    [
        ((WORDS,), 1, "holds 4 sequences; choose the pair with --names"),
        ((WORDS, WORDS, WORDS), 2, "two inputs with one each"),
        ((WORDS, "--names", "andi", "handi"), 1, "the nearest names: "),
        ((*ANDI, "--through", "5:1"), 1, "from 0:0 to 4:5"),
        ((*ANDI, "--through", "5"), 2, "write I:J"),
        ((*ANDI, "--gap-open", -10), 2, "give --gap-open 10"),
        ((*ANDI, "--match", 1, "--mismatch", 3), 2, "a penalty is negative"),
        ((*ANDI, "--gap-extend", "nan"), 2, "gap extend is nan"),
        ((*ANDI, "--match", 1), 2, "both or neither"),
        ((*ANDI, "--normalise", 0), 2, "above zero"),
        ((*ANDI, "--normalise", 9, "--mode", "global"), 2, "for local alignment"),
        ((*ANDI, "--normalise", 9, "--through-table", "-"), 2, "no such table"),
        ((*ANDI, "--edit-distance", "--gap-open", 3), 2, "leave out --gap-open"),
        ((*ANDI, "--edit-distance", "--mode", "local"), 2, "global or semiglobal"),
        ((*ANDI, "--four-russians", "--through", "0:0"), 2, "give --edit-distance"),
        ((*ANDI, "--format", "fasta", "--json"), 2, "two outputs"),
        ((*ANDI, "-o", "pair.sto"), 2, "choose clustal"),
    ],
)
def test_what_cannot_be_done_is_refused_with_a_remedy(arguments, status, message):
    assert message in fail("pair", *arguments, status=status)


@pytest.mark.parametrize(
    "options", [{"gap": 1}, {"mode": "glocal"}, {"through": (-1, 0)}, {"names": "ab"}]
)
def test_python_refuses_bad_options(options):
    with pytest.raises(graphalign.UsageError):
        graphalign.pair({"a": "ACGT", "b": "ACT"}, **options)


def test_a_pair_has_no_variants(tmp_path):
    succeed("pair", *ANDI, "-o", tmp_path / "pair.vcf")
    assert (tmp_path / "pair.vcf").read_text().startswith(">andi")
    assert "'vcf' is not one of" in fail("pair", *ANDI, "--format", "vcf", status=2)
