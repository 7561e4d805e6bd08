"""numba's types for Structs, their lists and their methods. A value of any of them is an address.

Within twin.jit, a "kind" is a type as it is written in an annotation, such as "list[Unit]".
"""

from __future__ import annotations

import inspect
from collections.abc import Callable
from typing import Any

from numba.core import types, typing
from numba.core.errors import TypingError
from numba.core.typeconv import Conversion

from twin.jit import layout

Function = Callable[..., Any]
_VALUE_TYPES = {
    "int": types.int64,
    "float": types.float64,
    "bool": types.boolean,
    "None": types.none,
    "tuple[float, float]": types.UniTuple(types.float64, 2),
}


class Program:
    """What is being compiled: its classes, and the methods that have been found to be called."""

    def __init__(self, table: layout.ClassTable) -> None:
        self.table = table
        self.called: dict[str, tuple[Function, Any]] = {}
        """Each method with its signature, by its symbol in the object file."""

    def type_of(self, written: str) -> Any:
        if written in _VALUE_TYPES:
            return _VALUE_TYPES[written]
        kind = self.table.compiled_kind(written)
        if not kind:
            raise TypingError(f"compiled code has no type for `{written}`")
        return ListType(self, kind) if layout.is_list(kind) else StructType(self, self.table.classes[kind])

    def signature_of(self, method: Function, owner: Any) -> Any:
        """From the annotations, with `self` first. In a list's methods, "Item" is the type of its items."""

        def annotated(name: str) -> Any:
            kind = method.__annotations__.get(name)
            if kind is None:
                raise TypingError(f"{method.__qualname__} lacks the annotation of `{name}`")
            return owner.dtype if kind == "Item" else self.type_of(kind)

        _, *parameters = inspect.signature(method).parameters
        return typing.signature(annotated("return"), owner, *map(annotated, parameters))

    def require(self, method: Function, owner: Any = None) -> tuple[str, Any]:
        """Queue a method for compiling, and give its symbol and signature."""
        if not isinstance(owner, ListType):
            # An inherited method is compiled once, for the class that defines it.
            owner = self.type_of(method.__qualname__.partition(".")[0])
        symbol = f"{owner.name}.{method.__name__}"
        self.called.setdefault(symbol, (method, self.signature_of(method, owner)))
        return symbol, self.called[symbol][1]


class StructType(types.Type):  # type: ignore[misc]
    """A Struct of this class or of a subclass, or None."""

    def __init__(self, program: Program, cls: Any) -> None:
        super().__init__(f"twin.{cls.__name__}")
        self.program = program
        self.cls = cls
        self.fields = program.table.fields(cls)

    @property
    def key(self) -> Any:
        return self.program, self.cls

    def can_convert_from(self, _: Any, other: Any) -> Any:
        is_subclass = isinstance(other, StructType) and issubclass(other.cls, self.cls)
        return Conversion.safe if is_subclass or other == types.none else None

    def unify(self, context: Any, other: Any) -> Any:
        return self if self.can_convert_from(context, other) else None


class ListType(types.SimpleIterableType):  # type: ignore[misc]
    def __init__(self, program: Program, kind: str) -> None:
        self.program = program
        self.dtype = program.type_of(layout.item_of(kind))
        self.can_grow = layout.is_bounded_list(kind)
        super().__init__(f"twin.{kind}", ListIteratorType(kind, self))

    @property
    def key(self) -> Any:
        return self.program, self.name


class ListIteratorType(types.SimpleIteratorType):  # type: ignore[misc]
    def __init__(self, kind: str, list_type: ListType) -> None:
        super().__init__(f"twin.iterator[{kind}]", list_type.dtype)
        self.list_type = list_type

    @property
    def key(self) -> Any:
        return self.list_type.program, self.name


class MethodType(types.Callable):  # type: ignore[misc]
    """A bound method. Its value is the address of the Struct or list that it is bound to."""

    def __init__(self, owner: Any, method: Function) -> None:
        super().__init__(f"{owner.name}.{method.__name__}()")
        self.owner = owner
        self.method = method

    @property
    def key(self) -> Any:
        return self.owner, self.method

    def get_call_type(self, context: Any, arguments: Any, keywords: Any) -> Any:
        declared = self.owner.program.signature_of(self.method, self.owner)
        _, *wanted = declared.args
        _, *parameters = inspect.signature(self.method).parameters.values()
        bound = inspect.Signature(parameters)
        try:
            given = bound.bind(*arguments, **dict(keywords)).args
        except TypeError as error:
            raise TypingError(f"{self.name}: {error}") from None
        if len(given) != len(wanted) or None in map(context.can_convert, given, wanted):
            return None
        return typing.signature(declared.return_type, *wanted, recvr=self).replace(pysig=bound)

    def get_call_signatures(self) -> Any:
        return (), True

    def get_impl_key(self, _: Any) -> Any:
        return MethodType


_numba_unify = types.NoneType.unify


def _unify_none(none: Any, context: Any, other: Any) -> Any:
    """A Struct may already be None. numba would wrap it in an Optional, which is checked at each use."""
    return other if isinstance(other, StructType) else _numba_unify(none, context, other)


types.NoneType.unify = _unify_none
