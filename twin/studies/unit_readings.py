"""What an operator could know of each unit at one moment of a watched history, and nothing of its future."""

import threading
from collections.abc import Sequence
from math import isfinite, log
from statistics import fmean
from typing import Any, Literal

from twin.engines.simpy.engine import opened_plant
from twin.model.resolved import unit_of
from twin.plant.degraded_or_hidden import DegradedOrHidden
from twin.plant.distributions import derived
from twin.plant.jobs import Job
from twin.plant.plant import Plant
from twin.plant.snapshot import snapshot
from twin.plant.task import Task
from twin.plant.unit import Unit
from twin.results.totals import WAITING
from twin.results.unit_view import NextTask, UnitStatus
from twin.sampling.options import DEFAULT_SEED, Options
from twin.scenario.model import Scenario
from twin.scenario.values.distributions import Law
from twin.studies.watch import MOMENT, Action, play_actions

# The further hazard at the middle of each of 200 equally likely slices.
_SLICES = [-log((place + 0.5) / 200) for place in range(200)]
_JUST_AFTER = 1e-8


class Replay:
    """The history of `twin.watch`, played only as far as the moment asked for."""

    def __init__(self, scenario: Scenario, actions: Sequence[Action] = ()) -> None:
        """`scenario` is the one of the watched result, which holds the actions' stops."""
        self._scenario, self._actions, self._lock = scenario, list(actions), threading.Lock()
        self._rewind()

    def _rewind(self) -> None:
        self._plant: Plant = opened_plant(self._scenario, Options(seed=DEFAULT_SEED).seed, 0)
        self._taken = 0

    def readings(self, time: float) -> dict[str, UnitStatus]:
        until = min(time + _JUST_AFTER, self._scenario.horizon)
        with self._lock:
            if until < self._plant.now:
                self._rewind()
            taken = [action for action in self._actions if action.time + MOMENT < until]
            if until > self._plant.now:
                play_actions(self._plant, taken[self._taken :], until)
            self._taken = len(taken)
            return readings_of(self._plant)


def readings_of(plant: Plant) -> dict[str, UnitStatus]:
    known = snapshot(plant)["units"]
    return {unit.name: _reading(unit, known[unit.name]) for unit in plant.units}


def mean_remaining(duration: Law, spent: float) -> float:
    """The mean residual life, E[T - spent | T > spent]."""
    distribution = derived(duration)
    hazard = distribution.hazard_at(spent) if spent > 0 else 0.0
    if not isfinite(hazard):
        return 0.0
    return max(fmean(distribution.age_at(hazard + more) for more in _SLICES) - spent, 0.0)


def _hours(written: str) -> float:
    return float(written.removesuffix(" h"))


def _reading(unit: Unit, known: dict[str, Any]) -> UnitStatus:
    scenario, now, job = unit.plant.scenario, unit.plant.now, unit.job
    clocks = {task.name: task for task in (unit.planner.tasks if unit.planner else ())}
    tasks = [
        NextTask(name, _hours(hours), clocks[name].by_calendar)
        for name, hours in known["due_in"].items()
        if not clocks[name].begun and isfinite(_hours(hours))
    ]
    tasks += [
        NextTask(name, task.due_at - now, True)
        for name, task in clocks.items()
        if task.by_calendar and name not in known["due_in"] and not task.begun and now < task.due_at < 1e9
    ]
    if job and job.is_repair:
        # The repair does their work, and their clocks begin again at its end.
        restarted = {
            task.name: scenario.tasks[task.name].every for task in job.included_tasks if not task.by_calendar
        }
        tasks = [task for task in tasks if task.name not in restarted]
        tasks += [NextTask(name, every.expected, False) for name, every in restarted.items() if every]
    tasks.sort(key=lambda task: task.due_in)
    if unit.fit:
        return UnitStatus(unit.running_hours(), tasks)
    ends = [
        mean_remaining(scenario.common_causes[cause.key[0]].repair, now - cause.since)
        for cause in unit.plant.common_causes
        if cause.active and any(hold.unit is unit for hold in cause.holds)
    ]
    waits_for: Literal["part", "team", None] = None
    if job:
        down = known.get("down", {"worked": "0 h", "needs_part": False})
        has_team = job.crew and any(team.job is job for team in job.crew.teams)
        if down["needs_part"]:
            waits_for = "part"
        elif unit.state == WAITING and job.crew and not has_team:
            waits_for = "team"
        ends.append(_job_ends_in(job, _hours(down["worked"]), down["needs_part"]))
    tripped = not isinstance(job, Task | DegradedOrHidden)
    return UnitStatus(unit.running_hours(), tasks, tripped, max(ends, default=None), waits_for)


def _part_comes_at(job: Job, spare: str) -> float:
    """Parts go to the repairs in turn, whoever ordered them. An order has its date, as in the outlook."""
    plant, shelf = job.unit.plant, job.shelf
    assert shelf
    place = list(shelf.repairs).index(job) - shelf.stock
    if place < 0:
        return plant.now
    if plant.now > 0:
        return sorted(shelf.deliveries)[place]
    # At the first instant, an order that the state does not date has only a drawn date.
    stated = plant.scenario.state and plant.scenario.state.spares.get(spare)
    dates = sorted(stated.arrivals) if stated else []
    return dates[place] if place < len(dates) else plant.scenario.spares[spare].lead.expected


def _job_ends_in(job: Job, worked: float, needs_part: bool) -> float:
    """The wait for the part, the team's journey and the rest of the work, in the team's working hours."""
    unit = job.unit
    scenario, now = unit.plant.scenario, unit.plant.now
    spec: Any = unit_of(scenario, unit.name).repairs[job.name] if job.is_repair else scenario.tasks[job.name]
    work = mean_remaining(spec.repair if job.is_repair else spec.duration, worked)
    begins = _part_comes_at(job, spec.spare) if needs_part else now
    if not job.crew:
        return begins + work - now
    team = next((team for team in job.crew.teams if team.job is job), None)
    if team.travelling if team else not job.team_is_there:
        journey = unit_of(scenario, unit.name).logistics(spec).travel
        begins += mean_remaining(journey, now - team.since if team else 0.0)
    rota = job.crew.rota_for(job)
    wanted, early, late = rota.hours_until(begins) + work, begins, begins + 1000 * (work + 1)
    while late - early > 0.01:
        middle = (early + late) / 2
        early, late = (middle, late) if rota.hours_until(middle) < wanted else (early, middle)
    return late - now
