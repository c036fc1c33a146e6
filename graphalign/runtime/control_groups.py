"""The limits that a container or a scheduler puts on this process, in either version of cgroups."""

import math
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

_FILE_PAGES = ("active_file", "inactive_file")


def memory_limits(root: Path = Path("/")) -> Iterator[int]:
    """Yield bytes."""
    return (limit for _, limit in _limited_groups(root))


def free_memory(root: Path = Path("/")) -> Iterator[int]:
    """Yield what each limit leaves. Cached files count as free: the kernel gives them up."""
    for folder, limit in _limited_groups(root):
        used = _text_of(folder / "memory.current") or _text_of(folder / "memory.usage_in_bytes")
        counts = dict(line.split() for line in _text_of(folder / "memory.stat").splitlines())
        cached = (counts.get(f"total_{name}", counts.get(name, 0)) for name in _FILE_PAGES)
        yield min(max(limit - int(used or 0) + sum(map(int, cached)), 0), limit)


def core_limits(root: Path = Path("/")) -> Iterator[int]:
    """Yield quotas of CPU time, as whole cores."""
    for folder in _groups("cpu", root):
        old = (_text_of(folder / f"cpu.cfs_{name}_us") for name in ("quota", "period"))
        quota, _, period = (_text_of(folder / "cpu.max") or " ".join(old)).partition(" ")
        if quota.isdigit() and period.isdigit() and int(quota) and int(period):
            yield math.ceil(int(quota) / int(period))


def _limited_groups(root: Path) -> Iterator[tuple[Path, int]]:
    for folder in _groups("memory", root):
        text = _text_of(folder / "memory.max") or _text_of(folder / "memory.limit_in_bytes")
        if text.isdigit():
            yield folder, int(text)


def _groups(controller: str, root: Path) -> Iterator[Path]:
    """Yield the folders of this process's groups, and of those above them."""
    for line in _text_of(root / "proc/self/cgroup").splitlines():
        _, controllers, path = line.split(":", 2)
        if not controllers or controller in controllers.split(","):
            top = root / "sys/fs/cgroup" / (controllers and controller)
            group = Path(path.lstrip("/"))
            yield from (top / above for above in (group, *group.parents))


def _text_of(path: Path) -> str:
    with suppress(OSError):
        return path.read_text(errors="surrogateescape").strip()
    return ""
