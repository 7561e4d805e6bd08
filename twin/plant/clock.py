"""What an engine supplies: a clock, and the alarms that wake the parts of a plant."""

from __future__ import annotations

from abc import abstractmethod

from twin.plant.structs import Struct

TICK = 1e-6
"""Times closer than this (3.6 ms) differ by rounding only."""
SLACK = 1e-9
"""Sums of shares that differ by less than this are equal."""


class Process(Struct):
    """A part of the plant that acts at times of its own, for which it sets an alarm."""

    @abstractmethod
    def wake(self) -> None:
        """Act, now that the alarm has rung."""


class Alarm(Struct):
    """Wakes its process once. Setting it again replaces the earlier time."""

    @abstractmethod
    def set(self, time: float) -> None: ...

    @abstractmethod
    def cancel(self) -> None: ...


class Clock(Struct):
    @abstractmethod
    def alarm(self, process: Process) -> Alarm:
        """Make an alarm. Within an instant, alarms ring in the order in which they were made."""

    @abstractmethod
    def next_time(self) -> float:
        """The time of the earliest alarm, or infinity if none is set."""

    @abstractmethod
    def ring_next(self) -> None: ...
