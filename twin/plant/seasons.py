"""The turn of the seasons."""

from __future__ import annotations

from typing import TYPE_CHECKING

from twin.model.resolved import model_of
from twin.plant.clock import Alarm, Process
from twin.plant.random_streams import Stream
from twin.plant.structs import Struct
from twin.scenario.model import TOTAL
from twin.scenario.start.opening import season_windows

if TYPE_CHECKING:
    from twin.plant.block import Block
    from twin.plant.plant import Plant


class Season(Struct):
    dates: Stream
    needs: list[int]  # The need of each of `Seasons.blocks`.
    factors: list[float]  # The factor on each unit's hazard of failure.

    def __init__(self, plant: Plant, name: str, blocks: list[str]) -> None:
        scenario = plant.scenario
        spec = plant.scenario.seasons[name]
        self.dates = plant.stream(name, "date")
        self.needs = [model_of(scenario).blocks[block].need_in(name) for block in blocks]
        self.factors = [spec.factor_of(kind) for _, kind in sorted(scenario.equipment_of.items())]


class Seasons(Process):
    plant: Plant
    alarm: Alarm
    year: list[Season]  # The seasons in the order of their names, which numbers them.
    blocks: list[Block]  # The blocks whose need a season or a store can change.
    numbers: list[int]  # For each change of season in turn, the season that begins.
    nominal: list[float]  # When each change is meant to come.
    earliest: list[float]  # The window within which its date is drawn.
    latest: list[float]
    begins: list[float]  # When it does come in this replication.
    place: int = -1  # The index of the last change that has come.
    topic: int
    ruled: tuple[str, ...]  # The names of `blocks`.

    def __init__(self, plant: Plant) -> None:
        scenario = plant.scenario
        names = sorted(plant.scenario.seasons)
        self.plant = plant
        self.alarm = plant.alarm(self)
        self.topic = plant.names.number(TOTAL, "season")
        needed = {block for season in scenario.seasons.values() for block in season.need}
        self.ruled = tuple(sorted(needed | {store.by for store in scenario.storage.values()}))
        self.year = [Season(plant, name, list(self.ruled)) for name in names]
        self.numbers = [names.index(name) for _, name in scenario.season_starts]
        self.nominal = [hours for hours, _ in scenario.season_starts]
        windows = list(season_windows(scenario))
        self.earliest = [earliest for earliest, _ in windows]
        self.latest = [latest for _, latest in windows]
        self.begins = list(self.nominal)

    def present(self) -> int:
        return self.numbers[self.place]

    def draw_dates(self) -> None:
        for place in range(len(self.begins)):
            share = self.year[self.numbers[place]].dates.uniform()
            self.begins[place] = self.earliest[place] + (self.latest[place] - self.earliest[place]) * share
            if self.begins[place] <= self.plant.now:
                self.place += 1

    def wake(self) -> None:
        self.place += 1
        self.begin()

    def begin(self) -> None:
        plant = self.plant
        season = self.year[self.present()]
        for demand in plant.demands:
            demand.begin_season(self.present())
        for place in range(len(self.blocks)):
            self.blocks[place].set_need(season.needs[place])
        for store in plant.stores:
            store.begin_season(self)
        for place in range(len(plant.units)):
            unit = plant.units[place]
            unit.scale_failures(season.factors[place])
            if unit.planner and unit.planner.has_work():
                unit.planner.mark()
        plant.note(self.topic, self.present())
        self.alarm.set(self.begins[self.place + 1])
