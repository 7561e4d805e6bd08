"""When a task falls due, and whether it may begin."""

from math import inf

from twin.compiled.block import could_give
from twin.compiled.clock import mark_planner, reconsider_deferred, set_alarm
from twin.compiled.draws import ndtri, next_duration, uniform
from twin.compiled.drive import hours_at, loss_at, running_hours
from twin.compiled.ledger import INSPECTION, pay
from twin.compiled.lists import drop, push
from twin.compiled.model import SLACK, TICK, Planner, Task
from twin.compiled.rota import opens
from twin.compiled.structs import nobody, resize
from twin.jit import helper


@helper
def fall_due(task: Task) -> None:
    if not task.due:
        plant = task.job.unit.plant
        task.due, task.due_since = True, plant.now
        if task.defer:
            set_alarm(plant, task.deadline_alarm, plant.now + task.defer)
        mark_planner(task.planner)


@helper
def pass_date(task: Task) -> None:
    task.last_mark, task.mark = task.mark, task.mark + next_duration(task.intervals)
    set_alarm(task.job.unit.plant, task.date_alarm, task.mark)


@helper
def inspect(task: Task) -> None:
    unit = task.job.unit
    pay(unit.plant, INSPECTION, task.inspection_cost)
    task.reading = loss_at(task.watched, running_hours(unit))
    if task.error:
        task.reading *= 1 - task.error * ndtri(uniform(task.errors), 0)
    if task.reading >= task.limit * (1 - 1e-9):
        fall_due(task)
    set_alarm(unit.plant, task.date_alarm, unit.plant.now + next_duration(task.inspections))


@helper
def reset(task: Task) -> None:
    task.due = task.early = False
    if task.watched:
        task.reading = 0.0
        task.mark = inf if task.inspections else hours_at(task.watched, task.limit)
    elif not task.by_calendar:
        task.last_mark = running_hours(task.job.unit)
        task.mark = task.last_mark + next_duration(task.intervals)


@helper
def in_season(task: Task) -> bool:
    seasons = task.job.unit.plant.seasons
    return len(task.allowed) == 0 or task.allowed[seasons.numbers[seasons.place]]


@helper
def _has_come(task: Task, share: float) -> bool:
    unit = task.job.unit
    if task.watched:
        known = task.reading if task.inspections else loss_at(task.watched, running_hours(unit))
        return known >= share * task.limit * (1 - 1e-9)
    reading = unit.plant.now if task.by_calendar else running_hours(unit)
    return reading >= task.last_mark + share * (task.mark - task.last_mark) - TICK


@helper
def _is_ripe(task: Task) -> bool:
    if not (task.opportunity and (task.due or _has_come(task, task.opportunity)) and in_season(task)):
        return False
    shelf, crew, now = task.job.shelf, task.job.crew, task.job.unit.plant.now
    if shelf and not task.has_part and (task.ordered or shelf.stock <= len(shelf.repairs) + len(shelf.tasks)):
        return False
    if crew:
        return opens(crew.rota, now) <= now + TICK and len(crew.free) > len(crew.repairs) + len(crew.tasks)
    return True


@helper
def seize_opportunities(planner: Planner) -> None:
    for task in planner.tasks:
        if _is_ripe(task):
            if task.by_calendar and not task.due:
                pass_date(task)
            task.early = True
            fall_due(task)


@helper
def has_work(planner: Planner) -> bool:
    due = False
    for task in planner.tasks:
        due |= task.due
    return due


@helper
def drop_active(planner: Planner) -> None:
    planner.active = nobody(planner.active)
    drop(planner.unit.plant.under_way, planner)
    reconsider_deferred(planner.unit.plant)
    mark_planner(planner)


@helper
def is_deferred(task: Task) -> bool:
    unit, plant = task.job.unit, task.job.unit.plant
    if task.early or plant.now >= task.due_since + task.defer - TICK:
        return False
    resize(plant.bound_for, 0)
    for planner in plant.under_way:
        if planner.unit.fit and planner is not task.planner:
            planner.unit.fit = False
            push(plant.bound_for, planner.unit)
    was_fit, costs_output = unit.fit, False
    for block in unit.block.at_stake:
        with_it, unit.fit = could_give(block), False
        costs_output |= could_give(block) < with_it - SLACK
        unit.fit = was_fit
    for other in plant.bound_for:
        other.fit = True
    return costs_output
