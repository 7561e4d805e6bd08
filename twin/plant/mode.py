"""A failure mode of one unit."""

from __future__ import annotations

from math import inf
from typing import TYPE_CHECKING

from twin.plant.distributions import Distribution
from twin.plant.jobs import Job
from twin.plant.random_streams import Durations, Hazards
from twin.plant.rework import Rework
from twin.scenario.station.equipment import FailureMode

if TYPE_CHECKING:
    from twin.plant.task import Task
    from twin.plant.unit import Unit


class Mode(Job):
    """It has an age of its own, read off a clock that only goes forward: the unit's age, or the calendar."""

    fails_at: float
    born: float
    """That clock's readings at which the mode fails next, and at which its own age was zero."""
    limit: float
    """The cumulative hazard at which it fails next."""
    by_calendar: bool
    hazards: Hazards
    life: Distribution
    first_life: Distribution
    life_after_repair: Distribution
    restores: float
    kijima: int
    age_after_repair: float
    warnings: Durations | None
    warning: float
    """For how long signs show before this life ends."""
    follow_up: Task | None
    """The task that its signs have called for."""
    included_share: float
    """The share of its own age that the tasks which its repair includes remove."""
    regains_first_life: bool
    was_down_at_start: bool
    """Its present repair was under way at the start, so the dates of outages allow for it already."""

    def __init__(self, unit: Unit, name: str, spec: FailureMode) -> None:
        super().__init__(unit, name, spec, spec.repair)
        self.restores, self.kijima = spec.restores, spec.kijima
        self.hazards = unit.plant.hazards(*self.key, "life")
        self.life = self.first_life = unit.plant.distribution(spec.life)
        self.life_after_repair = unit.plant.distribution(spec.life_after_repair or spec.life)
        self.warnings = unit.plant.durations(spec.warning, *self.key, "warning") if spec.warning else None
        self.rework = Rework(self, spec, spec.rework) if spec.rework else None

    def clock(self) -> float:
        return self.unit.plant.now if self.by_calendar else self.unit.age

    def set_age(self, age: float, limit: float) -> None:
        self.born, self.limit = self.clock() - age, limit
        self.fails_at = self.born + self.life.age_at(limit)
        if self.by_calendar:
            self.watch()

    def watch(self) -> None:
        """Where the unit's own alarm does not."""

    def next_hazard(self) -> float:
        hazard, factor = self.hazards.draw(), self.unit.failure_factor
        return hazard if factor == 1 else hazard / factor

    def strike(self) -> None:
        self.unit.trip(self)

    def finish(self) -> None:
        self.life, age, limit = self.life_after_repair, 0.0, self.next_hazard()
        if self.restores < 1 or self.kijima == 1:
            kept = self.age_after_repair if self.kijima == 1 else 0.0
            age = kept + (1 - self.restores) * (self.clock() - self.born - kept)
            if self.included_share:
                age = min(age, (1 - self.included_share) * (self.clock() - self.born))
            self.age_after_repair = age
            limit += self.life.hazard_at(age)
        self.set_age(age, limit)
        if self.warnings:
            self.begin_life()
        if self.lesser:
            self._do_included_work()
        if self.rework:
            self.rework.follow_job()

    def _do_included_work(self) -> None:
        for task in self.lesser:
            task.skip_ripe_date()
            if not self.was_down_at_start:
                task.cancel_next_outage()
        self.was_down_at_start = False
        self.restore_and_reset()
        if self.regains_first_life and self.included_share == 1:
            self.give_back_first_life()
        self.look_as_included()

    def restore(self, share: float) -> None:
        self.take_age(share)

    def take_age(self, share: float) -> None:
        """The unspent hazard carries over, which is as good as a new draw, unless signs have told of it.

        A mode then fails at the same marks of summed hazard under any policy, so policies share their luck.
        """
        age = self.clock() - self.born
        unspent = 0.0 if self.warnings else self.limit - self.life.hazard_at(age)
        age *= 1 - share
        self.age_after_repair *= 1 - share
        self.set_age(age, self.life.hazard_at(age) + (unspent if unspent > 0 else self.next_hazard()))
        if self.warnings:
            self.begin_life()

    def give_back_first_life(self) -> None:
        self.life = self.first_life
        self.set_age(0.0, self.limit)

    def rescale(self, ratio: float) -> None:
        """From now on hazard gathers `ratio` times as fast as it did."""
        spent = self.life.hazard_at(self.clock() - self.born)
        if self.limit > spent and self.fails_at < inf:
            self.limit = spent + (self.limit - spent) / ratio
            self.fails_at = self.born + self.life.age_at(self.limit)
            if self.by_calendar:
                self.watch()

    # Being looked at.

    def begin_life(self) -> None:
        """The signs of the last one are gone, and work that they alone called for is not needed."""
        self.warning = self.warnings.draw() if self.warnings else 0.0
        task, self.follow_up = self.follow_up, None
        if task and task.has_no_clock and task.planner.active is not task:
            for other in self.unit.all_modes:
                if other.follow_up is task:
                    return
            task.reset()

    def shows_signs(self) -> bool:
        return self.warning > 0 and self.fails_at - self.clock() <= self.warning and self.unit.job is not self

    def is_failed(self) -> bool:
        """And not known to be."""
        return False

    def be_seen(self) -> None:
        """A task has found whatever there is to find."""
