"""Small programs for the tests of the back end, each in a package of its own."""

import importlib
import textwrap

from twin.jit.layout import ClassTable, Memory, Packed
from twin.jit.programs import compiled_method

HEAD = """\
from __future__ import annotations
from math import gamma
from twin.plant.structs import BoundedList, Struct
LAST = -1
class Part(Struct):
    def depth(self, count: int) -> int:
        return count
class Main(Struct):
    count: int
    size: float
    is_done: bool
    limit: float | None
    part: Part | None
    counts: BoundedList[int]
    def __init__(self):
        self.counts = BoundedList(3, [4, 5])
    def play(self) -> None:
"""


def write_program(folder, body, after=""):
    """`body` is that of `Main.play`, and `after` follows it as it is. Gives the module's path."""
    folder.mkdir(exist_ok=True)
    path = folder / "rules.py"
    path.write_text(HEAD + textwrap.indent(body, " " * 8) + "\n" + after)
    return path


def play_compiled(package, **fields):
    """Compiles and plays `Main.play`. Gives a function that reads a field as the code has left it."""
    main = importlib.import_module(f"{package.name}.rules").Main()
    for field, value in fields.items():
        setattr(main, field, value)
    table = ClassTable(f"{package.name}.")
    code = compiled_method(table, type(main).play, name="test", what="the test")
    packed = Packed(table, main)
    memory = Memory(packed, packed.placed(packed.words.ctypes.data, packed.words))
    code(memory.address_of(main))
    return lambda field: memory.value_of(main, field)
