"""Teaches Numba the operations of `lanes`, as LLVM's vector instructions."""

import operator
from collections.abc import Callable
from functools import cache
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import lower_builtin, models, register_model, type_callable

from graphalign.runtime.lanes import (
    VECTOR_BYTES,
    exceeds,
    last_lane,
    load,
    lowest_bit,
    maximum,
    mirrored,
    splat,
    store,
    up_eight,
    up_four,
    up_one,
    up_two,
)

_ARITHMETIC = {operator.add: "add", operator.sub: "sub", operator.mul: "mul"}
_ARITHMETIC |= {operator.truediv: "div"}


class _Lanes(types.Type):
    def __init__(self, dtype: Any) -> None:
        self.dtype = types.unliteral(dtype)
        self.count = VECTOR_BYTES * 8 // dtype.bitwidth
        self.is_float = isinstance(dtype, types.Float)
        super().__init__(f"Lanes({self.dtype})")


@register_model(_Lanes)
class _LanesModel(models.PrimitiveModel):
    def __init__(self, manager: Any, lanes: _Lanes) -> None:
        element = manager.lookup(lanes.dtype).get_value_type()
        super().__init__(manager, lanes, ir.VectorType(element, lanes.count))


@cache
def define_lanes() -> None:
    array, integer = types.Array, types.Integer
    _define(load, (array, integer), lambda array, _: _Lanes(array.dtype), _load)
    _define(store, (array, integer, _Lanes), lambda array, start, vector: types.void, _store)
    _define(splat, (types.Number,), lambda value: _Lanes(value), _splat)
    _define(maximum, (_Lanes, _Lanes), _of_both, _maximum)
    _define(exceeds, (_Lanes, _Lanes), lambda left, right: types.int64, _exceeds)
    _define(lowest_bit, (types.int64,), lambda _: types.int64, _lowest_bit)
    for permute in (mirrored, last_lane, up_one, up_two, up_four, up_eight):
        _define(permute, (_Lanes,), lambda vector: vector, _permutation(permute))
    for operation, instruction in _ARITHMETIC.items():
        _define(operation, (_Lanes, _Lanes), _of_both, _arithmetic(instruction))


def _define(operation: Any, takes: tuple[Any, ...], gives: Any, emit: Any) -> None:
    type_callable(operation)(lambda _: gives)
    lower_builtin(operation, *takes)(emit)


def _of_both(left: Any, right: Any) -> Any:
    return left if isinstance(left, _Lanes) and left == right else None


def _address(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    lanes = _Lanes(signature.args[0].dtype)
    view = context.make_array(signature.args[0])(context, builder, arguments[0])
    start = context.cast(builder, arguments[1], signature.args[1], types.intp)
    if context.enable_boundscheck:
        for index in (start, builder.add(start, start.type(lanes.count - 1))):
            cgutils.do_boundscheck(context, builder, index, view.nitems)
    pointer = builder.gep(view.data, [start])
    return builder.bitcast(pointer, context.get_value_type(lanes).as_pointer())


def _load(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    return builder.load(_address(context, builder, signature, arguments), align=1)


def _store(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    builder.store(arguments[2], _address(context, builder, signature, arguments), align=1)
    return context.get_dummy_value()


def _splat(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    blank = ir.Constant(context.get_value_type(signature.return_type), ir.Undefined)
    single = builder.insert_element(blank, arguments[0], ir.IntType(32)(0))
    zeros = ir.Constant(ir.VectorType(ir.IntType(32), signature.return_type.count), None)
    return builder.shuffle_vector(single, blank, zeros)


def _greater(builder: Any, signature: Any, arguments: Any) -> Any:
    compare = builder.fcmp_ordered if signature.args[0].is_float else builder.icmp_signed
    return compare(">", *arguments)


def _maximum(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    return builder.select(_greater(builder, signature, arguments), *arguments)


def _exceeds(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    flags = _greater(builder, signature, arguments)
    return builder.zext(builder.bitcast(flags, ir.IntType(signature.args[0].count)), ir.IntType(64))


def _lowest_bit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    return builder.cttz(arguments[0], ir.IntType(1)(0))


def _permutation(permute: Callable[[Any], Any]) -> Any:
    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        # Applied to the numbers of the lanes, from 1, the definition shows where each one goes.
        count = signature.args[0].count
        mask = [lane - 1 if lane else count for lane in permute(np.arange(count) + 1).tolist()]
        order = ir.Constant(ir.VectorType(ir.IntType(32), count), mask)
        return builder.shuffle_vector(arguments[0], ir.Constant(arguments[0].type, None), order)

    return emit


def _arithmetic(instruction: str) -> Any:
    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return getattr(builder, "f" * signature.args[0].is_float + instruction)(*arguments)

    return emit
