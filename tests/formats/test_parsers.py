"""What other programs write, what a cut-off copy leaves, and any bytes at all."""

import gzip
import random
import re
from contextlib import suppress
from types import SimpleNamespace

import psutil
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from graphalign.errors import InputError
from graphalign.formats import compression, detection, text
from graphalign.formats.anchors import read_anchors
from graphalign.formats.matrices import read_matrix
from graphalign.formats.sequences import read_records
from graphalign.formats.trees import read_tree
from graphalign.model.alphabet import RESIDUE_LETTERS
from graphalign.model.records import GAP_LETTERS, Record
from tests.support.files import DNA, by_biopython, written

ROWS = [("one", "ACGTAC-TACGT"), ("two", "AC--ACGTaCGT")]
SAMPLES = {
    "fasta": ">one\nACGTAC\n-TACGT\n>two\nAC--ACGTaCGT\n",
    "clustal": "MUSCLE (3.8) multiple sequence alignment\n\none ACGTAC 6\ntwo AC--AC 4\n"
    "    **  *:\n\none -TACGT 11\ntwo GTaCGT 10\n",
    "clustal by DIALIGN": "DIALIGN 2.1 multiple sequence alignment \n\n// \n\n\n"
    "one ACGTAC-TACGT\ntwo AC--ACGTaCGT\n",
    "stockholm": "# STOCKHOLM 1.0\n#=GF ID x\n\none ACGTAC\n#=GR one SS <<..>>\ntwo AC--AC\n\n"
    "one -TACGT\ntwo GTaCGT\n#=GC RF xxxxxx\n//\n",
    "msf": "PileUp\n\n x.msf MSF: 12 Type: N Check: 0 ..\n\n Name: one oo Len: 12 Check: 0\n"
    " Name: two oo Len: 12 Check: 0\n\n//\n\n    1   12\none ACGTAC-TAC GT\ntwo AC--ACGTaC GT\n",
    "phylip interleaved": " 2 12\none ACGTAC\ntwo AC--AC\n\n-TA CGT\nGTa CGT\n",
    "phylip sequential": "2 12\none       ACGTAC\n-TACGT\ntwo       AC--AC\nGTaCGT\n",
    "nexus interleaved": "#nexus\n[a [nested]\n> comment; it's]\n"
    "BEGIN TAXA; DIMENSIONS NTAX=2; END;\n"
    "BEGIN CHARACTERS;\nDIMENSIONS NCHAR = 12;\nFORMAT MATCHCHAR=. GAP=- INTERLEAVE;\nMATRIX\n"
    "one ACG[3]TAC\n'two' ..--..\n\none -TACGT\ntwo G.a...;\nEND;\n",
    "nexus sequential": "#NEXUS\nbegin data; dimensions ntax=2 nchar=12; format interleave=no;\n"
    "matrix one\nACGTAC\n-TACGT\ntwo AC--AC\nGTaCGT\n;\nend;\n",
    "fastq wrapped": "@one\nACGTAC\n-TACGT\n+one\n@IIIII\n>IIIII\n"
    "@two\nAC--ACGTaCGT\n+\n+IIIIIIIIIII\n",
}
ENTRIES = {name: by_biopython(DNA, name) for name in ("genbank", "embl")}


def parsed(data):
    data = data.encode() if isinstance(data, str) else data
    file = text.Snapshot("file")
    file.data = data
    records = detection.parse_blocks(text.read_blocks(file), "file").records
    return [(record.header, record.letters) for record in records]


@pytest.mark.parametrize("kind", SAMPLES)
@pytest.mark.parametrize(
    "change",
    [
        str,
        lambda s: s.replace("\n", "\r\n\r\n"),
        lambda s: s.replace("\n", " \n"),
        "A title\n".__add__,
    ],
    ids=["as it is", "double-spaced", "trailing spaces", "titled"],
)
def test_dialects(kind, change):
    assert [(name.strip(), row) for name, row in parsed(change(SAMPLES[kind]))] == ROWS


@pytest.mark.parametrize("kind", ["clustal", "msf"])
def test_words_of_a_header_do_not_become_residues(kind):
    content = re.sub("(?m)^(one|two) ", r"\1 a gene    ", SAMPLES[kind])
    assert parsed(content) == [(f"{name} a gene", row) for name, row in ROWS]


def test_a_pir_description_is_no_sequence():
    assert parsed(">DL;one\nA gene\nACGTAC-TACGT*\n>DL;two\n\nAC--ACGTaCGT\n*\n") == ROWS


def test_strict_phylip_names_may_hold_spaces_and_touch_their_letters():
    rows = parsed("2 4\nHomo sapieACGT\nPan t.    AC-T\n")
    assert rows == [("Homo sapie", "ACGT"), ("Pan t.", "AC-T")]


def test_names_that_another_program_cut_short_stay_separate_records():
    assert parsed(SAMPLES["clustal"].replace("two", "one")) == [("one", row) for _, row in ROWS]


@pytest.mark.parametrize(
    ("content", "header"),
    [
        ("LOCUS  X 4 bp\nDEFINITION  A gene,\n   cds.\nVERSION  X1.2\nORIGIN\n 1 acgt\n//", "X1.2"),
        (
            "ID   P_HUMAN  Reviewed;\nDE   A gene,\nDE   cds\nSQ   SEQUENCE 4 AA;\n  ACGT\n//",
            "P_HUMAN",
        ),
        ("# STOCKHOLM 1.0\n#=GS x DE A gene, cds\nx ACGT\n//", "x"),
    ],
)
def test_descriptions_join_the_header(content, header):
    assert parsed(content) == [(f"{header} A gene, cds", "ACGT")]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (SAMPLES["clustal"].replace("two GTaCGT 10\n", ""), "line 4: two has 6 columns"),
        (SAMPLES["clustal"].replace("one -T", "two -T"), "line 7: expected one"),
        (SAMPLES["clustal"].replace("GTa", "G\u2013a"), "line 8, column 6: U.2013"),
        (SAMPLES["stockholm"][:-3], "cut off"),
        (SAMPLES["stockholm"] * 2, "more follows the first alignment"),
        (SAMPLES["msf"][:-4], "line 6: the rows below hold less"),
        (SAMPLES["phylip interleaved"][:-4], "not 2 rows of 12 columns"),
        ("2 4\none ACGT\ntwo ..C.\n", "a dot may be"),
        (SAMPLES["nexus sequential"][:-12], "0 whole matrices"),
        (SAMPLES["nexus sequential"].replace("ntax=2", "ntax=3"), "not NTAX rows"),
        (SAMPLES["nexus sequential"].replace("GTa", "G{AT}a"), "set of states"),
        (SAMPLES["fastq wrapped"][:-4], "line 7: this FASTQ record is cut off"),
        (ENTRIES["genbank"][:-30], "cut off"),
        (ENTRIES["embl"].replace("//\n", "", 1), "end with //"),
        ("LOCUS  X\nCONTIG  join(A:1..9)\n//\n", "no sequence"),
        (ENTRIES["genbank"] + SAMPLES["fasta"], "belong to no record"),
    ],
    ids=lambda value: value[:12],
)
def test_a_broken_file_loses_nothing_silently(content, message):
    with pytest.raises(InputError, match=message):
        parsed(content)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (gzip.compress(b">a\n" + b"\n" * (text.MOST_LINES + 1)), "lines, and the limit is"),
        (b">\n" * (text.MOST_RECORDS + 1), "limit of 5,000,000 records"),
    ],
    ids=["lines", "records"],
)
def test_limits(content, message):
    with pytest.raises(InputError, match=message):
        parsed(content)


@pytest.mark.parametrize("pack", [bytes, gzip.compress])
def test_blocks_change_neither_records_nor_line_numbers(monkeypatch, pack):
    content = "".join(f">s{n} x\r\nAC GT\r\n\r\n{'A' * n}\r\n" for n in range(40)).encode()
    whole = parsed(content)
    monkeypatch.setattr(compression, "PIECE", 50)
    assert parsed(pack(content)) == whole
    with pytest.raises(InputError, match="line 161, column 2"):
        parsed(pack(content + b"A%"))


def test_an_endless_file_is_refused():
    with pytest.raises(InputError, match="more than the limit of 256 MiB"):
        read_records("/dev/zero")


def test_a_file_that_memory_cannot_hold_is_refused(monkeypatch):
    monkeypatch.setattr(psutil, "virtual_memory", lambda: SimpleNamespace(available=50 * 2**20))
    with pytest.raises(InputError, match="takes about 120 MiB to read, and 50 MiB are free"):
        parsed(b"A" * 20 * 2**20)


@pytest.mark.parametrize("source", [{"a": None}, {"a": 12}, {"a\nb": "AC"}, ["ACGT"], 5, {}])
def test_python_objects_that_are_no_sequences(source):
    with pytest.raises(InputError):
        read_records(source)


def check_records_or_clear_error(data):
    try:
        rows = parsed(data)
    except InputError as error:
        message = str(error)
    else:
        assert set("".join(letters for _, letters in rows)) <= set(RESIDUE_LETTERS + GAP_LETTERS)
        return
    assert message.startswith("file")
    assert "; " in message
    assert "\n" not in message


def damaged(sample, rng):
    """Cut, repeat, and splice in pieces that mean something to one parser or another."""
    data = sample.encode()
    pieces = [*b"> // ; ' '' [ ] @ + # , ( ) : \" 0 -1 1e999 nan matrix ID \xff \xc2\xa0".split()]
    pieces += [b"\n", b"\r", b" ", b"\t", b"\x0c", b"\x1c", b"\xc2\xb2", b"9" * 5000]
    for _ in range(rng.randint(1, 4)):
        start = rng.randrange(len(data) + 1)
        stop = start + rng.choice([0, 0, 1, 3, 20, len(data)])
        data = data[:start] + rng.choice([b"", data[start:stop] * 2, *pieces]) + data[stop:]
    return data


@given(st.binary(max_size=200) | st.text(">@+;ACx-1 \n\r\ufeff", max_size=60).map(str.encode))
@settings(derandomize=True, database=None, deadline=None, max_examples=300)
def test_any_bytes_give_records_or_a_clear_error(data):
    check_records_or_clear_error(data)


@pytest.mark.parametrize("kind", SAMPLES | ENTRIES)
def test_damaged_files_give_records_or_a_clear_error(kind):
    rng = random.Random(kind)
    for _ in range(1000):
        check_records_or_clear_error(damaged((SAMPLES | ENTRIES)[kind], rng))


RECORDS = [Record(name, "ACGT" * 5) for name in "abc"]
SIDE_FILES = {
    "anchors": (lambda path: read_anchors(path, RECORDS), "x,y\n1,2,3,4,5,6.5\nb c 1 1 2 0 # z\n"),
    "matrix": (read_matrix, "# x\n  A C\nA 1 -1\nC -1 2.5\n"),
    "tree": (lambda path: read_tree(path, RECORDS), "[&R] ((a:0.1,'b':2e-1)90:1,\nc[x]);\n"),
}


@pytest.mark.parametrize("kind", SIDE_FILES)
def test_damaged_side_files_give_a_result_or_a_clear_error(tmp_path, kind):
    (read, sample), rng, accepted = SIDE_FILES[kind], random.Random(kind), 0
    for _ in range(600):
        with suppress(InputError):
            read(written(tmp_path, damaged(sample, rng)))
            accepted += 1
    assert 0 < accepted < 600
