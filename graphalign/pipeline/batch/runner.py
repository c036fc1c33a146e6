"""Runs a batch: finds what is left to do, has it done, and accounts for every family."""

import logging
from collections.abc import Sequence
from contextlib import closing, suppress
from dataclasses import replace
from pathlib import Path

from graphalign.errors import InputError
from graphalign.formats.misnaming import is_named_as_sequences
from graphalign.formats.output import is_stream
from graphalign.formats.text import Snapshot
from graphalign.pipeline.batch.database import marks_by_name
from graphalign.pipeline.batch.dispatch import Reports, on_cluster, on_this_machine
from graphalign.pipeline.batch.folder import (
    SUMMARY,
    require_distinct,
    require_unharmed,
    set_aside,
    sweeping,
)
from graphalign.pipeline.batch.inputs import Inputs
from graphalign.pipeline.batch.job import Job, Report
from graphalign.pipeline.batch.journal import Journal, opened_journal
from graphalign.pipeline.batch.summary import Summary, naming
from graphalign.pipeline.delivery import stem_of
from graphalign.runtime.cluster import Cluster
from graphalign.runtime.processes import Setup
from graphalign.runtime.workers import Workers
from graphalign.store import runfile
from graphalign.store.replacing import keep_curated

log = logging.getLogger(__name__)


def run_batch(job: Job, inputs: Inputs, workers: Workers, setup: Setup) -> Summary:
    """Align each family that lacks current results. A local worker first calls `setup`."""
    job = replace(job, request=job.request.self_contained())
    _check(job, inputs)
    marks = marks_by_name() if job.neo4j else {}
    _warn_of_misnamed(job.folder)
    job.folders.make_folders()
    sources = list(map(_portable, inputs.sources))
    with opened_journal(job.folder) as journal, sweeping(job.folders.folders):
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
    require_distinct(inputs.sources, stems)
    files = [path for stem in stems for path in job.folders.for_family(stem).files]
    folders = [folder for folder in job.folders.folders if Path(folder).is_dir()]
    outputs = [*files, job.folder / SUMMARY, *folders]
    require_unharmed([*inputs.sources, *inputs.others], outputs)


def _warn_of_misnamed(folder: Path) -> None:
    if is_named_as_sequences(folder) and not folder.exists():
        log.warning(
            "%s will be a folder, with an alignment for each input; "
            "for one alignment of them all, concatenate the files and align that",
            folder,
        )


def _portable(source: str) -> str:
    """A pipe can be read only here, and only once. A worker will say what ails any other path."""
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
    if isinstance(workers.cluster, Cluster):
        yield from on_cluster(replace(job, threads=workers.threads), sources, workers.cluster)
    else:
        yield from on_this_machine(job, sources, workers.threads, setup)


def _recorded(job: Job, source: str, report: Report, journal: Journal) -> Report:
    for level, text in report.notes:
        log.log(level, "%s", naming(source, text))
    if not (report.receipt and report.receipt.is_complete):
        delivery = job.delivery_for(source)
        if not report.receipt and delivery.save and runfile.waiting_in(delivery.save):
            with suppress(InputError):  # the next failure would replace a stale file
                keep_curated(delivery.save)
        set_aside(path for path in delivery.files if not (report.receipt and path == delivery.save))
    if report.receipt:
        journal.add(report.receipt)
    return report._replace(notes=())
