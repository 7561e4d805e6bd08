"""The first draws of a replication, and its starting state."""

from math import expm1, inf, isnan, log1p
from typing import Any

import numpy as np

from twin.compiled.causes import renew, set_speed
from twin.compiled.clock import mark_block, mark_shelf, set_alarm
from twin.compiled.draws import age_at, hazard_at, next_duration, next_hazard, scramble, uniform
from twin.compiled.drive import running_hours
from twin.compiled.law_model import Draws
from twin.compiled.lists import push, take
from twin.compiled.model import HELD, Mode, Part, Plant, Task
from twin.compiled.planner import seek_team
from twin.compiled.requests import expect
from twin.compiled.reserves import review
from twin.compiled.seasons import begin_season
from twin.compiled.state_model import Known, Opening
from twin.compiled.storage_model import Seasons
from twin.compiled.task import fall_due
from twin.compiled.unit import call, hold, stop_for
from twin.jit import helper
from twin.results.totals import WAITING


@helper
def open_plant(plant: Plant, key: Any) -> None:
    for draws in plant.streams:
        draws.counter = int(np.int64(scramble(key ^ np.uint64(draws.counter))))  # it held the stream's label
    if plant.seasons:
        _draw_seasons(plant.seasons, plant.now)
    for shelf in plant.shelves:
        mark_shelf(shelf)
    for cause in plant.common_causes:
        set_alarm(plant, cause.alarm, plant.now + next_duration(cause.calms))
    for unit in plant.units:
        for mode in unit.modes:
            mode.limit = next_hazard(mode.hazards)
            mode.fails_at = age_at(mode.life, mode.limit)
        if unit.drive:
            for part in unit.drive.parts:
                renew(part, 1.0)
    for task in plant.tasks:
        _first_due(plant, task)
    plant.opening = True
    if plant.state:
        _take_state(plant, plant.state)
    if plant.seasons:
        begin_season(plant)
    for place in range(len(plant.blocks) - 1, -1, -1):
        mark_block(plant.blocks[place])
    while plant.marked_blocks:
        review(take(plant.marked_blocks, len(plant.marked_blocks) - 1))
    plant.opening = False


@helper
def _draw_seasons(seasons: Seasons, now: float) -> None:
    seasons.place = -1
    for place in range(len(seasons.begins)):
        width = seasons.latest[place] - seasons.earliest[place]
        seasons.begins[place] = seasons.earliest[place] + width * uniform(
            seasons.luck[seasons.numbers[place]]
        )
        seasons.place += seasons.begins[place] <= now


@helper
def _first_due(plant: Plant, task: Task) -> None:
    if task.inspections:
        date = task.last_mark + next_duration(task.inspections)
        while date < 0:
            date += next_duration(task.inspections)
        set_alarm(plant, task.date_alarm, date)
    if task.watched:
        return
    usual, given = next_duration(task.intervals), not isnan(task.first)
    if not task.spreads:
        first = (task.first if given else usual) + task.place * task.stagger
    else:
        first = (
            task.first + usual * task.place / task.units if given else usual * (task.place + 1) / task.units
        )
    task.mark = task.last_mark + first
    if task.by_calendar:
        while task.mark < 0:
            task.last_mark, task.mark = task.mark, task.mark + next_duration(task.intervals)
        set_alarm(plant, task.date_alarm, task.mark)


@helper
def _rest_of(luck: Draws, lasted: float) -> float:
    return max(age_at(luck.law, hazard_at(luck.law, lasted) + next_hazard(luck)) - lasted, 0.0)


@helper
def _take_state(plant: Plant, state: Opening) -> None:
    for known in state.ages:
        if known.job.mode:
            _age(known.job.mode, known)
        elif known.job.part:
            _wear(known.job.part, known.lasted, known.left)
        else:
            _set_clock(known.job.task, known)
    for known in state.under_way:
        _resume(known)
    for stocked in state.stocks:
        shelf, usual = stocked.shelf, stocked.shelf.stock
        shelf.stock = stocked.stock if stocked.stock >= 0 else 0 if shelf.repairs else usual
        for place in range(usual - shelf.stock + len(shelf.repairs)):
            expect(
                shelf,
                stocked.arrivals[place] if place < len(stocked.arrivals) else next_duration(stocked.leads),
            )
    for spell in state.spells:
        spell.cause.active = spell.active
        set_alarm(plant, spell.cause.alarm, _rest_of(spell.luck, spell.lasted))
        for held in spell.cause.holds:
            if spell.active:
                hold(held)
    for block in state.resting:
        block.called = False
    for unit in state.running:
        call(unit)


@helper
def _age(mode: Mode, known: Known) -> None:
    """`left` is the age that the last repair left."""
    if not isnan(known.left):
        mode.life, mode.age_after_repair = mode.life_after_repair, min(known.left, known.lasted)
    mode.born, mode.limit = -known.lasted, mode.limit + hazard_at(mode.life, known.lasted)
    mode.fails_at = mode.born + age_at(mode.life, mode.limit)


@helper
def _wear(part: Part, hours: float, loss: float) -> None:
    at_mean_speed, speeds = (
        part.loss * part.cylinder_factor * (hours / part.after) ** part.exponent,
        part.speeds.law,
    )
    if loss and hours:
        set_speed(part, loss / at_mean_speed)
    elif loss:
        hours = part.after * (loss / part.nominal_loss) ** (1 / part.exponent)
    elif hours and part.fails_at and not speeds.values:
        slow_enough = -expm1(-hazard_at(speeds, part.fails_at / at_mean_speed))
        set_speed(
            part, age_at(speeds, max(-log1p(slow_enough * expm1(-hazard_at(speeds, part.speed))), 1e-300))
        )
    part.born -= hours
    renew(part, 0.0)


@helper
def _set_clock(task: Task, known: Known) -> None:
    """`flag` says that the task recurs; `usual` is then its mean interval."""
    since, left, reading = known.lasted, known.left, 0.0 if task.by_calendar else running_hours(task.job.unit)
    if isnan(left) and not isnan(since) and known.flag:
        left = _rest_of(known.luck, since)
    if not isnan(left) and (known.flag or not left):
        usual = known.usual if known.flag else inf
        task.mark, task.last_mark = (
            reading + left,
            reading - (max(usual - left, 0.0) if isnan(since) else since),
        )
        if task.by_calendar:
            set_alarm(task.job.unit.plant, task.date_alarm, task.mark)
    if not task.by_calendar and task.mark <= reading:
        fall_due(task)


@helper
def _resume(known: Known) -> None:
    """`flag` says that the job still needs its part."""
    job, task = known.job, known.job.task
    job.work_left = _rest_of(known.luck, known.lasted) if isnan(known.left) else known.left
    if task:
        task.begun, task.due, task.planner.active = True, False, task
        push(job.unit.plant.under_way, task.planner)
    stop_for(job.unit, job, WAITING, HELD)
    job.interrupted = job.team_is_there = known.lasted > 0 if job.crew else False
    if job.shelf and known.flag:
        push(job.shelf.repairs, job)
        job.is_short = True
    else:
        seek_team(job)
