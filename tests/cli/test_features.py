"""Features and own numbers: reading them, keeping them, and carrying them to other rows."""

import io
import json

import pytest
from Bio import SeqIO
from Bio.Seq import Seq
from Bio.SeqFeature import SeqFeature, SimpleLocation
from Bio.SeqRecord import SeqRecord

import graphalign as library
from tests.support.commands import EXAMPLES, fail, graphalign, succeed
from tests.support.families import related_sequences
from tests.support.files import written
from tests.support.shapes import atom, same_fold

FAMILY = {
    "one/101-120": "MKVLAAGIWCHYDEFGHPQR",
    "sp|P00002|TWO": "MKVLGIWCHYDEFGHPQR",
    "three 51-70 a kinase": "MRVLAAGLWCHYNEFGHPQR",
}
SITE = [("one/101-120", 113, 113, "active site", "proton acceptor")]
UNIPROT = """ID   ONE_HUMAN               Reviewed;          20 AA.
AC   P00001;
DE   RecName: Full=One;
FT   ACT_SITE        13
FT                   /note="Proton
FT                   acceptor"
FT                   /evidence="ECO:0000255"
FT   DISULFID        2..10
FT   REGION          ?..5
FT   VAR_SEQ         P00001-2:3..4
FT   BINDING       4      6       ATP. {ECO:0000255}.
SQ   SEQUENCE   20 AA;  2300 MW;  0 CRC64;
     MKVLAAGIWC HYDEFGHPQR
//
"""


def features_of(run):
    return [row[:5] for row in zip(*run.table("features").values(), strict=True)]


@pytest.fixture
def run(tmp_path):
    table = written(tmp_path, "one,113,113,active site,proton acceptor\n", "sites.csv")
    saved = tmp_path / "run.galign"
    succeed("align", written(tmp_path, FAMILY), "--features", table, "--save", saved)
    return saved


@pytest.mark.parametrize(
    "text",
    [
        "one\t113\t113\tactive site\tproton acceptor\n",
        'one,113,113,active site,"proton\nacceptor"\r\n',
        "one/101-120,113,,active site,proton acceptor,,\r\n,,,,\r\n",
        '\ufeffType;Position;Sequence;Note\n"active site";113,0;one;proton acceptor\n',
        "sequence\tfrom\tto\tkind\tnote\none\t113\t113\tactive site\tproton acceptor".encode(
            "utf-16"
        ),
        "# mine\none,113-113,active site,proton acceptor\n",
        "##gff-version 3\none\tUniProtKB\tactive site\t113\t113\t.\t.\t.\t"
        "Note=proton%20acceptor\t\n##FASTA\n>one\nMKV\n",
        "active site\tff0000\nSTARTGROUP\ta\n"
        "proton acceptor\tone\t-1\t113\t113\tactive site\nENDGROUP\ta\n",
        "proton acceptor\tID_NOT_SPECIFIED\t0\t113\t113\tactive site\t0.5\n",
    ],
)
def test_every_form_of_file_gives_the_same(text, tmp_path):
    assert features_of(library.align(FAMILY, features=written(tmp_path, text, "f.txt"))) == SITE


def test_a_line_that_fits_no_row_is_named_and_the_rest_are_kept(tmp_path):
    text = "one,90,105,domain\nnobody,1,2,x\none,13,13,x\nP00002,17,19,x\nP00002,3,4,turn\n"
    table, saved = written(tmp_path, text, "f.csv"), tmp_path / "run.galign"
    err = graphalign("align", written(tmp_path, FAMILY), "--features", table, "--save", saved).err
    assert "line 2: no sequence is named nobody" in err
    assert "line 3: 13-13 lies outside one/101-120, with numbers 101 to 120" in err
    assert "line 4: 17-19 lies outside" in err
    kept = [("one/101-120", 101, 105, "domain", ""), ("sp|P00002|TWO", 3, 4, "turn", "")]
    assert features_of(library.load(saved)) == kept
    table.write_text("one,113,113,x\none,many,more,x\n")
    assert "line 2: this is no feature" in fail("align", tmp_path / "in.fa", "--features", table)


def test_uniprot_keeps_what_has_a_place(tmp_path):
    assert [row[1:] for row in features_of(library.align(written(tmp_path, UNIPROT, "a.txt")))] == [
        (13, 13, "ACT_SITE", "Proton acceptor"),
        (2, 2, "DISULFID", ""),
        (10, 10, "DISULFID", ""),
        (4, 6, "BINDING", "ATP."),
    ]


@pytest.mark.parametrize("form", ["genbank", "embl", "records"])
def test_features_turn_with_their_row(form):
    rows = [Seq(row) for row in related_sequences(1, 3, 300, "dna", substitutions=0.02)]
    records = [
        SeqRecord(row, f"s{n}", annotations={"molecule_type": "DNA"}) for n, row in enumerate(rows)
    ]
    place = SimpleLocation(10, 40, 1) + SimpleLocation(60, 90, 1)
    records[2].features = [SeqFeature(place, "CDS", qualifiers={"gene": ["abc"]})]
    records[2] = records[2].reverse_complement(id=True, name=True, annotations=True)
    if form != "records":
        SeqIO.write(records, text := io.StringIO(), form)
        records = io.StringIO(text.getvalue())
    table = library.align(records, adjust_direction=True).table("features")
    assert sorted(zip(table["start"], table["end"], table["strand"], strict=True)) == [
        (11, 40, "+"),
        (61, 90, "+"),
    ]


def test_they_survive_a_pin_and_adding(run, tmp_path):
    result = library.load(run).pin("one@103", "three@54").resume()
    assert features_of(result) == SITE
    new = {"four": "MKVLAAGIWCHYDEFGHPQK"}
    assert features_of(library.align(new, add_to=result)) == SITE
    succeed(
        "align",
        written(tmp_path, new),
        "--add-to",
        run,
        "--save",
        grown := tmp_path / "grown.galign",
    )
    assert features_of(library.load(grown)) == SITE


def test_map_gives_each_counterpart(run):
    rows = json.loads(succeed("map", run, "one@D113", "--json"))
    assert rows == json.loads(succeed("map", run, "one/101-120:13", "--json"))
    assert [(r["position"], r["number"], r["residue"], r["features"]) for r in rows] == [
        (13, 113, "D", ["active site (proton acceptor)"]),
        (11, 11, "D", []),
        (13, 63, "N", []),
    ]
    shares = library.load(run).confidence
    assert rows[2]["confidence"] == min(shares["one/101-120"][12], shares["three"][12])
    assert library.load(run).map("three@55")[1]["position"] is None
    assert "is D, not E" in fail("map", run, "one@E113")
    assert "it has numbers 101 to 120" in fail("map", run, "one@13")
    assert "write three@63" in fail("map", run, "three:63")


@pytest.mark.parametrize("name", ["carried.gff3", "carried.tsv"])
def test_carried_features_can_be_read_again(run, name, tmp_path):
    rows = json.loads(succeed("map", run, "--features", "--json"))
    assert [(r["sequence"], r["start"], r["source"], r["kept"]) for r in rows] == [
        ("sp|P00002|TWO", 11, "one/101-120:13", True),
        ("three", 63, "one/101-120:13", False),
    ]
    succeed("map", run, "--features", "--to", "three", "-o", tmp_path / name)
    assert features_of(library.align(FAMILY, features=tmp_path / name)) == [
        ("three", 63, 63, *SITE[0][3:])
    ]


def test_under_codon_features_count_bases_and_sites_count_codons(tmp_path):
    genes = {"a": "ATGGCTTGGTTTAAACATTGTGATGAA", "b": "ATGGCTTGGTTTAAACATTGCGATGAG"}
    result = library.align(genes, codon=True, features=written(tmp_path, "a,7,12,motif", "f.csv"))
    assert [bool(result.map(f"a:{n}")[0]["features"]) for n in (2, 3, 4, 5)] == [
        False,
        True,
        True,
        False,
    ]
    assert [(r["start"], r["end"], r["place"]) for r in result.map(features=True)] == [
        (7, 12, "b:3-4")
    ]


def test_explain_and_doubts_tell_numbers_and_features(run, tmp_path):
    told = succeed("explain", run, "one@113", "three@63")
    assert "one/101-120:13 (D113)" in told
    assert "has the feature active site (proton acceptor)" in told
    first = library.align(EXAMPLES / "kinases.fa").doubts(1)[0]
    stretch = first.notes[0].split()[4]
    table = written(tmp_path, "{},{},loop".format(*stretch.split("@")), "f.csv")
    assert f"loop at {first.rival[0]}" in str(
        library.align(EXAMPLES / "kinases.fa", features=table).doubts(1)[0]
    )


def test_a_structure_has_its_authors_numbers(tmp_path):
    from Bio.SeqUtils import seq3

    for name, protein in same_fold(0, 2, 40).items():
        residues = enumerate(zip(protein.letters, protein.positions, strict=True), 201)
        lines = [atom(number, seq3(letter).upper(), at) for number, (letter, at) in residues]
        lines[3] = f"{lines[3][:22]} 203A{lines[3][27:]}"
        written(tmp_path, "".join(lines), f"{name}.pdb")
    result = library.align(structures=tmp_path)
    assert [result.map(f"{name}@{n}", to=name)[0]["position"] for n in (201, "203A", 205)] == [
        1,
        4,
        5,
    ]
