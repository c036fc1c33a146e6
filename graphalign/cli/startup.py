"""Settings that make a run start and go faster, and that only a whole process may choose."""

import ctypes
import gc
import sys
from contextlib import suppress
from importlib import import_module

_TRIM_THRESHOLD, _MMAP_THRESHOLD, _ARENA_MAX = -1, -3, -8  # glibc's numbers for these options


def tune_process() -> None:
    # Imports make many objects and no garbage, and so do the stages.
    gc.set_threshold(200_000, 20, 20)
    # A thread that comes back from a kernel should not wait long for the interpreter.
    sys.setswitchinterval(0.0005)
    # Reuse the memory of large temporary arrays, where the system would clear it each time.
    with suppress(OSError, AttributeError, TypeError):
        libc = ctypes.CDLL(None)
        libc.mallopt(_MMAP_THRESHOLD, 32 * 2**20)
        libc.mallopt(_TRIM_THRESHOLD, 256 * 2**20)
        libc.mallopt(_ARENA_MAX, 1)  # also from one thread to the next


def prepare_worker() -> None:
    """Start a worker process of a batch as the command itself starts."""
    tune_process()
    import_module("graphalign.pipeline.batch.job")
