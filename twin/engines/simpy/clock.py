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
        alarm = SimPyAlarm(self, self.alarms)
        self.environment.process(self._sleep_and_wake(process, alarm))
        self.environment.step()  # the process starts, and falls asleep
        return alarm

    def _sleep_and_wake(self, process: Process, alarm: SimPyAlarm) -> ProcessGenerator:
        while True:
            yield alarm.event
            # SimPy has marked the event as processed. With a new list of callbacks it can be used again.
            alarm.event.callbacks = []
            alarm.is_set = False
            process.wake()

    def next_time(self) -> float:
        queue = self.queue
        # An entry is (time, priority, id, event). An event that nobody listens to has been cancelled.
        while queue and not queue[0][3].callbacks:
            heappop(queue)
        return queue[0][0] if queue else inf

    def ring_next(self) -> None:
        self.environment.step()


class SimPyAlarm(Alarm):
    """What a process sleeps on. Moving it is cheaper than interrupting the process."""

    clock: SimPyClock
    rank: int
    """Of alarms that ring together, the lowest rank rings first."""
    event: Any
    is_set: bool

    def __init__(self, clock: SimPyClock, rank: int) -> None:
        self.clock = clock
        self.rank = rank
        self.event = self._new_event()

    def _new_event(self) -> simpy.Event:
        event = simpy.Event(self.clock.environment)
        # It is marked as triggered here, because `succeed` would also schedule it.
        event._ok = True
        event._value = None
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
            old = self.event
            self.event = self._new_event()
            self.event.callbacks = old.callbacks
            old.callbacks = []
            self.is_set = False
