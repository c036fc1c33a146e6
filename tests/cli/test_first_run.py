"""The first run on a machine, which compiles its kernels into an empty cache."""

import os
import re
import signal
import subprocess
import sys
from collections import Counter

import pytest

from tests.support.commands import EXAMPLES, PROGRAM, ROOT, succeed

ALIGN = ["align", EXAMPLES / "proteins.fa", "--method", "dialign"]
PIPES = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}


@pytest.fixture
def environment(tmp_path):
    """Numba then says on standard output what it saves and loads."""
    return os.environ | {"GRAPHALIGN_CACHE": str(tmp_path / "cache"), "NUMBA_DEBUG_CACHE": "1"}


def test_eight_at_once_compile_each_kernel_once_even_after_an_interruption(tmp_path, environment):
    with subprocess.Popen([*PROGRAM, *ALIGN], env=environment, **PIPES) as first:
        assert "compiling kernels" in first.stderr.readline()
        first.send_signal(signal.SIGINT)
        assert first.stderr.read() == "graphalign: interrupted\n"
    assert first.returncode == 130

    outputs = [tmp_path / f"{number}.fa" for number in range(8)]
    jobs = [
        subprocess.Popen([*PROGRAM, *ALIGN, "-o", o], env=environment, **PIPES) for o in outputs
    ]
    said = [job.communicate(timeout=600) for job in jobs]
    assert [job.returncode for job in jobs] == [0] * 8, said
    assert {output.read_text() for output in outputs} == {succeed(*ALIGN)}
    saved = Counter(path for out, _ in said for path in re.findall("data saved to (.*)", out))
    assert set(saved.values()) == {1}


def test_a_damaged_cache_is_mended_and_one_that_cannot_be_written_is_not_needed(
    tmp_path, environment
):
    script = """
from graphalign.model.forests import components
from graphalign.model.arrays import ids
print(components(3, ids([1]), ids([2])))
"""

    def run():
        command = [sys.executable, "-c", script]
        outcome = subprocess.run(command, cwd=ROOT, env=environment, **PIPES)
        assert outcome.stdout.endswith("[0 1 1]\n"), outcome.stderr
        return outcome.stdout

    assert "data saved" in run()
    for path in (tmp_path / "cache").rglob("*.nb?"):
        path.write_bytes(path.read_bytes()[:20])
    assert "data saved" in run()
    (tmp_path / "file").touch()
    environment["GRAPHALIGN_CACHE"] = str(tmp_path / "file")
    assert "data saved" not in run()
