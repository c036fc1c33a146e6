"""How kernels are compiled and cached.

Kernels run without Numba's memory manager. They cannot allocate, and in return a tuple of arrays
is passed to a helper at no cost, where reference counting would dominate an inner loop.
"""

import hashlib
import logging
import os
import re
import tempfile
from collections.abc import Callable
from contextlib import ExitStack, suppress
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import platformdirs
from numba.core import event
from numba.core.compiler_lock import global_compiler_lock

Function = TypeVar("Function", bound=Callable[..., Any])

log = logging.getLogger(__name__)
_OPTIONS = {"nogil": True, "error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}
_PATIENCE = 120  # seconds to wait for another process, which may have been suspended
_IMPORT = re.compile(rb"^from (graphalign[\w.]+) import", re.MULTILINE)


def kernel(function: Function) -> Function:
    """Compile a function that Python calls. It releases the GIL, and is cached on disk."""
    compiled = numba.njit(**_OPTIONS)(function)
    if folder := _cache_folder(function.__module__):
        # Numba reads this setting here and only here, so the host program keeps its own.
        theirs, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(folder)
        try:
            compiled.enable_caching()
        finally:
            numba.config.CACHE_DIR = theirs
        _tolerate_cache_faults(compiled._cache)
        _compile_in_turn(compiled, folder / f"{function.__name__}.lock")
    return cast(Function, compiled)


def helper(function: Function) -> Function:
    """Compile a function that only kernels call, to be inlined into them."""
    options = {**_OPTIONS, "no_cpython_wrapper": True, "forceinline": True}
    return cast(Function, numba.njit(**options)(function))


def _tolerate_cache_faults(disk_cache: Any) -> None:
    """A full disk or a damaged cache file should cost a compilation, not the run."""

    def tolerant(action: Callable[..., Any]) -> Callable[..., Any]:
        def attempt(*arguments: Any) -> Any:
            try:
                return action(*arguments)
            except Exception:
                log.debug("the kernel cache failed", exc_info=True)
                with suppress(OSError):
                    disk_cache.flush()  # a damaged index would fail every later run too
                return None

        return attempt

    disk_cache.load_overload = tolerant(disk_cache.load_overload)
    disk_cache.save_overload = tolerant(disk_cache.save_overload)


def _compile_in_turn(compiled: Any, lock: Path) -> None:
    """Of the processes that miss a kernel at once, one compiles it and the others then load it.

    Besides doing the work many times, they could give two signatures one file of machine code.
    """
    load, load_or_compile, turn = compiled._cache.load_overload, compiled.compile, ExitStack()

    def load_in_turn(*arguments: Any) -> Any:
        if found := load(*arguments):
            return found
        from filelock import FileLock

        _announce_compilation()
        # A timeout is an OSError. Neither it nor a disk without locks should stop the run.
        with suppress(OSError, NotImplementedError):
            turn.enter_context(FileLock(lock, timeout=_PATIENCE))
        return load(*arguments)

    def compile_in_turn(signature: Any) -> Any:
        with global_compiler_lock, turn:
            return load_or_compile(signature)

    compiled._cache.load_overload, compiled.compile = load_in_turn, compile_in_turn


@cache
def _cache_folder(module: str) -> Path | None:
    """Return a writable folder named for all that the module's machine code depends on.

    Numba's own key misses a change to a helper or a constant in another file.
    """
    digest = hashlib.sha256(f"{numba.__version__} {numba.config.BOUNDSCHECK}".encode())
    for name in sorted(_imported_by(module)):
        digest.update(_source(name))
    root = os.environ.get("GRAPHALIGN_CACHE") or platformdirs.user_cache_dir("graphalign")
    folder = Path(root, "kernels", digest.hexdigest()[:16])
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError:
        return None
    return folder


@cache
def _imported_by(module: str) -> frozenset[str]:
    direct = (name.decode() for name in _IMPORT.findall(_source(module)))
    return frozenset([module]).union(*map(_imported_by, direct))


@cache
def _source(module: str) -> bytes:
    path = Path(__file__).parents[2].joinpath(*module.split(".")).with_suffix(".py")
    return path.read_bytes() if path.exists() else b""


@cache
def _announce_compilation() -> None:
    """Say once why nothing seems to happen."""
    log.info("compiling kernels for this machine; later runs start at once")


class _CompilationNotice(event.Listener):
    def on_start(self, started: event.Event) -> None:
        if started.data["dispatcher"].py_func.__module__.startswith("graphalign."):
            _announce_compilation()

    def on_end(self, ended: event.Event) -> None:
        """Nothing more to say."""


event.register("numba:compile", _CompilationNotice())
