"""Threads for kernels, and word of how far they have come."""

import os
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from typing import Any, Protocol, TypeVar

from graphalign.errors import ServiceError, UsageError
from graphalign.runtime.control_groups import core_limits

Task = TypeVar("Task")
Output = TypeVar("Output")
Progress = Callable[[str, int, int], None]


def allowed_cores() -> int:
    """Return the cores that this process may use, within any affinity mask or CPU quota."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return min([cores or 1, *core_limits()])


def no_progress(activity: str, done: int, total: int) -> None:
    """Report nothing."""


class Pool(Protocol):
    """Other processes, here or elsewhere. The work and its tasks reach them as pickles."""

    def finished(
        self, work: Callable[[Task], Output], tasks: Sequence[Task]
    ) -> Iterator[tuple[int, Output | None]]:
        """Yield each task's number and output as it ends, or None if its workers kept dying."""


@dataclass(frozen=True)
class Workers:
    """Runs independent tasks. Outputs come in the tasks' order, whatever the threads do."""

    threads: int = 1
    progress: Progress = no_progress
    cluster: Pool | None = None

    @classmethod
    def of(
        cls,
        threads: int | None = None,
        progress: Progress = no_progress,
        cluster: Pool | None = None,
    ) -> "Workers":
        """Without a number of threads, take every core that is allowed."""
        return cls(allowed_cores() if threads is None else threads, progress, cluster)

    def __post_init__(self) -> None:
        if self.threads < 1:
            raise UsageError(f"threads is {self.threads}; give 1 or more")

    def map(
        self, work: Callable[[Task], Output], tasks: Sequence[Task], activity: str
    ) -> list[Output]:
        outputs: list[Output] = []
        pool = ThreadPoolExecutor(self.threads)
        try:
            self.progress(activity, 0, len(tasks))
            for output in (pool.map if min(self.threads, len(tasks)) > 1 else map)(work, tasks):
                outputs.append(output)
                self.progress(activity, len(outputs), len(tasks))
        finally:
            pool.shutdown(cancel_futures=True)
        return outputs

    def together(self, activity: str, *jobs: Callable[[], Any]) -> list[Any]:
        """Do different jobs side by side."""
        return self.map(lambda job: job(), jobs, activity)

    def spread(
        self, work: Callable[[Task], Output], tasks: Sequence[Task], activity: str
    ) -> list[Output]:
        """Like `map`, but on the cluster if there is one, so `work` must pickle and be pure."""
        if self.cluster is None:
            return self.map(work, tasks, activity)
        outputs: dict[int, Output] = {}
        self.progress(activity, 0, len(tasks))
        for number, output in self.cluster.finished(work, tasks):
            if output is None:
                raise ServiceError(f"workers keep dying on the {activity}; give them more memory")
            outputs[number] = output
            self.progress(activity, len(outputs), len(tasks))
        return [outputs[number] for number in range(len(tasks))]


ONE_THREAD = Workers()
