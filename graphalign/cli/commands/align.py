"""graphalign align"""

from typing import TYPE_CHECKING, Any

import click

from graphalign.cli.examples import examples_of
from graphalign.cli.messages import progress_bar
from graphalign.cli.options import PATH, method_options, output_options, run_options
from graphalign.cli.startup import load_numba
from graphalign.errors import UsageError

if TYPE_CHECKING:
    from graphalign.cli.delivery import Delivery


@click.command(epilog=examples_of("align"))
@click.argument("inputs", metavar="IN...", type=PATH, nargs=-1, required=True)
@output_options
@method_options
@run_options
@click.option("--neo4j", is_flag=True, help="Keep the run in Neo4j, and compute through it.")
@click.option("--name", metavar="RUN", help="The run's name in Neo4j.  [default: from the input]")
def align(
    inputs: tuple[str, ...],
    delivery: "Delivery",
    stop_after: str | None,
    threads: int | None,
    neo4j: bool,
    name: str | None,
    **options: Any,
) -> None:
    """Align the sequences in each input.

    IN is FASTA, FASTQ, GenBank, EMBL or an alignment, compressed or not; - is standard input.
    With several inputs, OUT is a folder that gets one alignment for each.
    """
    from graphalign.cli.delivery import stem_of
    from graphalign.pipeline.execution import in_memory, in_neo4j
    from graphalign.pipeline.request import Request
    from graphalign.workers import Workers, allowed_cores

    if name is not None and not neo4j:
        raise UsageError("--name names a run in Neo4j; add --neo4j")
    if name is not None and len(inputs) > 1:
        raise UsageError("--name names one run; leave it out, or give one input at a time")
    if stop_after and not (delivery.save or neo4j):
        raise UsageError("a stopped run must be kept somewhere; add --save or --neo4j")
    load_numba()
    request = Request.of(**options)
    for source, job in zip(inputs, delivery.for_each(inputs), strict=True):
        run = request.new_run(source)
        with progress_bar() as progress:
            workers = Workers(threads or allowed_cores(), progress)
            if neo4j:
                run = in_neo4j(run, name, stem_of(source).strip("-") or "run", workers, stop_after)
            else:
                run = in_memory(run, workers, stop_after)
        job.deliver(run)
