"""A file is written under a hidden name, and gets its own in one step.

The hidden name says which process writes it, so that what a killed one left can be cleared.
"""

import os
import platform
import re
import shutil
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path
from typing import BinaryIO

from graphalign.runtime.cleanup import begun
from graphalign.runtime.fingerprints import fingerprint

PARTIAL = ".graphalign-*.part"
_ABANDONED_AFTER = 3600  # seconds without a change, if the writer is on another machine
_REST = 20  # times as long as a look through a folder took, until the next
_next_look: dict[Path, float] = {}


@contextmanager
def replacing(path: Path) -> Iterator[BinaryIO]:
    _clear(path.parent)
    writer = f"{_machine()}-{os.getpid()}-{os.urandom(4).hex()}"
    partial = path.with_name(PARTIAL.replace("*", writer))
    with begun(lambda: partial.open("xb"), lambda _: partial.unlink(missing_ok=True)) as stream:
        with stream:
            yield stream
        if path.exists():
            shutil.copymode(path, partial)
        partial.replace(path)


def _clear(folder: Path) -> None:
    """Looking before each write would cost a large batch time in the square of its files."""
    if (started := time.monotonic()) < _next_look.get(folder, 0):
        return
    for path in folder.glob(PARTIAL):
        with suppress(OSError):
            if _is_abandoned(path):
                path.unlink()
    _next_look[folder] = started + _REST * (time.monotonic() - started)


def _is_abandoned(path: Path) -> bool:
    import psutil

    if not (writer := re.search(r"-(\w+)-(\d+)-", path.name)):
        return True  # from a release that named no writer
    if writer[1] == _machine():
        return not psutil.pid_exists(int(writer[2]))
    return time.time() - path.stat().st_mtime > _ABANDONED_AFTER


@cache
def _machine() -> str:
    """Containers may share a host's name, and still not see each other's processes."""
    return fingerprint(platform.node(), os.path.realpath("/proc/self/ns/pid").split("/")[-1])[:8]
