"""Kernels: functions that Numba compiles once, and that later runs call without loading it.

A kernel takes arrays, numbers and tuples of them, and returns nothing, or integers. It runs without
Numba's memory manager, so it cannot allocate, and its machine code needs nothing but the C library.
That code is kept as an object file, loaded by llvmlite, and called by ctypes, which frees the GIL.
"""

import ctypes
import functools
import logging
import os
import threading
from collections.abc import Callable
from typing import Any, TypeVar, cast

from graphalign.runtime.jit.arguments import RAISED, Arguments, Signature
from graphalign.runtime.jit.cache import KernelCache
from graphalign.runtime.jit.keys import key_of, keys_hold, version_of
from graphalign.runtime.jit.machine import Entry, Target, all_targets, entry_of, host_target

log = logging.getLogger(__name__)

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


class Kernel:
    def __init__(self, function: Callable[..., Any]) -> None:
        self.function, self._entries = function, dict[Signature, Entry | None]()

    def __call__(self, *values: Any) -> Any:
        arguments = Arguments(values)
        entry = self._entries.get(arguments.signature) or self._load(arguments.signature)
        if entry is None:
            from graphalign.runtime.jit.plain import call_plainly

            returned = call_plainly(self.function, arguments.values)
            arguments.write_back()
            return returned
        words = (ctypes.c_int64 * len(arguments.words))(*arguments.words)
        results = entry(words)
        if results == RAISED:
            raise IndexError(f"the kernel {self.function.__name__} went out of bounds")
        arguments.write_back()
        return tuple(words[:results]) if results > 1 else words[0] if results else None

    def cache_for_all_targets(self) -> bool:
        """Do so for each set of types that this was called with. Return whether there was one."""
        signatures = [signature for signature, entry in self._entries.items() if entry]
        for signature in signatures:
            self._machine_code(signature, all_targets())
        return bool(signatures)

    def _load(self, signature: Signature) -> Entry | None:
        """Return None if the compiler or the loader fails: they lean on Numba's private parts."""
        with _loading:
            if signature not in self._entries:
                try:
                    symbol, code = self._machine_code(signature, (host_target(),))
                    self._entries[signature] = entry_of(code, symbol)
                except MemoryError:
                    raise
                except Exception:
                    log.debug("%s cannot be cached", self.function.__name__, exc_info=True)
                    _warn_of_plain_numba()
                    self._entries[signature] = None
            return self._entries[signature]

    def _machine_code(self, signature: Signature, targets: tuple[Target, ...]) -> tuple[str, bytes]:
        """Return the name of the entry point, and the object file for the first target."""
        key = key_of(self.function, signature, _CHECKS_BOUNDS)
        cache = KernelCache(f"{self.function.__name__.strip('_')}_{key[:20]}", keys_hold())

        def build(missing: list[Target]) -> list[bytes]:
            from graphalign.runtime.jit.compiler import compiled

            return compiled(self.function, signature, cache.symbol, HELPERS, missing)

        return cache.symbol, cache.fetch(targets, build)[0]


@functools.cache
def _warn_of_plain_numba() -> None:
    log.warning(
        "kernels cannot be cached under numba %s and llvmlite %s, so each run compiles again; "
        "update graphalign, or install an earlier numba",
        *map(version_of, ("numba", "llvmlite")),
    )
