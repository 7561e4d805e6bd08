"""A storm, or anything else that takes several units out at once."""

from __future__ import annotations

from typing import TYPE_CHECKING

from simpy.events import ProcessGenerator

from twin.scenario import equipment
from twin.simulation.causes import Cause

if TYPE_CHECKING:
    from twin.simulation.plant import Plant


class CommonCause:
    def __init__(self, plant: Plant, name: str, spec: equipment.CommonCause) -> None:
        self.plant, self.name, self.spec = plant, name, spec
        self.alarm = plant.clock.alarm()
        self.strikes = 0
        plant.clock.process(self.live())

    def reach_units(self) -> None:
        units = sorted(self.plant.scenario.units_in(self.spec.units))
        self.holds = [Cause(self.plant.units[unit], self.name) for unit in units]

    def live(self) -> ProcessGenerator:
        plant, clock = self.plant, self.plant.clock
        calms = plant.streams.durations(self.spec.life, self.name, "life")
        repairs = plant.streams.durations(self.spec.repair, self.name, "work")
        while True:
            self.alarm.set(clock.now + next(calms))
            yield self.alarm.wait()
            self.strikes += 1
            plant.ledger.pay("repair", self.spec.cost, clock.now)
            for hold in self.holds:
                hold.unit.hold(hold)

            self.alarm.set(clock.now + next(repairs))
            yield self.alarm.wait()
            plant.jobs_done += 1
            for hold in self.holds:
                hold.unit.release(hold)

    def totals(self) -> dict[str, float]:
        return {"strikes": self.strikes}
