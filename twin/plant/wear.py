"""A part whose wear wastes power, and which may break."""

from __future__ import annotations

from math import inf
from typing import TYPE_CHECKING

from twin.plant.jobs import Job
from twin.plant.random_streams import Durations
from twin.scenario.station.drive import WearPart
from twin.scenario.values.distributions import NO_TIME, Fixed, Lognormal

if TYPE_CHECKING:
    from twin.plant.task import Task
    from twin.plant.unit import Unit


class Part(Job):
    born: float
    breaks_at: float
    """In the unit's running hours."""
    speed: float
    """How fast this one wears, against the mean."""
    speeds: Durations
    loss: float
    after: float
    """At the mean speed, it wastes that share after so many hours."""
    exponent: float
    fails_at: float
    """The loss at which it breaks; 0 for never."""
    watchers: list[Task]

    def __init__(self, unit: Unit, name: str, spec: WearPart) -> None:
        super().__init__(unit, name, spec, spec.repair or NO_TIME)
        self.loss, self.after, self.exponent = spec.loss * spec.cylinder_factor, spec.after, spec.exponent
        self.fails_at, self.born, self.watchers = spec.fails_at or 0.0, unit.running_hours(), []
        speed = Lognormal.model_construct(mean=1.0, sd=spec.spread) if spec.spread else Fixed(hours=1.0)
        self.speeds = unit.plant.durations(speed, *self.key, "speed")

    def restore(self, share: float) -> None:
        hours = self.unit.running_hours()
        self.born = hours - (1 - share) * (hours - self.born)
        if share == 1:
            self.speed = self.speeds.draw()
        self.breaks_at = self.hours_at(self.fails_at) if self.fails_at else inf
        for task in self.watchers:
            task.reset()

    def finish(self) -> None:
        self.restore(1.0)

    def loss_at(self, hours: float) -> float:
        return float(self.speed * self.loss * (max(hours - self.born, 0.0) / self.after) ** self.exponent)

    def hours_at(self, loss: float) -> float:
        """The unit's running hours at which the part wastes this share."""
        return float(self.born + self.after * (loss / (self.speed * self.loss)) ** (1 / self.exponent))

    def waste_until(self, hours: float) -> float:
        """The integral of the loss since the part was new, in hours of the whole power."""
        return self.loss_at(hours) * (hours - self.born) / (self.exponent + 1)
