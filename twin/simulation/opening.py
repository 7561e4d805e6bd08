"""Puts a new plant into the state that its scenario gives. What is unknown is drawn, given what is known."""

from __future__ import annotations

from math import expm1, inf, log1p
from typing import TYPE_CHECKING

from twin.draws.curves import curve
from twin.results.totals import WAITING
from twin.scenario.start import opening
from twin.scenario.start.state import UnitState, Worn
from twin.scenario.values.distributions import Law
from twin.simulation.causes import Job
from twin.simulation.task import Task
from twin.simulation.wear import Part

if TYPE_CHECKING:
    from twin.simulation.plant import Plant
    from twin.simulation.unit import Unit


def rest_of(plant: Plant, law: Law, lasted: float, *names: str) -> float:
    """What is left of a duration that has lasted so long."""
    shape = curve(law)
    return max(shape.age_at(shape.hazard(lasted) + next(plant.streams.hazards(*names, "rest"))) - lasted, 0.0)


def take_state(plant: Plant) -> None:
    scenario = plant.scenario
    assert scenario.state
    for name, state in sorted(scenario.unit_states.items()):
        _age(plant.units[name], state)
    for name, cause in opening.jobs_under_way(scenario):
        unit = plant.units[name]
        _resume(next(job for job in unit.causes if isinstance(job, Job) and job.name == cause))
    for name, shelf in plant.shelves.items():
        given = scenario.state.spares.get(name)
        shelf.stock = given.stock if given else 0 if shelf.repairs else shelf.stock
        leads = plant.streams.durations(shelf.spec.lead, name, "lead")
        arrivals = sorted(given.arrivals) if given else []
        for place in range(shelf.spec.stock - shelf.stock + len(shelf.repairs)):
            shelf.expect(arrivals[place] if place < len(arrivals) else next(leads))
    for common in plant.common_causes:
        if spell := scenario.state.common_causes.get(common.name):
            law = common.spec.repair if spell.active else common.spec.life
            common.open_with(spell.active, rest_of(plant, law, spell.lasted, common.name))
    for name in opening.resting_blocks(scenario):
        plant.named[name].called = False
    for name, state in sorted(scenario.unit_states.items()):
        if state.status == "running":
            plant.units[name].call()


def _age(unit: Unit, state: UnitState) -> None:
    for mode in unit.modes:
        age = state.age_of(mode.name)
        if mode.name in state.age_at_repair:
            mode.life, mode.age_after_repair = (
                mode.life_after_repair,
                min(state.age_at_repair[mode.name], age),
            )
        mode.born, mode.limit = -age, mode.limit + mode.life.hazard(age)
        mode.fails_at = mode.born + mode.life.age_at(mode.limit)
    for part in unit.drive.parts if unit.drive else ():
        _wear(part, state.worn(part.name))
    for task in unit.planner.tasks if unit.planner else ():
        _set_clock(task, state)


def _wear(part: Part, worn: Worn) -> None:
    spec, hours = part.spec, worn.hours or 0.0
    at_mean_speed = spec.loss * spec.cylinder_factor * (hours / spec.after) ** spec.exponent
    if worn.loss and hours:
        part.set_speed(worn.loss / at_mean_speed)
    elif worn.loss:
        hours = spec.after * (worn.loss / part.nominal_loss) ** (1 / spec.exponent)
    elif hours and spec.fails_at and spec.spread:
        # The part is still whole, so it is not one of the fastest.
        speeds = curve(part.speed_law)
        slow_enough = -expm1(-speeds.hazard(spec.fails_at / at_mean_speed))
        part.set_speed(speeds.age_at(max(-log1p(slow_enough * expm1(-speeds.hazard(part.speed))), 1e-300)))
    part.born -= hours
    part.restore(0.0)


def _set_clock(task: Task, state: UnitState) -> None:
    plant, unit, left = task.unit.plant, task.unit, state.due_in.get(task.name)
    reading = 0.0 if task.by_calendar else unit.running_hours()
    since = None if task.by_calendar else opening.hours_since(plant.scenario, unit.name, state, task.name)
    if left is None and since is not None and task.spec.every:
        left = rest_of(plant, task.spec.every, since, unit.name, task.name, "every")
    if left is not None and (task.spec.every or not left):
        usual = task.spec.every.expected if task.spec.every else inf
        task.mark, task.last_mark = (
            reading + left,
            reading - (max(usual - left, 0.0) if since is None else since),
        )
        if task.by_calendar:
            task.date_alarm.set(task.mark)
    if not task.by_calendar and task.mark <= reading:
        task.fall_due()


def _resume(job: Job) -> None:
    unit, plant = job.unit, job.unit.plant
    down = plant.scenario.unit_states[unit.name].down
    assert down
    known = down.remaining
    job.work_left = rest_of(plant, job.duration, down.worked, unit.name, job.name) if known is None else known
    job.work_in_all = job.work_left + down.worked
    if isinstance(job, Task):
        job.begun, job.due = True, False
        job.planner.active = job
        plant.under_way[job.planner] = None
    unit.stop_for(job, WAITING, "held")
    job.interrupted = job.team_is_there = bool(job.crew and down.worked)
    if job.shelf and down.needs_part:
        job.shelf.repairs.append(job)
        job.shelf.short.add(job)
    else:
        Job.take_part(job)
