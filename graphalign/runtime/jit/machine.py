"""The processors that kernels are compiled for, and the loading of their object files.

On x86, a target is a level of the instruction set and not one model, so a cache that was filled on
one machine serves the others of a cluster.
"""

import ctypes
import platform
from collections.abc import Callable
from functools import cache
from typing import Any, NamedTuple

Entry = Callable[[Any], int]
_PROTOTYPE = ctypes.CFUNCTYPE(ctypes.c_int64, ctypes.c_void_p)

_V2 = ("cx16", "popcnt", "sse3", "sse4.1", "sse4.2", "ssse3")
_V3 = (*_V2, "avx", "avx2", "bmi", "bmi2", "f16c", "fma", "lzcnt", "movbe")
_V4 = (*_V3, "avx512f", "avx512bw", "avx512cd", "avx512dq", "avx512vl")


class Target(NamedTuple):
    name: str
    processor: str
    features: tuple[str, ...]

    def machine(self) -> Any:
        features = ",".join(f"+{feature}" for feature in self.features)
        return (
            llvm()
            .Target.from_triple(llvm().get_process_triple())
            .create_target_machine(self.processor, features, opt=3, jit=True)
        )


_X86 = (
    Target("x86-64-v4-popcnt", "x86-64-v4", (*_V4, "avx512vpopcntdq")),
    Target("x86-64-v4", "x86-64-v4", _V4),
    Target("x86-64-v3", "x86-64-v3", _V3),
    Target("x86-64", "x86-64", ()),
)


@cache
def llvm() -> Any:
    from llvmlite import binding

    binding.initialize_native_target()
    binding.initialize_native_asmprinter()
    return binding


def all_targets() -> tuple[Target, ...]:
    """Return those of this architecture, the fastest first."""
    if platform.machine().lower() in ("x86_64", "amd64"):
        return _X86
    return (Target(platform.machine(), "generic", ()),)


@cache
def host_target() -> Target:
    """Return the fastest that this processor can run."""
    try:
        has = llvm().get_host_cpu_features()
    except RuntimeError:
        has = {}
    return next(target for target in all_targets() if all(map(has.get, target.features)))


def entry_of(code: bytes, symbol: str) -> Entry:
    engine = _engine()
    engine.add_object_file(llvm().ObjectFileRef.from_data(code))
    engine.finalize_object()
    return _PROTOTYPE(engine.get_function_address(symbol))


@cache
def _engine() -> Any:
    machine = host_target().machine()
    return llvm().create_mcjit_compiler(llvm().parse_assembly(""), machine)
