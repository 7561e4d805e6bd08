"""When a task falls due, given how its unit is run."""

from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from math import inf
from typing import NamedTuple

from twin.scenario.maintenance.dates import hours_of
from twin.scenario.model import Scenario
from twin.scenario.start import opening
from twin.scenario.values.quantities import YEAR


class Meter(NamedTuple):
    """The hours that a clock has gained since the start, read at some times."""

    times: Sequence[float]
    hours: Sequence[float]

    def at(self, time: float) -> float:
        return _between(self.times, self.hours, min(time, self.times[-1]))

    def when(self, hours: float) -> float:
        """The first time at which it shows so many; infinite if that is after the last reading."""
        return _between(self.hours, self.times, hours) if hours <= self.hours[-1] else inf


def _between(known: Sequence[float], sought: Sequence[float], value: float) -> float:
    if not (place := bisect_left(known, value)):
        return sought[0]
    share = (value - known[place - 1]) / (known[place] - known[place - 1])
    return sought[place - 1] + share * (sought[place] - sought[place - 1])


def due_in(plant: Scenario, unit: str, name: str) -> float | None:
    """Hours on the task's own clock, by its mean interval; None if it has no clock."""
    task, state = plant.tasks[name], plant.unit_states.get(unit)
    if task.every and task.clock != "calendar" and name in opening.tasks_in_present_repair(plant, unit):
        return task.every.expected
    if state and name in state.due_in:
        return state.due_in[name]
    if task.dates:
        return _dates(plant, unit, name, YEAR)[0]
    if not task.every:
        return None if task.first is None else max(task.first, 0.0)
    every = task.every.expected
    first = task.first_interval(every, plant.turns[name][unit], len(plant.turns[name]))
    if task.clock != "calendar":
        since = opening.hours_since(plant, unit, state, name) if state else None
        return first if since is None else max(every - since, 0.0)
    first += opening.calendar_offset(plant)
    return first if first >= 0 else first % every


def _dates(plant: Scenario, unit: str, name: str, until: float) -> list[float]:
    task = plant.tasks[name]
    later = task.stagger * plant.turns[name][unit]
    return [date + later for date in hours_of(task.dates, plant.start, -later, until) if date + later >= 0]


def season_at(plant: Scenario, time: float) -> str:
    starts = plant.season_starts
    return starts[bisect_right(starts, time, key=lambda start: start.hours) - 1].name if starts else ""


def _in_season(plant: Scenario, name: str, time: float) -> float:
    """The first moment from `time` on at which the task may begin."""
    if not (seasons := plant.tasks[name].season) or season_at(plant, time) in seasons:
        return time
    return next((hours for hours, own in plant.season_starts if hours > time and own in seasons), inf)


def due_times(
    plant: Scenario, unit: str, name: str, running: Meter, greater: Sequence[float] = ()
) -> list[float]:
    """Within the horizon; one that falls due out of season waits for it.

    At the `greater` times a task that includes it is done.
    """
    task = plant.tasks[name]
    if task.clock != "calendar":
        return _by_running_hours(plant, unit, name, running, greater)
    assert task.every
    every, first = task.every.expected, due_in(plant, unit, name) or 0.0
    dates = (
        _dates(plant, unit, name, plant.horizon)
        if task.dates
        else [first + every * count for count in range(int((plant.horizon - first) // every) + 1)]
    )
    found, begins = [], -inf
    for date in dates:
        # Dates that pass while it waits for its season add no work.
        is_needed = date > begins and not any(abs(other - date) <= every / 10 for other in greater)
        if is_needed and (begins := _in_season(plant, name, date)) < plant.horizon:
            found.append(begins)
    return found


def _by_running_hours(
    plant: Scenario, unit: str, name: str, running: Meter, greater: Sequence[float]
) -> list[float]:
    task, waiting, found = plant.tasks[name], sorted(greater, reverse=True), []
    assert task.every
    every, mark = task.every.expected, due_in(plant, unit, name) or 0.0
    while (begins := _in_season(plant, name, running.when(mark))) < plant.horizon:
        if waiting and running.at(waiting[-1]) <= running.at(begins) + every / 10:
            begins = waiting.pop()
        else:
            found.append(begins)
        mark = running.at(begins) + every
    return found
