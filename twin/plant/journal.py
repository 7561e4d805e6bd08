"""The history of a replication as plain numbers, which compiled code can write, and its translation back."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from twin.plant.structs import BoundedList, Struct
from twin.results.log import Log
from twin.results.totals import STATES, Floats

_OF_A_PLANT = ("", "start", "stop", "run", "failure", "held", "fit", "work", "task", "interrupted")
EVENTS = (*_OF_A_PLANT, "bought", "planned_repair", "emergency_repair", "retired", "found")
QUIET, START, STOP, RUN, FAILURE, HELD, FIT, WORK, TASK, INTERRUPTED = range(10)
BOUGHT, PLANNED_REPAIR, EMERGENCY_REPAIR, RETIRED, FOUND = range(10, 15)
NO_CAUSE = -1


class EventBuffer(Struct):
    """Rows of three numbers. If they overflow, the engine plays the replication again with more room."""

    words: BoundedList[float]
    room: int
    overflowed: bool

    def __init__(self, room: int) -> None:
        self.words = BoundedList(room)
        self.room = room

    def write(self, time: float, topic: int, value: float) -> None:
        if len(self.words) + 3 > self.room:
            self.overflowed = True
            return
        self.words.append(time)
        self.words.append(float(topic))
        self.words.append(value)


class Journal(EventBuffer):
    """The events and values of a replication. Each entry has more than three numbers, so takes two rows."""

    def event(self, time: float, unit: int, event: int, state: int, cause: int) -> None:
        self.write(time, unit, float(event))
        self.write(float(state), cause, 0.0)

    def value(self, time: float, topic: int, value: float, always: bool) -> None:
        """Record a quantity. The log drops a value that has not changed, unless `always` is set."""
        self.write(time, topic, value)
        self.write(1.0 if always else 0.0, 0, 0.0)


class Names(list[tuple[str, str]]):
    """What the numbers in a journal stand for: a unit, a cause, or a subject and its quantity."""

    def number(self, subject: str, quantity: str = "") -> int:
        """Register a name, and return the number that stands for it."""
        self.append((subject, quantity))
        return len(self) - 1

    def replay(self, words: Sequence[float] | Floats, log: Log) -> None:
        """Write a journal's entries into a log, with names in place of the numbers."""
        rows = np.asarray(words).reshape(-1, 6)
        times, values = rows[:, [0, 2]].T.tolist()
        topics, details, causes = rows[:, [1, 3, 4]].astype(int).T.tolist()
        for time, value, topic, detail, cause in zip(times, values, topics, details, causes, strict=True):
            subject, quantity = self[topic]
            if quantity:
                log.value(time, subject, quantity, value, always=detail > 0)
            else:
                state = "retired" if value == RETIRED else STATES[detail]
                log.event(time, subject, EVENTS[int(value)], state, None if cause < 0 else self[cause][0])
