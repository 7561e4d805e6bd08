"""The work that a schedule has to date: outages with a window, and the tasks that fall due."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from math import ceil, floor
from typing import Any

from twin.errors import InputError
from twin.scenario.maintenance.ages import duty
from twin.scenario.maintenance.due import due_times
from twin.scenario.maintenance.policies import Policy, Task, included, restored_share
from twin.scenario.model import Scenario
from twin.scenario.station.resources import WEEK

DAY = 24.0
MOST_JOBS = 1000


@dataclass(frozen=True, eq=False)
class Job:
    name: str
    units: tuple[str, ...]
    task: Task
    due: int
    earliest: int
    latest: int
    """In days from the midnight before the scenario's start."""
    hours: float
    """For which its units are down, nights included."""
    is_fixed: bool = False
    source: str = ""
    """The name of its task; empty for an outage."""
    restored: dict[str, float] = field(default_factory=dict)
    before: float | None = None
    """The hours since the same task's last date, if that is in the horizon."""


def midnight(plant: Scenario) -> float:
    """The last one, in hours from the start."""
    return plant.hours_to(plant.start.replace(hour=0, minute=0, second=0, microsecond=0))


def day_of(plant: Scenario, hours: float) -> int:
    return floor((hours - midnight(plant)) / DAY + 1e-9)


def jobs_of(plant: Scenario, slip: float) -> list[Job]:
    """Outages that have their date are among them, since others must fit around those."""
    jobs = list(_outages(plant))
    for name in datable(plant):
        for unit in plant.units_in(plant.tasks[name].equipment):
            jobs += _occasions(plant, unit, name, slip)
            if len(jobs) > MOST_JOBS:
                raise InputError(
                    f"over {MOST_JOBS:,} jobs fall due; shorten the horizon, as with --horizon 1yr"
                )
    return jobs


def datable(plant: Scenario) -> list[str]:
    """Tasks with a clock that stop the unit, and are tied to none that must go on by its own rule."""
    tasks = plant.policies.get(plant.policy, Policy()).tasks
    busy = {task.then for task in tasks.values()} | {
        s.down.cause for s in plant.unit_states.values() if s.down
    }
    names = {
        name
        for name, task in tasks.items()
        if task.every and task.every.expected >= 2 * WEEK and not task.finds and name not in busy
        if len({tasks[part].restores for part in (name, *included(tasks, name))} - {0}) < 2
    }
    while tied := {
        n
        for name in tasks
        for lesser in tasks[name].includes
        for n in (name, lesser)
        if n in names and not {name, lesser} <= names
    }:
        names -= tied
    return sorted(names)


def _hours_down(plant: Scenario, task: Task) -> float:
    shift = plant.crews[task.crew].shift if task.crew else None
    work = task.duration.expected
    if not shift or work <= shift.hours:
        return work
    days = (ceil(work / shift.hours) - 1) * 7 / len(set(shift.days))
    return DAY * days + work - (ceil(work / shift.hours) - 1) * shift.hours


def _restored(plant: Scenario, unit: str, name: str) -> dict[str, float]:
    spec = plant.equipment[plant.equipment_of[unit]]
    shares = {mode: restored_share(plant.tasks_of[unit], name, mode) for mode in (*spec.failures, *spec.wear)}
    return {mode: share for mode, share in shares.items() if share}


def _outages(plant: Scenario) -> Iterator[Job]:
    for number, outage in enumerate((*plant.outages, *plant.policies.get(plant.policy, Policy()).outages), 1):
        task, units = plant.tasks[name := f"outage-{number}"], plant.units_in(outage.unit)
        first, last = (
            day_of(plant, plant.hours_to(end))
            for end in ((outage.date,) * 2 if outage.date else outage.window or ())
        )
        if last >= 0 and plant.hours_to(outage.begins) < plant.horizon:
            first, hours = max(first, 0), _hours_down(plant, task)
            last = max(min(last, day_of(plant, plant.horizon - hours)), first)
            yield Job(
                name,
                units,
                task,
                first,
                first,
                last,
                hours,
                bool(outage.date),
                restored=_restored(plant, units[0], name),
            )


def _occasions(plant: Scenario, unit: str, name: str, slip: float) -> Iterator[Job]:
    tasks, task = plant.tasks_of[unit], plant.tasks[name]
    assert task.every
    hours, slip = _hours_down(plant, task), task.slip if task.slip is not None else slip
    # Occasions must not change places.
    reach = int(
        min(slip, 0.45 * task.every.expected / (1 if task.clock == "calendar" else duty(plant, unit))) // DAY
    )
    greater = sorted(
        time for other in tasks if name in included(tasks, other) for time in due_times(plant, unit, other)
    )
    last: float | None = None
    for count, time in enumerate(due_times(plant, unit, name, greater), 1):
        due = day_of(plant, time)
        ends = max(due - reach, 0), max(min(due + reach, day_of(plant, plant.horizon - hours)), due)
        last = max(
            [earlier for earlier in (last, *greater) if earlier is not None and earlier < time], default=None
        )
        since = None if last is None else time - last
        yield Job(
            f"{name} of {unit}, no. {count}",
            (unit,),
            task,
            due,
            *ends,
            hours,
            False,
            name,
            _restored(plant, unit, name),
            since,
        )
        last = time


def as_outage(plant: Scenario, job: Job, date: str) -> dict[str, Any]:
    """A task's occasion, as a policy writes it."""
    written = plant.document.data["policies"][plant.policy]["tasks"][job.source]
    keys = {
        key: written[key] for key in ("duration", "crew", "spare", "cost", "first_life") if key in written
    }
    restores = (
        {"restores": float(max(job.restored.values())), "modes": list(job.restored)} if job.restored else {}
    )
    return {"unit": job.units[0], "date": date, "description": job.source, **keys, **restores}
