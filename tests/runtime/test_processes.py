"""Worker processes. Their work is from the standard library, so they start at once."""

import os
import signal
import subprocess
import sys
from functools import partial
from operator import call

import psutil
import pytest

from graphalign.errors import ServiceError, UsageError
from graphalign.runtime.processes import Processes
from graphalign.runtime.workers import Workers
from tests.support.batches import wait_until
from tests.support.commands import ROOT

DIE = partial(signal.raise_signal, signal.SIGKILL)


def outcomes(count, *tasks):
    with Processes.started(count, int) as pool:
        return dict(pool.finished(call, tasks))


def test_each_worker_is_a_process_and_none_is_left():
    workers = set(outcomes(3, *[os.getpid] * 9).values())
    assert len(workers - {os.getpid()}) == 3
    for worker in workers:
        with pytest.raises(ProcessLookupError):
            os.kill(worker, 0)


@pytest.mark.parametrize("count", [1, 2])
def test_only_the_task_that_kills_its_workers_is_lost(count):
    assert outcomes(count, str, DIE, list, DIE, int) == {0: "", 1: None, 2: [], 3: None, 4: 0}


def test_an_expected_failure_comes_back_as_it_is():
    with pytest.raises(UsageError, match="threads is 0"):
        outcomes(1, partial(Workers, 0))


def test_a_worker_that_cannot_work_is_not_replaced_for_ever():
    with (
        pytest.raises(ServiceError, match="invalid literal"),
        Processes.started(1, partial(int, "x")) as pool,
    ):
        list(pool.finished(call, [int]))


def test_a_worker_that_cannot_start_is_one_error(monkeypatch):
    monkeypatch.setattr(sys, "executable", "/no/such/python")
    with pytest.raises(ServiceError, match="cannot start a worker: No such file"):
        outcomes(2, int)


def test_a_deadly_task_is_tried_twice(tmp_path):
    log = tmp_path / "log"
    script = f"import os; print(file=open({str(log)!r}, 'a'), flush=True); os._exit(1)"
    assert outcomes(2, partial(exec, script)) == {0: None}
    assert log.read_text() == "\n\n"


def test_a_worker_that_dies_while_idle_costs_no_task():
    with Processes.started(2, int) as pool:
        victim = psutil.Process(dict(pool.finished(call, [os.getpid]))[0])
        victim.kill()
        wait_until(lambda: victim.status() == psutil.STATUS_ZOMBIE)
        assert dict(pool.finished(call, [int] * 5)) == dict.fromkeys(range(5), 0)


def test_the_work_reaches_a_worker_once():
    """A new copy of the list would start from its end again."""
    with Processes.started(1, int) as pool:
        assert dict(pool.finished([1, 2, 3].pop, [-1] * 3)) == {0: 3, 1: 2, 2: 1}


def test_workers_import_nothing_from_the_current_folder(tmp_path, monkeypatch):
    for name in ("struct", "signal", "traceback"):
        (tmp_path / f"{name}.py").write_text("raise SystemExit(1)")
    monkeypatch.chdir(tmp_path)
    assert outcomes(1, int) == {0: 0}


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGKILL])
def test_a_worker_in_mid_write_ends_with_its_parent_and_leaves_no_file(tmp_path, number):
    script = """
import sys
from functools import partial
from graphalign.cli import dispatch, main
from graphalign.runtime.processes import Processes

STALL = '''
import time
from graphalign.formats.output import opened_for_writing
with opened_for_writing(target):
    time.sleep(600)
'''

@dispatch.cli.command()
def stall():
    with Processes.started(2, int) as pool:
        list(pool.finished(partial(exec, STALL), [{"target": target}]))

target, sys.argv[1:] = sys.argv[1], ["stall"]
main.main()
"""
    command = [sys.executable, "-c", script, tmp_path / "out.fa"]
    with subprocess.Popen(command, cwd=ROOT, stderr=subprocess.PIPE, process_group=0) as parent:
        wait_until(lambda: any(tmp_path.iterdir()) or parent.poll() is not None)
        (os.killpg if number == signal.SIGINT else os.kill)(parent.pid, number)
        said = parent.stderr.read()  # the workers share this pipe, so they have ended too
    assert said == (b"graphalign: interrupted\n" if number == signal.SIGINT else b"")
    assert not list(tmp_path.iterdir())


def test_nothing_that_windows_lacks_is_needed(tmp_path):
    """Python imports `sitecustomize` as it starts, so the workers lack these too."""
    (tmp_path / "sitecustomize.py").write_text("""
import os, signal, sys
for name in "pthread_sigmask SIGHUP fork killpg setsid sched_getaffinity".split():
    vars(os).pop(name, None), vars(signal).pop(name, None)
sys.modules["fcntl"] = sys.modules["resource"] = None
""")
    script = """
import os
from functools import partial
from operator import call
from graphalign.runtime.processes import Processes

tasks = [partial(os._exit, 1), partial(eval, "hasattr(__import__('os'), 'fork')")]
with Processes.started(2, int) as pool:
    assert dict(pool.finished(call, tasks)) == {0: None, 1: False}
"""
    environment = os.environ | {"PYTHONPATH": str(tmp_path)}
    command = [sys.executable, "-c", script]
    outcome = subprocess.run(command, cwd=ROOT, env=environment, capture_output=True)
    assert (outcome.returncode, outcome.stderr) == (0, b"")
