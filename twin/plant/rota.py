"""A crew's working hours on the calendar."""

from __future__ import annotations

import datetime
from math import floor, inf

from twin import limits
from twin.plant.clock import TICK
from twin.plant.structs import Struct
from twin.scenario.station.resources import WEEK, Shift


class Rota(Struct):
    """Always on duty."""

    def stretch_from(self, time: float) -> tuple[float, float]:
        """The first working stretch from `time` on."""
        return time, inf

    def opens(self, time: float) -> float:
        """The first working moment from `time` on."""
        return time

    def done_at(self, time: float, hours: float) -> float:
        """When work of this many hours, begun at `time`, is over."""
        return time + hours

    def hours_until(self, time: float) -> float:
        """Working hours since some fixed moment."""
        return time


class Shifts(Rota):
    begins: list[float]
    ends: list[float]
    """Of the week's stretches, in hours from Monday 00:00."""
    per_week: float
    offset: float
    """Hours from that Monday to the scenario's start."""

    def __init__(self, shift: Shift, start: datetime.datetime) -> None:
        self.begins, self.ends = map(list, zip(*shift.windows(), strict=True))
        self.per_week = sum(end - begin for begin, end in shift.windows())
        self.offset = 24 * start.weekday() + start.hour + start.minute / 60 + start.second / 3600

    def stretch_from(self, time: float) -> tuple[float, float]:
        monday = floor((time + self.offset) / WEEK) * WEEK - self.offset
        while True:
            for place in range(len(self.ends)):
                if monday + self.ends[place] > time + TICK:
                    return max(monday + self.begins[place], time), monday + self.ends[place]
            monday += WEEK

    def opens(self, time: float) -> float:
        return self.stretch_from(time)[0] if time < inf else inf

    def done_at(self, time: float, hours: float) -> float:
        if hours <= TICK:
            return time
        if not hours / self.per_week * WEEK < 3 * limits.HOURS:
            return inf  # past any horizon, where a week would be lost in the rounding
        weeks = floor((hours - TICK) / self.per_week)
        hours, end = hours - weeks * self.per_week, time + weeks * WEEK
        while True:
            begin, end = self.stretch_from(end)
            if hours <= end - begin + TICK:
                return min(begin + hours, end)
            hours -= end - begin

    def hours_until(self, time: float) -> float:
        weeks = floor((time + self.offset) / WEEK)
        rest, hours = time + self.offset - weeks * WEEK, 0.0
        for place in range(len(self.ends)):
            if self.begins[place] < rest:
                hours += min(rest, self.ends[place]) - self.begins[place]
        return weeks * self.per_week + hours
