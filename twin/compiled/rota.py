"""A crew's shift hours on the calendar."""

from math import floor

from twin.compiled.model import TICK, Rota
from twin.jit import helper, inlined
from twin.scenario.station.resources import WEEK


@helper
def next_stretch(rota: Rota, time: float) -> tuple[float, float]:
    monday = floor((time + rota.offset) / WEEK) * WEEK - rota.offset
    while True:
        for place in range(len(rota.ends)):
            if monday + rota.ends[place] > time + TICK:
                return max(monday + rota.begins[place], time), monday + rota.ends[place]
        monday += WEEK


@helper
def opens(rota: Rota, time: float) -> float:
    """With no rota, at once."""
    return next_stretch(rota, time)[0] if rota else time


@inlined
def done_at(rota: Rota, time: float, hours: float) -> float:
    return _done_in_shifts(rota, time, hours) if rota else time + hours


@helper
def _done_in_shifts(rota: Rota, time: float, hours: float) -> float:
    if hours <= TICK:
        return time
    weeks = floor((hours - TICK) / rota.per_week)
    hours, end = hours - weeks * rota.per_week, time + weeks * WEEK
    while True:
        begin, end = next_stretch(rota, end)
        if hours <= end - begin + TICK:
            return min(begin + hours, end)
        hours -= end - begin


@helper
def hours_until(rota: Rota, time: float) -> float:
    if not rota:
        return time
    weeks = floor((time + rota.offset) / WEEK)
    rest, hours = time + rota.offset - weeks * WEEK, 0.0
    for place in range(len(rota.ends)):
        if rota.begins[place] < rest:
            hours += min(rest, rota.ends[place]) - rota.begins[place]
    return weeks * rota.per_week + hours
