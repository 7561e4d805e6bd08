"""One machine: running, failing and coming back."""

from math import inf

from twin.compiled.block import count_out, refresh
from twin.compiled.causes import take_effect
from twin.compiled.clock import cancel, mark_block, mark_planner, set_alarm
from twin.compiled.draws import next_duration, next_hazard
from twin.compiled.drive import book_drive, next_break
from twin.compiled.ledger import REPAIRS, pay, trace, write
from twin.compiled.lists import drop, push
from twin.compiled.model import FAILURE, FIT, HELD, QUIET, RUN, START, STOP, TICK, Job, Unit
from twin.compiled.requests import call_off_team, call_out, order
from twin.compiled.structs import nobody
from twin.compiled.task import drop_active, fall_due, has_work, reset, seize_opportunities
from twin.jit import helper, inlined
from twin.results.totals import REPAIR, RUNNING, STANDBY, STARTING, WAITING


@inlined
def enter(unit: Unit, state: int, cause: Job, pace: float, event: int) -> None:
    plant, block, was = unit.plant, unit.block, unit.state
    span = plant.now - unit.since
    unit.hours[was] += span
    unit.age += span * unit.pace
    if unit.cause:
        unit.cause.hours += span
        unit.cause.blame += block.blame_per_unit - unit.blame_mark
        block.lacking -= 1
    if cause:
        unit.blame_mark = block.blame_per_unit
        block.lacking += 1
    unit.state, unit.since, unit.cause, unit.pace = state, plant.now, cause, pace
    if plant.log_room and event:
        write(plant, unit.number, float(event), float(state), float(cause.number if cause else -1))
    fit = state < WAITING
    if fit != unit.fit:
        unit.fit, unit.called = fit, unit.called and fit
        count_out(block, -1 if fit else 1)
        if unit.drivers:
            trace(plant, unit.drivers, 1.0 if fit else -1.0)
    if (state == RUNNING) != (was == RUNNING):
        if unit.drive:
            book_drive(unit.drive)
            unit.drive.running = state == RUNNING
        block.running += 1 if state == RUNNING else -1
        refresh(block)


@helper
def catch_up(unit: Unit) -> None:
    enter(unit, unit.state, unit.cause, unit.pace, QUIET)


@inlined
def watch_ages(unit: Unit) -> None:
    first, fails_at = nobody(unit.next_mode), inf
    for mode in unit.modes:
        if mode.fails_at < fails_at - TICK:
            first, fails_at = mode, mode.fails_at
    unit.next_mode = first
    wait = fails_at - unit.age if unit.pace == 1 else (fails_at - unit.age) / unit.pace if unit.pace else inf
    if unit.planner and unit.state == RUNNING:
        for task in unit.planner.by_hours:
            if not task.due:
                wait = min(wait, task.mark - unit.hours[RUNNING])
    part = next_break(unit)
    if part:
        wait = min(wait, part.breaks_at - unit.hours[RUNNING])
    set_alarm(unit.plant, unit.alarm, unit.since + wait if wait > 0 else unit.since)


@inlined
def run(unit: Unit) -> None:
    enter(unit, RUNNING, nobody(unit.cause), 1.0, RUN)
    watch_ages(unit)


@inlined
def _call_off_task(unit: Unit) -> None:
    if unit.planner and unit.planner.active and unit.planner.active.job.crew:
        call_off_team(unit.planner.active.job.crew, unit.planner.active.job)
        drop_active(unit.planner)


@helper
def trip(unit: Unit, job: Job) -> None:
    unit.job, job.work_left = job, next_duration(job.durations)
    job.count += 1
    pay(unit.plant, REPAIRS, job.cost)
    _call_off_task(unit)
    if job.shelf or job.crew:
        enter(unit, WAITING, job, 0.0, FAILURE)
        cancel(unit.plant, unit.alarm)
        if job.shelf:
            order(job.shelf, job)
        else:
            call_out(job.crew, job)
    else:
        enter(unit, REPAIR, job, 0.0, FAILURE)
        set_alarm(unit.plant, unit.alarm, unit.since + job.work_left)


@helper
def call(unit: Unit) -> None:
    if unit.called or not unit.fit:
        return
    unit.called, tried = True, not unit.plant.opening
    unit.starts += tried
    if tried and unit.failed_start and next_hazard(unit.start_hazards) < unit.start_risk:
        trip(unit, unit.failed_start)
    elif tried and unit.slow_start:
        enter(unit, STARTING, unit.slow_start, 0.0, START)
        set_alarm(unit.plant, unit.alarm, unit.since + next_duration(unit.start_times))
    else:
        run(unit)


@helper
def stand_by(unit: Unit, pace: float) -> None:
    if unit.fit and (unit.called or pace != unit.pace):
        unit.called = False
        enter(unit, STANDBY, nobody(unit.cause), pace, STOP)
        watch_ages(unit)


@helper
def stop_for(unit: Unit, job: Job, state: int, event: int) -> None:
    unit.job = job
    enter(unit, state, job, 0.0, event)
    cancel(unit.plant, unit.alarm)


@inlined
def come_back(unit: Unit) -> None:
    if unit.held_by:
        enter(unit, REPAIR, unit.held_by[0], 0.0, HELD)
    elif unit.planner and has_work(unit.planner):
        enter(unit, STANDBY, nobody(unit.cause), 0.0, FIT)
        mark_planner(unit.planner)
        mark_block(unit.block)
    elif unit.block.runs_all and not unit.failed_start and not unit.slow_start:
        unit.called = True
        unit.starts += 1
        run(unit)
    else:
        enter(unit, STANDBY, nobody(unit.cause), 0.0, FIT)
        if unit.block.runs_all:
            call(unit)


@inlined
def finish_job(unit: Unit) -> None:
    job, unit.job, planner = unit.job, nobody(unit.job), unit.planner
    take_effect(job)
    unit.plant.jobs_done += 1
    if planner:
        if not job.is_repair:
            drop_active(planner)
        seize_opportunities(planner)
        for task in planner.tasks:
            task.job.team_is_there = task.early and task.job.crew is job.crew
        for task in planner.by_hours:
            if job.is_repair and task.by_age and not task.early:
                reset(task)
    come_back(unit)


@inlined
def wake(unit: Unit) -> None:
    """At the next thing that happens to the unit of its own accord."""
    if unit.job:
        finish_job(unit)
    elif unit.state == STARTING:
        run(unit)
    elif unit.planner or unit.drive:
        _reach_task_or_failure(unit)
    elif unit.next_mode:
        trip(unit, unit.next_mode.job)


@helper
def _reach_task_or_failure(unit: Unit) -> None:
    catch_up(unit)
    if unit.planner:
        for task in unit.planner.by_hours:
            if task.mark <= unit.hours[RUNNING] + TICK:
                fall_due(task)
    part = next_break(unit)
    if unit.next_mode and unit.next_mode.fails_at - unit.age <= TICK:
        trip(unit, unit.next_mode.job)
    elif part and part.breaks_at - unit.hours[RUNNING] <= TICK:
        trip(unit, part.job)
    else:
        watch_ages(unit)


@helper
def hold(cause: Job) -> None:
    unit = cause.unit
    push(unit.held_by, cause)
    if unit.fit:
        cause.count += 1
        _call_off_task(unit)
        enter(unit, REPAIR, cause, 0.0, HELD if unit.plant.opening else FAILURE)
        cancel(unit.plant, unit.alarm)


@helper
def release(cause: Job) -> None:
    unit = cause.unit
    drop(unit.held_by, cause)
    if not unit.job:
        if unit.planner:
            seize_opportunities(unit.planner)
        come_back(unit)
