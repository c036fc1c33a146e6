"""Hands the families of a batch to worker processes or to a cluster."""

import os
from collections.abc import Generator, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

import numpy as np

from graphalign.methods import method_named
from graphalign.model.arrays import batches
from graphalign.pipeline.batch.job import Job, Report
from graphalign.pipeline.execution import in_memory
from graphalign.pipeline.request import Request
from graphalign.runtime.cluster import Cluster
from graphalign.runtime.processes import Processes, Setup
from graphalign.runtime.workers import Pool, Workers

Reports = Generator[tuple[str, Report], None, None]

# A scheduler takes about as long over a task as a worker over a tiny family, so those go together.
BYTES_PER_TASK, TASKS_PER_THREAD = 30_000, 8

_DIED = "its worker died each time, probably for want of memory; align it alone or give it more"
# Repeated domains call for cuts, breaks and drops, so aligning these takes nearly every kernel.
_DOMAINS = {"a": "MKWVTFISLLFLFSSAYS", "b": "HPEYAVSVLLRLAKEYEA", "c": "CCAKDDPHACYSTVFDKW"}
_REHEARSAL = {
    name: name.translate(str.maketrans(_DOMAINS)) for name in ("abc", "abbc", "aabc", "abcc")
}


def on_this_machine(job: Job, sources: Sequence[str], cores: int, setup: Setup) -> Reports:
    count = min(cores, len(sources))
    with Processes.started(count, setup) as pool:
        _rehearse(job)
        yield from reports_from(pool, replace(job, threads=cores // count), [[s] for s in sources])


def on_cluster(job: Job, sources: Sequence[str], cluster: Cluster) -> Reports:
    sizes = np.array(list(map(_size, sources)))
    budget = min(BYTES_PER_TASK, sizes.sum() / (TASKS_PER_THREAD * max(cluster.threads, 1)))
    tasks = [sources[task] for task in batches(sizes, budget)]
    return reports_from(cluster, replace(job, base=str(Path.cwd())), tasks)


def reports_from(pool: Pool, job: Job, tasks: Sequence[Sequence[str]]) -> Reports:
    """If a task kills its workers, try its families one by one, so that only the culprit fails."""
    suspects: list[str] = []
    for number, reports in pool.finished(job, tasks):
        if reports is None and len(tasks[number]) > 1:
            suspects += tasks[number]
        else:
            yield from zip(tasks[number], reports or [Report(fault=_DIED)], strict=True)
    if suspects:
        yield from reports_from(pool, job, [[source] for source in suspects])


def _rehearse(job: Job) -> None:
    """Fill the kernel cache while the workers start, and not while they wait for each other."""
    settings = job.request.settings
    if method_named(
        settings.method
    ).has_graph:  # the others have few kernels, and report on every family
        run = Request.of(method=settings.method).new_run(_REHEARSAL)
        in_memory(run, Workers(), job.stop_after)


def _size(source: str) -> int:
    with suppress(OSError, ValueError):
        return max(os.path.getsize(source), 1)  # noqa: PTH202
    return 1
