"""Objects that live in one flat array, and that compiled code uses as Python uses its own.

A `Struct` is built in Python and packed, a 64-bit word for each field. In compiled code it is the address of
those words, so `unit.block.lacking += 1` is two loads and a store. Nothing is checked there: a reference
that is absent is false and must not be followed, and a list holds no more than the room that it was given.
"""

import operator
from functools import cache
from typing import Any, TypeVar

from llvmlite import ir
from numba.core import cgutils, types
from numba.core.imputils import RefType, iternext_impl
from numba.core.typing.templates import AttributeTemplate
from numba.extending import (
    infer_getattr,
    intrinsic,
    lower_builtin,
    lower_getattr_generic,
    lower_setattr_generic,
    models,
    overload,
    register_model,
)

Item = TypeVar("Item")
_WORD = ir.IntType(64)
_CLASSES: dict[str, type["Struct"]] = {}


class Struct:
    """Each field is an `int`, `float`, `bool`, a Struct or a list of these, and begins as zero or empty."""

    def __init_subclass__(cls) -> None:
        _CLASSES[cls.__name__] = cls

    def __init__(self, **fields: Any) -> None:
        self.__dict__.update(fields)


class Room(list[Item]):
    """A list that compiled code may add to."""

    def __init__(self, room: int, items: Any = ()) -> None:
        super().__init__(items)
        self.room = room


@cache
def fields_of(name: str) -> dict[str, tuple[int, str]]:
    return {
        field: (place, kind) for place, (field, kind) in enumerate(_CLASSES[name].__annotations__.items())
    }


class Reference(types.Type):  # type: ignore[misc]
    def __init__(self, name: str) -> None:
        super().__init__(f"twin.{name}")
        self.struct = name


class Listing(types.SimpleIterableType):  # type: ignore[misc]
    """The address of its length, which its items follow."""

    def __init__(self, kind: str) -> None:
        self.dtype = _type(kind)
        super().__init__(f"twin.list[{kind}]", _Cursor(kind))


class _Cursor(types.SimpleIteratorType):  # type: ignore[misc]
    def __init__(self, kind: str) -> None:
        super().__init__(f"twin.cursor[{kind}]", _type(kind))


def _type(kind: str) -> Any:
    plain = {"int": types.int64, "float": types.float64, "bool": types.boolean}
    return plain.get(kind) or (Listing(kind[5:-1]) if kind.startswith("list[") else Reference(kind))


@register_model(Reference)
@register_model(Listing)
class _Address(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, kind: Any) -> None:
        super().__init__(manager, kind, _WORD)


@register_model(_Cursor)
class _CursorModel(models.StructModel):  # type: ignore[misc]
    def __init__(self, manager: Any, kind: Any) -> None:
        super().__init__(
            manager, kind, [("items", types.int64), ("place", types.EphemeralPointer(types.int64))]
        )


def _pointer(builder: Any, address: Any, place: Any, kind: Any) -> Any:
    word = ir.DoubleType() if kind == types.float64 else _WORD
    return builder.gep(
        builder.inttoptr(address, word.as_pointer()), [_WORD(place) if isinstance(place, int) else place]
    )


def _load(builder: Any, address: Any, place: Any, kind: Any = types.int64) -> Any:
    value = builder.load(_pointer(builder, address, place, kind))
    return builder.icmp_unsigned("!=", value, _WORD(0)) if kind == types.boolean else value


def _store(builder: Any, address: Any, place: Any, kind: Any, value: Any) -> None:
    builder.store(
        builder.zext(value, _WORD) if kind == types.boolean else value,
        _pointer(builder, address, place, kind),
    )


@infer_getattr
class _Fields(AttributeTemplate):  # type: ignore[misc]
    key = Reference

    def generic_resolve(self, owner: Reference, name: str) -> Any:
        return _type(fields_of(owner.struct)[name][1]) if name in fields_of(owner.struct) else None


@lower_getattr_generic(Reference)
def _get_field(context: Any, builder: Any, owner: Reference, address: Any, name: str) -> Any:
    place, kind = fields_of(owner.struct)[name]
    return _load(builder, address, place, _type(kind))


@lower_setattr_generic(Reference)
def _set_field(context: Any, builder: Any, signature: Any, arguments: Any, name: str) -> None:
    place, kind = fields_of(signature.args[0].struct)[name]
    _store(
        builder,
        arguments[0],
        place,
        _type(kind),
        context.cast(builder, arguments[1], signature.args[1], _type(kind)),
    )


@lower_builtin(operator.is_, Reference, Reference)
def _is_same(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    return builder.icmp_unsigned("==", *arguments)


@lower_builtin("getiter", Listing)
def _begin(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    cursor = context.make_helper(builder, signature.return_type)
    cursor.items, cursor.place = arguments[0], cgutils.alloca_once_value(builder, _WORD(0))
    return cursor._getvalue()


@lower_builtin("iternext", _Cursor)
@iternext_impl(RefType.UNTRACKED)
def _advance(context: Any, builder: Any, signature: Any, arguments: Any, result: Any) -> None:
    cursor = context.make_helper(builder, signature.args[0], arguments[0])
    place = builder.add(builder.load(cursor.place), _WORD(1))
    result.set_valid(more := builder.icmp_signed("<=", place, _load(builder, cursor.items, 0)))
    with builder.if_then(more):
        result.yield_(_load(builder, cursor.items, place, signature.args[0].yield_type))
        builder.store(place, cursor.place)


@intrinsic
def _word(_: Any, items: Any, place: Any) -> Any:
    return items.dtype(items, types.int64), lambda _, builder, __, v: _load(builder, v[0], v[1], items.dtype)


@intrinsic
def _put(_: Any, items: Any, place: Any, item: Any) -> Any:
    return types.void(items, types.int64, items.dtype), lambda _, builder, __, v: _store(
        builder, v[0], v[1], items.dtype, v[2]
    )


@intrinsic
def _length(_: Any, items: Any) -> Any:
    return types.int64(items), lambda _, builder, __, values: _load(builder, values[0], 0)


@intrinsic
def resize(_: Any, items: Any, length: Any) -> Any:
    return types.void(items, types.int64), lambda _, builder, __, v: _store(
        builder, v[0], 0, types.int64, v[1]
    )


@intrinsic
def _exists(_: Any, reference: Any) -> Any:
    return types.boolean(reference), lambda _, builder, __, values: builder.icmp_unsigned(
        "!=", values[0], _WORD(0)
    )


@intrinsic
def nobody(_: Any, like: Any) -> Any:
    """The absent reference of the same kind."""
    return like(like), lambda *_: _WORD(0)


def at_address(name: str) -> Any:
    return intrinsic(lambda _, address: (Reference(name)(types.int64), lambda _, __, ___, values: values[0]))


def _teach(operation: Any, kind: Any, implementation: Any) -> None:
    def choose(*arguments: Any) -> Any:
        return implementation if isinstance(arguments[0], kind) else None

    overload(
        operation,
        strict=False,
        jit_options={"_nrt": False, "no_cpython_wrapper": True, "no_cfunc_wrapper": True},
    )(choose)


_teach(bool, Reference, lambda reference: _exists(reference))
_teach(bool, Listing, lambda items: _length(items) > 0)
_teach(len, Listing, lambda items: _length(items))
_teach(operator.getitem, Listing, lambda items, place: _word(items, place + 1))
_teach(operator.setitem, Listing, lambda items, place, item: _put(items, place + 1, item))
