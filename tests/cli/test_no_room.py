"""Every kind of output meets a full disk, and a reader that has gone."""

import io
import os
import resource
import shutil
from contextlib import chdir, contextmanager, redirect_stderr, redirect_stdout, suppress
from pathlib import Path

import pytest

from graphalign.cli.commands.view import FORMATS
from graphalign.cli.dispatch import run
from graphalign.pipeline.batch.folder import SUMMARY
from tests.support.commands import fail, succeed
from tests.support.files import DNA, PROTEINS, fasta

TO_FILES = [
    "align in.fa -o out.fa",
    "align in.fa -o out.aln.gz",
    "align in.fa twin.fa -o folder",
    "align in.fa --save out.galign",
    "align in.fa --confidence out.tsv",
    "align in.fa --trim-threshold 0.1 --trim-map out.tsv",
    "resume run.galign -o out.fa",
    "report run.galign -o out.html",
    "export run.galign -o folder/",
    *(f"export run.galign --format {name} -o out" for name in FORMATS if name != "newick"),
    "export tree.galign --format newick -o out",
    "align new.fa --add-to aligned.fa --keep-length --insertions out.tsv",
    "pair in.fa --names s1 s2 -o out.fa",
    "layout reads.fa -o out.fa",
    "layout reads.fa --overlaps out.tsv",
]
TO_STANDARD_OUTPUT = [
    "align in.fa",
    "resume run.galign",
    "compare aligned.fa aligned.fa",
    "explain run.galign s1:5 s2:5",
    "cuts run.galign --json",
    "verify run.galign",
    "diff run.galign run.galign",
    "pin run.galign --list --json",
    "report run.galign -o -",
    "export run.galign",
    "pair in.fa --names s1 s2",
    "score aligned.fa",
    "consensus aligned.fa",
    "layout reads.fa",
    "db query",
    "completion bash",
]


@pytest.fixture(scope="module")
def inputs(tmp_path_factory):
    with chdir(folder := tmp_path_factory.mktemp("inputs")):
        for name in ("in.fa", "twin.fa"):
            Path(name).write_text(fasta(PROTEINS))
        Path("new.fa").write_text(fasta({"new": PROTEINS["s1"][5:]}))
        Path("reads.fa").write_text(fasta({"left": DNA["s1"][:100], "right": DNA["s1"][40:]}))
        Path("in.nwk").write_text("((s1,s2),(s3,s4));")
        succeed("align", "in.fa", "--method", "tree", "--tree", "in.nwk", "--save", "tree.galign")
        succeed("align", "in.fa", "--method", "mincut", "-o", "aligned.fa", "--save", "run.galign")
    return folder


@pytest.fixture(autouse=True)
def among_inputs(inputs, tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(inputs, tmp_path / "work"))


@contextmanager
def full_disk():
    """A limit on the size of files fails a write halfway, as a full disk does."""
    before = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (20, before[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, before)


def files():
    """A batch's summary is left out: it is there only while the last batch has ended."""
    paths = (path for path in Path().rglob("*") if path.is_file() and path.name != SUMMARY)
    return {path: path.read_bytes() for path in paths}


def assert_changes_nothing_on_a_full_disk(command):
    before = files()
    with full_disk():
        message = fail(*command.split())
    assert "cannot write" in message
    assert "make room" in message
    assert files() == before


@pytest.mark.parametrize("command", TO_FILES)
def test_a_full_disk_keeps_the_old_file_and_leaves_no_other(command):
    succeed(*command.split())
    assert_changes_nothing_on_a_full_disk(command)


def test_a_full_disk_keeps_a_run_that_is_pinned_or_realigned():
    succeed("pin", "run.galign", "s1:5", "s2:7")
    succeed("resume", "run.galign")
    assert_changes_nothing_on_a_full_disk("ban run.galign s3:5 s4:5")
    assert_changes_nothing_on_a_full_disk("resume run.galign")


def test_a_full_disk_under_the_commands_that_use_neo4j(run_name):
    succeed("db", "push", "run.galign", "--name", run_name)
    for command in (f"db pull {run_name} -o out.galign", f"browse {run_name} --files folder"):
        succeed(*command.split())
        assert_changes_nothing_on_a_full_disk(command)


def outcome_into(file, command):
    messages = io.StringIO()
    # Closing would try once more to write what is buffered.
    with suppress(OSError), open(file, "w") as out, redirect_stdout(out), redirect_stderr(messages):  # noqa: PTH123
        status = run(command.split())
    return status, messages.getvalue()


@pytest.mark.parametrize("command", TO_STANDARD_OUTPUT)
def test_a_closed_pipe_is_no_error_and_a_full_device_is_one(command):
    reader, writer = os.pipe()
    os.close(reader)
    status, messages = outcome_into(writer, command)
    assert (status, "error" in messages) == (0, False)
    status, messages = outcome_into("/dev/full", command)
    assert status == 1
    assert "No space left" in messages.splitlines()[-1]
