"""Where compiled kernels are kept. A fault here costs a compilation, never the run."""

import hashlib
import logging
import os
import re
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

from graphalign.runtime.jit.machine import Target

log = logging.getLogger(__name__)
_PATIENCE = 120  # seconds to wait for another process, which may have been suspended
_IMPORT = re.compile(rb"\nfrom (graphalign[\w.]+) import")
_COMPILER = "graphalign.runtime.jit.compiler"
_CHECKSUM_BYTES = 32


class KernelCache(NamedTuple):
    """The files of one kernel, for one set of argument types."""

    symbol: str  # changes with all that the machine code depends on

    @classmethod
    def of(cls, name: str, source: bytes, variant: str) -> "KernelCache":
        """`source` is the kernel's `source_digest`."""
        digest = hashlib.sha256(source + f"{sys.platform} {variant}".encode())
        return cls(f"{name.strip('_')}_{digest.hexdigest()[:20]}")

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
                data = self._path(folder, target).read_bytes()
                checksum, code = data[:_CHECKSUM_BYTES], data[_CHECKSUM_BYTES:]
                if hashlib.sha256(code).digest() == checksum:
                    return code
        return None

    def _write(self, folder: Path | None, target: Target, code: bytes) -> None:
        if folder is None:
            return
        path = self._path(folder, target)
        partial = path.with_suffix(f".{os.urandom(6).hex()}.part")
        try:
            partial.write_bytes(hashlib.sha256(code).digest() + code)
            partial.replace(path)
        except OSError as error:
            _warn_of_loss(f"cannot write to {folder}: {error.strerror}")
            with suppress(OSError):
                partial.unlink()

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


def source_digest(function: Callable[..., Any]) -> bytes:
    """Take this on import: an upgrade in mid-run must not give old code the key of the new."""
    digest = hashlib.sha256(function.__qualname__.encode())
    for module in sorted(_imported_by(function.__module__) | _imported_by(_COMPILER)):
        digest.update(_digest(module))
    digest.update(_digest_of_file(function.__code__.co_filename))
    return digest.digest()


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


@cache
def _imported_by(module: str) -> frozenset[str]:
    direct = (name.decode() for name in _IMPORT.findall(_source(module)))
    return frozenset([module]).union(*map(_imported_by, direct))


@cache
def _digest(module: str) -> bytes:
    return hashlib.sha256(_source(module)).digest()


@cache
def _digest_of_file(path: str) -> bytes:
    with suppress(OSError):
        return hashlib.sha256(Path(path).read_bytes()).digest()
    return b""


@cache
def _source(module: str) -> bytes:
    path = Path(__file__).parents[3].joinpath(*module.split("."))
    with suppress(OSError):
        return (path / "__init__.py" if path.is_dir() else path.with_suffix(".py")).read_bytes()
    return b""
