"""From a Python function to object files, by way of Numba and LLVM."""

from collections.abc import Callable, Iterator, Sequence
from functools import cache, reduce
from itertools import accumulate, count, islice
from typing import Any

import numba
import numpy as np
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, register_jitable

from graphalign.runtime.jit.arguments import MOST_RESULTS, RAISED, Signature
from graphalign.runtime.jit.machine import Target, llvm
from graphalign.runtime.jit.vectors import define_lanes

_OPTIONS = {"error_model": "numpy", "_nrt": False}
_ENTRY_TYPE = types.int64(types.CPointer(types.int64))
_RUNTIME = ("numba", "NRT", "Py", "_Py")  # symbols that only a process with Numba has


def compiled(
    function: Callable[..., Any],
    signature: Signature,
    symbol: str,
    helpers: Sequence[Callable[..., Any]],
    targets: Sequence[Target],
) -> list[bytes]:
    """Return for each target an object file, whose one public symbol is the entry point."""
    define_lanes()
    for helper in helpers:
        _callable_from_kernels(helper, True)
    return [_emitted(*_optimised(function, signature), symbol, target) for target in targets]


@cache
def _optimised(function: Callable[..., Any], signature: Signature) -> tuple[str, str]:
    """Return LLVM's intermediate code, and the name of the entry point in it."""
    entry = numba.cfunc(_ENTRY_TYPE, **_OPTIONS)(_entry_point(function, signature))
    return entry.inspect_llvm(), entry.native_name


@cache
def _callable_from_kernels(function: Callable[..., Any], inlined: bool) -> Any:
    return register_jitable(forceinline=inlined, **_OPTIONS)(function)


def _entry_point(function: Callable[..., Any], signature: Signature) -> Any:
    """Return the function that takes the words of `Arguments`, and calls the kernel."""
    argument_types, kernel = _type_of(*signature), _callable_from_kernels(function, False)

    @intrinsic
    def arguments_in(_: Any, words: Any) -> Any:
        def emit(context: Any, builder: Any, _: Any, arguments: Any) -> Any:
            addresses = (cgutils.gep(builder, arguments[0], n) for n in count(MOST_RESULTS))
            return _unpacked(context, builder, argument_types, map(builder.load, addresses))

        return argument_types(words), emit

    def entry(words: Any) -> Any:
        try:
            return _put_results(words, kernel(*arguments_in(words)))
        except Exception:
            return RAISED

    return entry


def _type_of(kind: Any, *details: Any) -> Any:
    if isinstance(kind, type):
        return types.BaseTuple.from_types([_type_of(*member) for member in details], kind)
    scalar = numba.from_dtype(np.dtype(kind))
    return types.Array(scalar, details[0], "C") if details else scalar


def _unpacked(context: Any, builder: Any, kind: Any, words: Iterator[Any]) -> Any:
    if isinstance(kind, types.BaseTuple):
        members = [_unpacked(context, builder, member, words) for member in kind]
        return context.make_tuple(builder, kind, members)
    if isinstance(kind, types.Float):
        value = builder.bitcast(next(words), context.get_value_type(types.float64))
        return context.cast(builder, value, types.float64, kind)
    if not isinstance(kind, types.Array):
        return context.cast(builder, next(words), types.int64, kind)
    array = context.make_array(kind)(context, builder)
    array.data = builder.inttoptr(next(words), array.data.type)
    shape = list(islice(words, kind.ndim))
    itemsize = context.get_constant(types.intp, np.dtype(kind.dtype.name).itemsize)
    strides = list(accumulate(shape[:0:-1], builder.mul, initial=itemsize))[::-1]
    array.shape, array.strides = (cgutils.pack_array(builder, each) for each in (shape, strides))
    array.itemsize, array.nitems = itemsize, reduce(builder.mul, shape)
    return array._getvalue()


@intrinsic
def _put_results(_: Any, words: Any, returned: Any) -> Any:
    is_tuple = isinstance(returned, types.BaseTuple)
    kinds = list(returned) if is_tuple else [returned] * (returned != types.none)
    if len(kinds) > MOST_RESULTS or any(isinstance(kind, types.Float) for kind in kinds):
        raise TypeError(f"a kernel returns at most {MOST_RESULTS} integers, not {returned}")

    def emit(context: Any, builder: Any, _: Any, arguments: Any) -> Any:
        values = cgutils.unpack_tuple(builder, arguments[1]) if is_tuple else [arguments[1]]
        for number, (kind, value) in enumerate(zip(kinds, values, strict=False)):
            word = context.cast(builder, value, kind, types.int64)
            builder.store(word, cgutils.gep(builder, arguments[0], number))
        return context.get_constant(types.int64, len(kinds))

    return types.int64(words, returned), emit


def _emitted(code: str, entry: str, symbol: str, target: Target) -> bytes:
    module, machine = llvm().parse_assembly(code), target.machine()
    for value in (*module.functions, *module.global_variables):
        if not value.is_declaration:
            value.linkage = "internal"
    public = module.get_function(entry)
    public.name, public.linkage = symbol, "external"
    passes = llvm().create_new_module_pass_manager()
    passes.add_global_dead_code_eliminate_pass()
    passes.run(module, llvm().create_pass_builder(machine, llvm().PipelineTuningOptions()))
    if needed := [each.name for each in module.functions if each.name.startswith(_RUNTIME)]:
        raise TypeError(f"{symbol} cannot run without Numba: it calls {', '.join(needed)}")
    return bytes(machine.emit_object(module))
