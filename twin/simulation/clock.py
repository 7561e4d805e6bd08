"""The SimPy environment, with alarms that can be moved and a fixed order within an instant."""

from heapq import heappush
from math import inf

import simpy

# Times closer than this (3.6 ms) differ by rounding only.
TICK = 1e-6


class Clock(simpy.Environment):
    """Hours since the scenario's `start`; the warm-up is negative."""

    def __init__(self, begin: float, end: float) -> None:
        super().__init__(begin)
        self.end = end
        self.alarms = 0

    def alarm(self) -> "Alarm":
        """A new alarm. Within an instant, alarms ring in the order in which they were made."""
        self.alarms += 1
        return Alarm(self, self.alarms)


class Alarm:
    """What a process sleeps on. Anyone may move it, which is cheaper than interrupting the sleeper."""

    __slots__ = ("armed", "bell", "clock", "rank")

    def __init__(self, clock: Clock, rank: int) -> None:
        self.clock, self.rank = clock, rank
        self.bell = self._new_bell()
        self.armed = False

    def _new_bell(self) -> simpy.Event:
        bell = simpy.Event(self.clock)
        bell._ok, bell._value = True, None
        return bell

    def wait(self) -> simpy.Event:
        bell = self.bell
        if bell.callbacks is None:
            bell.callbacks, self.armed = [], False
        return bell

    def set(self, time: float) -> None:
        bell, clock = self.bell, self.clock
        if bell.callbacks is None:
            bell.callbacks = []
        elif self.armed:
            # SimPy cannot unschedule: the old bell stays in the queue with nobody listening.
            old, bell = bell, self._new_bell()
            bell.callbacks, old.callbacks = old.callbacks, []
            self.bell = bell
        self.armed = time <= clock.end
        if self.armed:
            # Environment.schedule takes a delay, and now + (time - now) need not equal time.
            heappush(clock._queue, (time, self.rank, next(clock._eid), bell))  # type: ignore[misc]

    def cancel(self) -> None:
        self.set(inf)
