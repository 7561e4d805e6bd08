"""From Structs to the flat array in which compiled code finds them."""

from typing import Any

import numpy as np

from twin.compiled.structs import Struct, fields_of


class Packed:
    """`references` are the words that count from the array's start, and must be made addresses."""

    def __init__(self, structs: list[Struct]) -> None:
        self.places: dict[int, int] = {}
        size = 1  # word 0 is the length of every list that was not given
        for struct in structs:
            self.places[id(struct)], size = size, size + len(fields_of(type(struct).__name__))
            for items in vars(struct).values():
                if isinstance(items, list) and id(items) not in self.places:
                    self.places[id(items)], size = size, size + 1 + max(len(items), getattr(items, "room", 0))
        self.words, self.references = np.zeros(size, np.int64), list[int]()
        self._reals, self._filled = self.words.view(np.float64), set[int]()
        for struct in structs:
            first, given = self.places[id(struct)], vars(struct)
            for name, (place, kind) in fields_of(type(struct).__name__).items():
                if name in given or kind[0] == "l":
                    self._write(first + place, kind, given.get(name))

    def _write(self, place: int, kind: str, value: Any) -> None:
        if kind == "float":
            self._reals[place] = value
        elif kind in ("int", "bool"):
            self.words[place] = value - 2**64 * (value >= 2**63)
        elif value is not None or kind[0] == "l":
            self.references.append(place)
            self.words[place] = target = 0 if value is None else self.places[id(value)]
            if kind[0] == "l" and value and target not in self._filled:
                self._filled.add(target)
                self.words[target] = len(value)
                for offset, item in enumerate(value, 1):
                    self._write(target + offset, kind[5:-1], item)

    def place_of(self, struct: Struct, field: str, item: int | None = None) -> int:
        if item is not None:
            return self.places[id(getattr(struct, field))] + 1 + item
        return self.places[id(struct)] + fields_of(type(struct).__name__)[field][0]
