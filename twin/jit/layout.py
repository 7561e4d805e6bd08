"""Structs as 64-bit words, which is how compiled code sees them.

A Struct is the number of its class, and then its fields. A list is its length, and then its items. A
reference is an address, or 0 for None; nothing is checked when compiled code follows one. A "kind" is a type
as it is written in an annotation, and a "place" is the index of a word.
"""

import ctypes
from collections import deque
from collections.abc import Callable, Iterator
from functools import cache
from typing import Any, NamedTuple

import numpy as np

from twin.plant.structs import Struct
from twin.scenario.values.doubts import Drawn

PLAIN = ("float", "int", "bool")
_LONG_LIST = 32


def peek(address: int) -> float:
    """The float at an address."""
    return ctypes.c_double.from_address(address).value


def prefetch(struct: Struct) -> None:
    """In compiled code, have the processor load a Struct and what lies after it into its cache."""


def copy_words(to: int, source: int, count: int) -> None:
    ctypes.memmove(to, source, 8 * count)


def is_bounded_list(kind: str) -> bool:
    return kind.startswith("BoundedList[")


def is_list(kind: str) -> bool:
    return kind.startswith(("list[", "BoundedList["))


def item_of(kind: str) -> str:
    return kind[kind.index("[") + 1 : -1]


class Field(NamedTuple):
    offset: int
    """In words, from the start of the Struct."""
    kind: str


class ClassTable:
    """The Struct classes of one compiled program: those loaded from modules with these prefixes."""

    def __init__(self, *prefixes: str) -> None:
        found = {cls for cls in _subclasses(Struct) if cls.__module__.startswith(prefixes)}
        in_order = sorted(found, key=lambda cls: cls.__name__)
        self.classes = {cls.__name__: cls for cls in in_order}
        self.numbers = {cls: number for number, cls in enumerate(in_order)}
        assert len(self.classes) == len(found), "two Structs have one name"
        self.fields: Callable[[Any], dict[str, Field]] = cache(self._fields)

    def _fields(self, cls: type[Struct]) -> dict[str, Field]:
        """Those that compiled code can use."""
        fields: dict[str, Field] = {}
        for name, written in cls.kinds.items():
            if kind := self.compiled_kind(written):
                fields[name] = Field(len(fields) + 1, kind)
        return fields

    def compiled_kind(self, written: str) -> str | None:
        """The kind without `| None`; or None if it is for Python alone, as an optional number or list is."""
        if (name := written.removesuffix(" | None")) in self.classes:
            return name
        if is_list(written) and written.endswith("]"):
            item = self.compiled_kind(item_of(written))
            return f"{written.partition('[')[0]}[{item}]" if item else None
        return written if written in PLAIN else None


def _subclasses(cls: type[Struct]) -> Iterator[type[Struct]]:
    for subclass in cls.__subclasses__():
        yield subclass
        yield from _subclasses(subclass)


def _capacity(items: Any) -> int:
    return getattr(items, "size", len(items))


def _is_long(thing: Any, kind: str) -> bool:
    return is_list(kind) and _capacity(thing) > _LONG_LIST


class Packed:
    """A Struct and all that it refers to, as words. Until they are `placed`, a reference is a place."""

    def __init__(self, table: ClassTable, root: Struct) -> None:
        self.table = table
        self.places: dict[int, int] = {}
        """Where each Struct and list begins, by its `id`."""
        self.drawn: list[tuple[int, Drawn]] = []
        """The places of the doubted inputs, which each replication may overwrite with its own draws."""
        self._size = 1  # word 0 is the length of every empty list
        integers: dict[int, int] = {}
        reals: dict[int, float] = {}
        references: list[int] = []
        for thing, own_kind, contents in list(self._laid_out(root)):
            first = self.places[id(thing)]
            integers[first] = len(thing) if is_list(own_kind) else table.numbers[type(thing)]
            for place, (value, kind) in enumerate(contents, first + 1):
                if kind == "float":
                    reals[place] = float(value)
                    if isinstance(value, Drawn):
                        self.drawn.append((place, value))
                elif kind in PLAIN:
                    if value % 1:
                        raise TypeError(f"{type(thing).__name__} holds {value!r} where it declares {kind}")
                    integers[place] = value % 2**64
                elif value is not None:
                    references.append(place)
                    integers[place] = self.places.get(id(value), 0)
        self.words = np.zeros(self._size, np.int64)
        self.words.view(np.uint64)[list(integers)] = np.array(list(integers.values()), np.uint64)
        self.words.view(np.float64)[list(reals)] = list(reals.values())
        self.references = np.array(references, np.int64)

    def _laid_out(self, root: Struct) -> Iterator[tuple[Any, str, list[tuple[Any, str]]]]:
        """Give each Struct and list its place. Yields it with its kind, and the values and kinds it holds.

        The order is depth first, but with long lists last. A unit then lies beside its modes and streams,
        which matters once the plant is larger than the processor's cache.
        """
        waiting: deque[tuple[Any, str]] = deque([(root, "")])
        while waiting:
            thing, kind = waiting.popleft()
            if id(thing) in self.places:
                continue
            if not is_list(kind):
                fields = self.table.fields(type(thing))
                contents = [(getattr(thing, name), field.kind) for name, field in fields.items()]
                size = len(fields)
            elif thing or is_bounded_list(kind):
                item_kind = item_of(kind)
                contents = [(item, item_kind) for item in thing]
                size = _capacity(thing)
            else:
                continue  # an empty list that cannot grow
            self.places[id(thing)] = self._size
            self._size += 1 + size
            held = [(value, own) for value, own in contents if own not in PLAIN and value is not None]
            waiting.extend(pair for pair in held if _is_long(*pair))
            waiting.extendleft(pair for pair in reversed(held) if not _is_long(*pair))
            yield thing, kind, contents

    def place_of(self, struct: Struct, field: str, item: int | None = None) -> int:
        if item is not None:
            return self.places[id(getattr(struct, field))] + 1 + item
        return self.places[id(struct)] + self.table.fields(type(struct))[field].offset

    def placed(self, address: int, words: Any = None) -> Any:
        """The words as they must stand at that address; in a copy, unless the `words` are given."""
        words = self.words.copy() if words is None else words
        words[self.references] = address + 8 * words[self.references]
        return words


class Memory:
    """Reads and writes packed Structs in the words that compiled code works on."""

    def __init__(self, packed: Packed, words: Any) -> None:
        self.packed = packed
        self.words = words
        self.address = words.ctypes.data

    def address_of(self, struct: Struct) -> int:
        return int(self.address + 8 * self.packed.places[id(struct)])

    def value_of(self, struct: Struct, field: str) -> Any:
        words = self.words.view(np.float64) if type(struct).kinds[field] == "float" else self.words
        return words[self.packed.place_of(struct, field)]

    def write(self, struct: Struct, field: str, value: Any) -> None:
        words = self.words.view(np.float64 if type(struct).kinds[field] == "float" else np.uint64)
        words[self.packed.place_of(struct, field)] = value

    def items_of(self, struct: Struct, field: str) -> Any:
        first = self.packed.place_of(struct, field, 0)
        return self.words[first : first + self.words[first - 1]]
