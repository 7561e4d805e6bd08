"""A crew's shift hours on the calendar."""

import datetime
from collections.abc import Iterator

from twin.scenario.station.resources import WEEK, Shift
from twin.simulation.clock import TICK


class Rota:
    def __init__(self, shift: Shift, start: datetime.datetime) -> None:
        self.windows = shift.windows()
        self.per_week = sum(end - begin for begin, end in self.windows)
        self.offset = 24 * start.weekday() + start.hour + start.minute / 60 + start.second / 3600

    def stretches(self, time: float) -> Iterator[tuple[float, float]]:
        """The working stretches from `time` on."""
        monday = (time + self.offset) // WEEK * WEEK - self.offset
        while True:
            for begin, end in self.windows:
                if monday + end > time + TICK:
                    yield max(monday + begin, time), monday + end
            monday += WEEK

    def opens(self, time: float) -> float:
        """The first working moment from `time` on."""
        return next(self.stretches(time))[0]

    def done_at(self, time: float, hours: float) -> float:
        """When work of this many hours, begun at `time`, is over."""
        if hours <= TICK:
            return time
        weeks = (hours - TICK) // self.per_week
        hours -= weeks * self.per_week
        stretches = self.stretches(time + weeks * WEEK)
        while True:
            begin, end = next(stretches)
            if hours <= end - begin + TICK:
                return min(begin + hours, end)
            hours -= end - begin

    def between(self, first: float, last: float) -> Iterator[tuple[float, float]]:
        for begin, end in self.stretches(first):
            if begin >= last:
                return
            yield begin, min(end, last)

    def hours_until(self, time: float) -> float:
        """Working hours since the Monday of the start."""
        weeks, rest = divmod(time + self.offset, WEEK)
        return weeks * self.per_week + sum(
            min(rest, end) - begin for begin, end in self.windows if begin < rest
        )
