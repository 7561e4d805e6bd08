"""SimPy as the plant's clock. Its private names are used here alone, to move alarms and to order them."""

from __future__ import annotations

from heapq import heappop, heappush
from math import inf
from typing import Any

import simpy
from simpy.events import ProcessGenerator

from twin.plant.clock import Alarm, Clock, Process


class SimPyClock(Clock):
    environment: Any
    queue: Any
    alarms: int

    def __init__(self) -> None:
        self.environment = simpy.Environment(-inf)
        self.queue = self.environment._queue

    def alarm(self, process: Process) -> Alarm:
        self.alarms += 1
        bell = Bell(self, self.alarms)
        self.environment.process(self._live(process, bell))
        self.environment.step()  # the process starts, and falls asleep
        return bell

    def _live(self, process: Process, bell: Bell) -> ProcessGenerator:
        while True:
            yield bell.event
            bell.event.callbacks, bell.is_set = [], False
            process.wake()

    def next_time(self) -> float:
        queue = self.queue
        while queue and not queue[0][3].callbacks:
            heappop(queue)
        return queue[0][0] if queue else inf

    def ring_next(self) -> None:
        self.environment.step()


class Bell(Alarm):
    """What a process sleeps on. Moving it is cheaper than interrupting the sleeper."""

    clock: SimPyClock
    rank: int
    event: Any
    is_set: bool

    def __init__(self, clock: SimPyClock, rank: int) -> None:
        self.clock, self.rank = clock, rank
        self.event = self._new_event()

    def _new_event(self) -> simpy.Event:
        event = simpy.Event(self.clock.environment)
        event._ok, event._value = True, None
        return event

    def set(self, time: float) -> None:
        if self.is_set:
            self.cancel()
        if time < inf:
            # Environment.schedule takes a delay, and now + (time - now) need not equal time.
            self.is_set = True
            heappush(self.clock.queue, (time, self.rank, next(self.clock.environment._eid), self.event))

    def cancel(self) -> None:
        if self.is_set:
            # SimPy cannot unschedule: the old event stays in the queue with nobody listening.
            old, self.event, self.is_set = self.event, self._new_event(), False
            self.event.callbacks, old.callbacks = old.callbacks, []
