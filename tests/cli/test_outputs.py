"""Formats, names, trimming and confidence."""

import bz2
import csv
import gzip
import io
import lzma
import shutil

import pytest
from Bio import Align, AlignIO
from Bio.SeqUtils.CheckSum import gcg

import graphalign as library
from graphalign.errors import UsageError
from graphalign.formats.choices import EXTENSIONS
from graphalign.formats.sequences import read_records
from graphalign.model.records import readable
from tests.support.commands import fail, succeed
from tests.support.files import DNA, PROTEINS, aligned, fasta, pairs_in, rows_in, written

RAGGED = PROTEINS | {"s1": "WWWWWWWW" + PROTEINS["s1"], "copy": PROTEINS["s2"]}
HEADERS = [
    "sp|P1|A_B a description",
    'it\'s(1),[x];"y":2',
    "β-globin",
    "caf\udce9 au lait",
    "x" * 1000,
    "x" * 1000 + "2",
    "<script>alert(1)</script>",
    "'})DETACH//",
    "[bold]x[/red]",
    "\x1b[2Jwipe",
    "=SUM(A1)",
    "12",
]
ODDLY_NAMED = {header: PROTEINS["s1"][row:] for row, header in enumerate(HEADERS)}
NAMES = [readable(header).split()[0] for header in HEADERS]


def formats_but(*others):
    """The formats that hold an alignment, which VCF does not."""
    return [name for name in EXTENSIONS if name not in (*others, "vcf")]


def read_back(text, format_):
    format_ = format_.removesuffix("-exact")
    if format_ in ("a2m", "clustal"):
        alignment = Align.read(io.StringIO(text), format_)
        return {record.id: row for record, row in zip(alignment.sequences, alignment, strict=True)}
    alignment = AlignIO.read(io.StringIO(text), format_.replace("phylip", "phylip-relaxed"))
    return {record.id: str(record.seq) for record in alignment}


def table(path):
    return list(csv.DictReader(path.read_text("utf-8").splitlines(), delimiter="\t"))


@pytest.mark.parametrize("format_", formats_but("a3m"))
@pytest.mark.parametrize(
    "family",
    [RAGGED, DNA | {"void": ""}, {"one": "ACGUUAGC"}, {"a": "MKVLE" * 12, "b": "MKVLE" * 12}],
    ids=["protein", "dna", "one rna", "whole blocks"],
)
def test_biopython_reads_each_format(tmp_path, format_, family):
    text = aligned(tmp_path, family, "--format", format_)[0]
    assert read_back(text, format_) == rows_in(aligned(tmp_path, family)[0])


@pytest.mark.parametrize("format_", formats_but("fasta", "a2m", "a3m", "nexus"))
def test_names_and_letters_are_the_same_in_every_format(tmp_path, format_):
    rows = rows_in(aligned(tmp_path, ODDLY_NAMED)[0])
    expected = dict(zip(NAMES, rows.values(), strict=True))
    text = aligned(tmp_path, ODDLY_NAMED, "--format", format_)[0]
    assert read_back(text, format_) == expected
    records = read_records(written(tmp_path, text))
    assert {record.name: record.letters.replace(".", "-") for record in records} == expected


@pytest.mark.parametrize("format_", formats_but("a2m", "a3m", "nexus"))
def test_rare_letters_survive_every_format(tmp_path, format_):
    family = {"a": "MKVUOJBZX?leEFGHIK*", "b": "MKVCKLDEAAleEFGHIK*"}
    text = aligned(tmp_path, family, "--format", format_)[0]
    assert aligned(tmp_path, text)[0] == aligned(tmp_path, family)[0]


def test_whole_headers_are_kept_and_usable(tmp_path):
    save, tsv = tmp_path / "run.galign", tmp_path / "confidence.tsv"
    out = aligned(tmp_path, ODDLY_NAMED, "--save", save, "--confidence", tsv)[0]
    assert list(rows_in(out)) == HEADERS
    for name in NAMES:
        assert "\x1b" not in succeed("explain", save, f"{name}:5")
    as_text = [*NAMES[:-3], r"\x1b[2Jwipe", "'=SUM(A1)", "12"]
    assert list(dict.fromkeys(row["sequence"] for row in table(tsv))) == as_text


def test_a_name_cannot_pass_for_markup(tmp_path):
    family = dict(zip(["#=GC", "//", "_//", "plain"], PROTEINS.values(), strict=True))
    text, [warning] = aligned(tmp_path, family, "--format", "stockholm")
    assert list(read_back(text, "stockholm")) == ["_#=GC", "_//_1", "_//_2", "plain"]
    assert "markup" in warning


@pytest.mark.parametrize("format_", [*formats_but("nexus-exact"), "vcf"])
def test_the_extension_chooses_format_and_compression(tmp_path, format_):
    text = aligned(tmp_path, DNA, "--format", format_)[0].encode()
    for suffix, unpack in {"": bytes, ".gz": gzip, ".bz2": bz2, ".xz": lzma}.items():
        target = tmp_path / f"out{EXTENSIONS[format_][-1].upper()}{suffix}"
        aligned(tmp_path, DNA, "-o", target)
        assert getattr(unpack, "decompress", bytes)(target.read_bytes()) == text


def test_format_outranks_the_extension_and_gzip_has_no_date(tmp_path):
    aligned(tmp_path, DNA, "-o", tmp_path / "out.aln.gz", "--format", "fasta")
    data = (tmp_path / "out.aln.gz").read_bytes()
    assert gzip.decompress(data).startswith(b">s1\n")
    assert data[4:8] == bytes(4)


def test_msf_checksums(tmp_path):
    text = aligned(tmp_path, DNA, "--format", "msf")[0]
    checks = [gcg(row.replace("-", ".")) for row in read_back(text, "msf").values()]
    words = text.split()
    stated = [int(words[index + 1]) for index, word in enumerate(words) if word == "Check:"]
    assert stated == [sum(checks) % 10000, *checks]


def test_a2m_marks_insertions(tmp_path):
    rows = rows_in(aligned(tmp_path, RAGGED, "--format", "a2m")[0])
    start = rows["s1"].index("wwww")
    assert rows["s2"][start : start + 4] == "...."
    assert sum(map(str.isupper, rows["s2"])) > 50


def test_confidence_is_listed_for_each_residue(tmp_path):
    tsv, save = tmp_path / "confidence.tsv", tmp_path / "run.galign"
    options = "--case", "aligned", "--confidence", tsv, "--save", save
    rows, lines = rows_in(aligned(tmp_path, RAGGED, *options)[0]), table(tsv)
    residues = [(n, str(i), x) for n, row in RAGGED.items() for i, x in enumerate(row, 1)]
    assert [(x["sequence"], x["position"], x["residue"].upper()) for x in lines] == residues
    run = library.load(save)._run
    for line in lines:
        assert rows[line["sequence"]][int(line["column"]) - 1] == line["residue"]
        assert line["aligned"] == str(int(line["residue"].isupper()))
        site = run.family.site_at(list(RAGGED).index(line["sequence"]), int(line["position"]) - 1)
        stored = run.sites.confidence[run.family.original_site[site]]
        copies = sum(run.family.original_site == run.family.original_site[site]) - 1
        others = sum(run.family.lengths > 0) - 1 - copies
        expected = (copies + others * stored / 1000) / (copies + others)
        assert float(line["confidence"]) == pytest.approx(expected, abs=1e-3)
        column = [float(x["confidence"]) for x in lines if x["column"] == line["column"]]
        assert float(line["column_confidence"]) == pytest.approx(
            sum(column) / len(column), abs=6e-4
        )


@pytest.mark.parametrize("trim", [[], ["--trim"]])
def test_stockholm_carries_confidence(tmp_path, trim):
    tsv = tmp_path / "confidence.tsv"
    text = aligned(tmp_path, RAGGED, "--format", "stockholm", "--confidence", tsv, *trim)[0]
    alignment = AlignIO.read(io.StringIO(text), "stockholm")
    marks = {r.id: r.letter_annotations["posterior_probability"] for r in alignment}
    of_columns = alignment.column_annotations["posterior_probability"]
    for line in (line for line in table(tsv) if line["column"]):
        for row, field in (
            (marks[line["sequence"]], "confidence"),
            (of_columns, "column_confidence"),
        ):
            tenths = "0123456789*".index(row[int(line["column"]) - 1])
            assert tenths / 10 == pytest.approx(float(line[field]), abs=0.051)
    assert all(marks[r.id].count(".") == r.seq.count("-") for r in alignment)


@pytest.mark.parametrize(
    ("options", "threshold"),
    [(["--trim"], 0.5), (["--trim-threshold", 0], 0), (["--trim", "--trim-threshold", 0.9], 0.9)],
)
def test_trimming_keeps_the_strong_columns_and_maps_them(tmp_path, options, threshold):
    tsv = tmp_path / "confidence.tsv"
    whole = rows_in(aligned(tmp_path, RAGGED, "--confidence", tsv)[0])
    columns = {}
    for line in table(tsv):
        columns.setdefault(int(line["column"]), []).append(line)
    strong = [
        column
        for column, lines in sorted(columns.items())
        if sum(int(line["aligned"]) for line in lines) > 1
        and float(lines[0]["column_confidence"]) >= threshold
    ]
    assert 0 < len(strong) < len(columns)
    aligned(tmp_path, RAGGED, "-o", tmp_path / "out.fa", *options)
    expected = {name: "".join(row[column - 1] for column in strong) for name, row in whole.items()}
    assert rows_in((tmp_path / "out.fa").read_text()) == expected
    assert [(x["old_column"], x["new_column"]) for x in table(tmp_path / "out.columns.tsv")] == [
        (str(old), str(strong.index(old) + 1) if old in strong else "") for old in sorted(columns)
    ]


def test_the_map_of_a_piped_alignment_is_told_or_put_where_asked(tmp_path):
    family = {"a": "WWWW" + PROTEINS["s1"][:30], "b": PROTEINS["s1"][:30]}
    [note] = aligned(tmp_path, family, "--trim")[1]
    assert note.endswith("kept 30 of 34 columns; they were 5-34")
    aligned(tmp_path, family, "--trim", "--trim-map", tmp_path / "map.tsv")
    assert len(table(tmp_path / "map.tsv")) == 34


def test_trimming_everything_is_an_error_that_spares_the_old_file(tmp_path):
    old = written(tmp_path, "old", "out.fa")
    path = written(tmp_path, {"a": "W" * 20, "b": "P" * 20})
    assert "no column" in fail("align", path, "--trim", "-o", old)
    assert (old.read_text(), sorted(tmp_path.iterdir())) == ("old", [path, old])


def test_resume_and_python_write_what_align_writes(tmp_path):
    save, options = tmp_path / "run.galign", ("--format", "stockholm", "--trim")
    text = aligned(tmp_path, RAGGED, "--save", save, *options)[0]
    assert succeed("resume", save, *options) == text
    library.align(RAGGED).write(tmp_path / "out.sto", trim=True)
    assert (tmp_path / "out.sto").read_text() == text
    for wrong in ({"colour": True}, {"format": "pdf"}, {"trim": 0.7}):
        with pytest.raises(UsageError):
            library.load(save).write(tmp_path / "wrong", **wrong)


def test_several_inputs_fill_folders(tmp_path):
    one = written(tmp_path, gzip.compress(fasta(DNA).encode()), "one.v2.fasta.gz")
    two, out = written(tmp_path, PROTEINS, "two"), tmp_path / "out"
    succeed("align", one, two, "-o", out)
    assert (out / "one.v2.fa").read_text() == succeed("align", one)
    assert len(pairs_in((out / "two.fa").read_text())) == len(PROTEINS)
    shutil.rmtree(out)
    succeed("align", one, two, "-o", out, "--format", "nexus", "--trim", "--confidence", out)
    assert {path.name for path in out.glob("[ot]*")} == {
        f"{stem}.{end}"
        for stem in ("one.v2", "two")
        for end in ("nex", "columns.tsv", "confidence.tsv")
    }


@pytest.mark.parametrize(
    ("options", "status", "message"),
    [
        ("-o in.fa", 2, "would be replaced"),
        ("-o run.galign", 2, "--save run.galign"),
        ("-o .", 2, "would be replaced"),
        ("--confidence in.fa", 2, "would be replaced"),
        ("-o x --save ./x", 2, "two outputs"),
        ("--confidence -", 2, "two outputs would go to standard output"),
        ("--trim-map x", 2, "add --trim"),
        ("--trim-threshold nan", 2, "from 0 to 1"),
        ("-o x.a2m --case aligned", 2, "A2M"),
        ("other.fa", 2, "add -o FOLDER"),
        ("in.fasta.gz -o out", 2, "one stem"),
        ("other.fa -o out --save x.galign", 2, "name a folder"),
        ("other.fa -o out --trim --trim-map x", 2, "names one file"),
        ("other.fa -o .", 2, "would be replaced"),
        ("other.fa -o out --neo4j --name x", 2, "one input at a time"),
        ("other.fa -o in.fa", 1, "cannot make the folder"),
        ("--confidence none/x", 1, "no folder none"),
    ],
)
def test_outputs_that_cannot_work_are_refused_first(
    tmp_path, monkeypatch, options, status, message
):
    monkeypatch.chdir(tmp_path)
    path = written(tmp_path, DNA)
    assert message in fail("align", "in.fa", *options.split(), status=status)
    assert (list(tmp_path.iterdir()), path.read_text()) == ([path], fasta(DNA))
