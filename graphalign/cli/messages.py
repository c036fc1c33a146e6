"""Messages and progress, on standard error."""

import logging
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from graphalign.model.records import printable
from graphalign.runtime.cleanup import on_failure
from graphalign.runtime.workers import Progress, no_progress


def say(message: str) -> None:
    with suppress(OSError):
        print(f"graphalign: {printable(message)}", file=sys.stderr, flush=True)


class _Handler(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        say(("warning: " if record.levelno >= logging.WARNING else "") + record.getMessage())


@contextmanager
def show_log() -> Iterator[None]:
    logger, handler = logging.getLogger("graphalign"), _Handler()
    level = logger.level
    logger.addHandler(handler)
    logger.setLevel(logging.INFO)
    try:
        yield
    finally:
        logger.removeHandler(handler)
        logger.setLevel(level)


@contextmanager
def progress_bar() -> Iterator[Progress]:
    """Show the current activity on a terminal, and nothing anywhere else."""
    if not sys.stderr.isatty():
        yield no_progress
        return
    from rich import progress
    from rich.console import Console

    bar = progress.Progress(
        progress.SpinnerColumn(),
        progress.TextColumn("{task.description}", markup=False),
        progress.BarColumn(),
        progress.TimeElapsedColumn(),
        console=Console(stderr=True),
        transient=True,
        redirect_stdout=False,
    )
    task = bar.add_task("reading", total=None)

    def report(activity: str, done: int, total: int) -> None:
        bar.start()  # not before, since reading has notes to give, and a download its own bar
        bar.update(task, description=printable(activity), completed=done, total=total + 1)

    with on_failure(bar.stop):
        try:
            yield report
        finally:
            if bar.live.is_started:
                bar.stop()
