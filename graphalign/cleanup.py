"""Half-done work to undo if the process is interrupted.

A kernel cannot be interrupted, so the command line does not unwind the stack on Ctrl-C. It calls
`undo_all` from another thread and exits.
"""

import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress

_pending: list[Callable[[], object]] = []
_lock = threading.Lock()


@contextmanager
def on_failure(undo: Callable[[], object]) -> Iterator[None]:
    """Call `undo` if the block raises, or if the process is interrupted during it."""
    with _lock:
        _pending.append(undo)
    try:
        yield
    except BaseException:
        undo()
        raise
    finally:
        with _lock:
            _pending.remove(undo)


def undo_all() -> None:
    """Undo what is under way, and let nothing new begin."""
    _lock.acquire()
    for undo in reversed(_pending):
        with suppress(Exception):
            undo()
