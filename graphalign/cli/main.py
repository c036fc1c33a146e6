"""The process: its signals, its standard streams and its exit.

Almost nothing is imported before the handlers are in place, so an early Ctrl-C is a clean one.
"""

import io
import os
import signal
import sys
import threading
from contextlib import suppress
from typing import NoReturn

from graphalign.runtime import cleanup

_STOPS = [number for number in signal.Signals if number.name in ("SIGINT", "SIGTERM", "SIGHUP")]


def main() -> NoReturn:
    """Work in a second thread: a kernel cannot be interrupted, but the thread that waits can."""
    for number in _STOPS:
        if signal.getsignal(number) != signal.SIG_IGN:  # as under nohup
            signal.signal(number, _interrupt)
    # NumPy would start a spinning thread for each core, and nothing here uses them.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    _mend_streams()
    from graphalign.cli.startup import tune_process

    tune_process()
    from graphalign.cli.dispatch import FAILED, run

    statuses = [FAILED]
    worker = threading.Thread(target=lambda: statuses.append(run(sys.argv[1:])), daemon=True)
    threading.stack_size(64 * 2**20)  # the compiler recurses deeply
    worker.start()
    while worker.is_alive():
        worker.join(0.2)
    _exit(statuses[-1])


def _mend_streams() -> None:
    """Stand in for closed streams, and spell out what the terminal's encoding lacks."""
    for name, mode in (("stdin", "r"), ("stdout", "w"), ("stderr", "w")):
        if getattr(sys, name) is None:
            # Read-only, so that a result with nowhere to go is an error.
            setattr(sys, name, os.fdopen(os.open(os.devnull, os.O_RDONLY), mode))
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")


def _interrupt(number: int, _: object) -> NoReturn:
    for stop in _STOPS:
        signal.signal(stop, signal.SIG_IGN)
    cleanup.undo_all()
    with suppress(OSError):
        os.write(2, b"graphalign: interrupted\n")
    if number == signal.SIGINT and _is_in_foreground():
        # A shell ends its loop only if the program dies of the signal.
        signal.signal(number, signal.SIG_DFL)
        signal.raise_signal(number)
    os._exit(128 + number)


def _is_in_foreground() -> bool:
    """The streams may all be redirected, so ask the terminal itself."""
    with suppress(OSError, AttributeError):  # no terminal, or Windows
        return os.tcgetpgrp(os.open("/dev/tty", os.O_RDONLY | os.O_NOCTTY)) == os.getpgrp()
    return False


def _exit(status: int) -> NoReturn:
    """Skip the interpreter's teardown, which takes longer than a small alignment."""
    for stream in (sys.stdout, sys.stderr):
        with suppress(OSError):
            stream.flush()
    os._exit(status)
