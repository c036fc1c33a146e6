"""The command line, in this process or in one of its own."""

import io
import subprocess
import sys
from contextlib import redirect_stderr, redirect_stdout
from pathlib import Path
from typing import NamedTuple

from graphalign.cli.dispatch import run

ROOT = Path(__file__).parents[2]
EXAMPLES = ROOT / "examples"
PROGRAM = [sys.executable, "-m", "graphalign"]


class Outcome(NamedTuple):
    status: int
    out: str
    err: str


def graphalign(*arguments):
    """Run a command in this process, which is quick because the kernels are loaded."""
    out, err = io.TextIOWrapper(io.BytesIO(), "utf-8"), io.StringIO()
    with redirect_stdout(out), redirect_stderr(err):
        status = run([str(argument) for argument in arguments])
    out.flush()
    return Outcome(status, out.buffer.getvalue().decode(errors="surrogateescape"), err.getvalue())


def succeed(*arguments):
    """Run a command that must work, and return its standard output."""
    outcome = graphalign(*arguments)
    assert outcome.status == 0, outcome.err
    return outcome.out


def fail(*arguments, status=1):
    """Run a command that must fail with one line and no output, and return that line."""
    outcome = graphalign(*arguments)
    assert (outcome.status, outcome.out) == (status, ""), outcome.err
    errors = [line for line in outcome.err.splitlines() if line.startswith("graphalign: error: ")]
    assert errors == outcome.err.splitlines()[-1:], outcome.err
    return errors[0]


def in_subprocess(*arguments, **options):
    command = [*PROGRAM, *map(str, arguments)]
    return subprocess.run(command, capture_output=True, timeout=300, **options)
