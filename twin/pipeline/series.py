"""A demand or a station's share of its power, step by step over the horizon."""

from __future__ import annotations

from math import ceil, inf

import numpy as np

from twin.plant.clock import TICK
from twin.plant.distributions import derived
from twin.plant.random_streams import Durations
from twin.plant.structs import Struct
from twin.results.totals import Floats
from twin.scenario.model import Scenario
from twin.scenario.station.capacity import WarmAir
from twin.scenario.values.amounts import Amount


class Series(Struct):
    values: list[float]
    ends: list[float]  # When each value ceases to hold. The last holds for ever.
    draws: Durations | None
    label: int  # The stream's label, kept so that it can be opened again for each replication.
    place: int

    def __init__(self, values: Floats, ends: Floats, draws: Durations | None = None) -> None:
        # Equal neighbours are merged, unless the values are still to be drawn.
        changes = np.append((values[1:] != values[:-1]) | bool(draws), True)
        self.values = values[changes].tolist()
        self.ends = [*ends[changes][:-1].tolist(), inf]
        self.draws = draws
        self.label = draws.counter if draws else 0

    def draw(self, key: int) -> None:
        if self.draws:
            self.draws.counter = self.label
            self.draws.open(key)
            for place in range(len(self.values)):
                self.values[place] = self.draws.draw()

    def value_at(self, time: float) -> float:
        """Times must be asked for in ascending order, until `place` is set back."""
        while self.ends[self.place] <= time + TICK:
            self.place += 1
        return self.values[self.place]

    def until(self) -> float:
        return self.ends[self.place]


def constant(value: float) -> Series:
    return Series(np.array([value]), np.array([inf]))


def _repeated(values: Floats, step: float, horizon: float, draws: Durations | None = None) -> Series:
    count = ceil(horizon / step)
    return Series(np.resize(values, count), step * np.arange(1.0, count + 1), draws)


def demands(amount: Amount, horizon: float, *owner: str) -> Series:
    if not amount.step:
        return constant(amount.mean)
    draws = Durations(derived(amount.law), *owner, "demand") if amount.law else None
    return _repeated(np.array(amount.values or [0.0]), amount.step, horizon, draws)


def power_shares(warm_air: WarmAir | None, scenario: Scenario, horizon: float) -> Series:
    air = scenario.air_temperature
    if not (warm_air and air):
        return constant(1.0)
    shares = np.array([warm_air.share_at(kelvin) for kelvin in air.kelvins])
    if air.step:
        return _repeated(shares, air.step, horizon)
    months = scenario.months
    return Series(shares[[month.month - 1 for month in months]], np.array([month.ends for month in months]))
