"""Worker processes on this machine, which execnet starts, connects and stops.

It needs only pipes. The pools of `concurrent.futures` and loky use named semaphores, and print a
warning about them whenever the parent is killed.
"""

import os
import pickle
import shlex
import signal
import sys
from collections import Counter, deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from queue import SimpleQueue
from typing import Any, NoReturn, Self

from execnet import Channel, Group, RemoteError, XSpec

from graphalign.errors import GraphalignError, ServiceError
from graphalign.runtime import cleanup
from graphalign.runtime.workers import Output, Task

ATTEMPTS = 2
_STOP_TIMEOUT = 0.5  # seconds for a worker to remove what it has half written
_WORKER_SCRIPT = f"""
import signal, sys
signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is the parent's to answer
channel.send('running')
sys.path[:], setup = channel.receive()
from {__name__} import _serve
_serve(channel, setup)
"""

Setup = Callable[[], object]


class Processes:
    """Gives each worker one task at a time, so that it is known which task a worker died of."""

    def __init__(self, setup: Setup) -> None:
        self._setup, self._group = pickle.dumps(setup), Group()
        self._last_work: dict[Channel, object] = {}  # for each living worker
        self._replies = SimpleQueue[tuple[Channel, bytes | None]]()  # None if the worker has ended

    @classmethod
    @contextmanager
    def started(cls, count: int, setup: Setup) -> Iterator[Self]:
        """Each worker calls `setup` at once, while the caller goes on."""
        pool = cls(setup)
        with cleanup.on_failure(lambda: pool._group.terminate(_STOP_TIMEOUT)):
            pool._start(count)
            yield pool
            with cleanup.uninterrupted():
                pool._group.terminate(_STOP_TIMEOUT)

    def finished(
        self, work: Callable[[Task], Output], tasks: Sequence[Task]
    ) -> Iterator[tuple[int, Output | None]]:
        waiting, deaths = deque(range(len(tasks))), Counter[int]()
        running: dict[Channel, int] = {}
        while waiting or running:
            for worker in self._last_work.keys() - running.keys():
                if waiting:
                    running[worker] = waiting.popleft()
                    self._send(worker, work, tasks[running[worker]])
            worker, output = self._receive()
            if (number := running.pop(worker, None)) is None:
                continue  # it died while idle
            if output is None:
                deaths[number] += 1
            if output is None and deaths[number] < ATTEMPTS:
                waiting.appendleft(number)
            else:
                yield number, output

    def _send(self, worker: Channel, work: object, task: object) -> None:
        """The work may be large, so it is sent only when it is new."""
        with suppress(OSError):  # the replies will show that the worker has died
            worker.send(pickle.dumps((None if work is self._last_work[worker] else work, task)))
        self._last_work[worker] = work

    def _receive(self) -> tuple[Channel, Any]:
        """Return the next worker to reply and its output, or None if it died and was replaced."""
        worker, reply = self._replies.get()
        if reply is not None:
            if isinstance(output := pickle.loads(reply), GraphalignError):
                raise output
            return worker, output
        try:
            with suppress(EOFError):
                worker.waitclose()
        except RemoteError as error:
            raise ServiceError(f"a worker process failed: {error}") from None
        del self._last_work[worker]
        self._start(1)
        return worker, None

    def _start(self, count: int) -> None:
        """Use threads, since execnet waits for each interpreter to start."""
        try:
            with cleanup.uninterrupted(), ThreadPoolExecutor(count) as threads:
                list(threads.map(lambda _: self._start_one(), range(count)))
        except (OSError, EOFError, RuntimeError) as error:
            reason = getattr(error, "strerror", None) or error
            raise ServiceError(f"cannot start a worker: {reason}; lower --threads") from None

    def _start_one(self) -> None:
        if hasattr(signal, "pthread_sigmask"):  # inherited, so it holds while Python starts
            signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])
        spec = XSpec("popen")
        spec.python = shlex.join([sys.executable, "-P"])  # import nothing from the current folder
        worker = self._group.makegateway(spec).remote_exec(_WORKER_SCRIPT)
        worker.receive()  # execnet is slow to stop a worker that has not begun its script
        worker.setcallback(lambda reply: self._replies.put((worker, reply)), endmarker=None)
        worker.send((list(map(str, sys.path)), self._setup))
        self._last_work[worker] = None


def _serve(parent: Channel, setup: bytes) -> NoReturn:
    """Run in a worker. The callback has its own thread, so it can end the worker in mid-task."""
    messages = SimpleQueue[bytes]()
    parent.setcallback(lambda sent: messages.put(sent) if sent else _exit(), endmarker=None)
    pickle.loads(setup)()
    work: Any = None
    while True:
        new_work, task = pickle.loads(messages.get())
        work = new_work or work
        try:
            parent.send(pickle.dumps(work(task)))
        except GraphalignError as error:
            parent.send(pickle.dumps(error))


def _exit() -> NoReturn:
    cleanup.undo_all()
    os._exit(0)
