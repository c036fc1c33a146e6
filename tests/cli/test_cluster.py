"""Batches and pair stages on a real Dask cluster, which listens on loopback only."""

import os
import signal
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from functools import partial
from operator import call
from pathlib import Path
from typing import NamedTuple

import pytest
from distributed import Client

import graphalign
from graphalign.evidence.fragments import search as fragments
from graphalign.evidence.pairhmm import posteriors
from graphalign.runtime import cluster as dask_cluster
from tests.support.batches import alignments, families, inodes, running, summary, wait_until
from tests.support.commands import EXAMPLES, ROOT, fail, succeed
from tests.support.families import related_sequences
from tests.support.files import named, written

PROTEINS = EXAMPLES / "proteins.fa"
# Even without a dashboard, Dask opens a port for HTTP. By default that is on every interface.
SCHEDULER = """
import asyncio, distributed, sys
async def serve():
    loopback = dict(host="127.0.0.1", port=0, dashboard=False, dashboard_address="127.0.0.1:0")
    async with distributed.Scheduler(**loopback, allowed_failures=int(sys.argv[1])) as scheduler:
        print(scheduler.address, flush=True)
        await scheduler.finished()
asyncio.run(serve())
"""
WORKER = """
import asyncio, distributed, sys
async def serve():
    loopback = dict(host="127.0.0.1", dashboard=False, dashboard_address="127.0.0.1:0")
    async with distributed.Worker(sys.argv[1], nthreads=1, **loopback) as worker:
        print(worker.address, flush=True)
        await worker.finished()
asyncio.run(serve())
"""


class Server(NamedTuple):
    process: subprocess.Popen
    address: str


@contextmanager
def serving(script, *arguments):
    """Its working folder is not the test's, as a real worker's is not its user's."""
    command = [sys.executable, "-c", script, *arguments]
    streams = {"stdout": subprocess.PIPE, "stderr": subprocess.DEVNULL, "text": True}
    impatient = os.environ | {"DASK_DISTRIBUTED__COMM__TIMEOUTS__CONNECT": "2s"}
    with subprocess.Popen(command, cwd=ROOT, env=impatient, **streams) as process:
        try:
            yield Server(process, process.stdout.readline().strip())
        finally:
            process.kill()


@pytest.fixture(autouse=True)
def in_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture(scope="module")
def scheduler():
    with serving(SCHEDULER, "1") as server, serving(WORKER, server.address):
        yield server.address


def test_a_batch_loses_nothing_when_a_worker_is_killed(scheduler, tmp_path):
    families("in", 120)
    written(tmp_path, "", "in/empty.fa")
    written(tmp_path, "1 2 1 3 4 1\n", "anchors")
    command = "align", "in", "--anchors", "anchors", "-o"
    fail(*command, "here", "--threads", 2)
    with (
        serving(WORKER, scheduler) as doomed,
        Client(scheduler) as client,
        running(*command, "out", "--scheduler", scheduler) as batch,
    ):
        wait_until(lambda: inodes("out") and client.processing()[doomed.address])
        doomed.process.kill()
        assert len(inodes("out")) < 120
        assert batch.wait() == 1
        told = batch.stderr.read().splitlines()
        assert len([line for line in told if not line.startswith("graphalign: in/f")]) == 2
    assert len(alignments("out")) == 120
    assert (alignments("out"), summary("out")) == (alignments("here"), summary("here"))


@pytest.mark.parametrize(("method", "stage"), [("posterior", posteriors), ("mincut", fragments)])
def test_the_pairs_of_one_family_are_spread(scheduler, monkeypatch, method, stage):
    expected = succeed("align", PROTEINS, "--method", method)
    monkeypatch.setattr(stage, "CELLS_PER_TASK", 5e4)
    monkeypatch.setattr(dask_cluster, "MOST_SUBMITTED", 4)
    with Client(scheduler) as client:
        before = sum(client.run(lambda dask_worker: dask_worker.state.executed_count).values())
        assert succeed("align", PROTEINS, "--method", method, "--scheduler", scheduler) == expected
        after = sum(client.run(lambda dask_worker: dask_worker.state.executed_count).values())
    assert after - before > 5


def test_followers_are_spread_and_outlive_a_worker(scheduler, tmp_path):
    family = written(tmp_path, named(related_sequences(0, 6000, 60)))
    expected = succeed("align", family, "--fast")

    def is_placing(dask_worker):
        return (
            any(b"Panel" in each for each in dask_worker.data.values())
            and dask_worker.state.executing_count
        )

    with (
        serving(WORKER, scheduler) as doomed,
        Client(scheduler) as client,
        running("align", family, "--fast", "-o", "out.fa", "--scheduler", scheduler) as run,
    ):
        wait_until(lambda: client.run(is_placing)[doomed.address])
        doomed.process.kill()
        assert run.wait() == 0
    assert Path("out.fa").read_text() == expected


def test_python_takes_a_scheduler(scheduler):
    alone, spread = graphalign.align(PROTEINS), graphalign.align(PROTEINS, scheduler=scheduler)
    assert dict(spread.alignment) == dict(alone.alignment)


def test_workers_load_the_language_model(scheduler):
    families("in", 2)
    command = "align", "in", "--language-model", "esm2-8m", "-o"
    succeed(*command, "here")
    succeed(*command, "out", "--scheduler", scheduler)
    assert alignments("out") == alignments("here")
    one = "align", PROTEINS, *command[2:4]
    assert succeed(*one, "--scheduler", scheduler) == succeed(*one)


def test_a_worker_with_other_code_is_refused(scheduler, monkeypatch):
    monkeypatch.setattr(dask_cluster, "code_fingerprint", lambda: "of another release")
    assert "another graphalign" in fail("align", PROTEINS, "--scheduler", scheduler)


def test_a_deadly_task_does_not_take_those_that_wait_behind_it():
    tasks = [partial(signal.raise_signal, signal.SIGKILL), partial(abs, -1)]
    with (
        ThreadPoolExecutor() as thread,
        serving(SCHEDULER, "0") as scheduler,
        dask_cluster.connected(scheduler.address) as cluster,
    ):
        ended = thread.submit(dict, cluster.finished(call, tasks))
        while not ended.done():
            with serving(WORKER, scheduler.address) as worker:
                wait_until(lambda: ended.done() or worker.process.poll())
    assert ended.result() == {0: None, 1: 1}


def test_a_lost_scheduler_is_one_line():
    families("in", 2)
    with (
        serving(SCHEDULER, "1") as scheduler,
        running("align", "in", "-o", "out", "--scheduler", scheduler.address) as batch,
    ):
        assert "no workers yet" in batch.stderr.readline()
        wait_until(Path("out").exists)
        scheduler.process.kill()
        assert batch.wait() == 1
        (line,) = batch.stderr
    assert line.startswith("graphalign: error: lost the Dask scheduler")


def test_a_scheduler_that_cannot_be_used(closed_port, monkeypatch):
    monkeypatch.setattr(dask_cluster, "TIMEOUT", 0.2)
    address = f"tcp://127.0.0.1:{closed_port}"
    for wrong in (address, "nonsense://127.0.0.1"):
        assert "cannot reach a Dask scheduler" in fail("align", PROTEINS, "--scheduler", wrong)
    assert "tcp://HOST:PORT" in fail("align", PROTEINS, "--scheduler", "", status=2)
    star = "--method", "star", "--scheduler", address
    assert "cannot heed --scheduler" in fail("align", PROTEINS, *star, status=2)
    monkeypatch.setitem(sys.modules, "distributed", None)
    assert "pip install" in fail("align", PROTEINS, "--scheduler", address)
