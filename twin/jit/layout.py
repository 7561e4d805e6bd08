"""A Struct as 64-bit words: the number of its class, and then its fields. A list is its length and its items.

A reference is an address, or 0 for None. Nothing is checked when compiled code follows one.
"""

import ctypes
from collections import deque
from collections.abc import Callable, Iterator
from functools import cache
from typing import Any

import numpy as np

from twin.plant.structs import Struct
from twin.scenario.values.doubts import Drawn

PLAIN = ("float", "int", "bool")
_LONG_LIST = 32


def peek(address: int) -> float:
    return ctypes.c_double.from_address(address).value


def prefetch(struct: Struct) -> None:
    """Has the processor load a Struct and what lies after it all at once, and not link by link."""


def copy_words(to: int, source: int, count: int) -> None:
    ctypes.memmove(to, source, 8 * count)


class Family:
    """The classes that one compiled program knows: those of the modules whose names begin so."""

    def __init__(self, *modules: str) -> None:
        found, waiting = set(), [Struct]
        while waiting:
            found.update(own := waiting.pop().__subclasses__())
            waiting += own
        own = sorted((c for c in found if c.__module__.startswith(modules)), key=lambda c: c.__name__)
        self.classes = {cls.__name__: cls for cls in own}
        self.numbers = {cls: number for number, cls in enumerate(own)}
        assert len(self.classes) == len(own), "two Structs have one name"
        self.fields: Callable[[Any], dict[str, tuple[int, str]]] = cache(self._fields)

    def _fields(self, cls: type[Struct]) -> dict[str, tuple[int, str]]:
        """The word and the kind of each field that compiled code can use."""
        kinds = ((field, kind.replace(" | None", "")) for field, kind in cls.kinds.items())
        usable = [(field, kind) for field, kind in kinds if self._is_usable(kind)]
        return {field: (place, kind) for place, (field, kind) in enumerate(usable, 1)}

    def _is_usable(self, kind: str) -> bool:
        return kind in PLAIN or kind in self.classes or (is_list(kind) and self._is_usable(item_of(kind)))


def is_list(kind: str) -> bool:
    return kind.startswith(("list[", "BoundedList["))


def item_of(kind: str) -> str:
    return kind[kind.index("[") + 1 : -1]


def _is_long(thing: Any, kind: str) -> bool:
    return is_list(kind) and getattr(thing, "size", len(thing)) > _LONG_LIST


class Packed:
    """A Struct and all that it refers to, as words. References count from the first until it is `placed`."""

    def __init__(self, family: Family, root: Struct) -> None:
        self.family, self.places = family, dict[int, int]()
        self._size = 1  # word 0 is the length of every empty list
        self._integers: dict[int, int] = {}
        self._reals: dict[int, float] = {}
        self._references: list[int] = []
        self.drawn: list[tuple[int, Drawn]] = []
        """The words that each replication may be given its own of."""
        for thing, kind in list(self._placed(root)):
            self._write(thing, kind)
        self.words = np.zeros(self._size, np.int64)
        self.words.view(np.uint64)[list(self._integers)] = np.array(list(self._integers.values()), np.uint64)
        self.words.view(np.float64)[list(self._reals)] = list(self._reals.values())
        self.references = np.array(self._references, np.int64)
        del self._integers, self._reals, self._references

    def _placed(self, root: Struct) -> Iterator[tuple[Any, str]]:
        """Depth first, but long lists last: a unit then lies beside its modes and streams, which matters
        once the plant is larger than the processor's cache."""
        waiting: deque[tuple[Any, str]] = deque([(root, "")])
        while waiting:
            thing, kind = waiting.popleft()
            if id(thing) in self.places or (is_list(kind) and not (thing or kind.startswith("BoundedList"))):
                continue
            if is_list(kind):
                size, own = getattr(thing, "size", len(thing)), item_of(kind)
                held = [(item, own) for item in thing] if own not in PLAIN else []
            else:
                fields = self.family.fields(type(thing))
                size, held = (
                    len(fields),
                    [(getattr(thing, f), own) for f, (_, own) in fields.items() if own not in PLAIN],
                )
            self.places[id(thing)], self._size = self._size, self._size + 1 + size
            held = [pair for pair in held if pair[0] is not None]
            waiting.extend(pair for pair in held if _is_long(*pair))
            waiting.extendleft(pair for pair in reversed(held) if not _is_long(*pair))
            yield thing, kind

    def _write(self, thing: Any, kind: str) -> None:
        first = self.places[id(thing)]
        if is_list(kind):
            self._integers[first] = len(thing)
            each = item_of(kind)
            words = [(place, each, item) for place, item in enumerate(thing, 1)]
        else:
            self._integers[first] = self.family.numbers[type(thing)]
            fields = self.family.fields(type(thing)).items()
            words = [(place, own, getattr(thing, field)) for field, (place, own) in fields]
        for place, own, value in words:
            if own == "float":
                self._reals[first + place] = value
                if isinstance(value, Drawn):
                    self.drawn.append((first + place, value))
            elif own in PLAIN:
                self._integers[first + place] = value % 2**64
            elif value is not None:
                self._references.append(first + place)
                self._integers[first + place] = self.places.get(id(value), 0)

    def place_of(self, struct: Struct, field: str, item: int | None = None) -> int:
        if item is not None:
            return self.places[id(getattr(struct, field))] + 1 + item
        return self.places[id(struct)] + self.family.fields(type(struct))[field][0]

    def placed(self, address: int, words: Any = None) -> Any:
        """The words as they must stand at that address; in a copy, unless the `words` are given."""
        words = self.words.copy() if words is None else words
        words[self.references] = address + 8 * words[self.references]
        return words


class Memory:
    """Packed Structs at their addresses, as compiled code has left them."""

    def __init__(self, packed: Packed, words: Any) -> None:
        self.packed, self.words, self.address = packed, words, words.ctypes.data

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
