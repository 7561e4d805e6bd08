"""The base class of the objects that the rules are written over, and the subset of Python that they may use.

A field is a `float`, `int` or `bool`, another Struct or None, a `list` of fixed length, or a `BoundedList`.
It begins as zero, None or empty. Fields of any other type, such as names, are for Python alone.

docs/developing.md, under "Compiled code", says what a method may use. A module of Structs begins with
`from __future__ import annotations`, since their types are read as they are written.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from typing import Any, NamedTuple, Self, TypeVar

from twin.results.totals import Key
from twin.scenario.values.doubts import Drawn

Item = TypeVar("Item")
HORIZON, MONTH, MONTH_END, YEAR = range(4)
"""The periods that a total may be summed over; at MONTH_END it is read as it stands."""
_ZEROS: dict[str, Any] = {"float": 0.0, "int": 0, "bool": False}


class Total(NamedTuple):
    periods: tuple[int, ...]
    names: Sequence[str]


def total(*periods: int, names: Sequence[str] = ()) -> Any:
    """Marks a float field as one that results report, by default over the horizon. A list has `names`."""
    return Total(periods or (HORIZON,), names)


class Place(NamedTuple):
    """The location of a total or of a drawn number: a struct's field, or one item of a list field."""

    key: Key
    struct: Struct
    field: str
    item: int | None

    def read(self) -> Any:
        held = getattr(self.struct, self.field)
        return held if self.item is None else held[self.item]

    def write(self, value: float) -> None:
        if self.item is None:
            setattr(self.struct, self.field, value)
        else:
            getattr(self.struct, self.field)[self.item] = value


class _Slotted(type):
    """Turns annotations into slots, so that a mistyped field is an error under CPython too."""

    kinds: dict[str, str]  # Each field's type as it is written, inherited ones first.
    given: dict[str, Any]  # What the class body assigns to a field: a default, or a `Total`.
    first_values: list[tuple[str, Any]]

    def __new__(cls, name: str, bases: tuple[Any, ...], body: dict[str, Any]) -> _Slotted:
        own = dict(body.get("__annotations__", {}))
        given = {field: body.pop(field) for field in own if field in body}
        made = super().__new__(cls, name, bases, body | {"__slots__": tuple(own)})
        made.kinds = {field: kind for base in bases for field, kind in base.kinds.items()} | own
        made.given = {field: value for base in bases for field, value in base.given.items()} | given
        zeros = {
            field: () if kind.startswith("list") else _ZEROS.get(kind) for field, kind in made.kinds.items()
        }
        values = {field: value for field, value in made.given.items() if not isinstance(value, Total)}
        made.first_values = list((zeros | values).items())
        return made


class Struct(metaclass=_Slotted):
    key: Key  # What its totals are reported under.

    def __new__(cls, *_: Any, **__: Any) -> Self:
        struct = object.__new__(cls)
        for field, value in cls.first_values:
            setattr(struct, field, value)
        return struct

    def totals(self, period: int) -> Iterator[Place]:
        for field, marked in type(self).given.items():
            if not (isinstance(marked, Total) and period in marked.periods):
                continue
            if not marked.names:
                yield Place((*self.key, field), self, field, None)
                continue
            for item, name in enumerate(marked.names[: len(getattr(self, field))]):
                yield Place((*self.key, name), self, field, item)


def drawn_in(root: Struct) -> Iterator[Place]:
    """Find every doubted number, so that an engine can write each replication's own value in its place."""
    waiting = [root]
    seen = {id(root)}
    for struct in waiting:
        for field in type(struct).kinds:
            held = getattr(struct, field)
            for item, value in enumerate(held) if isinstance(held, list) else [(None, held)]:
                if isinstance(value, Drawn):
                    yield Place((), struct, field, item)
                elif isinstance(value, Struct) and id(value) not in seen:
                    seen.add(id(value))
                    waiting.append(value)


class BoundedList(list[Item]):
    """A list that may grow up to its `size`. Only CPython checks the bound: compiled code does not."""

    __slots__ = ("size",)

    def __init__(self, size: int, items: Iterable[Item] = ()) -> None:
        super().__init__(items)
        self.size = size

    def append(self, item: Item) -> None:
        if len(self) >= self.size:
            raise IndexError(f"a list has outgrown its room of {self.size}")
        list.append(self, item)

    def insert(self, place: Any, item: Item) -> None:
        self.append(item)  # for its check of the bound
        list.insert(self, place, self.pop())

    def discard(self, item: Item) -> bool:
        """Remove the item if it is there, and return whether it was."""
        found = item in self
        if found:
            self.remove(item)
        return found
