"""A part whose wear wastes power, and which may break."""

from __future__ import annotations

from itertools import repeat
from math import inf
from typing import TYPE_CHECKING

from twin.scenario.station.drive import WearPart
from twin.scenario.values.distributions import NO_TIME, Lognormal
from twin.simulation.causes import Job

if TYPE_CHECKING:
    from twin.simulation.task import Task
    from twin.simulation.unit import Unit


class Part(Job):
    """Its age is read off the unit's running hours."""

    def __init__(self, unit: Unit, name: str, spec: WearPart) -> None:
        super().__init__(unit, name, spec, spec.repair or NO_TIME)
        self.spec, self.exponent = spec, spec.exponent
        self.watchers: list[Task] = []
        self.speed_law = law = Lognormal.model_construct(mean=1.0, sd=spec.spread)
        self.speeds = (
            unit.plant.streams.durations(law, unit.name, name, "speed") if spec.spread else repeat(1.0)
        )
        self.born = unit.running_hours()
        self.restore(1.0)

    def restore(self, share: float) -> None:
        hours, spec = self.unit.running_hours(), self.spec
        self.born = hours - (1 - share) * (hours - self.born)
        if share == 1:
            self.set_speed(next(self.speeds))
        self.breaks_at = self.hours_at(spec.fails_at) if spec.fails_at else inf
        for task in self.watchers:
            task.reset()

    def set_speed(self, speed: float) -> None:
        self.speed = speed
        self.nominal_loss = speed * self.spec.loss * self.spec.cylinder_factor

    def done(self) -> None:
        self.restore(1.0)

    def loss_at(self, hours: float) -> float:
        return float(self.nominal_loss * (max(hours - self.born, 0.0) / self.spec.after) ** self.exponent)

    def hours_at(self, loss: float) -> float:
        """The unit's running hours at which the part wastes this share."""
        return float(self.born + self.spec.after * (loss / self.nominal_loss) ** (1 / self.exponent))

    def waste_until(self, hours: float) -> float:
        """The integral of the loss since the part was new, in hours of the whole power."""
        return self.loss_at(hours) * (hours - self.born) / (self.exponent + 1)
