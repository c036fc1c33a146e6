"""The way back to plain `njit`, for a Numba or llvmlite that the cache's compiler does not suit.

It gives the same results, but each run compiles again.
"""

from collections.abc import Callable
from functools import cache
from types import FunctionType
from typing import Any

import numba
import numpy as np

from graphalign.runtime import lanes
from graphalign.runtime.jit.keys import names_in


def call_plainly(function: Callable[..., Any], values: tuple[Any, ...]) -> Any:
    return _jitted(function, _has_vectors())(*values)


@cache
def _has_vectors() -> bool:
    """Without vector instructions, the lanes are small arrays, and many times slower."""
    try:
        from graphalign.runtime.jit.vectors import define_lanes

        define_lanes()
        return bool(_jitted(_lanes_above_zero, True)(np.ones(16, np.float32)) == 2**16 - 2)
    except Exception:
        return False


def _lanes_above_zero(values: Any) -> int:
    return lanes.exceeds(lanes.up_one(lanes.load(values, 0)), lanes.splat(np.float32(0)))


@cache
def _jitted(function: Any, has_vectors: bool) -> Any:
    """Compile a copy of a function, whose helpers are compiled likewise."""
    scope = dict(function.__globals__)
    for name in names_in(function.__code__):
        value = function.__globals__.get(name)
        is_python = isinstance(value, FunctionType) and not value.__module__.startswith("numpy")
        if is_python and value is not function and not (has_vectors and name in vars(lanes)):
            scope[name] = _jitted(value, has_vectors)
    copy = FunctionType(function.__code__, scope, None, function.__defaults__, function.__closure__)
    return numba.njit(nogil=True, error_model="numpy")(copy)
