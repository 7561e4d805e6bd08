"""Handing out parts, and releasing the tasks that are due."""

from twin.compiled.clock import mark_planner, mark_shelf, reconsider_deferred, set_alarm
from twin.compiled.crew import work_alone
from twin.compiled.ledger import log_value
from twin.compiled.lists import insert, push, take
from twin.compiled.model import HELD, TICK, Job, Planner, Plant, Shelf, Task
from twin.compiled.requests import book_shelf, call_out, order
from twin.compiled.structs import nobody, resize
from twin.compiled.task import in_season, is_deferred
from twin.compiled.unit import stop_for
from twin.jit import helper
from twin.results.totals import WAITING


@helper
def receive(shelf: Shelf) -> None:
    book_shelf(shelf)
    deliveries = shelf.deliveries
    while deliveries and deliveries[len(deliveries) - 1] <= shelf.plant.now + TICK:
        resize(deliveries, len(deliveries) - 1)
        shelf.stock += 1
    if deliveries:
        set_alarm(shelf.plant, shelf.alarm, deliveries[len(deliveries) - 1])
    mark_shelf(shelf)


@helper
def seek_team(job: Job) -> None:
    if job.crew:
        call_out(job.crew, job)
    else:
        work_alone(job)


@helper
def _hand_out(shelf: Shelf) -> None:
    book_shelf(shelf)
    shelf.marked = False
    while shelf.stock and len(shelf.repairs) + len(shelf.tasks):
        shelf.stock -= 1
        job = take(shelf.repairs if shelf.repairs else shelf.tasks, 0)
        job.is_short = False
        if job.task:
            job.task.has_part = True
            mark_planner(job.task.planner)
        else:
            seek_team(job)
    for queue in (shelf.repairs, shelf.tasks):
        for job in queue:
            shelf.stockouts += not job.is_short
            job.is_short = True
    log_value(shelf.plant, shelf.topic, float(shelf.stock))
    log_value(shelf.plant, shelf.topic + 1, float(len(shelf.deliveries)))


@helper
def _order_part(task: Task) -> None:
    if task.job.shelf and not task.ordered:
        task.ordered = True
        order(task.job.shelf, task.job)


@helper
def _cover_lesser(planner: Planner) -> None:
    """Note which tasks are included in one that is ready."""
    for task in planner.tasks:
        task.is_covered = False
    for task in planner.tasks:
        for lesser in task.lesser:
            lesser.is_covered |= task.is_ready


@helper
def _put_off(task: Task) -> bool:
    deferred, planner = is_deferred(task), task.planner
    if deferred and not planner.is_deferring:
        planner.is_deferring = True
        push(planner.unit.plant.deferring, planner)
    return deferred


@helper
def _next_task(planner: Planner) -> Task:
    for task in planner.tasks:
        equipped = task.has_part if task.job.shelf else True
        task.is_ready = task.due and equipped and in_season(task) and not _put_off(task)
    _cover_lesser(planner)
    first: Task = nobody(planner.active)
    for task in planner.tasks:
        if task.is_ready and not task.is_covered and (not first or _urgency(task) < _urgency(first)):
            first = task
    return first


@helper
def _urgency(task: Task) -> tuple[int, int]:
    return 0 if task.early else 1, int(task.due_since * 1e4 + 0.5)


@helper
def _release(planner: Planner) -> None:
    unit, plant, planner.marked = planner.unit, planner.unit.plant, False
    for task in planner.tasks:
        task.is_ready = task.due
    _cover_lesser(planner)
    for task in planner.tasks:
        if task.due and not task.is_covered:
            _order_part(task)
    if plant.busy_shelves:
        mark_planner(planner)
    elif unit.fit and not planner.active:
        planner.active = chosen = _next_task(planner)
        if chosen:
            push(plant.under_way, planner)
            reconsider_deferred(plant)
            if chosen.job.crew and chosen.early:
                stop_for(unit, chosen.job, WAITING, HELD)
            seek_team(chosen.job)
            return
        for task in planner.tasks:
            if task.due:
                task.early = False
                _order_part(task)


@helper
def release_work(plant: Plant) -> None:
    for shelf in plant.busy_shelves:
        _hand_out(shelf)
    resize(plant.busy_shelves, 0)
    plant.unsettled = False
    resize(plant.releasing, 0)
    for planner in plant.marked_planners:
        place = len(plant.releasing)
        while place and plant.releasing[place - 1].unit.alarm > planner.unit.alarm:
            place -= 1
        insert(plant.releasing, place, planner)
    resize(plant.marked_planners, 0)
    for planner in plant.releasing:
        _release(planner)
