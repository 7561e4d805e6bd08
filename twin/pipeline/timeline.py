"""Reading an engine's timeline: the stations' outputs, and the causes behind what they lack."""

from __future__ import annotations

from math import inf

from twin.jit.layout import peek
from twin.pipeline.accounts import LossCause, Station
from twin.plant.clock import TICK
from twin.plant.structs import Struct
from twin.scenario.model import Scenario
from twin.scenario.network import wiring
from twin.scenario.pipeline.drivers import hours_down, loss_causes


class Timeline(Struct):
    stations: list[Station]
    by_driver: list[list[Station]]  # The stations that follow each block.
    by_topic: list[list[LossCause]]  # The causes that each negative topic stands for.
    row: int  # The address of the next row, which is three floats of 8 bytes: time, topic and value.
    last_row: int  # The address at which the rows end.
    next_event: float

    def __init__(self, scenario: Scenario, stations: list[Station], blocks: list[str | None]) -> None:
        self.stations = stations
        driven = dict[str, list[Station]]()
        for station, block in zip(stations, blocks, strict=True):
            station.loss_causes = []
            if block:
                driven.setdefault(block, []).append(station)
                station.is_driven = True
                station.down_for = hours_down(scenario, block)
        self.by_driver = [driven.get(driver, []) for driver in wiring.drivers(scenario)]
        self.by_topic = [
            [LossCause(own) for own in driven.get(block, ())] for block, _, _ in loss_causes(scenario)
        ]
        for causes in self.by_topic:
            for cause in causes:
                cause.station.loss_causes.append(cause)

    def read_until(self, instant: float) -> None:
        while self.row < self.last_row and peek(self.row) <= instant + TICK and self._read_row(instant):
            pass

    def _read_row(self, instant: float) -> bool:
        """Take the next row, and return True. A loss from `instant` on has not happened yet, and is left."""
        topic = int(peek(self.row + 8))
        value = peek(self.row + 16)
        if topic >= 0:
            for station in self.by_driver[topic]:
                output = station.coming + value
                station.coming = 0.0 if output < 1e-9 else 1.0 if output > 1 - 1e-9 else output
        elif peek(self.row) >= instant - TICK:
            return False
        else:
            for loss_cause in self.by_topic[abs(topic) - 1]:
                loss_cause.weight += value
        self.row += 24
        return True

    def read_ahead(self) -> None:
        """Read on to the next instant that changes some station's output."""
        while self.row < self.last_row:
            instant = peek(self.row)
            self.next_event = instant
            self.read_until(instant)
            for station in self.stations:
                if abs(station.coming - station.output) > 1e-9:
                    return
            while self.row < self.last_row and peek(self.row + 8) < 0 and peek(self.row) <= instant + TICK:
                self._read_row(inf)
        self.next_event = inf
