"""The key of a kernel in the cache: a digest of all that its machine code depends on.

That is its bytecode, that of its helpers, the values of the globals that they read, and the tools
that compile them. It is taken from the objects in memory, so a patched constant changes it, and a
comment, a move to another module or an edit in mid-run does not.
"""

import sys
from collections.abc import Callable, Iterator
from enum import EnumMeta
from functools import cache
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path
from types import CodeType, FunctionType, ModuleType
from typing import Any

import numpy as np

from graphalign.runtime.fingerprints import data_fingerprint, file_fingerprint, fingerprint

_LIBRARIES = ("numba", "llvmlite", "numpy")
_COMPILER = ("arguments", "compiler", "machine", "vectors")
_COMPILER_SOURCE = [file_fingerprint(Path(__file__).with_name(f"{name}.py")) for name in _COMPILER]
_first_seen: dict[Callable[..., Any], str] = {}
_changed: set[Callable[..., Any]] = set()


def key_of(function: Callable[..., Any], *variant: object) -> str:
    tools = sys.version_info[:2], sys.platform, *map(version_of, _LIBRARIES), _COMPILER_SOURCE
    return fingerprint(tools, _described((function, *variant), {}))


def keys_hold() -> bool:
    """Numba keeps a helper as it first compiled it. If one changed since, no key can be trusted."""
    return not _changed


@cache
def version_of(library: str) -> str:
    """Importing Numba, or `importlib.metadata`, would take longer than a small alignment."""
    package = find_spec(library)
    beside = Path((package and package.origin) or "").parent.parent
    found = [folder.stem.partition("-")[2] for folder in beside.glob(f"{library}-*.dist-info")]
    return found[0] if len(found) == 1 else str(import_module(library).__version__)


def _described(value: Any, done: dict[Callable[..., Any], str]) -> object:
    if isinstance(value, FunctionType) and not value.__module__.startswith(_LIBRARIES):
        if value not in done:
            done[value] = ""  # for a function that calls itself
            done[value] = fingerprint(*(_described(part, done) for part in _parts_of(value)))
            if _first_seen.setdefault(value, done[value]) != done[value]:
                _changed.add(value)
        return done[value]
    if isinstance(value, CodeType):
        return value.co_code, value.co_names, _described(value.co_consts, done)
    if isinstance(value, tuple):
        return getattr(value, "_fields", ()), [_described(member, done) for member in value]
    if isinstance(value, np.ndarray):
        return value.dtype.str, value.shape, data_fingerprint(value.tobytes())
    if isinstance(value, EnumMeta):
        return repr(value.__members__)
    if callable(value) or isinstance(value, ModuleType):
        return getattr(value, "__name__", None), getattr(value, "_fields", ())
    return repr(value)


def _parts_of(function: FunctionType) -> Iterator[object]:
    code, names = function.__code__, list(names_in(function.__code__))
    yield code.co_code, code.co_names, code.co_argcount, function.__defaults__
    yield tuple(constant for constant in code.co_consts if constant is not function.__doc__)
    yield tuple(cell.cell_contents for cell in function.__closure__ or ())
    for value in (function.__globals__.get(name) for name in names):
        yield value
        if isinstance(value, ModuleType) and not value.__name__.startswith(_LIBRARIES):
            yield tuple(vars(value).get(name) for name in names)


def names_in(code: CodeType) -> Iterator[str]:
    """Yield the globals and attributes that some code reads."""
    yield from code.co_names
    for inner in code.co_consts:
        if isinstance(inner, CodeType):
            yield from names_in(inner)
