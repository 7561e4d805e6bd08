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
    """Values that repeat, counted from the scenario's start; or that are drawn for each step."""

    values: list[float]
    step: float
    lasts: list[int]
    """For how many steps each value holds, so that no alarm rings for nothing."""
    draws: Durations | None
    until: float

    def __init__(self, values: tuple[float, ...], step: float | None, draws: Durations | None = None) -> None:
        self.values, self.draws, self.lasts = list(values), draws, [1] * len(values)
        self.step = step if step and (draws or len(set(values)) > 1) else inf
        for place in reversed(range(len(values) - 1)):
            self.lasts[place] += self.lasts[place + 1] * (values[place] == values[place + 1])

    def value_at(self, time: float) -> float:
        """Also sets `until`, when it next changes."""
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
    amounts: list[Steps]
    """By season."""
    steps: Steps
    amount: float
    is_on: bool = True
    """Not while a season or a full store stops the block."""

    def __init__(self, block: Block, name: str, own: Amount) -> None:
        plant = block.plant

        def steps(amount: Amount, *purpose: str) -> Steps:
            return Steps(
                amount.values,
                amount.step,
                plant.durations(amount.law, name, *purpose) if amount.law else None,
            )

        self.block, self.alarm, self.steps = block, plant.alarm(self), steps(own, "demand")
        self.amounts = [
            steps(spec.demand[name], "demand", season) if name in spec.demand else self.steps
            for season, spec in sorted(plant.scenario.seasons.items())
        ]

    def wake(self) -> None:
        self.amount = self.steps.value_at(self.block.plant.now)
        self.alarm.set(self.steps.until)
        self.switch(self.is_on)

    def switch(self, is_on: bool) -> None:
        self.is_on, amount = is_on, self.amount if is_on else 0.0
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
    loss: float
    rated_at: float
    most: float

    def __init__(self, unit: Unit, spec: capacity.WarmAir) -> None:
        self.unit, self.rated = unit, unit.size
        self.loss, self.rated_at, self.most = spec.loss, spec.rated_at, 1 + spec.most_gain

    def feel(self, kelvin: float) -> None:
        size = self.rated * max(min(1 - self.loss * (kelvin - self.rated_at), self.most), 0.0)
        if size != self.unit.size:
            self.unit.size = size
            self.unit.block.weigh_again()


class Air(Process):
    plant: Plant
    alarm: Alarm
    steps: Steps
    months: list[float]
    """When each begins, from a January on; empty if the temperatures are from a file."""
    month: int
    units: list[AirCooled]

    def __init__(self, plant: Plant, spec: capacity.Air, units: list[AirCooled]) -> None:
        self.plant, self.alarm, self.units = plant, plant.alarm(self), units
        self.steps = Steps(spec.kelvins, spec.step)
        if not spec.step:
            self.months = hours_of([Date(0, 1, 0)], plant.scenario.start, plant.now, plant.scenario.horizon)

    def wake(self) -> None:
        if self.months:
            while self.months[self.month + 1] <= self.plant.now:
                self.month += 1
            kelvin, until = self.steps.values[self.month % 12], self.months[self.month + 1]
        else:
            kelvin = self.steps.value_at(self.plant.now)
            until = self.steps.until
        for unit in self.units:
            unit.feel(kelvin)
        self.alarm.set(until)
