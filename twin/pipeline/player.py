"""Playing a line in compiled code."""

import datetime
from collections.abc import Callable
from functools import cache
from typing import Any

import numpy as np

from twin.errors import SolverError
from twin.jit.cancellation import raise_if_cancelled
from twin.jit.layout import ClassTable, Memory, Packed
from twin.jit.programs import compiled_method
from twin.pipeline.chronology import Line
from twin.plant.random_streams import label
from twin.results.totals import Floats
from twin.scenario.model import Scenario

CLASSES = ClassTable("twin.pipeline.", "twin.plant.random_streams", "twin.plant.distributions")
NO_EVENTS = np.zeros((0, 3))


@cache
def machine_code() -> Callable[[int], None]:
    return compiled_method(
        CLASSES,
        Line.play,
        name="pipeline",
        what="the pipeline's solver",
        inline=["Node", "Offtake", "DeliverySample"],
        cold=["Line._open", "Series.draw"],
    )


class Player(Memory):
    """A copy of a packed line, for one thread."""

    def __init__(self, scenario: Scenario, name: str, line: Line, packed: Packed | None = None) -> None:
        self.scenario = scenario
        self.name = name
        self.line = line
        packed = packed or Packed(CLASSES, line)
        words = packed.words.copy()
        super().__init__(packed, packed.placed(words.ctypes.data, words))

    def play(
        self, rows: Floats | None, end: float, *, seed: int = 0, replication: int = 0, begins: float = 0.0
    ) -> None:
        """Play one timeline, whose `rows` are time, topic and value. With no rows, nothing is ever down."""
        events = np.ascontiguousarray(NO_EVENTS if rows is None else rows, float)
        line = self.line
        settings: dict[str, Any] = {
            "is_usual_history": rows is None,
            "replication": replication,
            "now": begins,
            "end": end,
            "is_open": False,
        }
        for field, value in settings.items():
            self.write(line, field, value)
        self.write(line.timeline, "row", events.ctypes.data)
        self.write(line.timeline, "last_row", events.ctypes.data + events.nbytes)
        self.write(line.seed, "counter", label("seed", str(seed)))
        while not self.value_of(line, "is_open") or self.value_of(line, "now") < end:
            machine_code()(self.address_of(line))
            raise_if_cancelled()
            if self.value_of(line, "has_failed"):
                time = self.value_of(line, "now")
                date = self.scenario.start + datetime.timedelta(hours=min(time, 5e7))
                raise SolverError(
                    f"no pressures were found for {self.name} at {date:%Y-%m-%d %H:%M} ({time:.6g} h) "
                    f"of replication {replication}, seed {seed}"
                )
