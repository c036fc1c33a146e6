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
from graphalign.runtime.jit import KERNELS, keys
from graphalign.runtime.jit.cache import chosen_folder
from graphalign.runtime.jit.machine import all_targets
from tests.support.commands import EXAMPLES, PROGRAM, ROOT, in_subprocess, succeed

ALIGN = ["align", EXAMPLES / "proteins.fa", "--method", "dialign"]
PIPES = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}


LABEL = """
import logging
from graphalign.algorithms.forests import components
from graphalign.algorithms.arrays import ids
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
    # The same jobs must now find each kernel for each processor, whatever else the cache holds.
    again = subprocess.run([sys.executable, "-c", COUNTING, "compile"], **PIPES)
    assert (again.returncode, again.stdout) == (0, "")
    for target in all_targets():
        cached = {
            path.name.rpartition("_")[0] for path in chosen_folder().rglob(f"*.{target.name}.o")
        }
        assert cached >= {kernel.function.__name__.strip("_") for kernel in ours}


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


KERNELS_OF_A_MODULE = """
from graphalign.runtime.jit import helper, kernel
STEP = 1
@helper
def step(): return STEP
@kernel
def add(x): return x + step()
@kernel
def subtract(x): return x - step()
"""


def printed_by(script, folder, environment):
    command = [sys.executable, "-B", "-c", f"import pathlib, edited; {script}"]
    return subprocess.run(command, cwd=folder, env=environment, **PIPES).stdout.split()


def test_neither_an_edit_in_mid_run_nor_a_patched_constant_poisons_the_cache(tmp_path, environment):
    (tmp_path / "edited.py").write_text(KERNELS_OF_A_MODULE)
    edit = "path = pathlib.Path('edited.py'); path.write_text(path.read_text().replace('1', '100'))"
    for script, results in (
        (f"{edit}; print(edited.add(1))", ["2"]),
        ("edited.STEP = 5; print(edited.add(1))", ["6"]),
        # Numba has the helper with 100 in it, and may put that into the second kernel.
        ("print(edited.add(1)); edited.STEP = 7; edited.subtract(1)", ["101"]),
        ("edited.STEP = 7; print(edited.subtract(1))", ["-6"]),
    ):
        assert printed_by(script, tmp_path, environment) == results


@pytest.mark.parametrize("library", ["numba", "llvmlite", "numpy"])
def test_an_upgrade_changes_the_key(library, monkeypatch):
    before = keys.key_of(KERNELS[0].function)
    assert keys.version_of(library) == import_module(library).__version__
    version_of = keys.version_of
    monkeypatch.setattr(keys, "version_of", lambda name: version_of(name) + "+" * (name == library))
    assert keys.key_of(KERNELS[0].function) != before


def test_what_no_run_has_used_for_long_is_pruned(tmp_path, environment):
    (folder := tmp_path / "cache" / "kernels").mkdir(parents=True)
    for name in ("old.o", "old.lock", "notes.txt", "recent.o"):
        (folder / name).touch()
        os.utime(folder / name, None if name == "recent.o" else (0, 0))
    said_by(LABEL, environment)
    (built,) = set(folder.glob("*.o")) - {folder / "recent.o"}
    assert {path.name for path in folder.iterdir() if path.stem[0] != built.name[0]} == {
        "notes.txt",
        "recent.o",
    }
    os.utime(built, (0, 0))
    assert not said_by(LABEL, environment)
    assert built.stat().st_mtime > 0


@pytest.mark.parametrize(
    ("broken", "command"),
    [(["compiler"], "pair --names protA1 protA2"), (["compiler", "vectors"], "align")],
)
def test_plain_numba_gives_the_same_if_the_fast_path_fails(environment, broken, command):
    script = f"""
import sys
sys.modules.update(dict.fromkeys("graphalign.runtime.jit." + name for name in {broken}))
from graphalign.cli.main import main
main()
"""
    arguments = *command.split(), EXAMPLES / "proteins.fa"
    outcome = subprocess.run([sys.executable, "-c", script, *arguments], env=environment, **PIPES)
    assert outcome.stdout == succeed(*arguments), outcome.stderr
    assert outcome.stderr.count("each run compiles again") == 1
