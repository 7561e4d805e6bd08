"""When a task falls due, if nothing fails meanwhile."""

from collections.abc import Sequence

from twin.scenario.maintenance.ages import duty
from twin.scenario.maintenance.dates import hours_of
from twin.scenario.model import Scenario
from twin.scenario.start import opening
from twin.scenario.values.quantities import YEAR


def due_in(plant: Scenario, unit: str, name: str) -> float | None:
    """Hours on the task's own clock, by its mean interval; None if it has no clock."""
    task, state = plant.tasks[name], plant.unit_states.get(unit)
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


def pace(plant: Scenario, unit: str, name: str) -> float:
    """Of the task's clock, against the calendar."""
    return 1.0 if plant.tasks[name].clock == "calendar" else duty(plant, unit)


def due_times(plant: Scenario, unit: str, name: str, greater: Sequence[float] = ()) -> list[float]:
    """Within the horizon. At the `greater` times a task that includes it is done."""
    task, first = plant.tasks[name], due_in(plant, unit, name)
    if task.dates:
        return [date for date in _dates(plant, unit, name, plant.horizon) if date < plant.horizon]
    if first is None or not task.every:
        return []
    time, step, found = first / pace(plant, unit, name), task.every.expected / pace(plant, unit, name), []
    waiting = sorted(greater, reverse=True)
    while time < plant.horizon:
        is_covered = bool(waiting) and waiting[-1] <= time + step / 10
        if is_covered and task.clock != "calendar":
            time = waiting.pop() + step
            continue
        if not (is_covered and abs(waiting.pop() - time) <= step / 10):
            found.append(time)
        time += step
    return found
