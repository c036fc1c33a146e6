"""Runs a batch: finds what is left to do, shares it out, and accounts for every family."""

import logging
import os
from collections import Counter
from collections.abc import Generator, Mapping, Sequence
from contextlib import closing, suppress
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from graphalign.algorithms.arrays import batches
from graphalign.errors import InputError, UsageError
from graphalign.formats.cells import as_text, format_tsv
from graphalign.formats.gate import TABLE, is_named_as_sequences, spare
from graphalign.formats.output import is_stream, write_text
from graphalign.formats.text import Snapshot, listed
from graphalign.pipeline.batch.folder import SUMMARY, Journal, set_aside, sweeping
from graphalign.pipeline.batch.inputs import Inputs
from graphalign.pipeline.batch.job import Job, Report
from graphalign.pipeline.delivery import make_folder, stem_of
from graphalign.pipeline.notes import Outline
from graphalign.pipeline.warming import warm_up
from graphalign.runtime.cluster import Cluster
from graphalign.runtime.processes import Processes, Setup
from graphalign.runtime.workers import Pool, Workers
from graphalign.store import runfile
from graphalign.store.replacing import keep_curated

log = logging.getLogger(__name__)

Reports = Generator[tuple[str, Report], None, None]

# A scheduler takes about as long over a task as a worker over a tiny family, so those go together.
BYTES_PER_TASK, TASKS_PER_THREAD = 30_000, 8

_DIED = "its worker died each time, probably for want of memory; align it alone or give it more"


class Summary(NamedTuple):
    """How each family of a batch ended."""

    path: Path
    reports: Mapping[str, Report]  # by source, in input order
    kept: int  # how many families an earlier batch had done

    @property
    def faults(self) -> list[str]:
        """A line for each family that failed, which names it."""
        return [_naming(source, each.fault) for source, each in self.reports.items() if each.fault]

    @property
    def tally(self) -> str:
        total, failed = len(self.reports), len(self.faults)
        told = f"{total - failed:,} of {total:,} {'family' if total == 1 else 'families'} done"
        if self.kept:
            told += f", {self.kept:,} of them earlier"
        if failed:
            told += f", and {failed:,} failed"
        return f"{told}; see {self.path}"

    def write(self) -> None:
        """The table holds no times, so the same batch gives the same bytes however it was run."""
        header = "input", "status", "output", "sequences", "run", "message", *Outline._fields
        rows = ([source, *_cells(report)] for source, report in self.reports.items())
        write_text(self.path, format_tsv(header, (list(map(as_text, row)) for row in rows)))


def _naming(source: str, text: str) -> str:
    """Among many families, a message must say which it is about."""
    return text if source in text else f"{source}: {text}"


def _cells(report: Report) -> tuple[str, ...]:
    no_outline = [""] * len(Outline._fields)
    if (receipt := report.receipt) is None:
        return "failed", "", "", "", report.fault, *no_outline
    status, output = ("aligned", receipt.output) if receipt.is_complete else ("stopped", "")
    return (
        status,
        output,
        str(receipt.sequences),
        receipt.run,
        receipt.warnings,
        *map(str, receipt.outline or no_outline),
    )


def run_batch(job: Job, inputs: Inputs, workers: Workers, setup: Setup) -> Summary:
    """Align each family that lacks current results. A local worker first calls `setup`."""
    job = replace(job, request=job.request.self_contained())
    _check(job, inputs)
    marks = {}
    if job.neo4j:
        from graphalign.pipeline.batch.database import marks_by_name

        marks = marks_by_name()
    _warn_of_misnamed(job.folder)
    for folder in job.folders.folders:
        make_folder(folder)
    sources = list(map(_portable, inputs.sources))
    with Journal.opened(job.folder) as journal, sweeping(job.folders.folders):
        (job.folder / SUMMARY).unlink(missing_ok=True)  # so that it shows a batch that ended
        reports = _kept(job, sources, journal, marks)
        kept, left = len(reports), [source for source in sources if source not in reports]
        workers.progress("families", kept, len(sources))
        with closing(_dispatched(job, left, workers, setup)) as finished:
            for source, report in finished:
                reports[source] = _recorded(job, source, report, journal)
                workers.progress("families", len(reports), len(sources))
    summary = Summary(job.folder / SUMMARY, {source: reports[source] for source in sources}, kept)
    summary.write()
    return summary


def _check(job: Job, inputs: Inputs) -> None:
    """Refuse what would go wrong for the batch as a whole, before any folder is made."""
    job.folders.check_as_folders()
    stems = list(map(stem_of, inputs.sources))
    commonest, uses = Counter(stems).most_common(1)[0]
    if uses > 1:
        alike = [source for source in inputs.sources if stem_of(source) == commonest]
        raise UsageError(f"{listed(alike)} have one stem and would share an output; rename one")
    outputs = [output for stem in stems for output in job.folders.for_family(stem).outputs]
    outputs += [(folder, TABLE) for folder in job.folders.folders if Path(folder).is_dir()]
    outputs.append((job.folder / SUMMARY, TABLE))
    spare(outputs, [*inputs.sources, *inputs.others])


def _warn_of_misnamed(folder: Path) -> None:
    if is_named_as_sequences(folder) and not folder.exists():
        log.warning(
            "%s will be a folder, with an alignment for each input; "
            "for one alignment of them all, concatenate the files and align that",
            folder,
        )


def _portable(source: str) -> str:
    """A pipe can be read only here, and only once. A worker will say what is wrong with a path."""
    with suppress(OSError, InputError):
        if is_stream(source):
            return Snapshot.of(source)
    return source


def _kept(
    job: Job, sources: Sequence[str], journal: Journal, marks: dict[str, str]
) -> dict[str, Report]:
    """Return a report for each family whose results are current."""
    kept = {}
    for source in sources if journal.receipts else []:
        stem = stem_of(source)
        receipt = journal.receipts.get(job.folders.name_for(stem))
        if receipt is None or not job.has_done(source, receipt):
            continue
        if not job.neo4j or marks.get(receipt.run) == job.mark_of(stem, receipt.inputs):
            kept[source] = Report(receipt)
    return kept


def _dispatched(job: Job, sources: Sequence[str], workers: Workers, setup: Setup) -> Reports:
    if not sources:
        return
    if isinstance(cluster := workers.cluster, Cluster):
        job = replace(job, threads=workers.threads, base=str(Path.cwd()))
        yield from reports_from(cluster, job, _tasks_for(cluster, sources))
    else:
        count = min(workers.threads, len(sources))
        with Processes.started(count, setup) as pool:
            # While the workers start, and not while they wait for each other.
            warm_up(job.request.settings.method, job.stop_after)
            job = replace(job, threads=workers.threads // count)
            yield from reports_from(pool, job, [[source] for source in sources])


def _recorded(job: Job, source: str, report: Report, journal: Journal) -> Report:
    for level, text in report.notes:
        log.log(level, "%s", _naming(source, text))
    if not (report.receipt and report.receipt.is_complete):
        delivery = job.delivery_for(source)
        if not report.receipt and delivery.save and runfile.waiting_in(delivery.save):
            with suppress(InputError):  # the next failure would replace a stale file
                keep_curated(delivery.save)
        set_aside(path for path in delivery.files if not (report.receipt and path == delivery.save))
    if report.receipt:
        journal.add(report.receipt)
    return report._replace(notes=())


def _tasks_for(cluster: Cluster, sources: Sequence[str]) -> list[Sequence[str]]:
    sizes = np.array(list(map(_size, sources)))
    budget = min(BYTES_PER_TASK, sizes.sum() / (TASKS_PER_THREAD * max(cluster.threads, 1)))
    return [sources[task] for task in batches(sizes, budget)]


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


def _size(source: str) -> int:
    with suppress(OSError, ValueError):
        return max(os.path.getsize(source), 1)  # noqa: PTH202
    return 1
