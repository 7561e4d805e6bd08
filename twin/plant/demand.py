"""What changes step by step with the calendar: a block's demand, and the air's temperature."""

from __future__ import annotations

from math import floor, inf
from typing import TYPE_CHECKING

from twin.plant.clock import TICK, Alarm, Process
from twin.plant.random_streams import Durations
from twin.plant.structs import Struct
from twin.scenario.maintenance.dates import Date, hours_of
from twin.scenario.station import capacity
from twin.scenario.values.amounts import Amount

if TYPE_CHECKING:
    from twin.plant.block import Block
    from twin.plant.plant import Plant
    from twin.plant.unit import Unit


class Steps(Struct):
    """A step function of time. Its values repeat from the scenario's start, or are drawn for each step."""

    values: list[float]
    step: float
    lasts: list[int]  # For how many steps each value holds, so that no alarm rings for nothing.
    draws: Durations | None
    until: float  # When the value that `value_at` last gave changes.

    def __init__(self, values: tuple[float, ...], step: float | None, draws: Durations | None = None) -> None:
        self.values = list(values)
        self.draws = draws
        self.lasts = [1] * len(values)
        self.step = step if step and (draws or len(set(values)) > 1) else inf
        for place in reversed(range(len(values) - 1)):
            if values[place] == values[place + 1]:
                self.lasts[place] += self.lasts[place + 1]

    def value_at(self, time: float) -> float:
        """Also sets `until`."""
        if self.step == inf:
            self.until = inf
            return self.values[0]
        number = floor((time + TICK) / self.step)
        if self.draws:
            self.until = (number + 1) * self.step
            return self.draws.draw()
        place = number % len(self.values)
        self.until = (number + self.lasts[place]) * self.step
        return self.values[place]


class Demand(Process):
    block: Block
    alarm: Alarm
    amounts: list[Steps]  # The demand in each season.
    steps: Steps  # The demand in the present season.
    amount: float
    is_on: bool = True  # False while a season or a full store stops the block.

    def __init__(self, block: Block, name: str, own: Amount) -> None:
        plant = block.plant

        def steps(amount: Amount, *purpose: str) -> Steps:
            draws = plant.durations(amount.law, name, *purpose) if amount.law else None
            return Steps(amount.values, amount.step, draws)

        self.block = block
        self.alarm = plant.alarm(self)
        self.steps = steps(own, "demand")
        self.amounts = [
            steps(spec.demand[name], "demand", season) if name in spec.demand else self.steps
            for season, spec in sorted(plant.scenario.seasons.items())
        ]

    def wake(self) -> None:
        self.amount = self.steps.value_at(self.block.plant.now)
        self.alarm.set(self.steps.until)
        self.switch(self.is_on)

    def switch(self, is_on: bool) -> None:
        self.is_on = is_on
        amount = self.amount if is_on else 0.0
        self.block.size = amount
        self.block.aim_at(1 if amount else 0, amount)

    def begin_season(self, season: int) -> None:
        if self.amounts[season] is not self.steps:
            self.steps = self.amounts[season]
            self.wake()


class AirCooled(Struct):
    """A unit whose capacity follows the air's temperature."""

    unit: Unit
    rated: float
    loss: float  # The share of the rated capacity that is lost for each kelvin above `rated_at`.
    rated_at: float
    most: float  # The greatest capacity in cold air, as a multiple of the rated one.

    def __init__(self, unit: Unit, spec: capacity.WarmAir) -> None:
        self.unit = unit
        self.rated = unit.size
        self.loss = spec.loss
        self.rated_at = spec.rated_at
        self.most = 1 + spec.most_gain

    def set_temperature(self, kelvin: float) -> None:
        size = self.rated * max(min(1 - self.loss * (kelvin - self.rated_at), self.most), 0.0)
        if size != self.unit.size:
            self.unit.size = size
            self.unit.block.weigh_again()


class Air(Process):
    plant: Plant
    alarm: Alarm
    steps: Steps
    months: list[float]  # When each month begins, from a January on. Empty if temperatures come from a file.
    month: int
    units: list[AirCooled]

    def __init__(self, plant: Plant, spec: capacity.Air, units: list[AirCooled]) -> None:
        self.plant = plant
        self.alarm = plant.alarm(self)
        self.units = units
        self.steps = Steps(spec.kelvins, spec.step)
        if not spec.step:
            self.months = hours_of([Date(0, 1, 0)], plant.scenario.start, plant.now, plant.scenario.horizon)

    def wake(self) -> None:
        if self.months:
            while self.months[self.month + 1] <= self.plant.now:
                self.month += 1
            kelvin = self.steps.values[self.month % 12]
            until = self.months[self.month + 1]
        else:
            kelvin = self.steps.value_at(self.plant.now)
            until = self.steps.until
        for unit in self.units:
            unit.set_temperature(kelvin)
        self.alarm.set(until)
