"""Why a unit can be down, and the jobs that bring it back."""

from __future__ import annotations

from typing import TYPE_CHECKING

from twin.draws.curves import curve
from twin.results.totals import REPAIR, WAITING
from twin.scenario.station.equipment import FailureMode
from twin.scenario.station.work import Work
from twin.scenario.values.distributions import Law

if TYPE_CHECKING:
    from twin.simulation.crew import Crew
    from twin.simulation.shelf import Shelf
    from twin.simulation.unit import Unit


class Cause:
    """One reason for one unit to give nothing, with its tally."""

    is_repair = True

    def __init__(self, unit: Unit, name: str) -> None:
        self.unit, self.name = unit, name
        self.count = 0
        self.hours = self.blame = 0.0
        unit.causes.append(self)

    def totals(self) -> dict[str, float]:
        return {"count": self.count, "hours": self.hours, "blame": self.blame}


class Job(Cause):
    """A cause that takes work. A unit has at most one job of each kind, so the object is used again."""

    def __init__(self, unit: Unit, name: str, work: Work, duration: Law) -> None:
        super().__init__(unit, name)
        plant = unit.plant
        self.crew: Crew | None = plant.crews[work.crew] if work.crew else None
        self.shelf: Shelf | None = plant.shelves[work.spare] if work.spare else None
        self.cost, self.duration = work.cost, duration
        self.durations = plant.streams.durations(duration, unit.name, name, "work")
        if self.crew:
            self.travels = plant.streams.durations(self.crew.spec.travel, unit.name, name, "travel")
        if self.shelf:
            self.leads = plant.streams.durations(self.shelf.spec.lead, unit.name, name, "lead")
        self.work_left = self.work_in_all = self.queued_at = 0.0
        self.interrupted = self.team_is_there = False

    def work_done(self) -> float:
        unit, now = self.unit, self.unit.clock.now
        done = self.work_in_all - self.work_left
        if not self.crew:
            return done + (now - self.queued_at) * (unit.state != WAITING)
        teams = (team for team in self.crew.teams if team.job is self and not team.travelling)
        return done + sum(team.hours_until(now) for team in teams)

    def take_part(self) -> None:
        """The spare part has come."""
        if self.crew:
            self.crew.call_out(self)
        else:
            self.unit.work_alone(self)

    def may_begin(self) -> bool:
        """Asked when the team is there."""
        return True

    def begin(self) -> None:
        self.unit.enter(REPAIR, self, 0.0, "work")

    def done(self) -> None:
        """What the finished work does to the unit."""


class Mode(Job):
    """A way to fail, with an age of its own. Ages are read off the unit's age, which only grows."""

    def __init__(self, unit: Unit, name: str, spec: FailureMode) -> None:
        super().__init__(unit, name, spec, spec.repair)
        self.restores, self.kijima = spec.restores, spec.kijima
        self.life = curve(spec.life)
        self.life_after_repair = curve(spec.life_after_repair or spec.life)
        self.hazards = unit.plant.streams.hazards(unit.name, name, "life")
        self.born = self.age_after_repair = 0.0
        self.limit = next(self.hazards)
        """The cumulative hazard at which the mode fails next."""
        self.fails_at = self.life.age_at(self.limit)

    def done(self) -> None:
        self.life = life = self.life_after_repair
        unit_age = self.unit.age
        age, hazard = 0.0, next(self.hazards) / self.unit.failure_factor
        if self.restores < 1 or self.kijima == 1:
            kept = self.age_after_repair if self.kijima == 1 else 0.0
            age = self.age_after_repair = kept + (1 - self.restores) * (unit_age - self.born - kept)
            hazard += life.hazard(age)
        self.born, self.limit = unit_age - age, hazard
        self.fails_at = self.born + life.age_at(hazard)

    def restore(self, share: float) -> None:
        """Take away a share of the age before the mode has failed.

        The unspent hazard carries over, which is as good as a new draw. A mode then fails whenever its
        summed hazard passes the same marks under any policy, and so policies share their luck.
        """
        age = self.unit.age - self.born
        unspent = self.limit - self.life.hazard(age)
        age *= 1 - share
        self.age_after_repair *= 1 - share
        self.born = self.unit.age - age
        self.limit = self.life.hazard(age) + (
            unspent if unspent > 0 else next(self.hazards) / self.unit.failure_factor
        )
        self.fails_at = self.born + self.life.age_at(self.limit)

    def rescale(self, ratio: float) -> None:
        """From now on hazard gathers `ratio` times as fast as it did."""
        spent = self.life.hazard(self.unit.age - self.born)
        if self.limit > spent:
            self.limit = spent + (self.limit - spent) / ratio
            self.fails_at = self.born + self.life.age_at(self.limit)
