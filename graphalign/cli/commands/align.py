"""graphalign align"""

from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from graphalign.cli.messages import progress_bar
from graphalign.cli.options import method_options, output_options, run_options
from graphalign.errors import UsageError

if TYPE_CHECKING:
    from graphalign.cli.delivery import Delivery


@click.command()
@click.argument("inputs", metavar="IN...", nargs=-1, required=True)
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

    With several inputs, OUT is a folder that gets one alignment for each.
    """
    from graphalign.pipeline.execution import in_memory, in_neo4j
    from graphalign.pipeline.request import Request
    from graphalign.workers import Workers, allowed_cores

    output, save = delivery.output, delivery.save
    if name is not None and not neo4j:
        raise UsageError("--name names a run in Neo4j; add --neo4j")
    if stop_after and not (save or neo4j):
        raise UsageError("a stopped run must be kept somewhere; add --save or --neo4j")
    request = Request.of(**options)
    jobs = {inputs[0]: delivery}
    if len(inputs) > 1 or (output and (output.endswith("/") or Path(output).is_dir())):
        if not output or (len(inputs) > 1 and (save or name)):
            raise UsageError("several inputs need -o FOLDER, and neither --save nor --name")
        Path(output).mkdir(parents=True, exist_ok=True)
        jobs = {i: replace(delivery, output=f"{output}/{Path(i).stem}.fa") for i in inputs}
        if len({job.output for job in jobs.values()}) < len(jobs):
            raise UsageError("two inputs have one stem and would share an output; rename one")
    for source, job in jobs.items():
        job.check()
        with progress_bar() as progress:
            run, workers = request.new_run(source), Workers(threads or allowed_cores(), progress)
            if neo4j:
                run = in_neo4j(
                    run, name, Path(source).stem.strip("-") or "run", workers, stop_after
                )
            else:
                run = in_memory(run, workers, stop_after)
        job.deliver(run)
