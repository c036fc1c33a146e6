"""--add-to, as people use it."""

import csv
import json

import numpy as np
import pytest

import graphalign as api
from graphalign.formats.choices import EXTENSIONS
from graphalign.model.records import Record, reverse_complement
from tests.support.commands import fail, graphalign, succeed
from tests.support.families import mutated, random_letters
from tests.support.files import DNA, fasta, notes_in, pairs_in, rows_in, ungapped, written

RNG = np.random.default_rng(5)
LEFT, RIGHT = random_letters(RNG, 30), random_letters(RNG, 30)
OLD = {
    "a first row": f"-{LEFT}{RIGHT}W--",
    "b": f"-{LEFT.lower()}{mutated(RNG, RIGHT, indels=0)}---",
    "c": f"----{LEFT[3:]}{RIGHT}---",
}
NEW = {"long": f"{LEFT}PPGPP{RIGHT}", "part": LEFT[5:25]}
CUT = {"long": f"-{LEFT}{RIGHT}---", "part": f"------{LEFT[5:25]}".ljust(64, "-")}


@pytest.fixture
def files(tmp_path):
    return written(tmp_path, NEW, "new.fa"), "--add-to", written(tmp_path, OLD, "old.fa")


def add(folder, new, old, *options):
    inputs = written(folder, new, "new.fa"), "--add-to", written(folder, old, "old.fa")
    outcome = graphalign("align", *inputs, *options)
    assert outcome.status == 0, outcome.err
    return rows_in(outcome.out), "\n".join(notes_in(outcome.err))


def table(path):
    return list(csv.DictReader(path.read_text().splitlines(), delimiter="\t"))


def reverse(letters):
    return reverse_complement(Record("", letters), "dna").letters


def test_the_old_rows_come_first_as_typed(tmp_path):
    rows, notes = add(tmp_path, NEW, OLD)
    assert list(rows) == [*OLD, *NEW]
    assert {name: rows[name][:31] + rows[name][36:] for name in OLD} == OLD
    assert (rows["long"], notes) == (f"-{NEW['long']}---", "")


@pytest.mark.parametrize("format_", sorted(set(EXTENSIONS) - {"fasta", "a3m", "vcf"}))
def test_the_alignment_may_be_in_any_format(tmp_path, files, format_):
    """A3M cannot hold a column of gaps alone, and has tests of its own."""
    old = tmp_path / "old"
    succeed("align", *files, "--keep-length", "--format", format_, "-o", old)
    more = written(tmp_path, {"more": LEFT[2:] + RIGHT}, "more.fa")
    rows = list(rows_in(succeed("align", more, "--add-to", old)).values())
    assert [row.upper() for row in rows[:-1]] == [row.upper() for row in (OLD | CUT).values()]


def test_keep_length_says_what_it_drops(tmp_path, files):
    rows, notes = add(tmp_path, NEW, OLD, "--keep-length")
    assert rows == OLD | CUT
    assert "dropping 5 of the residues, from 1 of the rows" in notes
    assert "long:31-35" in notes
    confidence, out = tmp_path / "confidence.tsv", tmp_path / "out.fa"
    succeed("align", *files, "--keep-length", "--confidence", confidence, "-o", out)
    assert [list(row.values()) for row in table(tmp_path / "out.insertions.tsv")] == [
        ["long", "31", "35", "31", "PPGPP"]
    ]
    columns = [row["column"] for row in table(confidence) if row["sequence"] == "long"]
    assert columns[29:36] == ["31", "", "", "", "", "", "32"]


def test_a_saved_run_has_the_insertions_and_resume_drops_them_on_request(tmp_path, files):
    run = tmp_path / "run.galign"
    succeed("align", *files, "--stop-after", "cuts", "--save", run)
    assert succeed("resume", run) == succeed("align", *files)
    assert rows_in(succeed("resume", run, "--keep-length")) == OLD | CUT


def test_trimming_spares_the_old_columns_and_case_marks_what_is_aligned(tmp_path):
    assert add(tmp_path, NEW, OLD, "--trim")[0] == OLD | CUT
    rows, _ = add(tmp_path, NEW, OLD, "--case", "aligned")
    assert rows["long"] == f"-{LEFT}ppgpp{RIGHT}---"
    assert rows["b"].isupper()
    assert rows["a first row"].endswith("w--")


def test_python_takes_the_same_options(tmp_path):
    assert api.align(NEW, add_to=OLD).alignment["long"] == f"-{NEW['long']}---"
    result = api.align(NEW, add_to=written(tmp_path, OLD), keep_length=True)
    assert list(result.alignment.values()) == list((OLD | CUT).values())
    result.write(tmp_path / "out.fa")
    assert rows_in((tmp_path / "out.fa").read_text()) == OLD | CUT
    with pytest.raises(api.UsageError, match="add --add-to"):
        api.align(NEW, keep_length=True)


def test_a_second_alignment_keeps_its_columns_unless_told_otherwise(tmp_path):
    new = {"x": f"{LEFT}{RIGHT[:-1]}--", "y": f"--{LEFT}{RIGHT[:-1]}"}
    rows, notes = add(tmp_path, new, OLD)
    assert "new.fa is an alignment, so its columns are kept too" in notes
    assert rows["x"] != rows["y"]
    rows, notes = add(tmp_path, new, OLD, "--realign-new")
    assert notes.endswith("removed the gaps")
    assert rows["x"] == rows["y"]


def test_a_new_record_gives_way_when_names_clash(tmp_path):
    rows, notes = add(tmp_path, [("a again", LEFT), ("a_2", RIGHT)], OLD)
    assert list(rows) == [*OLD, "a_3 again", "a_2"]
    assert "added as a_3" in notes


@pytest.mark.parametrize("merging", [False, True])
def test_only_new_records_are_flipped_even_if_they_are_the_majority(tmp_path, merging):
    old = {"s1": DNA["s1"]}
    new = {name: letters for name, letters in DNA.items() if name not in old}
    new = dict(api.align(new).alignment) if merging else new
    turned = {name: reverse(letters) for name, letters in new.items()}
    assert "probably on the reverse strand: s2, s3, s4, s5" in add(tmp_path, turned, old)[1]
    assert add(tmp_path, turned, old, "--adjust-direction")[0] == add(tmp_path, new, old)[0]


def test_codons_stay_whole(tmp_path):
    codons = [
        f"{a}{b}C" for a, b in zip(*(random_letters(RNG, 40, "dna") for _ in "ab"), strict=True)
    ]
    left, right = "".join(codons[:20]), "".join(codons[20:])
    old, new = (
        {"a": f"{left}{right}---", "b": f"---{left[3:]}{right}---"},
        {"x": f"{left}TGG{right}"},
    )
    rows, _ = add(tmp_path, new, old, "--codon")
    assert (rows["a"], rows["x"]) == (f"{left}---{right}---", f"{left}TGG{right}---")
    assert add(tmp_path, new, old, "--codon", "--keep-length")[0] == old | {"x": old["a"]}
    broken = written(tmp_path, old | {"b": f"A---{left[4:]}{right}---"})
    assert "whole codons, as in b" in fail(
        "align", tmp_path / "new.fa", "--add-to", broken, "--codon"
    )


def test_each_of_several_inputs_is_added_on_its_own(tmp_path, files):
    inputs = [written(tmp_path, {name: row}, f"{name}.fa") for name, row in NEW.items()]
    succeed("align", *inputs, *files[1:], "--keep-length", "-o", tmp_path / "out")
    for name in NEW:
        assert rows_in((tmp_path / "out" / f"{name}.fa").read_text()) == OLD | {name: CUT[name]}
    assert len(table(tmp_path / "out" / "long.insertions.tsv")) == 1


@pytest.mark.parametrize(
    ("options", "words"),
    [
        (["--method", "dialign"], "only with the method posterior"),
        (["--translate"], "only with the method posterior"),
        (["--keep-length", "--trim"], "choose one"),
        (["--insertions", "lost.tsv"], "what --keep-length drops"),
    ],
)
def test_what_cannot_be_combined_is_refused(files, options, words):
    assert words in fail("align", *files, *options, status=2)


def test_bad_requests_get_one_line(tmp_path, files):
    new, flag, old = files
    assert "--add-to" in fail("align", new, "--keep-length", status=2)
    assert "--add-to" in fail("align", new, "--realign-new", status=2)
    assert "would be replaced" in fail("align", *files, "-o", old, status=2)
    assert "is not aligned: long has 65 columns" in fail("align", old, flag, new)
    assert "mixes" in fail("align", written(tmp_path, DNA), flag, old)
    assert "holds proteins" in fail("align", *files, "--codon")
    assert "no sequences" in fail("align", new, flag, written(tmp_path, ">a\n---\n"))
    anchors = written(tmp_path, "a b 1 1 3 1\n", "sites.anc")
    assert "anchor 1 lies within a given" in fail("align", *files, "--anchors", anchors)
    assert old.read_text() == fasta(OLD)


def test_the_audit_knows_what_was_given(tmp_path, files):
    run = tmp_path / "run.galign"
    succeed("align", *files, "--save", run)

    def explain(*sites):
        return json.loads(succeed("explain", run, *sites, "--json"))

    together, apart = explain("a:4", "c:1"), explain("a:4", "c:2")
    assert (together["aligned"], apart["aligned"]) == (True, False)
    assert together["reason"].endswith("the given alignment has them together, in its column 5.")
    assert apart["reason"].endswith("has them apart, in its columns 5 and 6.")
    (told,) = (line for line in explain("part:3")["details"] if "compared" in line)
    assert set(told.removeprefix("part was compared with ")[:-1].split(", ")) == {*"abc", "long"}
    assert "given columns are whole" in succeed("verify", run)
    succeed("report", run, "-o", tmp_path / "run.html")
    assert "3 rows in 64 columns" in (tmp_path / "run.html").read_text()


def test_pins_and_bans_move_only_what_was_added(tmp_path, files):
    run, later = tmp_path / "run.galign", tmp_path / "run-2.galign"
    succeed("align", *files, "--save", run)
    for kind in ("pin", "ban"):
        assert "both lie in a given alignment" in fail(kind, run, "a:4", "b:5")
    succeed("pin", run, "long:31", "b:31")
    assert "cannot be pinned" in fail("pin", run, "long:32", "c:2")
    assert "both banned and pinned" in fail("ban", run, "long:31", "a:31")
    succeed("ban", run, "part:1", "a:6")
    rows = rows_in(succeed("resume", run, "--keep-length"))
    assert {name: rows[name] for name in OLD} == OLD
    assert (rows["long"][31], rows["part"][6]) == ("P", "-")
    succeed("verify", later)
    assert "new: pin b:31 long:31" in json.loads(succeed("diff", run, later, "--json"))["causes"]


def test_neo4j_gives_the_same_bytes(tmp_path, run_name):
    rows = dict(api.align(DNA).alignment)
    old = written(tmp_path, list(rows.items())[:3], "old.fa")
    command = "align", written(tmp_path, list(ungapped(rows).items())[3:]), "--add-to", old
    expected = succeed(*command)
    succeed(*command, "--neo4j", "--name", run_name, "--stop-after", "components")
    assert succeed("resume", run_name) == expected
    assert len(pairs_in(expected)) == 5
    assert "given columns are whole" in succeed("verify", run_name)
