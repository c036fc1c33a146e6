"""The one module that talks to Dask.

Work travels as plain pickles. Dask would otherwise look inside tuples for tasks of its own, and
hand kernels read-only arrays, for which they would be compiled again.
"""

import logging
import pickle
import warnings
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import CancelledError
from contextlib import ExitStack, contextmanager, suppress
from functools import lru_cache
from queue import SimpleQueue
from typing import Any

from graphalign.errors import GraphalignError, ServiceError, UsageError, require_extra
from graphalign.runtime.fingerprints import code_fingerprint
from graphalign.runtime.workers import Output, Task

log = logging.getLogger(__name__)

TIMEOUT = 5  # seconds for the scheduler to answer
MOST_SUBMITTED = 4000  # the scheduler holds each task in memory

_SAME_INSTALLATION = "install one and the same graphalign here, on the scheduler and on each worker"


@contextmanager
def connected(address: str | None) -> Iterator["Cluster | None"]:
    """Connect to the scheduler at an address, if one is given."""
    if address is None:
        yield None
        return
    if not isinstance(address, str) or not address.strip():  # Dask would start a cluster
        raise UsageError("give the scheduler's address as tcp://HOST:PORT")
    distributed = require_extra("distributed", "cluster")
    with _quietly():
        try:
            client = distributed.Client(address, timeout=TIMEOUT, set_as_default=False)
        except Exception:
            log.debug("Dask could not connect", exc_info=True)
            raise ServiceError(
                f"cannot reach a Dask scheduler at {address}; "
                "give the address that `dask scheduler` prints, as tcp://HOST:PORT"
            ) from None
        try:
            yield Cluster(client, address)
        finally:
            with suppress(OSError):
                client.close()


class Cluster:
    """Dask gives the tasks of a dead worker to others, so nothing here has to."""

    def __init__(self, client: Any, address: str) -> None:
        self._client, self._address = client, address
        with self._explained():
            self.threads = sum(client.nthreads().values())
        if not self.threads:
            log.info("the scheduler at %s has no workers yet; waiting for them", address)

    def finished(
        self, work: Callable[[Task], Output], tasks: Sequence[Task]
    ) -> Iterator[tuple[int, Output | None]]:
        """Dask lays a death to all the tasks that waited on a worker, so those get a try alone."""
        suspects = []
        for number, output in self._attempted(work, tasks):
            if output is None:
                suspects.append(number)
            else:
                yield number, output
        for number in suspects:
            alone = dict(self._attempted(work, [tasks[number]])) if len(suspects) > 1 else {}
            yield number, alone.get(0)

    def _attempted(
        self, work: Callable[[Task], Output], tasks: Sequence[Task]
    ) -> Iterator[tuple[int, Output | None]]:
        unsent, ended = range(len(tasks)), SimpleQueue[Any]()
        running: dict[Any, int] = {}
        with self._explained():
            # As a task, the work reaches each worker once. Scattered data would die with a worker.
            shared = self._client.submit(bytes, pickle.dumps(work), pure=False)
        while running or unsent:
            room = MOST_SUBMITTED - len(running)
            numbers, unsent = unsent[:room], unsent[room:]
            with self._explained():
                futures = self._submit(shared, [tasks[number] for number in numbers], ended)
                running.update(zip(futures, numbers, strict=True))
                ready = [ended.get(), *(ended.get() for _ in range(ended.qsize()))]
                outputs = self._outputs_of(ready)
            for future, output in zip(ready, outputs, strict=True):
                if isinstance(output, GraphalignError):
                    raise output
                yield running.pop(future), output

    def _submit(self, work: Any, tasks: Sequence[object], ended: SimpleQueue[Any]) -> list[Any]:
        if not tasks:
            return []
        pickles = list(map(pickle.dumps, tasks))
        futures = self._client.map(
            _perform, pickles, work=work, code=code_fingerprint(), pure=False
        )
        for future in futures:
            future.add_done_callback(ended.put)
        return list(futures)

    def _outputs_of(self, futures: list[Any]) -> list[Any]:
        """Fetch them together: a round trip for each would keep only a few workers busy."""
        from distributed import KilledWorker

        try:
            return list(map(pickle.loads, self._client.gather(futures)))
        except KilledWorker:
            if len(futures) == 1:
                return [None]
        return [self._outputs_of([future])[0] for future in futures]

    @contextmanager
    def _explained(self) -> Iterator[None]:
        try:
            yield
        except Exception as error:
            log.debug("Dask failed", exc_info=True)
            if isinstance(error, CancelledError | OSError) or self._client.status != "running":
                raise ServiceError(
                    f"lost the Dask scheduler at {self._address}; start it, and run this again"
                ) from None
            if isinstance(error, MemoryError):
                raise
            reason = str(error).strip().partition("\n")[0] or type(error).__name__
            raise ServiceError(f"Dask failed ({reason}); {_SAME_INSTALLATION}") from None


def _perform(task: bytes, work: bytes, code: str) -> bytes:
    """Run on a worker. Other code might give other bytes, so it is refused."""
    try:
        if code != code_fingerprint():
            raise ServiceError(f"a Dask worker has another graphalign; {_SAME_INSTALLATION}")
        return pickle.dumps(_unpickled(work)(pickle.loads(task)))
    except GraphalignError as error:
        return pickle.dumps(error)


@lru_cache(maxsize=1)
def _unpickled(work: bytes) -> Any:
    return pickle.loads(work)


@contextmanager
def _quietly() -> Iterator[None]:
    """Dask would print pages of advice and tracebacks, where one line says enough."""
    with warnings.catch_warnings(), ExitStack() as undo:
        warnings.filterwarnings("ignore", module="distributed")
        for logger in map(logging.getLogger, ("distributed", "distributed.client")):
            undo.callback(logger.setLevel, logger.level)
            logger.setLevel(logging.CRITICAL + 1)
        yield
