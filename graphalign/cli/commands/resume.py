"""graphalign resume"""

from typing import TYPE_CHECKING

import click

from graphalign.cli.messages import progress_bar
from graphalign.cli.options import output_options, run_options
from graphalign.errors import UsageError

if TYPE_CHECKING:
    from graphalign.pipeline.delivery import Delivery


@click.command()
@click.argument("run")
@output_options
@run_options
@click.option("--name", metavar="RUN", help="The new run's name in Neo4j.  [default: RUN-2]")
def resume(
    run: str, delivery: "Delivery", stop_after: str | None, threads: int | None, name: str | None
) -> None:
    """Finish a stopped run, or realign one with its pins and bans.

    RUN is a .galign file or the name of a run in Neo4j. If pins or bans are waiting, RUN stays as
    it is and is realigned into a new run: in Neo4j, or in a file beside it, or where --save says.
    """
    from graphalign.cli.blocks import show_blocks
    from graphalign.formats.output import real_path
    from graphalign.pipeline.execution import Resumption, resumed
    from graphalign.runtime.workers import Workers
    from graphalign.store.locate import is_file

    delivery.check()
    choices = delivery.choices
    outputs = delivery.output, choices.confidence, choices.trim_map, choices.insertions
    if is_file(run) and real_path(run) in (real_path(path) for path in outputs if path):
        raise UsageError(f"{run} is the run and would be replaced; write elsewhere")
    with progress_bar() as progress:
        workers = Workers.of(threads, progress)
        state = resumed(run, Resumption(workers, stop_after, delivery.save, name))
    delivery.deliver(state, show_blocks)
