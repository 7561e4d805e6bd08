"""A storm, or anything else that takes several units out at once."""

from __future__ import annotations

from typing import TYPE_CHECKING

from simpy.events import ProcessGenerator

from twin.scenario.station import equipment
from twin.simulation.causes import Cause

if TYPE_CHECKING:
    from twin.simulation.plant import Plant


class CommonCause:
    def __init__(self, plant: Plant, name: str, spec: equipment.CommonCause) -> None:
        self.plant, self.name, self.spec = plant, name, spec
        self.alarm = plant.clock.alarm()
        self.strikes = 0
        self.active, self.since = False, plant.clock.now
        self.calms = plant.streams.durations(spec.life, name, "life")
        self.repairs = plant.streams.durations(spec.repair, name, "work")
        self.alarm.set(self.since + next(self.calms))
        plant.clock.process(self.live())

    def reach_units(self) -> None:
        units = sorted(self.plant.scenario.units_in(self.spec.units))
        self.holds = [Cause(self.plant.units[unit], self.name) for unit in units]

    def open_with(self, active: bool, hours_left: float) -> None:
        self.active = active
        self.alarm.set(hours_left)
        for hold in self.holds if active else ():
            hold.unit.hold(hold)

    def live(self) -> ProcessGenerator:
        plant, clock = self.plant, self.plant.clock
        while True:
            yield self.alarm.wait()
            self.active, self.since = not self.active, clock.now
            if self.active:
                self.strikes += 1
                plant.ledger.pay("repair", self.spec.cost, clock.now)
                for hold in self.holds:
                    hold.unit.hold(hold)
            else:
                plant.jobs_done += 1
                for hold in self.holds:
                    hold.unit.release(hold)
            self.alarm.set(clock.now + next(self.repairs if self.active else self.calms))

    def totals(self) -> dict[str, float]:
        return {"strikes": self.strikes}
