"""What an engine supplies: a clock, and the alarms that wake the parts of a plant."""

from __future__ import annotations

from abc import abstractmethod

from twin.plant.structs import Struct

TICK = 1e-6
"""Times closer than this (3.6 ms) differ by rounding only."""
SLACK = 1e-9
"""Sums of shares that differ by less than this are equal."""


class Process(Struct):
    """Something to which things happen of their own accord."""

    @abstractmethod
    def wake(self) -> None:
        """Its alarm has rung."""


class Alarm(Struct):
    """It rings once. Anyone may move it."""

    @abstractmethod
    def set(self, time: float) -> None: ...

    @abstractmethod
    def cancel(self) -> None: ...


class Clock(Struct):
    @abstractmethod
    def alarm(self, process: Process) -> Alarm:
        """A new one. Within an instant, alarms ring in the order in which they were made."""

    @abstractmethod
    def next_time(self) -> float:
        """Of the earliest alarm; infinite if none is set."""

    @abstractmethod
    def ring_next(self) -> None: ...
