"""The slips of someone new: each gets its remedy, and none costs any work."""

import csv
import gzip
from pathlib import Path

import pytest

import graphalign as api
from graphalign.store import runfile
from tests.support.batches import families, inodes
from tests.support.commands import fail, graphalign, succeed
from tests.support.files import DNA, PROTEINS, fasta, named, written

BATCH = "align", "in", "-o", "out", "--save", "runs", "--threads", "1"
SITES = "s1:5", "s2:9"


@pytest.fixture(autouse=True)
def with_a_run(tmp_path, monkeypatch, no_server):
    monkeypatch.chdir(tmp_path)
    succeed("align", written(tmp_path, PROTEINS), "--save", "run.galign")


def notes(*arguments):
    status, _, err = graphalign(*arguments)
    assert status == 0, err
    return err


def pinned(path, kind="pin"):
    succeed(kind, path, *SITES)
    return Path(path).read_bytes()


def test_a_family_that_only_gained_pins_is_done():
    families("in", 2)
    succeed(*BATCH)
    before, run = inodes("out"), pinned("runs/f000.galign")
    assert "2 of them earlier" in notes(*BATCH)
    assert (inodes("out"), Path("runs/f000.galign").read_bytes()) == (before, run)

    Path("runs/f001.galign").write_bytes(run)
    told = notes(*BATCH)
    assert "1 of them earlier" in told
    assert "kept as runs/f001.curated-1.galign" in told
    assert Path("runs/f001.curated-1.galign").read_bytes() == run


def test_a_family_that_fails_keeps_its_pins():
    families("in", 1)
    succeed(*BATCH)
    run = pinned("runs/f000.galign")
    Path("in/f000.fa").write_text("nothing")
    assert "kept as runs/f000.curated-1.galign" in graphalign(*BATCH).err
    assert [path.read_bytes() for path in Path("runs").iterdir()] == [run]


def test_a_run_with_waiting_pins_or_bans_is_never_replaced():
    again = "align", "in.fa", "--save", "run.galign"
    assert notes(*again) == ""
    for number, kind in enumerate(("pin", "ban"), 1):
        run = pinned("run.galign", kind)
        assert f"kept as run.curated-{number}.galign" in notes(*again)
        assert Path(f"run.curated-{number}.galign").read_bytes() == run
        assert not runfile.load("run.galign").curation.demands
    pinned("run.galign")
    api.load("run.galign").save("run.galign")
    assert not Path("run.curated-3.galign").exists()
    api.align(DNA).save("run.galign")
    assert runfile.load("run.curated-3.galign").curation.pins


@pytest.mark.parametrize("name", ["mine.fa", "mine.FNA", "mine.aln.gz"])
@pytest.mark.parametrize(
    "command", ["align in.fa --save", "resume run.galign --save", "report run.galign -o"]
)
def test_a_run_or_a_report_does_not_replace_sequences(command, name):
    content = fasta(DNA).encode()
    Path(name).write_bytes(content := gzip.compress(content) if ".gz" in name else content)
    assert "name that ends in ." in fail(*command.split(), name, status=2)
    assert Path(name).read_bytes() == content
    Path(name).unlink()
    for _ in ("new", "its own"):
        assert f"warning: {name} will hold a" in notes(*command.split(), name)
    Path(name).write_bytes(b"")
    succeed(*command.split(), name)


def test_nor_does_a_run_from_neo4j_or_from_python():
    assert "holds sequences" in fail("db", "pull", "run", "-o", "in.fa", status=2)
    with pytest.raises(api.UsageError, match="holds sequences"):
        api.load("run.galign").save("in.fa")
    assert Path("in.fa").read_text() == fasta(PROTEINS)


def test_a_saved_run_is_not_taken_for_an_office_document():
    for command in ("align run.galign", "score run.galign"):
        assert "is a saved run; get its alignment with `graphalign resume" in fail(*command.split())


def test_a_folder_that_is_named_as_an_alignment_gets_a_warning_once():
    command = "align", "in.fa", written(Path(), DNA, "b.fa"), "-o", "two.fa", "--threads", "1"
    assert "concatenate the files" in notes(*command)
    assert sorted(path.name for path in Path("two.fa").glob("*.fa")) == ["b.fa", "in.fa"]
    assert "concatenate" not in notes(*command)


@pytest.mark.parametrize(
    ("command", "remedy"),
    [
        ("align in.fa out.fa", "no file out.fa; if it is meant for the output, put -o before it"),
        ("align in.fa --confidence -o x.fa", "--confidence lacks its file name"),
        ("resume run.galign -o --trim", "-o lacks its file name"),
        ("align in.fa --gap-open 10", "give --method star"),
    ],
)
def test_a_missing_word_is_named(command, remedy):
    assert remedy in fail(*command.split(), status=2)


def test_a_run_without_its_extension_is_pointed_to():
    for command in ("explain run s1:1", "verify run", "resume run", "pin run --list"):
        assert "but run.galign is" in fail(*command.split())
    assert "no Neo4j server is running" in fail("verify", "other")


def test_it_is_so_with_a_server_too(run_name):
    assert "has no run named" in fail("explain", run_name, "s1:1")
    Path("run.galign").rename(f"{run_name}.galign")
    assert f"but {run_name}.galign is" in fail("explain", run_name, "s1:1")


def test_leaving_the_default_method_is_said():
    assert "leaves the default method, posterior" in notes("align", "in.fa", "--matrix", "PAM250")


def test_diff_says_whom_it_leaves_out():
    pinned("run.galign")
    succeed("resume", "run.galign")
    assert "joined or left are not listed" in succeed("diff", "run.galign", "run-2.galign")
    assert "not listed" not in succeed("diff", "run.galign", "run.galign")


def test_the_consensus_error_is_labelled_as_that_of_the_centre():
    succeed("resume", "run.galign", "-o", "out.fa")
    assert "\ncentre's consensus error  " in succeed("consensus", "out.fa")


def test_python_arguments_of_the_wrong_kind_are_usage_errors():
    run = api.load("run.galign")
    for sites in ([("s1", 5)], ["s1:5", 9]):
        with pytest.raises(api.UsageError, match="NAME:POSITION"):
            run.explain(*sites)
    with pytest.raises(api.UsageError, match="confidence names a file"):
        run.write("x.fa", confidence=True)
    assert not Path("x.fa").exists()
    run.write("x.fa", confidence=False)


def test_a_run_stands_for_its_alignment():
    run, new = api.load("run.galign"), {"new": PROTEINS["s1"][5:]}
    assert api.score(run) == api.score(run.alignment)
    assert api.consensus(run) == api.consensus(run.alignment)
    assert api.align(new, add_to=run).alignment == api.align(new, add_to=run.alignment).alignment


@pytest.mark.parametrize("kind", ["copy and blank", "codon", "keep_length"])
def test_the_confidences_are_those_of_the_table(kind):
    if kind == "codon":
        genes = ("ATGAAATGGGTTACCTTT", "ATGAAGTGGACCTTC", "ATGCGTTGGGTTACCTTT")
        run = api.align(named(genes), codon=True)
    elif kind == "keep_length":
        new = {"new": PROTEINS["s1"][:30] + "WWWWWWWW" + PROTEINS["s1"][30:]}
        run = api.align(new, add_to=api.load("run.galign"), keep_length=True)
    else:
        run = api.align({"copy": PROTEINS["s3"], "blank": "", **PROTEINS})
    run.write("x.fa", confidence="x.tsv")
    expected = dict.fromkeys(run.alignment, ())
    for row in csv.DictReader(Path("x.tsv").read_text().splitlines(), delimiter="\t"):
        expected[row["sequence"]] += (float(row["confidence"]),)
    assert list(run.confidence.items()) == list(expected.items())
