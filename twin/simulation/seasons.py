"""The turn of the seasons."""

from __future__ import annotations

from typing import TYPE_CHECKING

from simpy.events import ProcessGenerator

from twin.draws.seasons import season_begins

if TYPE_CHECKING:
    from twin.simulation.plant import Plant


class Seasons:
    def __init__(self, plant: Plant) -> None:
        self.plant, self.specs = plant, plant.scenario.seasons
        self.alarm = plant.clock.alarm()
        self.nominal, self.begins = plant.scenario.season_starts, season_begins(plant.scenario, plant.streams)
        self.place = sum(begins <= plant.clock.now for begins in self.begins) - 1
        self.blocks = sorted({block for season in self.specs.values() for block in season.need} | {
            store.by for store in plant.scenario.storage.values()
        })  # fmt: skip
        plant.clock.process(self.turn())

    @property
    def name(self) -> str:
        return self.nominal[self.place].name

    def turn(self) -> ProcessGenerator:
        while True:
            self.alarm.set(self.begins[self.place + 1])
            yield self.alarm.wait()
            self.place += 1
            self.begin()

    def begin(self) -> None:
        plant, season = self.plant, self.specs[self.name]
        for name in self.blocks:
            plant.named[name].set_need(season.need.get(name, plant.scenario.blocks[name].need))
        for store in plant.stores.values():
            store.begin_season(self)
        for name, unit in plant.units.items():
            unit.scale_failures(season.factor_of(plant.scenario.equipment_of[name]))
            if unit.planner and unit.planner.has_work():
                unit.planner.mark()
        if plant.log:
            plant.log.value(plant.clock.now, "total", "season", sorted(self.specs).index(self.name))
