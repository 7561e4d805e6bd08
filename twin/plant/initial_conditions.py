"""Puts a new plant into the state that its scenario gives. What is unknown is drawn, given what is known.

Each initial condition is an object, which is applied anew in every replication. A figure that is not given is
NaN, since compiled code has no optional numbers.
"""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Iterator
from math import exp, expm1, inf, isnan, log1p, nan
from typing import TYPE_CHECKING

from twin.plant.block import Block
from twin.plant.common_cause import CommonCause
from twin.plant.degraded_or_hidden import Derate, Hidden
from twin.plant.jobs import Job
from twin.plant.journal import HELD
from twin.plant.mode import Mode
from twin.plant.random_streams import Durations, Stream
from twin.plant.rework import Rework
from twin.plant.shelf import Shelf
from twin.plant.structs import Struct
from twin.plant.task import Task
from twin.plant.unit import Unit
from twin.plant.wear import Part
from twin.results.totals import WAITING
from twin.scenario.start import opening, state

if TYPE_CHECKING:
    from twin.plant.plant import Plant


def initial_conditions_of(plant: Plant) -> Iterator[InitialCondition]:
    scenario = plant.scenario
    units = plant.named_units
    if not scenario.state:
        return
    states = [(units[name], given) for name, given in sorted(scenario.unit_states.items())]
    for unit, given in states:
        yield from (ModeAge(mode, given) for mode in unit.all_modes)
        if unit.drive:
            yield from (PartWear(part, given.worn(part.name)) for part in unit.drive.parts)
        if unit.planner:
            yield from (TaskClock(task, given) for task in unit.planner.tasks if not task.is_repair)
        for failure in unit.degraded_or_hidden:
            if isinstance(failure, Derate) and failure.name in given.derated:
                yield Derated(failure)
        for rework in unit.reworks:
            if rework.job_name in given.rework:
                yield ReworkRisk(rework, given.rework[rework.job_name])
    for name, cause in opening.jobs_under_way(scenario):
        yield JobUnderWay(next(j for j in units[name].causes if isinstance(j, Job) and j.name == cause))
    for name, shelf in plant.named_shelves.items():
        yield Stock(shelf, name, scenario.state.spares.get(name))
    for common in plant.common_causes:
        if spell := scenario.state.common_causes.get(common.key[0]):
            yield Spell(common, spell)
    yield from (Resting(plant.named_blocks[name]) for name in opening.resting_blocks(scenario))
    yield from (Running(unit) for unit, given in states if given.status == "running")


def _or_nan(value: float | None) -> float:
    return nan if value is None else value


def _rests(plant: Plant, like: Durations, *names: str) -> Durations:
    """A separate stream for the rest of a duration that is under way, so that later draws stay the same."""
    return plant.durations_like(like.distribution, *names, "rest")


class InitialCondition(Struct):
    @abstractmethod
    def apply(self) -> None: ...


class ModeAge(InitialCondition):
    mode: Mode
    age: float
    age_at_repair: float
    unseen_for: float  # The last part of its age, in which a hidden mode may have failed unnoticed.

    def __init__(self, mode: Mode, given: state.UnitState) -> None:
        self.mode = mode
        self.age = given.age_of(mode.name)
        self.age_at_repair = given.age_at_repair.get(mode.name, nan)
        self.unseen_for = given.unseen_for.get(mode.name, 0.0)
        self.age = max(self.age, self.unseen_for)
        if isinstance(mode, Hidden):
            mode.last_seen = -self.unseen_for

    def apply(self) -> None:
        mode = self.mode
        if not isnan(self.age_at_repair):
            mode.life = mode.life_after_repair
            mode.age_after_repair = min(self.age_at_repair, self.age)
        mode.set_age(self.age, mode.limit + mode.life.hazard_at(self.age - self.unseen_for))


class Derated(InitialCondition):
    failure: Derate

    def __init__(self, failure: Derate) -> None:
        self.failure = failure

    def apply(self) -> None:
        self.failure.appear()
        self.failure.deferred_repair.fall_due()


class ReworkRisk(InitialCondition):
    """A recent job that may have left a fault."""

    rework: Rework
    ran: float
    is_known: bool
    chances: Stream
    rests: Durations

    def __init__(self, rework: Rework, given: state.Fault) -> None:
        self.rework = rework
        self.ran = given.ran
        self.is_known = given.known
        self.chances = rework.unit.plant.stream(*rework.key, "chance", "rest")
        self.rests = _rests(rework.unit.plant, rework.lives, *rework.key, "life")

    def apply(self) -> None:
        # By Bayes' rule: the longer the unit has run with no trip, the likelier it is that the job was sound.
        probability = self.rework.probability
        lurking = probability * exp(-self.rests.distribution.hazard_at(self.ran))
        is_left = self.is_known or self.chances.uniform() * (1 - probability + lurking) < lurking
        self.rework.expect(self.ran, self.rests.rest_after(self.ran) if is_left else inf)
        self.rework.is_known = self.is_known


class PartWear(InitialCondition):
    """A part's hours and measured loss. If only one is given, the other is inferred."""

    part: Part
    hours: float
    loss: float

    def __init__(self, part: Part, worn: state.Worn) -> None:
        self.part = part
        self.hours = worn.hours or 0.0
        self.loss = worn.loss or 0.0

    def apply(self) -> None:
        part = self.part
        hours = self.hours
        speeds = self.part.speeds.distribution
        at_mean_speed = part.loss * (hours / part.after) ** part.exponent
        if self.loss and hours:
            part.speed = self.loss / at_mean_speed
        elif self.loss:
            hours = part.hours_at(self.loss) - part.born
        elif hours and part.breaking_loss:
            # The part is still whole, so its drawn speed is mapped onto those that would not have broken it.
            slow_enough = -expm1(-speeds.hazard_at(part.breaking_loss / at_mean_speed))
            quantile = -slow_enough * expm1(-speeds.hazard_at(part.speed))
            part.speed = speeds.age_at(max(-log1p(-quantile), 1e-300) if quantile < 1 else inf)
        part.born -= hours
        part.restore(0.0)


class TaskClock(InitialCondition):
    task: Task
    since: float  # The hours since the task was last done.
    due_in: float
    usual: float  # Its mean interval, or infinity if it has none.
    rests: Durations

    def __init__(self, task: Task, given: state.UnitState) -> None:
        plant = task.unit.plant
        unit = task.unit.name
        since = None if task.by_calendar else opening.hours_since(plant.scenario, unit, given, task.name)
        every = plant.scenario.tasks[task.name].every
        self.task = task
        self.since = _or_nan(since)
        self.due_in = given.due_in.get(task.name, nan)
        self.usual = every.expected if every else inf
        self.rests = _rests(plant, task.intervals, *task.key, "every")

    def apply(self) -> None:
        task = self.task
        left = self.due_in
        recurs = self.usual < inf
        reading = 0.0 if task.by_calendar else task.unit.running_hours()
        if isnan(left) and not isnan(self.since) and recurs:
            left = self.rests.rest_after(self.since)
        if not isnan(left) and (recurs or task.has_no_clock or not left):
            task.due_at = reading + left
            task.interval_began = reading - (max(self.usual - left, 0.0) if isnan(self.since) else self.since)
            if task.by_calendar:
                task.date_alarm.set(task.due_at)
        if not task.by_calendar and task.due_at <= reading:
            task.fall_due()


class JobUnderWay(InitialCondition):
    job: Job
    task: Task | None
    worked: float
    remaining: float
    needs_part: bool
    rests: Durations

    def __init__(self, job: Job) -> None:
        down = job.unit.plant.scenario.unit_states[job.unit.name].down
        assert down
        self.job = job
        self.task = job if isinstance(job, Task) else None
        self.worked = down.worked
        self.remaining = _or_nan(down.remaining)
        self.needs_part = down.needs_part
        self.rests = _rests(job.unit.plant, job.durations, *job.key)

    def apply(self) -> None:
        job = self.job
        job.work_left = self.rests.rest_after(self.worked) if isnan(self.remaining) else self.remaining
        job.work_in_all = job.work_left + self.worked
        for mode in job.unit.all_modes:
            mode.was_down_at_start = mode.number == job.number
        if self.task:
            self.task.begun = True
            self.task.due = False
            self.task.planner.take_up(self.task)
        job.unit.stop_for(job, WAITING, HELD)
        # Work that has begun has had its call-out and its journey.
        job.team_is_there = self.worked > 0 if job.crew else False
        job.interrupted = job.team_is_there
        if job.shelf and self.needs_part:
            job.shelf.repairs.append(job)
            job.is_short = True
        else:
            job.seek_team()


class Stock(InitialCondition):
    shelf: Shelf
    stock: int  # -1 if it is not given.
    arrivals: list[float]
    leads: Durations

    def __init__(self, shelf: Shelf, name: str, given: state.Stock | None) -> None:
        self.shelf = shelf
        self.stock = given.stock if given else -1
        self.arrivals = sorted(given.arrivals if given else ())
        self.leads = shelf.plant.durations(shelf.plant.scenario.spares[name].lead, name, "lead")

    def apply(self) -> None:
        """Parts are reordered one for one, so each that is missing or awaited must be on order."""
        shelf = self.shelf
        usual = self.shelf.stock
        if self.stock >= 0:
            shelf.stock = self.stock
        elif shelf.repairs:  # a repair would not be waiting if there were a part
            shelf.stock = 0
        for place in range(usual - shelf.stock + len(shelf.repairs)):
            shelf.expect(self.arrivals[place] if place < len(self.arrivals) else self.leads.draw())


class Spell(InitialCondition):
    """A common cause that has been active, or quiet, for a known time."""

    cause: CommonCause
    active: bool
    lasted: float
    rests: Durations

    def __init__(self, cause: CommonCause, given: state.Spell) -> None:
        self.cause = cause
        self.active = given.active
        self.lasted = given.lasted
        self.rests = _rests(cause.plant, cause.repairs if given.active else cause.lives, *cause.key)

    def apply(self) -> None:
        self.cause.begin_period(self.active, -self.lasted, self.rests.rest_after(self.lasted))


class Resting(InitialCondition):
    """A block that stands in reserve."""

    block: Block

    def __init__(self, block: Block) -> None:
        self.block = block

    def apply(self) -> None:
        self.block.called = False


class Running(InitialCondition):
    unit: Unit

    def __init__(self, unit: Unit) -> None:
        self.unit = unit

    def apply(self) -> None:
        self.unit.call()
