"""Kernels: functions that Numba compiles once, and that later runs call without loading it.

A kernel takes arrays, numbers and tuples of them, and returns nothing, or integers. It runs without
Numba's memory manager, so it cannot allocate, and its machine code needs nothing but the C library.
That code is kept as an object file, loaded by llvmlite, and called by ctypes, which frees the GIL.
"""

import ctypes
import functools
import os
import threading
from collections.abc import Callable
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path
from typing import Any, TypeVar, cast

from graphalign.runtime.jit.arguments import RAISED, Arguments, Signature
from graphalign.runtime.jit.cache import KernelCache, source_digest
from graphalign.runtime.jit.machine import Entry, Target, all_targets, entry_of, host_target

Function = TypeVar("Function", bound=Callable[..., Any])

HELPERS: list[Callable[..., Any]] = []
KERNELS: list["Kernel"] = []
_CHECKS_BOUNDS = os.environ.get("NUMBA_BOUNDSCHECK", "0") not in ("", "0")
_loading = threading.Lock()


def kernel(function: Function) -> Function:
    """Mark a function that Python calls. It is compiled for each set of argument types."""
    KERNELS.append(Kernel(function))
    return cast(Function, functools.update_wrapper(KERNELS[-1], function))


def helper(function: Function) -> Function:
    """Mark a function that kernels call, to be inlined into them."""
    HELPERS.append(function)
    return function


@functools.cache
def numba_version() -> str:
    """Importing Numba, or `importlib.metadata`, would take longer than a small alignment."""
    package = find_spec("numba")
    for folder in Path((package and package.origin) or "").parent.parent.glob("numba-*.dist-info"):
        return folder.stem.removeprefix("numba-")
    return str(import_module("numba").__version__)


class Kernel:
    def __init__(self, function: Callable[..., Any]) -> None:
        self.function, self._entries = function, dict[Signature, Entry]()
        self._source = source_digest(function)

    def __call__(self, *values: Any) -> Any:
        arguments = Arguments(values)
        entry = self._entries.get(arguments.signature) or self._load(arguments.signature)
        words = (ctypes.c_int64 * len(arguments.words))(*arguments.words)
        results = entry(words)
        if results == RAISED:
            raise IndexError(f"the kernel {self.function.__name__} went out of bounds")
        arguments.write_back()
        return tuple(words[:results]) if results > 1 else words[0] if results else None

    def cache_for_all_targets(self) -> bool:
        """Do so for each set of types that this was called with. Return whether there was one."""
        for signature in list(self._entries):
            self._machine_code(signature, all_targets())
        return bool(self._entries)

    def _load(self, signature: Signature) -> Entry:
        with _loading:
            if signature not in self._entries:
                symbol, code = self._machine_code(signature, (host_target(),))
                self._entries[signature] = entry_of(code, symbol)
            return self._entries[signature]

    def _machine_code(self, signature: Signature, targets: tuple[Target, ...]) -> tuple[str, bytes]:
        """Return the name of the entry point, and the object file for the first target."""
        cache = KernelCache.of(
            self.function.__name__, self._source, f"{signature} {_CHECKS_BOUNDS}"
        )

        def build(missing: list[Target]) -> list[bytes]:
            from graphalign.runtime.jit.compiler import compiled

            return compiled(self.function, signature, cache.symbol, HELPERS, missing)

        return cache.symbol, cache.fetch(targets, build)[0]
