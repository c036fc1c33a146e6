"""graphalign resume"""

from typing import TYPE_CHECKING

import click

from graphalign.cli.messages import progress_bar
from graphalign.cli.options import output_options, run_options

if TYPE_CHECKING:
    from graphalign.cli.delivery import Delivery


@click.command()
@click.argument("run")
@output_options
@run_options
def resume(run: str, delivery: "Delivery", stop_after: str | None, threads: int | None) -> None:
    """Go on with a stopped run, and write its alignment.

    RUN is a .galign file or the name of a run in Neo4j.
    """
    from graphalign.pipeline.execution import resumed
    from graphalign.workers import Workers, allowed_cores

    delivery.check()
    with progress_bar() as progress:
        state = resumed(run, Workers(threads or allowed_cores(), progress), stop_after)
    delivery.deliver(state)
