"""Worker processes. Their work is from the standard library, so they start at once."""

import os
import signal
from functools import partial
from operator import call

import pytest

from graphalign.errors import ServiceError, UsageError
from graphalign.runtime.processes import Processes
from graphalign.runtime.workers import Workers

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
    with pytest.raises(ServiceError, match="status 3"):
        outcomes(1, partial(os._exit, 3))
