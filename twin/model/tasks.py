"""When a task falls due, given how its unit is run and which greater tasks include it."""

from bisect import bisect_left
from collections.abc import Callable, Sequence
from math import inf
from typing import NamedTuple

from twin.scenario.maintenance.dates import hours_of
from twin.scenario.maintenance.policies import Task, included
from twin.scenario.model import Scenario
from twin.scenario.seasonal.calendar import season_at
from twin.scenario.start import opening
from twin.scenario.values.quantities import YEAR

_SAME_MOMENT = 1e-3
"""In hours. Two tasks that fall due together may differ by rounding."""


class Occasions(NamedTuple):
    """Of one task on one unit, in hours from the start."""

    own: list[float]
    included: list[float]
    """When a greater task that includes it is done."""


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


def _in_season(plant: Scenario, name: str, time: float) -> float:
    """The first moment from `time` on at which the task may begin."""
    if not (seasons := plant.tasks[name].season) or season_at(plant.season_starts, time) in seasons:
        return time
    return next((hours for hours, own in plant.season_starts if hours > time and own in seasons), inf)


def occasions(
    plant: Scenario, unit: str, name: str, running: Meter, ends: Callable[[Task, float], float]
) -> Occasions:
    """Within the horizon. `ends` tells when a task that is called for at some time is over.

    As in the simulation, a task that falls due out of season waits for it, and an occasion is dropped only
    if it is pending while a greater task is done. One that falls due before or after that is done as well.
    """
    tasks = plant.tasks_of[unit]
    greater = [
        (time, ends(task, time))
        for other, task in tasks.items()
        if task.every and name in included(tasks, other)
        for time in occasions(plant, unit, other, running, ends).own
    ]
    times = [time for time, _ in greater]
    if tasks[name].clock == "calendar":
        return Occasions(_by_calendar(plant, unit, name, greater), times)
    return Occasions(_by_running_hours(plant, unit, name, running, times), times)


def _by_calendar(
    plant: Scenario, unit: str, name: str, greater: Sequence[tuple[float, float]]
) -> list[float]:
    task = plant.tasks[name]
    assert task.every
    if task.dates:
        dates = _dates(plant, unit, name, plant.horizon)
    else:
        every = task.every.expected
        first = due_in(plant, unit, name) or 0.0
        dates = [first + every * count for count in range(int((plant.horizon - first) // every) + 1)]
    found = []
    pending_until = -inf
    for date in dates:
        if date <= pending_until:
            continue  # the same task is never pending twice
        begins = _in_season(plant, name, date)
        covering = [
            end for start, end in greater if start <= begins + _SAME_MOMENT and date <= end + _SAME_MOMENT
        ]
        pending_until = min(covering, default=begins)
        if not covering and begins < plant.horizon:
            found.append(begins)
    return found


def _by_running_hours(
    plant: Scenario, unit: str, name: str, running: Meter, greater: Sequence[float]
) -> list[float]:
    """The clock restarts whenever the task is done, by itself or as part of a greater one."""
    task = plant.tasks[name]
    assert task.every
    waiting = sorted(greater, reverse=True)
    found = []
    due_at = due_in(plant, unit, name) or 0.0
    # Rounded, since a meter stands still for days, and the least excess would put the date after that.
    while (begins := _in_season(plant, name, running.when(round(due_at, 6)))) < plant.horizon:
        if waiting and waiting[-1] <= begins + _SAME_MOMENT:
            begins = waiting.pop()
        else:
            found.append(begins)
        due_at = running.at(begins) + task.every.expected
    return found
