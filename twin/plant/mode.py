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
    """A mode's age is read off a clock that only goes forward: the unit's age, or the calendar."""

    fails_at: float  # The clock's reading at which it fails next.
    born: float  # The clock's reading at which its own age was zero.
    limit: float  # The cumulative hazard at which it fails next.
    by_calendar: bool
    hazards: Hazards
    life: Distribution  # The distribution in force, which is one of the next two.
    first_life: Distribution
    life_after_repair: Distribution
    restores: float  # The share of age that a repair removes, by Kijima's virtual-age model I or II.
    kijima: int
    age_after_repair: float
    warnings: Durations | None
    warning: float  # For how long signs show before the present life ends.
    follow_up: Task | None  # The task that those signs have called for.
    included_share: float  # The share of its own age that the tasks included in its repair remove.
    regains_first_life: bool
    was_down_at_start: bool
    """Whether its repair was under way at the start, so that the dates of outages allow for it already."""

    def __init__(self, unit: Unit, name: str, spec: FailureMode) -> None:
        super().__init__(unit, name, spec, spec.repair)
        self.restores = spec.restores
        self.kijima = spec.kijima
        self.hazards = unit.plant.hazards(*self.key, "life")
        self.first_life = unit.plant.distribution(spec.life)
        self.life = self.first_life
        self.life_after_repair = unit.plant.distribution(spec.life_after_repair or spec.life)
        self.warnings = unit.plant.durations(spec.warning, *self.key, "warning") if spec.warning else None
        self.rework = Rework(self, spec, spec.rework) if spec.rework else None

    def clock(self) -> float:
        return self.unit.plant.now if self.by_calendar else self.unit.age

    def set_age(self, age: float, limit: float) -> None:
        self.born = self.clock() - age
        self.limit = limit
        self.fails_at = self.born + self.life.age_at(limit)
        if self.by_calendar:
            self.watch()

    def watch(self) -> None:
        """Set an alarm for the failure. Only a hidden mode needs one, since the unit times the others."""

    def next_hazard(self) -> float:
        """Draw the hazard that must gather until the next failure, allowing for the season's factor."""
        hazard = self.hazards.draw()
        factor = self.unit.failure_factor
        return hazard if factor == 1 else hazard / factor

    def strike(self) -> None:
        """Fail now."""
        self.unit.trip(self)

    def finish(self) -> None:
        self.life = self.life_after_repair
        age = 0.0
        limit = self.next_hazard()
        if self.restores < 1 or self.kijima == 1:
            # In Kijima's model I a repair acts only on the age that was gained since the last one.
            kept = self.age_after_repair if self.kijima == 1 else 0.0
            age = kept + (1 - self.restores) * (self.clock() - self.born - kept)
            if self.included_share:
                age = min(age, (1 - self.included_share) * (self.clock() - self.born))
            self.age_after_repair = age
            limit += self.life.hazard_at(age)
        self.set_age(age, limit)
        if self.warnings:
            self.begin_life()
        if self.included_tasks:
            self._do_included_work()
        if self.rework:
            self.rework.follow_job()

    def _do_included_work(self) -> None:
        for task in self.included_tasks:
            task.skip_covered_date()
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
        """Remove a share of the age, and keep the hazard that is still unspent.

        That is as good as a new draw, unless warning signs have given it away. A mode then fails at the same
        marks of summed hazard under any policy, so policies share their random numbers.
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

    # Warning signs and inspections.

    def begin_life(self) -> None:
        """Draw a new life's warning time, and cancel a task that only the old life's signs called for."""
        self.warning = self.warnings.draw() if self.warnings else 0.0
        task = self.follow_up
        self.follow_up = None
        if task and task.has_no_clock and task.planner.active is not task:
            for other in self.unit.all_modes:
                if other.follow_up is task:
                    return
            task.reset()

    def shows_signs(self) -> bool:
        return self.warning > 0 and self.fails_at - self.clock() <= self.warning and self.unit.job is not self

    def reveal(self) -> None:
        """Reveal a hidden failure, if there is one, because the unit is inspected or called to run."""
