"""A crew's working hours on the calendar."""

from __future__ import annotations

import datetime
from bisect import bisect_left
from itertools import accumulate
from math import floor, inf

from twin import limits
from twin.plant.clock import TICK
from twin.plant.structs import Struct
from twin.scenario.station.resources import WEEK, Shift

_DAYS = 1 / 24  # in an hour: multiplying is quicker than dividing


class Rota(Struct):
    """The rota of a crew that is always on duty, and the interface of `Shifts`."""

    def stretch_from(self, time: float) -> tuple[float, float]:
        """When the first working stretch from `time` on begins and ends."""
        return time, inf

    def opens(self, time: float) -> float:
        """The first working moment from `time` on."""
        return time

    def done_at(self, time: float, hours: float) -> float:
        """When work of this many hours, begun at `time`, is over."""
        return time + hours

    def hours_until(self, time: float) -> float:
        """The working hours since an arbitrary origin. Only differences have a meaning."""
        return time


class Shifts(Rota):
    """Working stretches that repeat each week."""

    begins: list[float]  # When each stretch begins, in hours from Monday 00:00.
    ends: list[float]  # When each ends.
    before: list[float]  # The week's working hours before each stretch, and lastly their total.
    first_of_day: list[int]  # For each weekday, the first stretch that is not over when the day begins.
    per_week: float
    offset: float  # The hours from the Monday before the scenario's start to that start.
    asked_at: float = inf  # This and the next two cache the last look-up, which one job repeats many times.
    next_begins: float
    next_ends: float

    def __init__(self, shift: Shift, start: datetime.datetime) -> None:
        self.begins = [begin for begin, _ in shift.windows()]
        self.ends = [end for _, end in shift.windows()]
        self.before = [0.0, *accumulate(end - begin for begin, end in shift.windows())]
        self.first_of_day = [bisect_left(self.ends, 24 * day) for day in range(8)]
        self.per_week = self.before[-1]
        self.offset = 24 * start.weekday() + start.hour + start.minute / 60 + start.second / 3600

    def stretch_from(self, time: float) -> tuple[float, float]:
        if not (self.asked_at <= time and self.next_ends > time + TICK):
            self._look_up(time)
        return max(self.next_begins, time), self.next_ends

    def _look_up(self, time: float) -> None:
        monday = floor((time + self.offset) / WEEK) * WEEK - self.offset
        place = self.first_of_day[int((time - monday) * _DAYS)]
        while place == len(self.ends) or monday + self.ends[place] <= time + TICK:
            if place == len(self.ends):
                place = 0
                monday += WEEK
            else:
                place += 1
        self.asked_at = time
        self.next_begins = monday + self.begins[place]
        self.next_ends = monday + self.ends[place]

    def opens(self, time: float) -> float:
        return self.stretch_from(time)[0] if time < inf else inf

    def done_at(self, time: float, hours: float) -> float:
        if hours <= TICK:
            return time
        if not hours / self.per_week * WEEK < 3 * limits.HOURS:
            return inf  # past any horizon, where a week would be lost in the rounding
        weeks = floor((hours - TICK) / self.per_week)
        hours = hours - weeks * self.per_week
        end = time + weeks * WEEK
        while True:
            begin, end = self.stretch_from(end)
            if hours <= end - begin + TICK:
                return min(begin + hours, end)
            hours -= end - begin

    def hours_until(self, time: float) -> float:
        weeks = floor((time + self.offset) / WEEK)
        rest = time + self.offset - weeks * WEEK
        place = self.first_of_day[int(rest * _DAYS)]
        while place < len(self.ends) and self.ends[place] <= rest:
            place += 1
        begun = max(rest - self.begins[place], 0.0) if place < len(self.ends) else 0.0
        return weeks * self.per_week + (self.before[place] + begun)
