"""Worker processes on this machine.

The standard library's pools will not do: when one worker dies, they hang or fail every task without
saying whose it was, and their workers outlive a parent that is killed.
"""

import os
import signal
import subprocess
import sys
import threading
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from multiprocessing.connection import Connection, Pipe, wait
from typing import Any, NoReturn, Self

from graphalign.errors import GraphalignError, ServiceError
from graphalign.runtime import cleanup
from graphalign.runtime.workers import Output, Task

ATTEMPTS = 2
_PATIENCE = 0.5  # seconds for a worker to remove what it has half written

Setup = Callable[[], object]


class Processes:
    """Gives each worker one task at a time, so that a death is laid to the right task."""

    def __init__(self, setup: Setup) -> None:
        self._setup = setup
        self._workers: list[_Worker] = []
        self._is_open, self._lock = True, threading.Lock()

    @classmethod
    @contextmanager
    def started(cls, count: int, setup: Setup) -> Iterator[Self]:
        """Each worker calls `setup` at once, while the caller goes on."""
        pool = cls(setup)
        with cleanup.on_failure(pool._close):
            for _ in range(count):
                pool._hire()
            yield pool
            pool._close()

    def finished(
        self, work: Callable[[Task], Output], tasks: Sequence[Task]
    ) -> Iterator[tuple[int, Output | None]]:
        waiting, deaths = deque(range(len(tasks))), [0] * len(tasks)
        busy: dict[Any, tuple[_Worker, int]] = {}

        def occupy(worker: _Worker) -> None:
            if waiting:
                busy[worker.line] = worker, (number := waiting.popleft())
                worker.give(work, tasks[number])

        for worker in self._workers:
            occupy(worker)
        while busy:
            worker, number = busy.pop(wait(busy)[0])
            output = worker.answer()
            if output is None:
                deaths[number] += 1
                worker = self._hire(instead_of=worker)
            if again := output is None and deaths[number] < ATTEMPTS:
                waiting.appendleft(number)
            occupy(worker)
            if not again:
                yield number, output

    def _hire(self, instead_of: "_Worker | None" = None) -> "_Worker":
        with self._lock:
            if not self._is_open:
                threading.Event().wait()  # only Ctrl-C closes a pool in use, and it then exits
            if instead_of:
                self._workers.remove(instead_of)
                instead_of.line.close()
            self._workers.append(_Worker(self._setup))
            return self._workers[-1]

    def _close(self) -> None:
        with self._lock:
            self._is_open = False
            for worker in self._workers:
                worker.dismiss()
            for worker in self._workers:
                worker.bury()


class _Worker:
    """The parent's end of a worker. Its standard input carries nothing: it ends when that does."""

    def __init__(self, setup: Setup) -> None:
        self.line, theirs = Pipe()
        self._work: object = None
        # Ctrl-C reaches the whole group, and is the parent's to answer. A child inherits the mask.
        mask = signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])
        try:
            self._process = subprocess.Popen(
                [sys.executable, "-P", "-m", __name__, str(theirs.fileno())],
                stdin=subprocess.PIPE,
                stdout=subprocess.DEVNULL,
                pass_fds=[theirs.fileno()],
                env=os.environ | {"PYTHONPATH": os.pathsep.join(map(os.path.abspath, sys.path))},
            )
        except OSError as error:
            raise ServiceError(
                f"cannot start a worker: {error.strerror}; lower --threads"
            ) from None
        finally:
            signal.pthread_sigmask(signal.SIG_SETMASK, mask)
            theirs.close()
        self._send(setup)

    def give(self, work: object, task: object) -> None:
        """The work may be large, so it is sent only when it is new."""
        self._send((None if work is self._work else work, task))
        self._work = work

    def answer(self) -> Any:
        """Return the output of the task, or None if a signal killed the worker."""
        try:
            output = self.line.recv()
        except (EOFError, OSError):
            self.dismiss()
            if (status := self._process.wait()) > 0:
                raise ServiceError(
                    f"a worker process failed with status {status}; see its message above"
                ) from None
            return None
        if isinstance(output, GraphalignError):
            raise output
        return output

    def dismiss(self) -> None:
        assert self._process.stdin
        self._process.stdin.close()

    def bury(self) -> None:
        with suppress(subprocess.TimeoutExpired):
            self._process.wait(_PATIENCE)
        self._process.kill()
        self._process.wait()

    def _send(self, message: object) -> None:
        with suppress(OSError):  # `answer` will find that it has died
            self.line.send(message)


def _serve(line: Connection) -> NoReturn:
    threading.Thread(target=_leave_with_the_parent, daemon=True).start()
    with suppress(EOFError, ConnectionError):
        line.recv()()
        work: Any = None
        while True:
            new_work, task = line.recv()
            work = new_work or work
            try:
                line.send(work(task))
            except GraphalignError as error:
                line.send(error)
    os._exit(0)


def _leave_with_the_parent() -> NoReturn:
    os.read(0, 1)
    cleanup.undo_all()
    os._exit(0)


if __name__ == "__main__":
    _serve(Connection(int(sys.argv[1])))
