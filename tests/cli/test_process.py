"""The command as a process: what it loads, its streams, its signals and its exit status."""

import os
import pty
import signal
import subprocess
import sys
from contextlib import suppress

import pytest

from graphalign.cli.dispatch import cli
from tests.support.commands import EXAMPLES, PROGRAM, ROOT, fail, in_subprocess, succeed
from tests.support.families import related_sequences

PROTEINS = EXAMPLES / "proteins.fa"


@pytest.fixture(scope="module", autouse=True)
def alignment():
    """Also fills the kernel cache, so that no process below says that it is compiling."""
    return succeed("align", PROTEINS).encode()


def test_help_loads_nothing_heavy():
    commands = [[], *([name] for name in cli.commands)]
    commands += [["db", name] for name in cli.commands["db"].commands]
    script = f"""
import sys
from graphalign.cli.dispatch import run
assert not any(run([*command, "--help"]) for command in {commands})
sys.exit(sorted(sys.modules.keys() & {{"numpy", "numba", "neo4j", "rich", "Bio"}}) or 0)
"""
    outcome = subprocess.run([sys.executable, "-c", script], cwd=ROOT, capture_output=True)
    assert (outcome.returncode, outcome.stderr) == (0, b"")


@pytest.mark.parametrize("arguments", [["aling"], ["align"], ["db", "pull", "run"], ["--nothing"]])
def test_bad_usage_points_to_the_help(arguments):
    assert fail(*arguments, status=2).endswith("--help`")


def test_progress_is_shown_on_a_terminal_only(alignment):
    piped = in_subprocess("align", PROTEINS)
    assert (piped.returncode, piped.stdout, piped.stderr) == (0, alignment, b"")

    screen, terminal = pty.openpty()
    command, environment = [*PROGRAM, "align", PROTEINS], os.environ | {"TERM": "xterm"}
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=terminal, env=environment) as job:
        os.close(terminal)
        shown = b""
        with suppress(OSError):  # how Linux says that the other end has closed
            while chunk := os.read(screen, 4096):
                shown += chunk
        assert job.stdout.read() == alignment
    os.close(screen)
    assert b"\x1b[" in shown


@pytest.mark.parametrize("arguments", [["align", PROTEINS], ["compare", "--help"], ["--help"]])
def test_a_closed_pipe_is_no_error(arguments):
    reader, writer = os.pipe()
    os.close(reader)
    outcome = subprocess.run([*PROGRAM, *arguments], stdout=writer, stderr=subprocess.PIPE)
    os.close(writer)
    assert (outcome.returncode, outcome.stderr) == (0, b"")


def assert_one_error(outcome):
    assert outcome.returncode == 1
    assert outcome.stderr.startswith(b"graphalign: error: ")
    assert outcome.stderr.count(b"\n") == 1


@pytest.mark.parametrize("redirection", [">&-", ">/dev/full"])
def test_output_with_nowhere_to_go_is_an_error(redirection):
    truth = EXAMPLES / "dna.true.fa"
    command = ["sh", "-c", f'"$@" {redirection}', "sh", *PROGRAM, "compare", truth, truth]
    assert_one_error(subprocess.run(command, capture_output=True))


def test_a_message_with_nowhere_to_go_stays_out_of_the_output():
    command = ["sh", "-c", '"$@" 2>&-', "sh", *PROGRAM, "aling"]
    outcome = subprocess.run(command, capture_output=True)
    assert (outcome.returncode, outcome.stdout) == (2, b"")


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_an_interruption_at_work_leaves_no_file(tmp_path, number):
    sequences = related_sequences(0, count=40, length=2000)
    command = [*PROGRAM, "align", "-", "-o", tmp_path / "out.fa", "--save", tmp_path / "run.galign"]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stderr=subprocess.PIPE) as job:
        # More than a pipe holds, so the command is running by the time that this returns.
        job.stdin.write("".join(f">s{n}\n{s}\n" for n, s in enumerate(sequences)).encode())
        job.stdin.close()
        job.send_signal(number)
        assert job.stderr.read() == b"graphalign: interrupted\n"
    assert job.returncode == 128 + number
    assert not list(tmp_path.iterdir())


STALLING = """
import os, signal, sys, threading
from graphalign.cli import dispatch, main
from graphalign.formats.output import opened_for_writing

@dispatch.cli.command()
def stall():
    with opened_for_writing(target) as stream:
        stream.write(b"half")
        os.kill(os.getpid(), signal.SIGINT)
        threading.Event().wait()

target, terminal, sys.argv[1:] = *sys.argv[1:], ["stall"]
os.open(terminal, os.O_RDWR)  # the first terminal that a session opens becomes its own
main.main()
"""


@pytest.mark.parametrize(("in_terminal", "status"), [(False, 130), (True, -signal.SIGINT)])
def test_an_interruption_in_mid_write_removes_the_partial_file(tmp_path, in_terminal, status):
    ends = os.openpty()
    terminal = os.ttyname(ends[1]) if in_terminal else os.devnull
    command = [sys.executable, "-c", STALLING, tmp_path / "out.fa", terminal]
    outcome = subprocess.run(
        command, cwd=ROOT, capture_output=True, timeout=60, start_new_session=True
    )
    for end in ends:
        os.close(end)
    assert (outcome.returncode, outcome.stderr) == (status, b"graphalign: interrupted\n")
    assert not list(tmp_path.iterdir())


def test_several_inputs_give_what_each_gives_alone(tmp_path, alignment):
    succeed("align", PROTEINS, EXAMPLES / "dna.fa", "-o", tmp_path / "out")
    written = {path.name: path.read_bytes() for path in (tmp_path / "out").glob("*.fa")}
    dna = succeed("align", EXAMPLES / "dna.fa").encode()
    assert written == {"proteins.fa": alignment, "dna.fa": dna}
