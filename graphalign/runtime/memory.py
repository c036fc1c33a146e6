"""How much memory this process may use, within any limit of a container or a scheduler."""

from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

import psutil


def available_memory() -> int:
    """Return the bytes that are free."""
    return min([psutil.virtual_memory().available, *_process_limit(), *group_limits()])


def total_memory() -> int:
    return min([psutil.virtual_memory().total, *group_limits()])


def group_limits(root: Path = Path("/")) -> Iterator[int]:
    """Yield the limits of this process's control groups and those above, of version 1 or 2."""
    groups = root / "sys/fs/cgroup"
    files = {"": (groups, "memory.max"), "memory": (groups / "memory", "memory.limit_in_bytes")}
    for line in _text_of(root / "proc/self/cgroup").splitlines():
        _, controller, path = line.split(":", 2)
        if controller in files:
            (top, name), group = files[controller], Path(path.lstrip("/"))
            texts = (_text_of(top / above / name) for above in (group, *group.parents))
            yield from (int(text) for text in texts if text.isdigit())


def _process_limit() -> Iterator[int]:
    if hasattr(psutil, "RLIMIT_AS") and (most := psutil.Process().rlimit(psutil.RLIMIT_AS)[0]) > 0:
        yield most


def _text_of(path: Path) -> str:
    with suppress(OSError):
        return path.read_text(errors="surrogateescape").strip()
    return ""
