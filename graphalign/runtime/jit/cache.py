"""Where compiled kernels are kept. A fault here costs a compilation, never the run."""

import hashlib
import logging
import os
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from functools import cache
from pathlib import Path
from typing import NamedTuple

from graphalign.runtime.jit.machine import Target
from graphalign.runtime.partial_files import replacing

log = logging.getLogger(__name__)
_PATIENCE = 120  # seconds to wait for another process, which may have been suspended
_DAY, _DAYS_KEPT, _MOST_FILES = 86_400, 30, 4000
_CHECKSUM_BYTES = 32


class KernelCache(NamedTuple):
    """The files of one kernel, for one set of argument types."""

    symbol: str  # changes with all that the machine code depends on
    may_write: bool

    def fetch(
        self, targets: Sequence[Target], build: Callable[[list[Target]], list[bytes]]
    ) -> list[bytes]:
        """Of the processes that miss a kernel at once, one builds it and the others load it."""
        found = {target: code for target in targets if (code := self._read(target))}
        if len(found) < len(targets):
            with self._turn(folder := next(filter(is_writable, _folders(create=True)), None)):
                found = {target: code for target in targets if (code := self._read(target))}
                if missing := [target for target in targets if target not in found]:
                    _announce_compilation(folder)
                    for target, code in zip(missing, build(missing), strict=True):
                        found[target] = code
                        self._write(folder, target, code)
        return [found[target] for target in targets]

    def _path(self, folder: Path, target: Target) -> Path:
        return folder / "kernels" / f"{self.symbol}.{target.name}.o"

    def _read(self, target: Target) -> bytes | None:
        for folder in _folders():
            with suppress(OSError):
                data = (path := self._path(folder, target)).read_bytes()
                checksum, code = data[:_CHECKSUM_BYTES], data[_CHECKSUM_BYTES:]
                if hashlib.sha256(code).digest() == checksum:
                    _mark_as_used(path)
                    return code
        return None

    def _write(self, folder: Path | None, target: Target, code: bytes) -> None:
        if folder is None or not self.may_write:
            return
        _prune(folder / "kernels")
        try:
            with replacing(self._path(folder, target)) as stream:
                stream.write(hashlib.sha256(code).digest() + code)
        except OSError as error:
            _warn_of_loss(f"cannot write to {folder}: {error.strerror}")

    @contextmanager
    def _turn(self, folder: Path | None) -> Iterator[None]:
        from filelock import FileLock

        with ExitStack() as turn:
            # A timeout is an OSError. Neither it nor a disk without locks should stop the run.
            with suppress(OSError, NotImplementedError):
                if folder:
                    lock = folder / "kernels" / f"{self.symbol}.lock"
                    turn.enter_context(FileLock(lock, timeout=_PATIENCE))
            yield


def chosen_folder() -> Path:
    if chosen := os.environ.get("GRAPHALIGN_CACHE"):
        return Path(chosen)
    import platformdirs

    return Path(platformdirs.user_cache_dir("graphalign"))


def is_writable(folder: Path) -> bool:
    import tempfile

    with suppress(OSError):
        (folder / "kernels").mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder / "kernels").close()
        return True
    return False


def _folders(create: bool = False) -> Iterator[Path]:
    """Yield the chosen folder, then a temporary one, if nobody else could have put code in that."""
    yield chosen_folder()
    import tempfile

    user = os.getuid() if hasattr(os, "getuid") else None  # on Windows, each has their own
    with suppress(OSError):
        folder = Path(tempfile.gettempdir(), f"graphalign-{user}")
        if create:
            folder.mkdir(0o700, exist_ok=True)
        status = folder.lstat()
        if user is None or (status.st_uid == user and not status.st_mode & 0o077):
            yield folder


@cache
def _announce_compilation(folder: Path | None) -> None:
    """Say once why nothing seems to happen."""
    if folder is None:
        log.info("compiling kernels for this machine")
        _warn_of_loss(f"cannot write to {chosen_folder()}, nor to a temporary folder")
    elif folder == chosen_folder():
        log.info("compiling kernels for this machine; later runs start at once")
    else:
        log.info("compiling kernels into %s, since %s is not writable", folder, chosen_folder())


@cache
def _warn_of_loss(cause: str) -> None:
    log.warning("%s, so each run compiles again; set GRAPHALIGN_CACHE to a folder with room", cause)


def _mark_as_used(path: Path) -> None:
    with suppress(OSError):  # the cache may be read-only
        if time.time() - path.stat().st_mtime > _DAY:
            path.touch()


@cache
def _prune(folder: Path) -> None:
    """Remove what no run has used for long, and the oldest of too many."""
    with suppress(OSError):  # another process may be pruning too
        ours = (path for path in folder.iterdir() if path.suffix in (".o", ".lock", ".part"))
        ages = sorted((time.time() - path.stat().st_mtime, path) for path in ours)
        for rank, (age, path) in enumerate(ages):
            if age > _DAYS_KEPT * _DAY or rank >= _MOST_FILES:
                path.unlink()
