"""Refuses the Python that would mean something else when compiled.

numba refuses much by itself. These checks find what it would accept and get wrong. They run while
compiling, and cost nothing afterwards. Each yields a line and what is wrong there.
"""

import ast
import inspect
import operator
from collections.abc import Iterator
from typing import Any

from numba.core import ir, types

from twin.jit.intrinsics import LEFT_TO_NUMBA, STAND_INS
from twin.jit.layout import PLAIN, ClassTable
from twin.jit.lowering import implementations
from twin.jit.typing import Function, ListType, MethodType, StructType

Faults = Iterator[tuple[int, str]]

_STATEMENTS = (ast.Assign, ast.AnnAssign, ast.AugAssign, ast.Expr, ast.Return, ast.Raise, ast.Assert)
_CONTROL = (ast.If, ast.For, ast.While, ast.Break, ast.Continue, ast.Pass)
_VALUES = (ast.Name, ast.Constant, ast.Attribute, ast.Subscript, ast.Tuple, ast.Call)
_OPERATIONS = (ast.BinOp, ast.BoolOp, ast.UnaryOp, ast.Compare, ast.IfExp)
_ALLOWED = (*_STATEMENTS, *_CONTROL, *_VALUES, *_OPERATIONS)
_IGNORED_HOOKS = ("__bool__", "__len__", "__eq__", "__getattr__", "__getattribute__", "__setattr__")
_UNKNOWN = object()


def class_faults(cls: Any, table: ClassTable) -> Iterator[str]:
    for hook in _IGNORED_HOOKS:
        if hook in vars(cls):
            yield f"compiled code would not call `{cls.__name__}.{hook}`"
    for base in filter(table.numbers.__contains__, cls.__bases__):
        for name, inherited in table.fields(base).items():
            own = table.fields(cls).get(name)
            is_retyped = own and own.kind != inherited.kind and (own.kind in PLAIN or inherited.kind in PLAIN)
            is_hidden = not inspect.ismemberdescriptor(inspect.getattr_static(cls, name))
            if not own or own.offset != inherited.offset or is_retyped or is_hidden:
                yield f"`{cls.__name__}.{name}` is not stored as `{base.__name__}.{name}` is"


class SyntaxCheck:
    """What can be seen in a method's syntax tree."""

    def __init__(self, method: Function, tree: ast.FunctionDef) -> None:
        self.tree = tree
        self.method = inspect.unwrap(method)
        self.locals = set(self.method.__code__.co_varnames)

    def faults(self) -> Faults:
        for decorator in self.tree.decorator_list:
            if ast.unparse(decorator) != "abstractmethod":
                yield decorator.lineno, f"compiled code would ignore `@{ast.unparse(decorator)}`"
        arguments = self.tree.args
        if arguments.defaults or arguments.kwonlyargs or arguments.vararg or arguments.kwarg:
            yield self.tree.lineno, "a compiled method takes plain arguments alone, with no defaults"
        for statement in self.tree.body:
            yield from self._faults_in(statement)

    def _faults_in(self, node: ast.AST) -> Faults:
        children = list(ast.iter_child_nodes(node))
        match node:
            case ast.stmt() | ast.expr() if not isinstance(node, _ALLOWED):
                yield node.lineno, f"`{ast.unparse(node).splitlines()[0]}` cannot be compiled"
                return
            case ast.Raise(exc=ast.Call(args=arguments, keywords=[]), cause=None) if all(
                isinstance(argument, ast.Constant) for argument in arguments
            ):
                return
            case ast.Raise():
                yield node.lineno, 'compiled code raises with a fixed text alone: `raise ValueError("…")`'
                return
            case ast.AnnAssign():
                children.remove(node.annotation)
            case (
                ast.Subscript(slice=index)
                | ast.Call(func=ast.Attribute(attr="pop" | "insert"), args=[index, *_])
            ) if self._looks_negative(index):
                yield node.lineno, f"a negative index in `{ast.unparse(node)}`; count from `len(…)` instead"
            case ast.Name() | ast.Attribute() if callable(value := self._constant(node)):
                has_stand_in = isinstance(node, ast.Name) and value in STAND_INS
                if not (has_stand_in or value in LEFT_TO_NUMBA):
                    yield node.lineno, f"compiled code cannot call `{ast.unparse(node)}`"
        for child in children:
            yield from self._faults_in(child)

    def _constant(self, node: ast.expr) -> Any:
        """The value of an expression of globals and numbers alone."""
        for part in ast.walk(node):
            is_local = isinstance(part, ast.Name) and part.id in self.locals
            if is_local or isinstance(part, ast.Call | ast.Slice):
                return _UNKNOWN
        return eval(ast.unparse(node), self.method.__globals__)

    def _looks_negative(self, index: ast.expr, followed: tuple[str, ...] = ()) -> bool:
        """Whether it is written to count from the end. `followed` has the variables already looked into."""
        if isinstance(value := self._constant(index), int):
            return value < 0
        match index:
            case ast.UnaryOp(op=ast.USub() | ast.Invert()):
                return True
            case ast.BinOp(left=left, op=ast.Sub() | ast.Mult()):
                return self._looks_negative(left, followed)
            case ast.IfExp(body=one, orelse=other):
                return self._looks_negative(one, followed) or self._looks_negative(other, followed)
            case ast.Name(id=name) if name not in followed and (first := self._only_assignment(name)):
                return self._looks_negative(first, (*followed, name))
        return False

    def _only_assignment(self, name: str) -> ast.expr | None:
        """The value of a variable that is assigned in one place alone; of a loop's, its first value."""
        nodes = list(ast.walk(self.tree))
        stores = [n for n in nodes if isinstance(n, ast.Name) and n.id == name and type(n.ctx) is ast.Store]
        for node in nodes:
            match node:
                case (
                    ast.Assign(targets=[target], value=value)
                    | ast.For(target=target, iter=ast.Call(func=ast.Name(id="range"), args=[value, _, *_]))
                ) if stores == [target]:
                    return value
        return None


def type_faults(compiled: Any) -> Faults:
    """What shows once numba has inferred the types of a method, given its `CompileResult`."""
    typed = compiled.type_annotation
    for block in typed.blocks.values():
        for statement in block.body:
            node = statement.value if isinstance(statement, ir.Assign) else statement
            for fault in _faults_of(node, typed.typemap, compiled.signature.return_type):
                yield statement.loc.line, fault


def _faults_of(node: Any, typemap: Any, return_type: Any) -> Iterator[str]:
    def type_of(variable: Any) -> Any:
        return types.unliteral(typemap[variable.name])

    operation = node.op if isinstance(node, ir.Expr) else None
    if isinstance(node, ir.SetAttr):
        owner = type_of(node.target)
        yield from _lossy(type_of(node.value), owner.program.type_of(owner.fields[node.attr].kind))
    elif isinstance(node, ir.SetItem | ir.StaticSetItem):
        yield from _lossy(type_of(node.value), type_of(node.target).dtype)
    elif operation == "cast":  # the value of a `return`
        yield from _lossy(type_of(node.value), return_type)
    elif operation == "call" and isinstance(bound := type_of(node.func), MethodType):
        keywords = {name: type_of(variable) for name, variable in node.kws}
        yield from _call_faults(bound, list(map(type_of, node.args)), keywords)
    elif operation == "unary" and node.fn is operator.invert and type_of(node.value) == types.boolean:
        yield "`~` of a bool would be compiled as `not`"
    elif operation in ("binop", "inplace_binop"):
        yield from _operator_faults(node.fn, typemap[node.lhs.name], typemap[node.rhs.name])


def _operator_faults(operation: Any, left: Any, right: Any) -> Iterator[str]:
    if operation in (operator.is_, operator.is_not):
        if not (isinstance(left, StructType) and isinstance(right, StructType)):
            yield "`is` compares two Structs alone; test for None with `if x` or `if not x`"
    elif isinstance(left, StructType | ListType) or isinstance(right, StructType | ListType):
        yield "Structs and lists have no operator but `is`"
    elif operation in (operator.pow, operator.ipow) and types.float64 not in (left, right):
        is_safe = isinstance(right, types.IntegerLiteral) and right.literal_value >= 0
        if not is_safe:
            yield "an int to a negative power would be compiled as 0; make the base a float"


def _call_faults(bound: MethodType, arguments: list[Any], keywords: dict[str, Any]) -> Iterator[str]:
    """The arguments must suit each override, and its result must suit the caller."""
    program = bound.owner.program
    declared = program.signature_of(bound.method, bound.owner)
    given_types = inspect.signature(bound.method).bind(bound.owner, *arguments, **keywords).args
    for method in implementations(bound):
        own = program.signature_of(method, bound.owner)
        if keywords and _parameters(method) != _parameters(bound.method):
            yield f"`{method.__qualname__}` names its arguments unlike the method that it overrides"
        for given, wanted in zip(given_types, own.args, strict=True):
            yield from _lossy(given, wanted)
        yield from _lossy(own.return_type, declared.return_type)


def _parameters(method: Function) -> list[str]:
    return list(inspect.signature(method).parameters)


def _lossy(given: Any, wanted: Any) -> Iterator[str]:
    """CPython keeps a value as it is, whatever the annotation. Compiled code converts it."""
    if isinstance(wanted, StructType):
        is_kept = wanted.can_convert_from(None, given) is not None
    elif isinstance(wanted, types.Integer):
        is_kept = isinstance(given, types.Integer | types.Boolean)
    elif isinstance(wanted, types.Float):
        is_kept = isinstance(given, types.Number | types.Boolean)
    else:
        is_kept = given == wanted or isinstance(wanted, types.BaseTuple)
    if not is_kept:
        yield f"a value of type {given} would be converted to {wanted}"
