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
    since: float
    calms: Durations
    repairs: Durations
    holds: list[Cause]
    """One for each of its units."""
    cost: float
    strikes: float = total()

    def __init__(self, plant: Plant, name: str, spec: equipment.CommonCause) -> None:
        self.plant, self.key, self.alarm, self.cost = plant, (name,), plant.alarm(self), spec.cost
        self.calms = plant.durations(spec.life, name, "life")
        self.repairs = plant.durations(spec.repair, name, "work")

    def take_turn(self, active: bool, since: float, ends: float) -> None:
        was_active, self.active, self.since = self.active, active, since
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
            self.take_turn(False, plant.now, plant.now + self.calms.draw())
        else:
            self.strikes += 1
            plant.ledger.pay(REPAIRS, self.cost, plant.now)
            self.take_turn(True, plant.now, plant.now + self.repairs.draw())
