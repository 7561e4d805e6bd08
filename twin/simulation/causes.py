"""Why a unit can be down, and the jobs that bring it back."""

from __future__ import annotations

from typing import TYPE_CHECKING

from twin.scenario.equipment import FailureMode, Work
from twin.scenario.laws import Law
from twin.simulation.curves import curve

if TYPE_CHECKING:
    from twin.simulation.crew import Crew
    from twin.simulation.unit import Unit


class Cause:
    """One reason for one unit to give nothing, with its tally."""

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
        self.cost = work.cost
        self.durations = plant.streams.durations(duration, unit.name, name, "work")
        self.work_left = self.queued_at = 0.0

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
        self.fails_at = self.life.age_at(next(self.hazards))

    def done(self) -> None:
        self.life = life = self.life_after_repair
        unit_age = self.unit.age
        age, hazard = 0.0, next(self.hazards)
        if self.restores < 1 or self.kijima == 1:
            kept = self.age_after_repair if self.kijima == 1 else 0.0
            age = self.age_after_repair = kept + (1 - self.restores) * (unit_age - self.born - kept)
            hazard += life.hazard(age)
        self.born = unit_age - age
        self.fails_at = self.born + life.age_at(hazard)
