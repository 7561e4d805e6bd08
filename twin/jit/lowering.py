"""The operations on Structs and their lists: the type of each, and the LLVM code that it is lowered to.

`unit.block.lacking += 1` becomes two loads and a store. A method call becomes a call by symbol, which
`linking` resolves later, so methods may be recursive. Importing this module registers it all with numba.
"""

from __future__ import annotations

import inspect
import operator
from typing import Any

from llvmlite import ir
from numba.core import cgutils, types
from numba.core.imputils import RefType, iternext_impl, lower_cast
from numba.core.typing.templates import AbstractTemplate, AttributeTemplate, infer_global
from numba.extending import (
    infer_getattr,
    lower_builtin,
    lower_getattr_generic,
    lower_setattr_generic,
    models,
    register_model,
)

from twin.jit.typing import Function, ListIteratorType, ListType, MethodType, StructType

WORD = ir.IntType(64)
REAL = ir.DoubleType()


@register_model(StructType)
@register_model(ListType)
@register_model(MethodType)
class _AddressModel(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, numba_type: Any) -> None:
        super().__init__(manager, numba_type, WORD)


@register_model(ListIteratorType)
class _IteratorModel(models.StructModel):  # type: ignore[misc]
    def __init__(self, manager: Any, numba_type: Any) -> None:
        members = [("items", types.int64), ("index", types.EphemeralPointer(types.int64))]
        super().__init__(manager, numba_type, members)


lower_cast(StructType, StructType)(lambda context, builder, old, new, address: address)
lower_cast(types.NoneType, StructType)(lambda *_: WORD(0))


# Loads and stores. Each of these functions loads a word, or stores it if it is given a `value`.


def _access(builder: Any, address: Any, offset: Any, numba_type: Any, tag: str, value: Any = None) -> Any:
    """Words with different tags never overlap. LLVM is told so (as "tbaa"), and keeps more in registers."""
    word = REAL if numba_type == types.float64 else WORD
    pointer = builder.gep(builder.inttoptr(address, word.as_pointer()), [offset])
    is_bool = numba_type == types.boolean
    if value is None:
        access = builder.load(pointer)
    else:
        access = builder.store(builder.zext(value, WORD) if is_bool else value, pointer)
    module = builder.module
    node = module.add_metadata([tag, module.add_metadata(["twin"]), WORD(0)])
    access.set_metadata("tbaa", module.add_metadata([node, node, WORD(0)]))
    return builder.icmp_unsigned("!=", access, WORD(0)) if is_bool and value is None else access


def _field(builder: Any, owner: StructType, address: Any, name: str, value: Any = None) -> Any:
    offset, kind = owner.fields[name]
    # A subclass may declare a field again. It is still the same word, so it must keep the same tag.
    first_declared_in = next(cls for cls in reversed(owner.cls.__mro__) if name in vars(cls))
    tag = f"{first_declared_in.__name__}.{name}"
    return _access(builder, address, WORD(offset), owner.program.type_of(kind), tag, value)


def _item(builder: Any, items: ListType, address: Any, index: Any, value: Any = None) -> Any:
    return _access(builder, address, builder.add(index, WORD(1)), items.dtype, items.name, value)


def _length(builder: Any, items: ListType, address: Any, value: Any = None) -> Any:
    return _access(builder, address, WORD(0), types.int64, f"length of {items.name}", value)


# Fields and methods.


@infer_getattr
class _StructAttributes(AttributeTemplate):  # type: ignore[misc]
    key = StructType

    def generic_resolve(self, owner: StructType, name: str) -> Any:
        if name in owner.fields:
            return owner.program.type_of(owner.fields[name].kind)
        method = getattr(owner.cls, name, None)
        return MethodType(owner, method) if inspect.isfunction(method) else None


@infer_getattr
class _ListAttributes(AttributeTemplate):  # type: ignore[misc]
    key = ListType

    def generic_resolve(self, owner: ListType, name: str) -> Any:
        method = getattr(_BoundedListMethods, name, None)
        return MethodType(owner, method) if owner.can_grow and method else None


@lower_getattr_generic(StructType)
@lower_getattr_generic(ListType)
def _get_attribute(context: Any, builder: Any, owner: Any, address: Any, name: str) -> Any:
    is_field = isinstance(owner, StructType) and name in owner.fields
    return _field(builder, owner, address, name) if is_field else address


@lower_setattr_generic(StructType)
def _set_attribute(context: Any, builder: Any, signature: Any, arguments: Any, name: str) -> None:
    owner, given = signature.args
    address, value = arguments
    wanted = owner.program.type_of(owner.fields[name].kind)
    _field(builder, owner, address, name, context.cast(builder, value, given, wanted))


def implementations(bound: MethodType) -> dict[Function, list[int]]:
    """Each version of the method that a call may reach, with the numbers of the classes that have it."""
    found: dict[Function, list[int]] = {}
    if isinstance(bound.owner, StructType):
        for cls, number in bound.owner.program.table.numbers.items():
            if issubclass(cls, bound.owner.cls):
                method = getattr(cls, bound.method.__name__)
                if not hasattr(method, "__isabstractmethod__"):
                    found.setdefault(method, []).append(number)
    return found or {bound.method: []}


@lower_builtin(MethodType, MethodType, types.VarArg(types.Any))
def _call_method(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    """Where subclasses override the method, the call first branches on the number of the class."""
    owner = signature.args[0].owner
    convention = context.call_conv

    def call(method: Function) -> Any:
        symbol, own = owner.program.require(method, owner)
        function_type = convention.get_function_type(own.return_type, own.args)
        callee = cgutils.get_or_insert_function(builder.module, function_type, symbol)
        status, result = convention.call_function(builder, callee, own.return_type, own.args, arguments)
        # An exception is passed up to the caller. LLVM drops this test where the callee cannot raise.
        with cgutils.if_unlikely(builder, status.is_error):
            convention.return_status_propagate(builder, status)
        return result

    choices = implementations(signature.args[0])
    if len(choices) == 1:
        return call(*choices)
    no_such_class = builder.append_basic_block()
    after = builder.append_basic_block()
    switch = builder.switch(_access(builder, arguments[0], WORD(0), types.int64, "class"), no_such_class)
    results = []
    for method, numbers in choices.items():
        case = builder.append_basic_block()
        for number in numbers:
            switch.add_case(WORD(number), case)
        builder.position_at_end(case)
        results.append((call(method), builder.block))
        builder.branch(after)
    builder.position_at_end(no_such_class)
    builder.unreachable()
    builder.position_at_end(after)
    merged = builder.phi(results[0][0].type)
    for result, block in results:
        merged.add_incoming(result, block)
    return merged


# Operators.


def _define(operation: Any, operands: tuple[Any, ...], signature: Function, code: Function) -> None:
    """`signature` takes the operands' types. `code` takes a builder, the first type, and the values."""

    class Template(AbstractTemplate):  # type: ignore[misc]
        def generic(self, given: Any, keywords: Any) -> Any:
            fits = len(given) == len(operands) and all(map(isinstance, given, operands))
            return signature(*given) if fits else None

    infer_global(operation)(Template)
    lower_builtin(operation, *operands)(lambda _, builder, own, values: code(builder, own.args[0], *values))


def _compared_with_zero(sign: str) -> Function:
    """As in Python, a Struct is false if it is None, and a list if it is empty."""

    def code(builder: Any, numba_type: Any, address: Any) -> Any:
        word = _length(builder, numba_type, address) if isinstance(numba_type, ListType) else address
        return builder.icmp_unsigned(sign, word, WORD(0))

    return code


def _is_same(builder: Any, _: Any, one: Any, other: Any) -> Any:
    return builder.icmp_unsigned("==", one, other)


def _resize(items: Any, length: int) -> None:
    """Sets a list's length. It exists in compiled code alone."""


_INDEXED = (ListType, types.Integer)
for _operand in (StructType, ListType):
    _define(bool, (_operand,), types.boolean, _compared_with_zero("!="))
    _define(operator.not_, (_operand,), types.boolean, _compared_with_zero("=="))
_define(operator.is_, (StructType, StructType), types.boolean, _is_same)
_define(len, (ListType,), types.int64, _length)
_define(_resize, _INDEXED, lambda items, _: types.none(items, types.int64), _length)
_define(operator.getitem, _INDEXED, lambda items, _: items.dtype(items, types.int64), _item)
_define(
    operator.setitem,
    (*_INDEXED, types.Type),
    lambda items, *_: types.none(items, types.int64, items.dtype),
    _item,
)


@lower_builtin("getiter", ListType)
def _begin_loop(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    iterator = context.make_helper(builder, signature.return_type)
    iterator.items = arguments[0]
    iterator.index = cgutils.alloca_once_value(builder, WORD(0))
    return iterator._getvalue()


@lower_builtin("iternext", ListIteratorType)
@iternext_impl(RefType.UNTRACKED)
def _next_item(context: Any, builder: Any, signature: Any, arguments: Any, result: Any) -> None:
    """The length is read anew each time, as CPython does, since the loop may change the list."""
    iterator = context.make_helper(builder, signature.args[0], arguments[0])
    list_type = signature.args[0].list_type
    index = builder.load(iterator.index)
    has_more = builder.icmp_signed("<", index, _length(builder, list_type, iterator.items))
    result.set_valid(has_more)
    with builder.if_then(has_more):
        result.yield_(_item(builder, list_type, iterator.items, index))
        builder.store(builder.add(index, WORD(1)), iterator.index)


Item = Any


class _BoundedListMethods:
    """What is compiled for the methods of `BoundedList`. They do not check its capacity."""

    def append(self: Any, item: Item) -> None:
        self[len(self)] = item
        _resize(self, len(self) + 1)

    def insert(self: Any, index: int, item: Item) -> None:
        for later in range(len(self), index, -1):
            self[later] = self[later - 1]
        self[index] = item
        _resize(self, len(self) + 1)

    def pop(self: Any, index: int) -> Item:
        item = self[index]
        last = len(self) - 1
        for later in range(index, last):
            self[later] = self[later + 1]
        _resize(self, last)
        return item

    def discard(self: Any, item: Item) -> bool:
        for index in range(len(self)):
            if self[index] is item:
                self.pop(index)
                return True
        return False

    def clear(self: Any) -> None:
        _resize(self, 0)
