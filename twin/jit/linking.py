"""Has numba compile a method and all that it calls, and makes one optimised object file of them."""

import ast
import inspect
import textwrap
from collections.abc import Collection
from types import CodeType, FunctionType
from typing import Any, cast

from llvmlite import binding as llvm
from numba.core import compiler
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler_lock import global_compiler_lock
from numba.core.errors import NumbaError
from numba.core.registry import cpu_target

from twin.errors import CompileError, Problem
from twin.jit import subset
from twin.jit.intrinsics import STAND_INS
from twin.jit.layout import ClassTable
from twin.jit.loading import ENTRY, target_machine
from twin.jit.typing import Function, Program, StructType

_INLINING_THRESHOLD = 300  # found by the benchmarks


class Unoptimised(JITCodeLibrary):  # type: ignore[misc]
    """Spares numba optimising each function on its own, and making machine code that is never run."""

    def _optimize_functions(self, module: Any) -> None:
        pass

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True


@global_compiler_lock
def object_file(
    table: ClassTable, method: Function, inline: Collection[str] = (), cold: Collection[str] = ()
) -> bytes:
    """Machine code that exports the method as ENTRY, in numba's calling convention.

    `inline` and `cold` name classes and methods, and affect speed alone: the first are always copied into
    their callers, and the second never.
    """
    whole = _linked(Program(table), method)
    for function in whole.functions:
        method_name = function.name.removeprefix("twin.")
        names = {method_name, method_name.partition(".")[0]}
        if names.intersection(cold):
            function.add_function_attribute("cold")
            function.add_function_attribute("noinline")
        elif names.intersection(inline):
            function.add_function_attribute("alwaysinline")
    machine = target_machine()
    whole.triple = machine.triple
    whole.data_layout = str(machine.target_data)
    tuning = llvm.PipelineTuningOptions(speed_level=3)
    tuning.inlining_threshold = _INLINING_THRESHOLD
    tuning.loop_unrolling = False
    tuning.loop_vectorization = False
    passes = llvm.create_pass_builder(machine, tuning)
    passes.getModulePassManager().run(whole, passes)
    return bytes(machine.emit_object(whole))


def _linked(program: Program, entry: Function) -> Any:
    """One LLVM module of every method that the entry reaches. Raises CompileError with all refusals."""
    problems = [
        Problem(fault, inspect.getfile(cls), inspect.getsourcelines(cls)[1])
        for cls in program.table.numbers
        for fault in subset.class_faults(cls, program.table)
    ]
    cpu_target.typing_context.refresh()
    cpu_target.target_context.refresh()
    entry_symbol, _ = program.require(entry)
    whole = llvm.parse_assembly("")
    done = 0
    while done < len(program.called):  # compiling a method adds those that it calls
        symbol, (method, signature) = list(program.called.items())[done]
        done += 1
        try:
            whole.link_in(_module_of(_compiled(symbol, method, signature), symbol))
        except CompileError as error:
            problems += error.args
    if problems:
        raise CompileError(*dict.fromkeys(problems))
    for part in (*whole.functions, *whole.global_variables):
        if part.name == entry_symbol:
            part.name = ENTRY
        elif not part.is_declaration:
            part.linkage = "internal"
    return whole


def _compiled(symbol: str, method: Function, signature: Any) -> Any:
    """numba's `CompileResult` for one method, if it keeps to the subset."""
    file = inspect.getfile(inspect.unwrap(method))
    lines, first_line = inspect.getsourcelines(method)
    tree = ast.increment_lineno(ast.parse(textwrap.dedent("".join(lines))), first_line - 1)

    def refuse(faults: subset.Faults) -> None:
        # The methods of lists are the back end's own.
        if isinstance(signature.args[0], StructType) and (found := sorted(faults)):
            raise CompileError(*(Problem(fault, file, line) for line, fault in found))

    refuse(subset.SyntaxCheck(method, cast(ast.FunctionDef, tree.body[0])).faults())
    flags = compiler.Flags()
    flags.no_compile = True
    flags.no_cpython_wrapper = True
    flags.no_cfunc_wrapper = True
    flags.error_model = "numpy"  # no test for zero before each division
    # numba's rewriting passes are slow, and only `raise` and `assert` need them.
    flags.no_rewrites = not any(isinstance(node, ast.Raise | ast.Assert) for node in ast.walk(tree))
    try:
        compiled = compiler.compile_extra(
            cpu_target.typing_context,
            cpu_target.target_context,
            _with_stand_ins(method, compile(tree, file, "exec", optimize=0)),
            signature.args,
            signature.return_type,
            flags,
            {},
            Unoptimised(cpu_target.target_context.codegen(), symbol),
        )
        refuse(subset.type_faults(compiled))
    except NumbaError as error:
        line = error.loc.line if error.loc else first_line
        raise CompileError(Problem(str(error), file, line)) from error
    return compiled


def _with_stand_ins(method: Function, module_code: CodeType) -> Function:
    """The function that `module_code` defines, with the method's globals but for those with a stand-in."""
    code = next(part for part in module_code.co_consts if isinstance(part, CodeType))
    namespace = dict(method.__globals__)
    for name in code.co_names:
        value = namespace.get(name, namespace["__builtins__"].get(name))
        if callable(value) and value in STAND_INS:
            namespace[name] = STAND_INS[value]
    return FunctionType(code, namespace)


def _module_of(compiled: Any, symbol: str) -> Any:
    """The method's LLVM module, with numba's mangled name replaced by the symbol that callers use."""
    compiled.library.finalize()
    # The name is replaced in the text, because a recursive method has already declared its own symbol.
    lines = [
        line
        for line in str(compiled.library._final_module).splitlines()
        if not (line.startswith("declare") and _quoted(symbol) + "(" in line)
    ]
    text = "\n".join(lines).replace(_quoted(compiled.fndesc.llvm_func_name), _quoted(symbol))
    return llvm.parse_assembly(text)


def _quoted(symbol: str) -> str:
    """As LLVM writes it."""
    return f"@{symbol}" if symbol.replace(".", "").replace("_", "").isalnum() else f'@"{symbol}"'
