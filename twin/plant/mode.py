"""A failure mode of one unit."""

from __future__ import annotations

from typing import TYPE_CHECKING

from twin.plant.distributions import Distribution
from twin.plant.jobs import Job
from twin.plant.luck import Stream
from twin.scenario.station.equipment import FailureMode

if TYPE_CHECKING:
    from twin.plant.unit import Unit


class Mode(Job):
    """It has an age of its own, read off the unit's age, which only grows."""

    fails_at: float
    born: float
    """The unit's ages at which the mode fails next, and at which its own age was zero."""
    limit: float
    """The cumulative hazard at which it fails next."""
    hazards: Stream
    life: Distribution
    life_after_repair: Distribution
    restores: float
    kijima: int
    age_after_repair: float

    def __init__(self, unit: Unit, name: str, spec: FailureMode) -> None:
        super().__init__(unit, name, spec, spec.repair)
        self.restores, self.kijima = spec.restores, spec.kijima
        self.hazards = unit.plant.stream(*self.key, "life")
        self.life = unit.plant.distribution(spec.life)
        self.life_after_repair = unit.plant.distribution(spec.life_after_repair or spec.life)

    def set_age(self, age: float, limit: float) -> None:
        self.born, self.limit = self.unit.age - age, limit
        self.fails_at = self.born + self.life.age_at(limit)

    def next_hazard(self) -> float:
        return self.hazards.hazard() / self.unit.failure_factor

    def finish(self) -> None:
        self.life, age, limit = self.life_after_repair, 0.0, self.next_hazard()
        if self.restores < 1 or self.kijima == 1:
            kept = self.age_after_repair if self.kijima == 1 else 0.0
            age = self.age_after_repair = kept + (1 - self.restores) * (self.unit.age - self.born - kept)
            limit += self.life.hazard_at(age)
        self.set_age(age, limit)

    def restore(self, share: float) -> None:
        """The unspent hazard carries over, which is as good as a new draw.

        A mode then fails at the same marks of summed hazard under any policy, so policies share their luck.
        """
        age = self.unit.age - self.born
        unspent = self.limit - self.life.hazard_at(age)
        age *= 1 - share
        self.age_after_repair *= 1 - share
        self.set_age(age, self.life.hazard_at(age) + (unspent if unspent > 0 else self.next_hazard()))

    def rescale(self, ratio: float) -> None:
        """From now on hazard gathers `ratio` times as fast as it did."""
        spent = self.life.hazard_at(self.unit.age - self.born)
        if self.limit > spent:
            self.limit = spent + (self.limit - spent) / ratio
            self.fails_at = self.born + self.life.age_at(self.limit)
