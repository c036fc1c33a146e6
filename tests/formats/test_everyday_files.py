"""Files that were pasted, edited or downloaded, and whatever we write."""

import random

import pytest

from graphalign.errors import InputError
from graphalign.formats.choices import EXTENSIONS
from graphalign.formats.sequences import read_parsed, read_records
from graphalign.model.records import Record
from tests.support.files import DNA, aligned, by_biopython, fasta, rows_in, written

UNIPROT = """ID   TEST_HUMAN              Reviewed;          12 AA.
DE   RecName: Full=Test;
SQ   SEQUENCE   12 AA;  1300 MW;  0 CRC64;
     MKVLEEFGHI KW
//
"""


def letters_in(folder, content):
    return {record.name: record.letters for record in read_records(written(folder, content))}


def test_uniprot_is_named(tmp_path):
    parsed = read_parsed(written(tmp_path, UNIPROT))
    assert (parsed.format, parsed.records[0].letters) == ("UniProt", "MKVLEEFGHIKW")


def test_comments_and_secondary_structure_are_passed_over(tmp_path):
    text = "#A3M\n>ss_pred guess\nCCHH\n>ss_conf\n9981\n>a\nMK\n# checked\nVL\n>b\nMKaV-\n"
    assert letters_in(tmp_path, text) == {"a": "MK-VL", "b": "MKaV-"}
    assert {"comments", "the secondary structure"} < {*read_parsed(tmp_path / "in.fa").ignored}


def test_masked_sequences_are_not_taken_for_a3m(tmp_path):
    family = {"a": "ACGTacgt", "b": "ACGT"}
    assert letters_in(tmp_path, family) == family


@pytest.mark.parametrize("format_", ["genbank", "embl"])
def test_a_whole_entry_may_lack_its_last_line(tmp_path, format_):
    text = by_biopython(DNA, format_).removesuffix("//\n")
    assert letters_in(tmp_path, text) == DNA
    assert "lacks its //" in aligned(tmp_path, text)[1][0]
    with pytest.raises(InputError, match="cut off"):
        letters_in(tmp_path, text[:-90])


@pytest.mark.parametrize("space", "\xa0\u2003\u2009\u202f\u3000\udca0")
def test_any_space_is_a_space(tmp_path, space):
    text = f">a{space}b\n1{space}ACGT{space}ACGT\n{space}\n{space}>c\nAC{space}\n"
    expected = [Record(f"a{space}b", "ACGTACGT"), Record("c", "AC")]
    assert read_records(written(tmp_path, text)) == expected
    clustal = f"CLUSTAL W\n\na{space * 3}AC-T\nb{space * 3}ACGT\n"
    assert letters_in(tmp_path, clustal) == {"a": "AC-T", "b": "ACGT"}
    assert read_records({"a": f"AC{space}GT"})[0].letters == "ACGT"


def test_a_taxon_may_be_spelled_in_both_ways(tmp_path):
    text = (
        "#NEXUS\nbegin data; dimensions ntax=2 nchar=4; format interleave;\n"
        "matrix\n'sp one' AC\nb AC\n\nsp_one GT\nb GA\n;\nend;\n"
    )
    assert read_records(written(tmp_path, text)) == [Record("sp one", "ACGT"), Record("b", "ACGA")]


def test_sequence_that_is_glued_to_its_header_is_named(tmp_path):
    text = fasta(DNA).replace(f">s2\n{DNA['s2'][:60]}", f">s2 gene{DNA['s2'][:60]}\n")
    assert "line 3: the header ends in what looks like sequence" in aligned(tmp_path, text)[1][0]
    named_after_themselves = {row[:40]: row[:40] for row in DNA.values()}
    assert not read_parsed(written(tmp_path, named_after_themselves)).glued


@pytest.mark.parametrize("seed", range(12))
def test_whatever_we_write_reads_back(tmp_path, seed):
    rng = random.Random(seed)
    letters = rng.choice(["ACGT", "ACGUNRYacgu", "ACDEFGHIKLMNPQRSTVWYBZXUOJ*?acdefw"])
    ancestor = rng.choices(letters, k=rng.choice([1, 9, 50, 60, 61, 130]))
    family = {
        "".join(rng.choices("aB1_-.|/#>'\"[](),;:=*@ü汉", k=rng.choice([1, 2, 10, 30]))): "".join(
            rng.choice([letter] * 8 + ["", letter + rng.choice(letters)]) for letter in ancestor
        )
        or letters[0]
        for _ in range(rng.randint(1, 6))
    }
    molecule = "--type", "protein" if "E" in letters else "rna" if "U" in letters else "dna"
    rows = list(rows_in(aligned(tmp_path, family, *molecule)[0]).values())
    for format_ in sorted(set(EXTENSIONS) - {"vcf"}):  # that holds variants, not rows
        text = aligned(tmp_path, family, "--format", format_, *molecule)[0]
        records = read_records(written(tmp_path, text))
        read = [record.letters.replace(".", "-") for record in records]
        if format_ in ("a2m", "a3m", "nexus"):
            sizes = [[len(row.replace("-", "")) for row in each] for each in (read, rows)]
            assert sizes[0] == sizes[1], text
        else:
            assert read == rows, text
        if format_ in ("fasta", "a2m", "a3m", "nexus-exact"):
            assert [record.header for record in records] == list(family), text
