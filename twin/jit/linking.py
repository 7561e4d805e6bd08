"""Has numba compile a method and all that it calls, and makes one optimised object file of them."""

import ast
import inspect
import textwrap
from collections.abc import Callable, Collection
from types import FunctionType
from typing import Any

from llvmlite import binding as llvm
from llvmlite import ir
from numba.core import cgutils, compiler, types
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler_lock import global_compiler_lock
from numba.core.registry import cpu_target
from numba.extending import intrinsic

from twin.jit import layout
from twin.jit.cache import ENTRY, SPECIAL, target_machine
from twin.jit.teaching import REAL, WORD, Program, Reference

# Found by the benchmarks.
_INLINING = 300
_PREFETCHED_BYTES = 1024


class Unoptimised(JITCodeLibrary):  # type: ignore[misc]
    """Spares numba optimising each function on its own, and making machine code that is never run."""

    def _optimize_functions(self, module: Any) -> None:
        pass

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True


def _lesser(sign: str) -> Any:
    """`min` and `max` of two, as CPython has them; numba's own spend time on NaN."""

    def choose(context: Any, one: Any, other: Any) -> Any:
        kind = types.float64 if types.float64 in (one, other) else types.int64

        def code(_: Any, builder: Any, __: Any, values: Any) -> Any:
            compare = builder.fcmp_ordered if kind == types.float64 else builder.icmp_signed
            return builder.select(compare(sign, values[1], values[0]), values[1], values[0])

        return kind(kind, kind), code

    return intrinsic(choose)


def _special(name: str) -> Any:
    """One of scipy's compiled functions. Its last argument is Cython's own."""

    def code(_: Any, builder: Any, __: Any, values: Any) -> Any:
        shape = ir.FunctionType(REAL, [*[REAL] * len(values), ir.IntType(32)])
        function = cgutils.get_or_insert_function(builder.module, shape, f"twin_{name}")
        function.attributes.add("readnone")
        return builder.call(function, [*values, ir.IntType(32)(0)])

    real = types.float64
    return intrinsic(
        (lambda _, x: (real(real), code)) if SPECIAL[name] == 1 else lambda _, a, x: (real(real, real), code)
    )


@intrinsic
def _peek(_: Any, address: Any) -> Any:
    return types.float64(types.int64), lambda _, builder, __, v: builder.load(
        builder.inttoptr(v[0], REAL.as_pointer())
    )


@intrinsic
def _copy_words(_: Any, to: Any, source: Any, count: Any) -> Any:
    def code(_: Any, builder: Any, __: Any, values: Any) -> None:
        to, source = (builder.inttoptr(address, WORD.as_pointer()) for address in values[:2])
        cgutils.raw_memcpy(builder, to, source, values[2], 8)

    return types.none(*[types.int64] * 3), code


@intrinsic
def _prefetch(_: Any, struct: Any) -> Any:
    def code(_: Any, builder: Any, __: Any, values: Any) -> None:
        flag, pointer = ir.IntType(32), WORD.as_pointer()
        shape = ir.FunctionType(ir.VoidType(), [pointer, flag, flag, flag])
        load = cgutils.get_or_insert_function(builder.module, shape, "llvm.prefetch.p0")
        for offset in range(0, _PREFETCHED_BYTES, 64):
            address = builder.inttoptr(builder.add(values[0], WORD(offset)), pointer)
            builder.call(load, [address, flag(0), flag(3), flag(1)])  # to be read, kept close, and data

    return types.none(struct), code


_BUILT_IN = {
    "prefetch": _prefetch,
    "min": _lesser("<"),
    "max": _lesser(">"),
    "peek": _peek,
    "copy_words": _copy_words,
}
_BUILT_IN |= {name: _special(name) for name in SPECIAL}


def _for_numba(function: Callable[..., Any]) -> Any:
    """The same text without its assertions, and with compiled stand-ins for what it takes from outside."""
    lines, first = inspect.getsourcelines(function)
    tree = ast.increment_lineno(ast.parse(textwrap.dedent("".join(lines))), first - 1)
    module = compile(tree, function.__code__.co_filename, "exec", optimize=1)
    code = next(part for part in module.co_consts if getattr(part, "co_name", "") == function.__name__)
    return FunctionType(code, function.__globals__ | _BUILT_IN)


def _compiled(symbol: str, function: Callable[..., Any], signature: Any) -> Any:
    flags, target = compiler.Flags(), cpu_target.target_context
    flags.no_compile = flags.no_cpython_wrapper = flags.no_cfunc_wrapper = flags.no_rewrites = True
    flags.error_model = "numpy"
    library = Unoptimised(target.codegen(), symbol)
    result = compiler.compile_extra(
        cpu_target.typing_context,
        target,
        _for_numba(function),
        signature.args,
        signature.return_type,
        flags,
        {},
        library,
    )
    library.finalize()
    module = library._final_module
    own = module.get_function(result.fndesc.llvm_func_name)
    # A method that calls itself has declared its own symbol, so the name is given in a copy of the text.
    text = "\n".join(
        line
        for line in str(module).splitlines()
        if not (line.startswith("declare") and _quoted(symbol) + "(" in line)
    )
    return llvm.parse_assembly(text.replace(_quoted(own.name), _quoted(symbol)))


def _quoted(symbol: str) -> str:
    return f"@{symbol}" if symbol.replace(".", "").replace("_", "").isalnum() else f'@"{symbol}"'


@global_compiler_lock
def object_file(
    family: layout.Family,
    method: Callable[..., Any],
    inline: Collection[str] = (),
    aside: Collection[str] = (),
) -> bytes:
    """It exports the method as ENTRY, in numba's calling convention.

    For speed alone, the classes and methods named in `inline` are copied into their callers, and those in
    `aside` are kept out of their way.
    """
    program, done = Program(family), 0
    cpu_target.typing_context.refresh()
    cpu_target.target_context.refresh()
    entry, _ = program.need(method, Reference(program, family.classes[method.__qualname__.partition(".")[0]]))
    whole = llvm.parse_assembly("")
    while done < len(program.called):
        symbol = list(program.called)[done]
        whole.link_in(_compiled(symbol, *program.called[symbol]))
        done += 1
    for part in (*whole.functions, *whole.global_variables):
        if part.name == entry:
            part.name = ENTRY
        elif not part.is_declaration:
            part.linkage = "internal"
    for function in whole.functions:
        names = {(own := function.name.removeprefix("twin.")), own.partition(".")[0]}
        for hint in ("cold", "noinline") if names & {*aside} else ("alwaysinline",) * bool(names & {*inline}):
            function.add_function_attribute(hint)
    machine = target_machine()
    whole.triple, whole.data_layout = machine.triple, str(machine.target_data)
    tuning = llvm.PipelineTuningOptions(speed_level=3)
    tuning.inlining_threshold, tuning.loop_unrolling, tuning.loop_vectorization = _INLINING, False, False
    passes = llvm.create_pass_builder(machine, tuning)
    passes.getModulePassManager().run(whole, passes)
    return bytes(machine.emit_object(whole))
