"""What finished work does to ages and wear."""

from math import inf

from twin.compiled.draws import age_at, hazard_at, next_duration, next_hazard
from twin.compiled.drive import hours_at, running_hours
from twin.compiled.model import Job, Mode, Part, Task
from twin.compiled.task import reset
from twin.jit import helper, inlined


@inlined
def _repair(mode: Mode) -> None:
    unit, life = mode.job.unit, mode.life_after_repair
    age, hazard = 0.0, next_hazard(mode.hazards) / unit.failure_factor
    if mode.restores < 1 or mode.kijima == 1:
        kept = mode.age_after_repair if mode.kijima == 1 else 0.0
        age = mode.age_after_repair = kept + (1 - mode.restores) * (unit.age - mode.born - kept)
        hazard += hazard_at(life, age)
    mode.life, mode.born, mode.limit = life, unit.age - age, hazard
    mode.fails_at = mode.born + age_at(life, hazard)


@helper
def _restore(mode: Mode, share: float) -> None:
    unit = mode.job.unit
    age = unit.age - mode.born
    unspent = mode.limit - hazard_at(mode.life, age)
    age *= 1 - share
    mode.age_after_repair *= 1 - share
    mode.born = unit.age - age
    mode.limit = hazard_at(mode.life, age) + (
        unspent if unspent > 0 else next_hazard(mode.hazards) / unit.failure_factor
    )
    mode.fails_at = mode.born + age_at(mode.life, mode.limit)


@helper
def rescale(mode: Mode, ratio: float) -> None:
    spent = hazard_at(mode.life, mode.job.unit.age - mode.born)
    if mode.limit > spent:
        mode.limit = spent + (mode.limit - spent) / ratio
        mode.fails_at = mode.born + age_at(mode.life, mode.limit)


@helper
def set_speed(part: Part, speed: float) -> None:
    part.speed, part.nominal_loss = speed, speed * part.loss * part.cylinder_factor


@helper
def renew(part: Part, share: float) -> None:
    hours = running_hours(part.job.unit)
    part.born = hours - (1 - share) * (hours - part.born)
    if share == 1:
        set_speed(part, next_duration(part.speeds))
    part.breaks_at = hours_at(part, part.fails_at) if part.fails_at else inf
    for task in part.watchers:
        reset(task)


@helper
def _maintain(task: Task) -> None:
    task.begun = False
    for restoring in task.restores:
        if restoring.job.mode:
            _restore(restoring.job.mode, restoring.share)
        else:
            renew(restoring.job.part, restoring.share)
    if not task.by_calendar:
        reset(task)
    for lesser in task.lesser:
        reset(lesser)


@inlined
def take_effect(job: Job) -> None:
    if job.mode:
        _repair(job.mode)
    elif job.part:
        renew(job.part, 1.0)
    elif job.task:
        _maintain(job.task)
