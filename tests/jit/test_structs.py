"""The back end on a few Structs of its own: compiled methods do what CPython does."""

from __future__ import annotations

import numpy as np
import pytest

from twin.jit.layout import ClassTable, Packed
from twin.jit.linking import object_file
from twin.jit.loading import MachineCode
from twin.plant.structs import HORIZON, MONTH, BoundedList, Struct, total


class Shape(Struct):
    size: float = total(HORIZON, MONTH)
    outer: Shape | None

    def __init__(self, size, outer=None):
        self.key, self.size, self.outer = ("shape",), size, outer

    def area(self) -> float:
        return self.size

    def depth(self) -> int:
        return 1 + self.outer.depth() if self.outer else 0


class Square(Shape):
    def area(self) -> float:
        return self.size**2


class Drawing(Struct):
    shapes: list[Shape]
    queue: BoundedList[Shape]
    found: BoundedList[float]
    is_done: bool

    def __init__(self):
        self.shapes = [first := Shape(2.0), second := Square(3.0, first), Square(-0.5, second)]
        self.queue, self.found = BoundedList(3), BoundedList(9)

    def measure(self) -> None:
        for shape in self.shapes:
            self.queue.insert(0, shape)
            self.found.append(shape.area() + 100 * shape.depth())
        for _ in range(2):
            self.found.append(1.0 if self.queue.discard(self.shapes[1]) else 0.0)
        while self.queue:
            self.found.append(max(self.queue.pop(0).size, 0))
        self.is_done = not self.queue


def test_compiled_methods_do_what_cpython_does():
    table, drawing = ClassTable(__name__), Drawing()
    packed = Packed(table, drawing)
    words = packed.placed(packed.words.ctypes.data, packed.words)
    MachineCode(object_file(table, Drawing.measure))(words.ctypes.data + 8 * packed.places[id(drawing)])
    drawing.measure()
    first = packed.place_of(drawing, "found", 0)
    compiled = words[first : first + words[first - 1]].view(np.float64).tolist()
    assert compiled == drawing.found == [2, 109, 200.25, 1, 0, 0, 2]
    assert words[packed.place_of(drawing, "is_done")] == drawing.is_done == 1


def test_cpython_checks_the_room_that_compiled_code_takes_on_trust():
    room = BoundedList(1, [5])
    for grow in (lambda: room.append(1), lambda: room.insert(0, 1)):
        with pytest.raises(IndexError, match="outgrown its room of 1"):
            grow()
    assert room == [5]


def test_a_mistyped_field_is_an_error():
    with pytest.raises(AttributeError):
        Shape(1.0).sise = 2


def test_a_total_is_declared_beside_its_field():
    assert [[place.key for place in Square(1.0).totals(period)] for period in range(3)] == [
        [("shape", "size")],
        [("shape", "size")],
        [],
    ]
