"""Explicit 64-byte vectors for kernels: 8 lanes of float64, 16 of float32 or int32, or 32 of int16.

Each operation is defined here in NumPy that `njit` can compile. In a kernel, `jit/vectors.py` puts
a vector instruction in its place, and LLVM maps that to the processor's registers. Each lane is
computed by plain IEEE operations in the order written, so results do not depend on the processor.
"""

from typing import Any

import numpy as np
from numpy.typing import DTypeLike, NDArray

VECTOR_BYTES = 64
Lanes = Any  # It has +, - and *, and for floats, /.


def aligned_zeros(shape: tuple[int, ...], dtype: DTypeLike) -> NDArray[Any]:
    """Return zeros that start on a vector boundary, where loads are twice as fast."""
    size = int(np.prod(shape)) * np.dtype(dtype).itemsize
    raw = np.zeros(size + VECTOR_BYTES, np.uint8)
    skip = -raw.ctypes.data % VECTOR_BYTES
    return raw[skip : skip + size].view(dtype).reshape(shape)


def load(array: NDArray[Any], start: int) -> Lanes:
    """Read a vector from a contiguous array, at a flat index."""
    return array.reshape(-1)[start : start + VECTOR_BYTES // array.itemsize].copy()


def store(array: NDArray[Any], start: int, vector: Lanes) -> None:
    """Write a vector to a contiguous array, at a flat index."""
    array.reshape(-1)[start : start + len(vector)] = vector


def splat(value: Any) -> Lanes:
    """Return a vector with this value in every lane."""
    return np.full(VECTOR_BYTES // np.asarray(value).itemsize, value)


def maximum(left: Lanes, right: Lanes) -> Lanes:
    return np.maximum(left, right)


def exceeds(left: Lanes, right: Lanes) -> int:
    """Return an integer with a bit set for each lane in which left is greater than right."""
    return int(np.sum(1 << np.flatnonzero(left > right)))


def mirrored(vector: Lanes) -> Lanes:
    return vector[::-1].copy()


def last_lane(vector: Lanes) -> Lanes:
    return np.full_like(vector, vector[-1])


def up_one(vector: Lanes) -> Lanes:
    """Move each value to the next lane, and put a zero in the first."""
    return np.concatenate((np.zeros_like(vector[:1]), vector[:-1]))


def up_two(vector: Lanes) -> Lanes:
    return up_one(up_one(vector))


def up_four(vector: Lanes) -> Lanes:
    return up_two(up_two(vector))


def up_eight(vector: Lanes) -> Lanes:
    return up_four(up_four(vector))


def lowest_bit(bits: int) -> int:
    """Return the index of the lowest set bit."""
    return int(np.argmax(bits >> np.arange(64) & 1))
