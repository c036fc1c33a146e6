"""Many families with one command, on this machine."""

import os
import signal
from pathlib import Path

import psutil
import pytest

from graphalign.formats.choices import OutputChoices
from graphalign.pipeline.batch.job import Job
from graphalign.pipeline.batch.runner import reports_from
from graphalign.pipeline.delivery import Delivery
from graphalign.pipeline.request import Request
from graphalign.runtime.processes import Processes
from graphalign.store.graph.catalogue import delete_run, list_runs
from tests.support.batches import alignments, families, inodes, running, summary, wait_until
from tests.support.commands import fail, graphalign, in_subprocess, succeed
from tests.support.files import DNA, PROTEINS, fasta, written

BATCH = "align", "in", "-o", "out", "--threads", "2"


@pytest.fixture(autouse=True)
def in_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture(scope="module")
def many(tmp_path_factory):
    folder = tmp_path_factory.mktemp("many")
    return folder, families(folder, 120)


def redone(*command):
    """Run a batch again, and return the alignments that it wrote."""
    before = inodes("out")
    succeed(*command)
    return {name for name, inode in inodes("out").items() if inode != before.get(name)}


def test_bad_families_are_named_and_the_rest_are_aligned(tmp_path):
    expected = families("in", 3)
    written(tmp_path, ">a\nMKV\x07LA\n", "in/bad.fa")
    written(tmp_path, [("x", "MKVLA"), ("x", "MKVA")], "in/twins.fa")
    status, out, err = graphalign(*BATCH, "=gone\x1b.fa", "--save", "runs")
    assert (status, out) == (1, "")
    assert "warning: in/twins.fa: some records share a name" in err
    assert "failed: in/bad.fa, line 2" in err
    assert err.endswith("4 of 6 families done, and 2 failed; see out/graphalign-summary.tsv\n")
    assert alignments("out") == expected | {"twins.fa": succeed("align", "in/twins.fa")}
    assert succeed("resume", "runs/f001.galign") == expected["f001.fa"]

    rows = summary("out")
    failed = [source for source, row in rows.items() if row["status"] == "failed"]
    assert failed == ["in/bad.fa", r"'=gone\x1b.fa"]
    assert list(rows["in/f000.fa"].values())[:6] == [
        "in/f000.fa",
        "aligned",
        "f000.fa",
        "4",
        "",
        "",
    ]
    assert "share a name" in rows["in/twins.fa"]["message"]

    assert "4 of them earlier" in graphalign(*BATCH, "=gone\x1b.fa", "--save", "runs").err
    assert summary("out") == rows


def test_only_what_changed_is_done_again(tmp_path):
    families("in", 6)
    command = *BATCH, "--save", "runs"
    succeed(*command)
    assert redone(*command, "--threads", 1) == set()

    edited = Path("in/f000.fa")
    dates = edited.stat().st_atime_ns, edited.stat().st_mtime_ns
    edited.write_text(edited.read_text().replace("s1", "t1"))
    os.utime(edited, ns=dates)
    Path("out/f001.fa").write_text(">cut off")
    Path("out/f002.fa").unlink()
    Path("runs/f003.galign").unlink()
    Path("in/f004.fa").touch()
    with Path("out/.graphalign-journal").open("a") as journal:
        journal.write('{"output": "f005.fa", "giv')
    assert redone(*command) == {"f000.fa", "f001.fa", "f002.fa", "f003.fa"}
    assert alignments("out") == {path.name: succeed("align", path) for path in Path("in").iterdir()}
    assert redone(*command) == set()


MATRIX = "A C G T\nA {0} -1 -1 -1\nC -1 {0} -1 -1\nG -1 -1 {0} -1\nT -1 -1 -1 {0}\n"


def test_another_option_or_side_file_makes_results_stale(tmp_path):
    Path("in").mkdir()
    written(tmp_path, DNA, "in/a.fa")
    written(tmp_path, "1 2 1 40 5 1\n", "anchors")
    written(tmp_path, MATRIX.format(2), "matrix")
    options = ["--anchors", "anchors", "--matrix", "matrix"]
    succeed(*BATCH, *options)
    assert redone(*BATCH, *options) == set()
    for change in (
        lambda: written(tmp_path, "1 2 1 50 5 1\n", "anchors"),
        lambda: written(tmp_path, MATRIX.format(1), "matrix"),
        lambda: options.extend(["--case", "aligned"]),
    ):
        change()
        assert redone(*BATCH, *options) == {"a.fa"}
        assert alignments("out") == {"a.fa": succeed("align", "in/a.fa", *options)}


@pytest.mark.parametrize(
    ("options", "before", "after"),
    [
        (["--tree"], "((s1,s2),(s3,s4));", "((s1,s3),(s2,s4));"),
        (["--keep-length", "--add-to"], {"old": PROTEINS["s1"]}, {"old": PROTEINS["s2"]}),
    ],
)
def test_a_changed_tree_or_old_alignment_makes_results_stale(tmp_path, options, before, after):
    Path("in").mkdir()
    written(tmp_path, PROTEINS, "in/a.fa")
    command = *BATCH, *options, written(tmp_path, before, "side")
    assert redone(*command) == {"a.fa"}
    assert redone(*command) == set()
    written(tmp_path, after, "side")
    assert redone(*command) == {"a.fa"}
    assert alignments("out") == {"a.fa": succeed("align", "in/a.fa", *options, "side")}


def test_the_old_results_of_a_family_that_now_fails_are_set_aside(tmp_path):
    expected = families("in", 1)
    succeed(*BATCH)
    written(tmp_path, "", "in/f000.fa")
    assert "0 of 1 family done" in fail(*BATCH)
    assert alignments("out") == {}
    assert Path("out/f000.fa.stale").read_text() == expected["f000.fa"]


def test_a_name_that_no_file_can_have_fails_alone():
    expected = families("in", 1)
    assert "1 of 2 families done" in fail(*BATCH, "x" * 300)
    assert alignments("out") == expected
    assert "name too long" in summary("out")["x" * 300]["message"]


class Deadly(str):
    """A source that kills the worker which receives it."""

    def __reduce__(self):
        return signal.raise_signal, (signal.SIGKILL,)


def test_of_families_that_travel_together_only_the_deadly_one_fails():
    expected = families("in", 2)
    Path("out").mkdir()
    job = Job(Request.of(), Delivery("out", None, OutputChoices()))
    with Processes.started(1, int) as pool:
        reports = dict(reports_from(pool, job, [[Deadly("big"), "in/f000.fa", "in/f001.fa"]]))
    assert [source for source in reports if "died" in reports[source].fault] == ["big"]
    assert alignments("out") == expected


def test_a_batch_can_stop_early():
    expected = families("in", 1)
    succeed(*BATCH, "--save", "out", "--stop-after", "cuts")
    assert (alignments("out"), summary("out")["in/f000.fa"]["status"]) == ({}, "stopped")
    assert succeed("resume", "out/f000.galign") == expected["f000.fa"]


def test_a_pipe_is_a_family_too():
    expected = families("in", 1) | {"stdin.fa": fasta({"a": "MKV"})}
    assert in_subprocess(*BATCH, "-", input=b">a\nMKV\n").returncode == 0
    assert alignments("out") == expected


def test_results_never_land_among_the_inputs(tmp_path):
    Path("in").mkdir()
    written(tmp_path, PROTEINS, "in/a.fasta")
    written(tmp_path, "1 2 1 1 5 1\n", "a.fa")
    assert "its own results" in fail("align", "in", "-o", "in/", status=2)
    assert "would be replaced" in fail("align", "in", "-o", ".", "--anchors", "a.fa", status=2)
    assert "cannot read none" in fail(*BATCH, "--anchors", "none")
    assert sorted(map(str, Path().rglob("*"))) == ["a.fa", "in", "in/a.fasta"]


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGKILL])
def test_an_interrupted_batch_goes_on_where_it_stopped(many, number):
    folder, expected = many
    command = "align", folder, *BATCH[2:]
    with running(*command, process_group=0) as batch:
        wait_until(lambda: len(inodes("out")) >= 10)
        # A terminal sends Ctrl-C to the whole group. A parent killed alone would leave orphans.
        (os.killpg if number == signal.SIGINT else os.kill)(batch.pid, number)
        said = batch.stderr.read()  # the workers share this pipe, so they have ended too
    assert said == ("graphalign: interrupted\n" if number == signal.SIGINT else "")
    assert not Path("out/graphalign-summary.tsv").exists()
    Path("out/.graphalign-0123.part").write_text(">half")
    done = len(inodes("out"))
    assert len(redone(*command)) <= len(expected) - done + 4  # the last few had no receipt yet
    assert alignments("out") == expected
    assert len(list(Path("out").iterdir())) == len(expected) + 2


def test_a_killed_worker_costs_nothing(many):
    folder, expected = many
    with running("align", folder, *BATCH[2:]) as batch:
        wait_until(lambda: inodes("out"))
        one, _ = psutil.Process(batch.pid).children()
        one.kill()
        assert batch.wait() == 0
    assert alignments("out") == expected


def test_two_batches_write_to_one_server_at_once(database, run_name):
    def runs():
        rows = list_runs(database)
        return {row["name"]: row["stage"] for row in rows if row["name"].startswith(run_name)}

    expected = families("in", 2, run_name)
    command = "align", "in", "--neo4j", "--threads", "1", "-o"
    with running(*command, "out") as one, running(*command, "other") as other:
        assert (one.wait(), other.wait()) == (0, 0), one.stderr.read() + other.stderr.read()
    assert alignments("out") == alignments("other") == expected
    rows = [*summary("out").values(), *summary("other").values()]
    assert runs() == {row["run"]: "complete" for row in rows}
    assert len(runs()) == 4
    assert succeed("resume", rows[3]["run"]) == expected[rows[3]["output"]]
    assert redone(*command, "out") == set()

    # A lost run is made again, and a run whose batch was killed before its receipt is taken up.
    delete_run(database, rows[0]["run"])
    Path("out", rows[1]["output"]).unlink()
    assert redone(*command, "out") == set(expected)
    assert (alignments("out"), len(runs())) == (expected, 4)


def test_equal_families_get_a_run_each(database, run_name, tmp_path):
    inputs = [written(tmp_path, PROTEINS, f"{run_name}{number}.fa") for number in (10, 1)]
    succeed("align", *inputs, "--neo4j", "--threads", "1", "-o", "out")
    assert [row["run"] for row in summary("out").values()] == [f"{run_name}10", f"{run_name}1"]


def test_a_missing_server_is_one_error_for_the_whole_batch(no_server):
    families("in", 2)
    assert "no Neo4j server" in fail(*BATCH, "--neo4j")
    assert not Path("out").exists()
