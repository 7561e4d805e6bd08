"""A running plant as a scenario's `state`: what its operators could know, and none of its luck."""

from typing import Any

from twin.results.totals import STANDBY
from twin.simulation.plant import Plant
from twin.simulation.unit import Unit


def _hours(hours: float) -> str:
    return f"{max(hours, 0.0):.6f} h"


def snapshot(plant: Plant) -> dict[str, Any]:
    now = plant.clock.now
    tasks = [task for unit in plant.units.values() if unit.planner for task in unit.planner.tasks]
    spares = {
        # A task that has not begun orders its part anew, so the one that it holds goes back.
        name: {
            "stock": shelf.stock + sum(task.has_part and task.shelf is shelf for task in tasks),
            "arrivals": [_hours(time - now) for time in sorted(shelf.deliveries)],
        }
        for name, shelf in plant.shelves.items()
    }
    return {
        "units": {name: _unit(unit) for name, unit in plant.units.items()},
        "spares": spares,
        "levels": {name: f"{store.level_at(now)!r} m3" for name, store in plant.stores.items()},
        "common_causes": {
            c.name: {"active": c.active, "lasted": _hours(now - c.since)} for c in plant.common_causes
        },
        **({"season": plant.seasons.name} if plant.seasons else {}),
    }


def _unit(unit: Unit) -> dict[str, Any]:
    now, hours = unit.clock.now, unit.running_hours()
    age = unit.age + (now - unit.since) * unit.pace
    tasks = [task for task in (unit.planner.tasks if unit.planner else ()) if task.spec.every or task.due]
    state: dict[str, Any] = {
        "running_hours": _hours(hours),
        "age": {mode.name: _hours(age - mode.born) for mode in unit.modes},
        "age_at_repair": {
            m.name: _hours(m.age_after_repair) for m in unit.modes if m.count > (unit.job is m)
        },
        "wear": {
            part.name: {"hours": _hours(hours - part.born), "loss": min(part.loss_at(hours), 1.0)}
            for part in (unit.drive.parts if unit.drive else ())
        },
        "due_in": {
            task.name: _hours(0.0 if task.due else task.mark - (now if task.by_calendar else hours))
            for task in tasks
        },
    }
    job = unit.job
    if job and (job.is_repair or getattr(job, "begun", False)):
        needs_part = bool(job.shelf and job in job.shelf.repairs)
        state["down"] = {"cause": job.name, "worked": _hours(job.work_done()), "needs_part": needs_part}
    elif unit.fit:
        state["status"] = "standby" if unit.state == STANDBY else "running"
    return state
