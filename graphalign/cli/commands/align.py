"""graphalign align, assess, resume and compare"""

import os
from collections.abc import Callable
from dataclasses import fields
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from graphalign.cli.messages import progress_bar, say
from graphalign.cli.options import (
    PATH,
    assessing_options,
    length_options,
    method_options,
    naming_methods,
    neo4j_options,
    output_options,
    run_options,
    threads_option,
)
from graphalign.cli.sections import AlignCommand
from graphalign.cli.startup import prepare_worker
from graphalign.cli.tables import json_option, print_fields, print_json
from graphalign.errors import InputError, UsageError
from graphalign.methods import require_graph
from graphalign.runtime.workers import Workers

if TYPE_CHECKING:
    from graphalign.model.run import Run
    from graphalign.pipeline.batch.inputs import Inputs
    from graphalign.pipeline.batch.job import Job
    from graphalign.pipeline.delivery import Delivery
    from graphalign.pipeline.execution import Venue
    from graphalign.pipeline.request import Request

SIDE_FILES = ("anchors", "matrix", "tree", "add_to")
FAULTS_SHOWN = 10


@naming_methods
@click.command(cls=AlignCommand)
@click.argument("inputs", metavar="IN...", type=PATH, nargs=-1)
@output_options
@length_options
@method_options
@run_options
@neo4j_options
@click.option("--scheduler", metavar="ADDRESS", help="Share the work out on this Dask cluster.")
def align(
    inputs: tuple[str, ...], delivery: "Delivery", stop_after: str | None, **options: Any
) -> None:
    """Align a family of sequences, or a batch of families.

    IN is FASTA, FASTQ, GenBank, EMBL or an alignment, compressed or not; - is standard input.
    With --structures and no IN, the structures are the input.

    Several inputs, a folder, a quoted pattern or a file that lists paths make a batch. OUT and
    --save are then folders, --threads counts processes, and what is already done is kept.
    """
    from graphalign.pipeline.batch.inputs import Inputs

    side_files = [options[flag] for flag in SIDE_FILES if options.get(flag)]
    side_files += options["features"]
    structures = options["structures"]
    if not (inputs or structures):
        raise click.MissingParameter(param_type="argument", param_hint="'IN...'")
    found = Inputs.of(inputs, side_files) if inputs else Inputs([structures], False, side_files)
    last = found.sources[-1]
    if len(inputs) > 1 and not delivery.output and last != "-" and not os.path.lexists(last):
        raise UsageError(
            f"there is no file {last}; if it is meant for the output, put -o before "
            "it, and for several inputs add -o FOLDER"
        )
    venue = _venue_taken_from(options)
    if venue.name is not None and found.is_batch:
        raise UsageError("--name names one run; leave it out, or give one input at a time")
    request = _request(options, delivery, stop_after, venue.neo4j)
    if found.is_batch:
        from graphalign.pipeline.batch.job import Job

        _align_batch(Job(request, delivery, stop_after, venue.neo4j), found, venue)
        return
    source = inputs[0] if inputs else str(Path(last).resolve())
    delivery = delivery.for_one(source, found.others)
    _carry_out(
        partial(request.new_run, source if inputs else None), source, venue, delivery, stop_after
    )


def _venue_taken_from(options: dict[str, Any]) -> "Venue":
    from graphalign.pipeline.execution import Venue

    return Venue(**{field.name: options.pop(field.name, None) for field in fields(Venue)})


def _carry_out(
    new_run: "Callable[[Workers], Run]",
    source: str,
    venue: "Venue",
    delivery: "Delivery",
    stop_after: str | None = None,
) -> "Run":
    from graphalign.cli.blocks import show_blocks
    from graphalign.pipeline.delivery import stem_of

    with progress_bar() as progress:
        run = new_run(Workers.of(venue.threads, progress))
        delivery.check_against(run)
        run, _ = venue.computed(run, stem_of(source), stop_after, progress)
    delivery.deliver(run, show_blocks, Workers.of(venue.threads))
    return run


def _request(
    options: dict[str, Any], delivery: "Delivery", stop_after: str | None, neo4j: bool
) -> "Request":
    """Return the request, if it suits what is to become of the run."""
    from graphalign.pipeline.request import Request

    if stop_after and not (delivery.save or neo4j):
        raise UsageError("a stopped run must be kept somewhere; add --save or --neo4j")
    request = Request.of(**options)
    if stop_after:
        require_graph(request.settings.method, "--stop-after")
    if delivery.choices.keep_length:
        request.require_old_alignment()
    return request


def _align_batch(job: "Job", inputs: "Inputs", venue: "Venue") -> None:
    from graphalign.pipeline.batch.runner import run_batch
    from graphalign.runtime.cluster import connected

    with connected(venue.scheduler) as cluster, progress_bar() as progress:
        workers = Workers.of(venue.threads or (1 if cluster else None), progress, cluster)
        summary = run_batch(job, inputs, workers, prepare_worker)
    for fault in summary.faults[:FAULTS_SHOWN]:
        say(f"failed: {fault}")
    if summary.faults:
        raise InputError(summary.tally)
    say(summary.tally)


@click.command()
@click.argument("alignment", metavar="ALN", type=PATH)
@output_options
@assessing_options
@threads_option
@neo4j_options
def assess(alignment: str, delivery: "Delivery", **options: Any) -> None:
    """Weigh the evidence for an alignment that any program made.

    The columns of ALN stay as they are. Each residue gets a confidence, for --confidence, --trim
    and --case aligned. With --save or --neo4j, `doubts`, `explain` and `report` work on the run,
    and a pin realigns only the columns around it.
    """
    from graphalign.pipeline.notes import told_confidence

    venue = _venue_taken_from(options)
    request = _request(options, delivery, None, venue.neo4j).assessing()
    delivery = delivery.for_one(alignment, options["features"])
    say(
        told_confidence(_carry_out(partial(request.new_run, alignment), alignment, venue, delivery))
    )


@click.command()
@click.argument("run")
@output_options
@length_options
@run_options
@click.option("--name", metavar="RUN", help="The new run's name in Neo4j.  [default: RUN-2]")
@click.option(
    "--replicates",
    type=click.IntRange(1, 10_000),
    metavar="N",
    help="Write so many alternative alignments, drawn from the evidence, into the folder OUT.",
)
def resume(
    run: str,
    delivery: "Delivery",
    stop_after: str | None,
    threads: int | None,
    name: str | None,
    replicates: int | None,
) -> None:
    """Finish a stopped run, or realign one with its pins and bans.

    RUN is a .galign file or the name of a run in Neo4j. If pins or bans are waiting, RUN stays as
    it is and is realigned into a new run: in Neo4j, or in a file beside it, or where --save says.
    """
    from graphalign.cli.blocks import show_blocks
    from graphalign.pipeline.execution import Resumption, resumed, write_replicates

    if replicates and stop_after:
        raise UsageError("--replicates needs a finished run; leave out --stop-after")
    files = delivery.for_replicates(replicates) if replicates else []
    if not files:
        delivery.check()  # only a run can replace RUN
    with progress_bar() as progress:
        workers = Workers.of(threads, progress)
        state = resumed(run, Resumption(workers, stop_after, delivery.save, name))
        if files:
            write_replicates(state, files, delivery, workers)
            return
    delivery.deliver(state, show_blocks, Workers.of(threads))


@click.command()
@click.argument("test")
@click.argument("reference")
@json_option
def compare(test: str, reference: str, as_json: bool) -> None:
    """Measure how well an alignment matches a reference, in percent.

    SP is the share of the reference's pairs that are reproduced, and TC that of its columns. Only
    the reference's upper-case residues count. For precision and recall, TEST claims a pair by
    having both residues in upper case.
    """
    from graphalign.audit.compare import compare as accuracy_of
    from graphalign.formats.sequences import read_records

    accuracy = accuracy_of(read_records(test), read_records(reference))
    if as_json:
        print_json(accuracy._asdict())
    else:
        labels = ("SP", "TC", "precision", "recall")
        print_fields({label: f"{value:.1f}" for label, value in zip(labels, accuracy, strict=True)})
