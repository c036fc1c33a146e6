"""graphalign resume"""

import click

from graphalign.cli.messages import progress_bar
from graphalign.cli.options import output_options, run_options


@click.command()
@click.argument("run")
@output_options
@run_options
def resume(
    run: str,
    output: str | None,
    case: str,
    save: str | None,
    stop_after: str | None,
    threads: int | None,
) -> None:
    """Go on with a stopped run, and write its alignment.

    RUN is a .galign file or the name of a run in Neo4j.
    """
    from graphalign.cli.delivery import Delivery
    from graphalign.pipeline.execution import resumed
    from graphalign.workers import Workers, allowed_cores

    delivery = Delivery(output, case, save)
    delivery.check()
    with progress_bar() as progress:
        state = resumed(run, Workers(threads or allowed_cores(), progress), stop_after)
    delivery.deliver(state)
