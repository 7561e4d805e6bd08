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
    born: float  # The unit's running hours when the part was new.
    breaks_at: float  # The unit's running hours at which it breaks.
    speed: float  # How fast this one wears, as a multiple of the mean.
    speeds: Durations
    loss: float  # The share of the power that it wastes after `after` hours at the mean speed.
    after: float
    exponent: float
    breaking_loss: float  # The loss at which it breaks, or 0 if it never does.
    watchers: list[Task]  # The tasks that fall due by its loss.

    def __init__(self, unit: Unit, name: str, spec: WearPart) -> None:
        super().__init__(unit, name, spec, spec.repair or NO_TIME)
        self.loss = spec.loss * spec.cylinder_factor
        self.after = spec.after
        self.exponent = spec.exponent
        self.breaking_loss = spec.fails_at or 0.0
        self.born = unit.running_hours()
        self.watchers = []
        speed = Lognormal.model_construct(mean=1.0, sd=spec.spread) if spec.spread else Fixed(hours=1.0)
        self.speeds = unit.plant.durations(speed, *self.key, "speed")

    def restore(self, share: float) -> None:
        hours = self.unit.running_hours()
        self.born = hours - (1 - share) * (hours - self.born)
        if share == 1:
            self.speed = self.speeds.draw()
        self.breaks_at = self.hours_at(self.breaking_loss) if self.breaking_loss else inf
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
