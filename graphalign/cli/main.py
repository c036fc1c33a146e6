"""The entry point: one handler for every expected failure, and for Ctrl-C.

Commands import what they need when they run, so that `--help` loads neither Numba nor the driver.
"""

import os
import pkgutil
import signal
import sys
import threading
from contextlib import suppress
from importlib import import_module
from typing import NoReturn

import click

from graphalign import cleanup
from graphalign.cli import commands
from graphalign.cli.messages import say, show_log
from graphalign.errors import GraphalignError, UsageError
from graphalign.version import __version__

DONE, FAILED, BAD_USAGE = 0, 1, 2


@click.group(context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100})
@click.version_option(__version__, prog_name="graphalign")
def cli() -> None:
    """A multiple sequence aligner that can explain itself."""


# Each module of `commands` holds the command of its own name.
for module in pkgutil.iter_modules(commands.__path__):
    cli.add_command(getattr(import_module(f"{commands.__name__}.{module.name}"), module.name))


def run(arguments: list[str]) -> int:
    """Run a command, and return the exit status."""
    try:
        with show_log():
            status = cli.main(arguments, "graphalign", standalone_mode=False)
            sys.stdout.flush()
    except click.exceptions.NoArgsIsHelpError as error:
        error.show()
        return BAD_USAGE
    except click.UsageError as error:
        path = error.ctx.command_path if error.ctx else "graphalign"
        say(f"error: {' '.join(error.format_message().split()).rstrip('.')}; see `{path} --help`")
        return BAD_USAGE
    except click.Abort:
        say("nothing was changed")
        return FAILED
    except GraphalignError as error:
        say(f"error: {error}")
        return BAD_USAGE if isinstance(error, UsageError) else FAILED
    except MemoryError:
        say("error: out of memory; align fewer or shorter sequences, or use a larger machine")
        return FAILED
    except BrokenPipeError:
        return DONE
    except OSError as error:
        say(f"error: {error.filename or 'output'}: {error.strerror}; check the path and the disk")
        return FAILED
    except SystemExit as exit_:
        # Click exits by itself on a closed pipe, and after completing a word for the shell.
        return DONE if isinstance(exit_.__context__, BrokenPipeError) else int(exit_.code or DONE)
    return int(status or DONE)


def main() -> NoReturn:
    """Work in a second thread: a kernel cannot be interrupted, but the thread that waits can."""
    # NumPy would start a spinning thread for each core, and nothing here uses them.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, _interrupt)
    statuses = [FAILED]
    worker = threading.Thread(target=lambda: statuses.append(run(sys.argv[1:])), daemon=True)
    threading.stack_size(64 * 2**20)  # the compiler recurses deeply
    worker.start()
    while worker.is_alive():
        worker.join(0.2)
    _exit(statuses[-1])


def _interrupt(number: int, _: object) -> NoReturn:
    signal.signal(number, signal.SIG_IGN)
    cleanup.undo_all()
    with suppress(OSError):
        os.write(2, b"graphalign: interrupted\n")
    os._exit(128 + number)


def _exit(status: int) -> NoReturn:
    """Skip the interpreter's teardown, which takes longer than a small alignment."""
    for stream in (sys.stdout, sys.stderr):
        with suppress(OSError, AttributeError):
            stream.flush()
    os._exit(status)
