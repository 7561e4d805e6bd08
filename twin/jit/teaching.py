"""Teaches numba to use packed Structs as Python uses its own objects.

`unit.block.lacking += 1` becomes two loads and a store. A method call becomes a call by name, which `linking`
resolves later, so methods may call each other in circles. Where classes override a method, the call first
branches on the class's number.
"""

from __future__ import annotations

import inspect
import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba.core import cgutils, types, typing
from numba.core.imputils import RefType, iternext_impl, lower_cast
from numba.core.typeconv import Conversion
from numba.core.typing.templates import AttributeTemplate
from numba.extending import (
    infer_getattr,
    lower_builtin,
    lower_getattr_generic,
    lower_setattr_generic,
    models,
    register_model,
)

from twin.jit import layout

WORD, REAL = ir.IntType(64), ir.DoubleType()
_PLAIN = {"int": types.int64, "float": types.float64, "bool": types.boolean, "None": types.none}
_PLAIN["tuple[float, float]"] = types.UniTuple(types.float64, 2)


class Program:
    """What is being compiled: its classes, and each method found to be called, by its symbol."""

    def __init__(self, family: layout.Family) -> None:
        self.family, self.called = family, dict[str, tuple[Callable[..., Any], Any]]()

    def type_of(self, kind: str) -> Any:
        kind = kind.replace(" | None", "")
        if layout.is_list(kind):
            return Listing(self, kind)
        return _PLAIN.get(kind) or Reference(self, self.family.classes[kind])

    def signature_of(self, function: Callable[..., Any], owner: Any) -> Any:
        """With `self` first. A list's methods are generic: "Item" stands for the type of its items."""
        kinds = function.__annotations__
        names = [*list(inspect.signature(function).parameters)[1:], "return"]
        *arguments, result = (owner.dtype if kinds[n] == "Item" else self.type_of(kinds[n]) for n in names)
        return typing.signature(result, owner, *arguments)

    def need(self, function: Callable[..., Any], owner: Any) -> tuple[str, Any]:
        if isinstance(owner, Reference):
            owner = Reference(self, self.family.classes[function.__qualname__.partition(".")[0]])
        symbol, signature = f"{owner.name}.{function.__name__}", self.signature_of(function, owner)
        self.called.setdefault(symbol, (function, signature))
        return symbol, signature


class Reference(types.Type):  # type: ignore[misc]
    def __init__(self, program: Program, cls: Any) -> None:
        super().__init__(f"twin.{cls.__name__}")
        self.program, self.cls = program, cls

    @property
    def key(self) -> Any:
        return self.program, self.cls

    def can_convert_from(self, _: Any, other: Any) -> Any:
        is_one = other == types.none or (isinstance(other, Reference) and issubclass(other.cls, self.cls))
        return Conversion.safe if is_one else None

    def unify(self, context: Any, other: Any) -> Any:
        return self if self.can_convert_from(context, other) else None


class Listing(types.SimpleIterableType):  # type: ignore[misc]
    def __init__(self, program: Program, kind: str) -> None:
        self.program, self.dtype, self.grows = program, program.type_of(layout.item_of(kind)), kind[0] == "B"
        super().__init__(f"twin.{kind}", _Cursor(kind, self))

    @property
    def key(self) -> Any:
        return self.program, self.name


class _Cursor(types.SimpleIteratorType):  # type: ignore[misc]
    def __init__(self, kind: str, listing: Listing) -> None:
        super().__init__(f"twin.cursor[{kind}]", listing.dtype)
        self.listing = listing

    @property
    def key(self) -> Any:
        return self.listing.program, self.name


class _Method(types.Callable):  # type: ignore[misc]
    """Its value is its owner's address."""

    def __init__(self, owner: Any, function: Callable[..., Any]) -> None:
        super().__init__(f"{owner.name}.{function.__name__}()")
        self.owner, self.function = owner, function

    @property
    def key(self) -> Any:
        return self.owner, self.function

    def get_call_type(self, context: Any, arguments: Any, keywords: Any) -> Any:
        whole, written = (
            self.owner.program.signature_of(self.function, self.owner),
            inspect.signature(self.function),
        )
        written = written.replace(parameters=list(written.parameters.values())[1:])
        given = written.bind(*arguments, **dict(keywords)).args
        if all(context.can_convert(a, b) is not None for a, b in zip(given, whole.args[1:], strict=True)):
            return typing.signature(whole.return_type, *whole.args[1:], recvr=self).replace(pysig=written)
        return None

    def get_call_signatures(self) -> Any:
        return (), True

    def get_impl_key(self, _: Any) -> Any:
        return _Method


# numba would make its own Optional of None and a reference, which checks and may raise at each use.
_unify_none = types.NoneType.unify
types.NoneType.unify = lambda none, context, other: (
    other if isinstance(other, Reference) else _unify_none(none, context, other)
)


@register_model(Reference)
@register_model(Listing)
@register_model(_Method)
class _Address(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, kind: Any) -> None:
        super().__init__(manager, kind, WORD)


@register_model(_Cursor)
class _CursorModel(models.StructModel):  # type: ignore[misc]
    def __init__(self, manager: Any, kind: Any) -> None:
        super().__init__(
            manager, kind, [("items", types.int64), ("place", types.EphemeralPointer(types.int64))]
        )


# Words.


def _access(builder: Any, address: Any, place: Any, kind: Any, tag: str, value: Any = None) -> Any:
    """A load, or with a `value` a store. Words with different tags never overlap, and LLVM is told so."""
    word = REAL if kind == types.float64 else WORD
    pointer = builder.gep(
        builder.inttoptr(address, word.as_pointer()), [WORD(place) if isinstance(place, int) else place]
    )
    is_flag, module = kind == types.boolean, builder.module
    if value is None:
        access = builder.load(pointer)
    else:
        access = builder.store(builder.zext(value, WORD) if is_flag else value, pointer)
    node = module.add_metadata([tag, module.add_metadata(["twin"]), WORD(0)])
    access.set_metadata("tbaa", module.add_metadata([node, node, WORD(0)]))
    return builder.icmp_unsigned("!=", access, WORD(0)) if is_flag and value is None else access


def _field(builder: Any, owner: Reference, address: Any, name: str, value: Any = None) -> Any:
    place, kind = owner.program.family.fields(owner.cls)[name]
    declared_in = next(cls for cls in owner.cls.__mro__ if name in vars(cls))
    return _access(
        builder, address, place, owner.program.type_of(kind), f"{declared_in.__name__}.{name}", value
    )


def _item(builder: Any, listing: Listing, address: Any, place: Any, value: Any = None) -> Any:
    return _access(builder, address, builder.add(place, WORD(1)), listing.dtype, listing.name, value)


def _length(builder: Any, listing: Listing, address: Any, value: Any = None) -> Any:
    return _access(builder, address, 0, types.int64, f"length of {listing.name}", value)


# Fields and methods.


@infer_getattr
class _Members(AttributeTemplate):  # type: ignore[misc]
    key = Reference

    def generic_resolve(self, owner: Reference, name: str) -> Any:
        if field := owner.program.family.fields(owner.cls).get(name):
            return owner.program.type_of(field[1])
        return _Method(owner, found) if inspect.isfunction(found := getattr(owner.cls, name, None)) else None


@infer_getattr
class _RoomMembers(AttributeTemplate):  # type: ignore[misc]
    key = Listing

    def generic_resolve(self, owner: Listing, name: str) -> Any:
        return (
            _Method(owner, getattr(_RoomMethods, name))
            if owner.grows and hasattr(_RoomMethods, name)
            else None
        )


@lower_getattr_generic(Reference)
@lower_getattr_generic(Listing)
def _get(context: Any, builder: Any, owner: Any, address: Any, name: str) -> Any:
    is_field = isinstance(owner, Reference) and name in owner.program.family.fields(owner.cls)
    return _field(builder, owner, address, name) if is_field else address


@lower_setattr_generic(Reference)
def _set(context: Any, builder: Any, signature: Any, arguments: Any, name: str) -> None:
    owner, given = signature.args
    kind = owner.program.type_of(owner.program.family.fields(owner.cls)[name][1])
    _field(builder, owner, arguments[0], name, context.cast(builder, arguments[1], given, kind))


@lower_builtin(_Method, _Method, types.VarArg(types.Any))
def _call(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    owner, function = signature.args[0].owner, signature.args[0].function

    def call(function: Callable[..., Any]) -> Any:
        symbol, own = owner.program.need(function, owner)
        shape = context.call_conv.get_function_type(own.return_type, own.args)
        callee = cgutils.get_or_insert_function(builder.module, shape, symbol)
        return context.call_conv.call_function(builder, callee, own.return_type, own.args, arguments)[1]

    choices: dict[Callable[..., Any], list[int]] = {}
    for cls, number in owner.program.family.numbers.items() if isinstance(owner, Reference) else ():
        found = getattr(cls, function.__name__) if issubclass(cls, owner.cls) else None
        if found and not hasattr(found, "__isabstractmethod__"):
            choices.setdefault(found, []).append(number)
    if len(choices) < 2:
        return call(next(iter(choices), function))
    never, after = builder.append_basic_block(), builder.append_basic_block()
    switch, results = builder.switch(_access(builder, arguments[0], 0, types.int64, "class"), never), []
    for found, numbers in choices.items():
        builder.position_at_end(case := builder.append_basic_block())
        for number in numbers:
            switch.add_case(WORD(number), case)
        results.append((call(found), builder.block))
        builder.branch(after)
    builder.position_at_end(never)
    builder.unreachable()
    builder.position_at_end(after)
    result = builder.phi(results[0][0].type)
    for value, block in results:
        result.add_incoming(value, block)
    return result


lower_cast(Reference, Reference)(lambda context, builder, old, new, address: address)
lower_cast(types.NoneType, Reference)(lambda *_: WORD(0))


# Operators, each with its type and its code.


def _teach(
    operation: Any, kinds: tuple[Any, ...], signature: Callable[..., Any], code: Callable[..., Any]
) -> None:
    def typer(*given: Any) -> Any:
        fits = len(given) == len(kinds) and all(map(isinstance, given, kinds))
        return signature(*given) if fits else None

    typing.templates.infer_global(operation)(
        type("_Taught", (typing.templates.AbstractTemplate,), {"generic": lambda _, given, __: typer(*given)})
    )
    lower_builtin(operation, *kinds)(lambda _, builder, own, values: code(builder, own.args[0], *values))


def _test(*given: Any) -> Any:
    return types.boolean(*given)


_INDEX = (Listing, types.Integer)
for _operation, _sign in ((bool, "!="), (operator.not_, "==")):
    _teach(_operation, (Reference,), _test, lambda b, _, at, sign=_sign: b.icmp_unsigned(sign, at, WORD(0)))
    _teach(
        _operation,
        (Listing,),
        _test,
        lambda b, own, at, sign=_sign: b.icmp_unsigned(sign, _length(b, own, at), WORD(0)),
    )
_teach(
    operator.is_, (Reference, Reference), _test, lambda b, _, one, other: b.icmp_unsigned("==", one, other)
)
_teach(len, (Listing,), types.int64, _length)
_teach(operator.getitem, _INDEX, lambda items, _: items.dtype(items, types.int64), _item)
_teach(
    operator.setitem,
    (*_INDEX, types.Type),
    lambda items, *_: types.none(items, types.int64, items.dtype),
    _item,
)


@lower_builtin("getiter", Listing)
def _begin(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    cursor = context.make_helper(builder, signature.return_type)
    cursor.items, cursor.place = arguments[0], cgutils.alloca_once_value(builder, WORD(0))
    return cursor._getvalue()


@lower_builtin("iternext", _Cursor)
@iternext_impl(RefType.UNTRACKED)
def _advance(context: Any, builder: Any, signature: Any, arguments: Any, result: Any) -> None:
    cursor, listing = context.make_helper(builder, signature.args[0], arguments[0]), signature.args[0].listing
    place = builder.load(cursor.place)
    result.set_valid(more := builder.icmp_signed("<", place, _length(builder, listing, cursor.items)))
    with builder.if_then(more):
        result.yield_(_item(builder, listing, cursor.items, place))
        builder.store(builder.add(place, WORD(1)), cursor.place)


def _resize(items: Any, length: int) -> None: ...


_teach(_resize, _INDEX, lambda items, _: types.none(items, types.int64), _length)


Item = Any


class _RoomMethods:
    """Those of `BoundedList`, without its checks."""

    def append(self: Any, item: Item) -> None:
        self[len(self)] = item
        _resize(self, len(self) + 1)

    def insert(self: Any, place: int, item: Item) -> None:
        for later in range(len(self), place, -1):
            self[later] = self[later - 1]
        self[place] = item
        _resize(self, len(self) + 1)

    def pop(self: Any, place: int) -> Item:
        item, last = self[place], len(self) - 1
        for later in range(place, last):
            self[later] = self[later + 1]
        _resize(self, last)
        return item

    def discard(self: Any, item: Item) -> bool:
        for place in range(len(self)):
            if self[place] is item:
                self.pop(place)
                return True
        return False

    def clear(self: Any) -> None:
        _resize(self, 0)
