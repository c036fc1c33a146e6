"""Explicit 64-byte vectors for kernels: 8 lanes of float64, 16 of float32 or int32, or 32 of int16.

LLVM maps them to whatever registers the processor has. Each lane is computed by plain IEEE
operations in the order written, so results depend neither on the processor nor on the other lanes.
"""

import operator
from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, models, overload, register_model
from numpy.typing import DTypeLike, NDArray

VECTOR_BYTES = 64
Lanes = Any  # Exists only inside kernels, where it has +, -, * and, for floats, /.


def aligned_zeros(shape: tuple[int, ...], dtype: DTypeLike) -> NDArray[Any]:
    """Return zeros that start on a vector boundary, where loads are twice as fast."""
    size = int(np.prod(shape)) * np.dtype(dtype).itemsize
    raw = np.zeros(size + VECTOR_BYTES, np.uint8)
    skip = -raw.ctypes.data % VECTOR_BYTES
    return raw[skip : skip + size].view(dtype).reshape(shape)


class _LanesType(types.Type):
    def __init__(self, dtype: Any) -> None:
        self.dtype = dtype
        self.count = VECTOR_BYTES * 8 // dtype.bitwidth
        self.is_float = isinstance(dtype, types.Float)
        super().__init__(f"Lanes({dtype})")


@register_model(_LanesType)
class _LanesModel(models.PrimitiveModel):
    def __init__(self, manager: Any, lanes: _LanesType) -> None:
        element = manager.lookup(lanes.dtype).get_value_type()
        super().__init__(manager, lanes, ir.VectorType(element, lanes.count))


def _address(context: Any, builder: Any, array_type: Any, array: Any, start: Any) -> Any:
    lanes = _LanesType(array_type.dtype)
    view = context.make_array(array_type)(context, builder, array)
    if context.enable_boundscheck:
        for index in (start, builder.add(start, start.type(lanes.count - 1))):
            cgutils.do_boundscheck(context, builder, index, view.nitems)
    pointer = builder.gep(view.data, [start])
    return builder.bitcast(pointer, context.get_value_type(lanes).as_pointer())


@intrinsic
def load(_: Any, array: Any, start: Any) -> Any:
    """Read a vector from a contiguous array, at a flat index."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.load(_address(context, builder, array, *arguments), align=1)

    return _LanesType(array.dtype)(array, types.intp), emit


@intrinsic
def store(_: Any, array: Any, start: Any, vector: Any) -> Any:
    """Write a vector to a contiguous array, at a flat index."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        builder.store(arguments[2], _address(context, builder, array, *arguments[:2]), align=1)

    return types.void(array, types.intp, _LanesType(array.dtype)), emit


@intrinsic
def splat(_: Any, value: Any) -> Any:
    """Return a vector with this value in every lane."""
    lanes = _LanesType(value)

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        blank = ir.Constant(context.get_value_type(lanes), ir.Undefined)
        single = builder.insert_element(blank, arguments[0], ir.IntType(32)(0))
        zeros = ir.Constant(ir.VectorType(ir.IntType(32), lanes.count), None)
        return builder.shuffle_vector(single, blank, zeros)

    return lanes(value), emit


def _greater(builder: Any, lanes: _LanesType, left: Any, right: Any) -> Any:
    compare = builder.fcmp_ordered if lanes.is_float else builder.icmp_signed
    return compare(">", left, right)


@intrinsic
def maximum(_: Any, left: Any, right: Any) -> Any:
    """Return the greater value in each lane."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.select(_greater(builder, left, *arguments), *arguments)

    return left(left, left), emit


@intrinsic
def exceeds(_: Any, left: Any, right: Any) -> Any:
    """Return an integer with a bit set for each lane in which left is greater than right."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        bits = builder.bitcast(_greater(builder, left, *arguments), ir.IntType(left.count))
        return builder.zext(bits, ir.IntType(64))

    return types.int64(left, left), emit


def _permutation(source_of: Callable[[int, int], int]) -> Any:
    """Define an operation that fills each lane from another, or with zero if there is none."""

    @intrinsic
    def permute(_: Any, vector: Any) -> Any:
        sources = [source_of(lane, vector.count) for lane in range(vector.count)]
        mask = [source if source >= 0 else vector.count for source in sources]

        def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
            zeros = ir.Constant(arguments[0].type, None)
            order = ir.Constant(ir.VectorType(ir.IntType(32), vector.count), mask)
            return builder.shuffle_vector(arguments[0], zeros, order)

        return vector(vector), emit

    return permute


mirrored = _permutation(lambda lane, count: count - 1 - lane)
last_lane = _permutation(lambda _, count: count - 1)
up_one = _permutation(lambda lane, _: lane - 1)
up_two = _permutation(lambda lane, _: lane - 2)
up_four = _permutation(lambda lane, _: lane - 4)
up_eight = _permutation(lambda lane, _: lane - 8)


@intrinsic
def lowest_bit(_: Any, bits: Any) -> Any:
    """Return the index of the lowest set bit."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.cttz(arguments[0], ir.IntType(1)(0))

    return types.int64(types.int64), emit


@intrinsic
def count_bits(_: Any, bits: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.ctpop(arguments[0])

    return types.int64(types.int64), emit


def _define(operation: Any, on_integers: str, on_floats: str) -> None:
    @intrinsic
    def apply(_: Any, left: Any, right: Any) -> Any:
        def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
            return getattr(builder, on_floats if left.is_float else on_integers)(*arguments)

        return left(left, left), emit

    @overload(operation, jit_options={"forceinline": True})
    def choose(left, right):  # type: ignore[no-untyped-def]  # Numba compares the annotations
        if isinstance(left, _LanesType) and left == right:
            return lambda left, right: apply(left, right)
        return None


_define(operator.add, "add", "fadd")
_define(operator.sub, "sub", "fsub")
_define(operator.mul, "mul", "fmul")
_define(operator.truediv, "sdiv", "fdiv")
