"""A running plant as a scenario's `state`: what its operators could know, and none of its random draws."""

from math import inf
from typing import Any

from twin.plant.degraded_or_hidden import DegradedOrHidden, Derate, Hidden
from twin.plant.jobs import Job
from twin.plant.mode import Mode
from twin.plant.plant import Plant
from twin.plant.task import Task
from twin.plant.unit import Unit
from twin.results.totals import STANDBY, WAITING


def _hours(hours: float) -> str:
    return f"{max(hours, 0.0):.6f} h"


def snapshot(plant: Plant) -> dict[str, Any]:
    now = plant.now
    seasons = plant.seasons
    tasks = [task for unit in plant.units if unit.planner for task in unit.planner.tasks]
    spares = {
        # A task that has not begun orders its part anew, so the one that it holds goes back.
        name: {
            "stock": shelf.stock + sum(task.has_part and task.shelf is shelf for task in tasks),
            "arrivals": [_hours(time - now) for time in sorted(shelf.deliveries)],
        }
        for name, shelf in plant.named_shelves.items()
    }
    return {
        "units": {unit.name: _unit(unit) for unit in plant.units},
        "spares": spares,
        "levels": {name: f"{store.level_at(now)!r} m3" for name, store in plant.named_stores.items()},
        "common_causes": {
            cause.key[0]: {"active": cause.active, "lasted": _hours(now - cause.since)}
            for cause in plant.common_causes
        },
        **({"season": sorted(plant.scenario.seasons)[seasons.present()]} if seasons else {}),
    }


def _unit(unit: Unit) -> dict[str, Any]:
    now = unit.plant.now
    hours = unit.running_hours()
    specs = unit.plant.scenario.tasks
    age = unit.age + (now - unit.since) * unit.pace
    tasks = [
        task
        for task in (unit.planner.tasks if unit.planner else ())
        if not task.is_repair and (specs[task.name].every or task.due)
    ]
    state: dict[str, Any] = {
        "running_hours": _hours(hours),
        "age": {mode.name: _hours((now if mode.by_calendar else age) - mode.born) for mode in unit.all_modes},
        "age_at_repair": {
            m.name: _hours(m.age_after_repair) for m in unit.all_modes if _has_been_repaired(m)
        },
        "wear": {
            part.name: {"hours": _hours(hours - part.born), "loss": min(part.loss_at(hours), 1.0)}
            for part in (unit.drive.parts if unit.drive else ())
        },
        "due_in": {
            task.name: _hours(0.0 if task.due else task.due_at - (now if task.by_calendar else hours))
            for task in tasks
        },
    }
    if derated := [
        failure.name
        for failure in unit.degraded_or_hidden
        if failure.is_present and isinstance(failure, Derate)
    ]:
        state["derated"] = derated
    if hidden := [failure for failure in unit.degraded_or_hidden if isinstance(failure, Hidden)]:
        state["unseen_for"] = {
            failure.name: _hours(now - max(failure.last_seen, failure.born)) for failure in hidden
        }
    if recent := [rework for rework in unit.reworks if rework.job_ended_at < inf]:
        state["rework"] = {
            rework.job_name: {"ran": _hours(hours - rework.job_ended_at), "known": rework.is_known}
            for rework in recent
        }
    job = unit.job
    if job and (not isinstance(job, Task) or job.begun):
        needs_part = bool(job.shelf and job in job.shelf.repairs)
        state["down"] = {"cause": job.name, "worked": _hours(_work_done(job)), "needs_part": needs_part}
    elif unit.fit:
        state["status"] = "standby" if unit.state == STANDBY else "running"
    return state


def _has_been_repaired(mode: Mode) -> bool:
    job = mode.booked_to if isinstance(mode, DegradedOrHidden) else mode
    finished = job.count - 1 if mode.unit.job is job else job.count
    return finished > 0 and mode.life is mode.life_after_repair


def _work_done(job: Job) -> float:
    now = job.unit.plant.now
    booked = job.work_in_all - job.work_left
    if not job.crew:
        return booked if job.unit.state == WAITING else booked + (now - job.queued_at)
    rota = job.crew.rota_for(job)
    teams = (team for team in job.crew.teams if team.job is job and not team.travelling)
    return booked + sum(rota.hours_until(now) - rota.hours_until(team.since) for team in teams)
