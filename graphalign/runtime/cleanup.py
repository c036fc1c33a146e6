"""Half-done work to undo if the process is interrupted.

A kernel cannot be interrupted, so the command line does not unwind the stack on Ctrl-C. It calls
`undo_all` from another thread and exits.
"""

import threading
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, suppress
from functools import partial
from typing import TypeVar

Work = TypeVar("Work")

_pending: list[Callable[[], object]] = []
_lock = threading.Lock()


@contextmanager
def begun(begin: Callable[[], Work], undo: Callable[[Work], object]) -> Iterator[Work]:
    """Begin something, and undo it if the block raises or the process is interrupted during it.

    No interruption falls between the beginning and the note of how to undo it.
    """
    with _lock:
        work = begin()
        _pending.append(undoing := partial(undo, work))
    try:
        yield work
    except BaseException:
        undoing()
        raise
    finally:
        with _lock:
            _pending.remove(undoing)


def on_failure(undo: Callable[[], object]) -> AbstractContextManager[None]:
    """Call `undo` if the block raises, or if the process is interrupted during it."""
    return begun(lambda: None, lambda _: undo())


def uninterrupted() -> AbstractContextManager[bool]:
    """Make an interruption wait for a short block. After one, the block never begins."""
    return _lock


def undo_all() -> None:
    """Undo what is under way, and let nothing new begin."""
    _lock.acquire()
    for undo in reversed(_pending):
        with suppress(Exception):
            undo()
