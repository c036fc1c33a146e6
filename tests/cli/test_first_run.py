"""The first run on a machine, which compiles its kernels into an empty cache."""

import os
import pkgutil
import signal
import subprocess
import sys
from collections import Counter
from importlib import import_module

import pytest

import graphalign
from graphalign.runtime.jit import KERNELS
from graphalign.runtime.jit.cache import chosen_folder
from graphalign.runtime.jit.machine import all_targets
from tests.support.commands import EXAMPLES, PROGRAM, ROOT, in_subprocess, succeed

ALIGN = ["align", EXAMPLES / "proteins.fa", "--method", "dialign"]
PIPES = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}


LABEL = """
import logging
from graphalign.model.forests import components
from graphalign.model.arrays import ids
logging.basicConfig(level=logging.INFO)
print(components(3, ids([1]), ids([2])))
"""
# Says on standard output what it compiles.
COUNTING = """
from graphalign.cli.main import main
from graphalign.runtime.jit import compiler

def emitted(code, entry, symbol, target, emit=compiler._emitted):
    print(symbol, flush=True)
    return emit(code, entry, symbol, target)

compiler._emitted = emitted
main()
"""


@pytest.fixture
def environment(tmp_path):
    (tmp_path / "temporary").mkdir()
    folders = {"GRAPHALIGN_CACHE": tmp_path / "cache", "TMPDIR": tmp_path / "temporary"}
    return os.environ | {name: str(folder) for name, folder in folders.items()}


def said_by(script, environment):
    outcome = subprocess.run([sys.executable, "-c", script], cwd=ROOT, env=environment, **PIPES)
    assert outcome.stdout.endswith("[0 1 1]\n"), outcome.stderr
    return outcome.stderr


def test_eight_at_once_compile_each_kernel_once_even_after_an_interruption(tmp_path, environment):
    with subprocess.Popen([*PROGRAM, *ALIGN], env=environment, **PIPES) as first:
        assert "compiling kernels" in first.stderr.readline()
        first.send_signal(signal.SIGINT)
        assert first.stderr.read() == "graphalign: interrupted\n"
    assert first.returncode in (130, -signal.SIGINT)

    outputs = [tmp_path / f"{number}.fa" for number in range(8)]
    command = [sys.executable, "-c", COUNTING, *ALIGN]
    jobs = [subprocess.Popen([*command, "-o", o], env=environment, **PIPES) for o in outputs]
    said = [job.communicate(timeout=600) for job in jobs]
    assert [job.returncode for job in jobs] == [0] * 8, said
    assert {output.read_text() for output in outputs} == {succeed(*ALIGN)}
    assert set(Counter(symbol for out, _ in said for symbol in out.split()).values()) == {1}


def test_a_damaged_cache_is_mended(tmp_path, environment):
    assert "later runs start at once" in said_by(LABEL, environment)
    assert not said_by(LABEL, environment)
    (path,) = (tmp_path / "cache").rglob("*.o")
    path.write_bytes(path.read_bytes()[:200])
    assert "compiling" in said_by(LABEL, environment)
    assert not said_by(LABEL, environment)


def test_without_a_cache_a_private_temporary_folder_serves(tmp_path, environment):
    (tmp_path / "cache").touch()  # not even root can make a folder in a file
    assert "cache is not writable" in said_by(LABEL, environment)
    assert not said_by(LABEL, environment)
    # Code that someone else could have put there is never run.
    (private,) = (tmp_path / "temporary").iterdir()
    private.chmod(0o777)
    said = said_by(LABEL, environment)
    assert "each run compiles again" in said
    assert "start at once" not in said


def test_compile_leaves_nothing_to_compile(tmp_path):
    """This fills the cache that the other tests use, which is then mostly full already."""
    for module in pkgutil.walk_packages(graphalign.__path__, "graphalign."):
        if module.name != "graphalign.__main__":
            import_module(module.name)
    ours = [k for k in KERNELS if k.function.__module__.startswith("graphalign.")]
    assert f"{len(ours)} kernels are in" in in_subprocess("compile").stderr.decode()
    for target in all_targets():
        assert len(list(chosen_folder().rglob(f"*.{target.name}.o"))) >= len(ours)


def test_compile_needs_a_folder(tmp_path, environment):
    (tmp_path / "cache").touch()
    outcome = in_subprocess("compile", env=environment)
    assert outcome.returncode == 1
    assert b"set GRAPHALIGN_CACHE" in outcome.stderr


def test_a_warm_call_loads_only_what_it_uses(tmp_path):
    succeed("align", EXAMPLES / "proteins.fa")
    script = f"""
import sys
from graphalign.cli.dispatch import run
assert not run(["align", {str(EXAMPLES / "proteins.fa")!r}])
heavy = {{"numba", "Bio", "scipy", "psutil", "neo4j", "rich", "numpy.ma", "importlib.metadata"}}
sys.exit(sorted(sys.modules.keys() & heavy) or 0)
"""
    outcome = subprocess.run([sys.executable, "-c", script], cwd=ROOT, **PIPES)
    assert (outcome.returncode, outcome.stderr) == (0, "")


def test_a_kernel_that_is_edited_in_mid_run_is_not_cached_as_the_new_one(tmp_path, environment):
    module = tmp_path / "edited.py"
    module.write_text(
        "from graphalign.runtime.jit import kernel\n@kernel\ndef add(x): return x + 1"
    )
    edit = "path = pathlib.Path('edited.py'); path.write_text(path.read_text().replace('1', '100'))"
    for between, result in ((edit, "2"), ("pass", "101")):
        command = [
            sys.executable,
            "-B",
            "-c",
            f"import edited, pathlib; {between}; print(edited.add(1))",
        ]
        assert (
            subprocess.run(command, cwd=tmp_path, env=environment, **PIPES).stdout == f"{result}\n"
        )
