"""A storm, or anything else that takes several units out at once."""

from __future__ import annotations

from typing import TYPE_CHECKING

from twin.plant.clock import Alarm, Process
from twin.plant.jobs import Cause
from twin.plant.ledger import REPAIRS
from twin.plant.random_streams import Durations
from twin.plant.structs import total
from twin.scenario.station import equipment

if TYPE_CHECKING:
    from twin.plant.plant import Plant


class CommonCause(Process):
    plant: Plant
    alarm: Alarm
    active: bool
    since: float  # When it last began or ended.
    lives: Durations  # The times from the end of one strike to the next strike.
    repairs: Durations
    holds: list[Cause]  # For each of its units, the cause under which that unit's outage is counted.
    cost: float
    strikes: float = total()

    def __init__(self, plant: Plant, name: str, spec: equipment.CommonCause) -> None:
        self.plant = plant
        self.key = (name,)
        self.alarm = plant.alarm(self)
        self.cost = spec.cost
        self.lives = plant.durations(spec.life, name, "life")
        self.repairs = plant.durations(spec.repair, name, "work")

    def begin_period(self, active: bool, since: float, ends: float) -> None:
        """Begin a strike or a quiet period, which lasts until `ends`."""
        was_active = self.active
        self.active = active
        self.since = since
        for hold in self.holds:
            if active:
                hold.unit.hold(hold)
            elif was_active:
                hold.unit.release(hold)
        self.alarm.set(ends)

    def wake(self) -> None:
        plant = self.plant
        if self.active:
            plant.jobs_done += 1
            self.begin_period(False, plant.now, plant.now + self.lives.draw())
        else:
            self.strikes += 1
            plant.ledger.pay(REPAIRS, self.cost, plant.now)
            self.begin_period(True, plant.now, plant.now + self.repairs.draw())
