"""The functions that a compiled method may call, and the stand-ins that are compiled for some of them."""

import math
from typing import Any

from llvmlite import ir
from numba.core import cgutils, types
from numba.extending import intrinsic
from scipy.special import cython_special

from twin.jit import layout
from twin.jit.loading import C_MATHS, SPECIAL_FUNCTIONS
from twin.jit.lowering import REAL, WORD

_INT32 = ir.IntType(32)
_CACHE_LINE_BYTES = 64
_PREFETCHED_BYTES = 1024  # found by the benchmarks


def _min_or_max(sign: str) -> Any:
    """Of two values, with CPython's answer when one is NaN. numba's own versions are slower."""

    def typed(_: Any, one: Any, other: Any) -> Any:
        number = types.float64 if types.float64 in (one, other) else types.int64

        def code(_: Any, builder: Any, __: Any, values: Any) -> Any:
            first, second = values
            compare = builder.fcmp_ordered if number == types.float64 else builder.icmp_signed
            return builder.select(compare(sign, second, first), second, first)

        return number(number, number), code

    return intrinsic(typed)


def _special(name: str) -> Any:
    """A call of one of scipy's compiled functions, whose address `loading` supplies."""

    def code(_: Any, builder: Any, __: Any, values: Any) -> Any:
        # Cython adds a last argument to each, `skip_dispatch`.
        function_type = ir.FunctionType(REAL, [*[REAL] * len(values), _INT32])
        function = cgutils.get_or_insert_function(builder.module, function_type, f"twin_{name}")
        function.attributes.add("readnone")
        return builder.call(function, [*values, _INT32(0)])

    real = types.float64
    if SPECIAL_FUNCTIONS[name] == 1:
        return intrinsic(lambda _, x: (real(real), code))
    return intrinsic(lambda _, a, x: (real(real, real), code))


@intrinsic
def _peek(_: Any, address: Any) -> Any:
    def code(_: Any, builder: Any, __: Any, values: Any) -> Any:
        return builder.load(builder.inttoptr(values[0], REAL.as_pointer()))

    return types.float64(types.int64), code


@intrinsic
def _copy_words(_: Any, to: Any, source: Any, count: Any) -> Any:
    def code(_: Any, builder: Any, __: Any, values: Any) -> None:
        to, source = (builder.inttoptr(address, WORD.as_pointer()) for address in values[:2])
        cgutils.raw_memcpy(builder, to, source, values[2], 8)

    return types.none(types.int64, types.int64, types.int64), code


@intrinsic
def _prefetch(_: Any, struct: Any) -> Any:
    def code(_: Any, builder: Any, __: Any, values: Any) -> None:
        function_type = ir.FunctionType(ir.VoidType(), [WORD.as_pointer(), _INT32, _INT32, _INT32])
        prefetch = cgutils.get_or_insert_function(builder.module, function_type, "llvm.prefetch.p0")
        for offset in range(0, _PREFETCHED_BYTES, _CACHE_LINE_BYTES):
            address = builder.inttoptr(builder.add(values[0], WORD(offset)), WORD.as_pointer())
            # The three flags say: for reading, into the nearest cache, as data.
            builder.call(prefetch, [address, _INT32(0), _INT32(3), _INT32(1)])

    return types.none(struct), code


STAND_INS: dict[Any, Any] = {
    min: _min_or_max("<"),
    max: _min_or_max(">"),
    layout.peek: _peek,
    layout.copy_words: _copy_words,
    layout.prefetch: _prefetch,
    **{getattr(cython_special, name): _special(name) for name in SPECIAL_FUNCTIONS},
}
LEFT_TO_NUMBA = {
    *(abs, bool, enumerate, float, int, len, range, zip),
    *(math.isfinite, math.isinf, math.isnan),
    *(getattr(math, name) for name in C_MATHS),
}
"""numba's own versions of these give what CPython gives."""
