"""The work that a schedule has to date: outages with a window, and the tasks that fall due."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from math import floor

from twin.errors import InputError
from twin.model.resolved import unit_of
from twin.model.tasks import Meter, occasions
from twin.planning.visits import CrewCalendars
from twin.scenario.maintenance.policies import Policy, Task, can_fall_due, included, restored_share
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
    is_fixed: bool = False
    source: str = ""
    """The name of its task; empty for an outage."""
    description: str = ""
    restored: dict[str, float] = field(default_factory=dict)
    previous: float | None = None
    following: float | None = None
    """When the same work is due before and after it, if that is in the horizon."""


Days = Mapping[Job, int]
"""A plan: the day on which each job is to begin."""


def midnight(plant: Scenario) -> float:
    """The last one, in hours from the start."""
    return plant.hours_to(plant.start.replace(hour=0, minute=0, second=0, microsecond=0))


def day_of(plant: Scenario, hours: float) -> int:
    return floor((hours - midnight(plant)) / DAY + 1e-9)


def days_in(plant: Scenario) -> int:
    return day_of(plant, plant.horizon - 1e-3) + 1


def jobs_of(plant: Scenario, running: Mapping[str, Meter], slip: float) -> list[Job]:
    """Outages that have their date are among them, since others must fit around those."""
    jobs = list(_outages(plant))
    for name in datable(plant):
        for unit in plant.units_in(plant.tasks[name].equipment):
            jobs += _occasions(plant, unit, name, running[unit], slip)
            if len(jobs) > MOST_JOBS:
                raise InputError(f"over {MOST_JOBS:,} jobs fall due; shorten the horizon")
    return jobs


def not_due(plant: Scenario, jobs: Sequence[Job]) -> list[Job]:
    """A stand-in for each dated task on each unit that has none of the jobs. In some histories it has one."""
    have, last = {(job.source, *job.units) for job in jobs}, days_in(plant) - 1
    return [
        Job(f"{name} of {unit}", (unit,), plant.tasks[name], last, last, last, source=name)
        for name in datable(plant)
        for unit in plant.units_in(plant.tasks[name].equipment)
        if (name, unit) not in have
    ]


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
        if can_fall_due(tasks, name)
        for lesser in tasks[name].includes
        for n in (name, lesser)
        if n in names and not {name, lesser} <= names
    }:
        names -= tied
    return sorted(names)


def _restored(plant: Scenario, unit: str, name: str) -> dict[str, float]:
    spec = unit_of(plant, unit).equipment
    shares = {mode: restored_share(plant.tasks_of[unit], name, mode) for mode in (*spec.failures, *spec.wear)}
    return {mode: share for mode, share in shares.items() if share}


def _outages(plant: Scenario) -> Iterator[Job]:
    for name, outage in plant.named_outages:
        task, units = plant.tasks[name], plant.units_in(outage.unit)
        if 0 <= (begins := task.first or 0.0) < plant.horizon:
            first = day_of(plant, begins)
            last = first if outage.date else day_of(plant, plant.hours_to(max(outage.window or ())))
            yield Job(
                name,
                units,
                task,
                due=first,
                earliest=first,
                latest=min(last, days_in(plant) - 1),
                is_fixed=bool(outage.date),
                description=outage.description,
                restored=_restored(plant, units[0], name),
            )


def _occasions(plant: Scenario, unit: str, name: str, running: Meter, slip: float) -> Iterator[Job]:
    task = plant.tasks[name]
    assert task.every
    # Occasions must not change places.
    reach = int(min(slip if task.slip is None else task.slip, 0.45 * task.every.expected) // DAY)
    calendars = CrewCalendars(plant)
    times, greater = occasions(
        plant, unit, name, running, lambda other, time: calendars.visit(other, unit, time).ends
    )
    for count, time in enumerate(times, 1):
        due = day_of(plant, time)
        yield Job(
            f"{name} of {unit}, no. {count}",
            (unit,),
            task,
            due=due,
            earliest=max(due - reach, 0),
            latest=min(due + reach, days_in(plant) - 1),
            source=name,
            restored=_restored(plant, unit, name),
            previous=max((other for other in (*times, *greater) if other < time), default=None),
            following=min((other for other in (*times, *greater) if other > time), default=None),
        )
