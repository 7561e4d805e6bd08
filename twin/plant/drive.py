"""The energy and fuel that a unit takes while it runs, and the gas that it vents when it stops."""

from __future__ import annotations

from math import exp
from typing import TYPE_CHECKING

from numpy.polynomial.legendre import leggauss

from twin.plant.ledger import EMISSIONS, GAS, WEAR
from twin.plant.structs import Struct, total
from twin.plant.wear import Part
from twin.scenario.station import drive
from twin.scenario.station.equipment import Equipment
from twin.scenario.station.gas import Gas

if TYPE_CHECKING:
    from twin.plant.store import Store
    from twin.plant.unit import Unit

# Gauss's rule on 0..1. Between events, power and discounting are so smooth that it is exact to rounding.
_POINTS, _WEIGHTS = ((leggauss(12)[0] + 1) / 2).tolist(), (leggauss(12)[1] / 2).tolist()


class Duty(Struct):
    """Compression between pressures that follow a store's level, each from empty to full."""

    scale: float
    exponent: float
    suction: list[float]
    discharge: list[float]

    def __init__(self, power: drive.Compression, duty: drive.Duty) -> None:
        self.scale, self.exponent = power.scale(duty), power.exponent
        self.suction, self.discharge = list(drive.ends(duty.suction)), list(drive.ends(duty.discharge))

    def power_at(self, filled: float) -> float:
        suction = self.suction[0] + (self.suction[1] - self.suction[0]) * filled
        discharge = self.discharge[0] + (self.discharge[1] - self.discharge[0]) * filled
        return float(self.scale * ((discharge / suction) ** self.exponent - 1))


class GasPrices(Struct):
    price: float
    co2: float
    methane: float
    """In tonnes for each m³ that is burnt, or vented."""
    co2_price: float
    methane_price: float

    def __init__(self, gas: Gas) -> None:
        self.price, self.co2, self.methane = gas.price, gas.co2, gas.methane
        self.co2_price, self.methane_price = gas.co2_price, gas.methane_price


class Drive(Struct):
    unit: Unit
    parts: list[Part]
    running: bool
    since: float
    energy: float = total()
    wasted: float = total()
    fuel: float = total()
    vented: float = total()
    vent: float
    gas: GasPrices | None
    power: float
    """Unless it follows from a `duty`."""
    duty: Duty | None
    withdrawal: Duty | None
    store: Store | None
    fuel_use: float
    fuel_by_hour: bool
    price: float
    points: list[float]
    weights: list[float]

    def __init__(self, unit: Unit, spec: Equipment) -> None:
        self.unit, self.key, self.since, scenario = unit, unit.key, unit.since, unit.plant.scenario
        self.parts = [Part(unit, name, part) for name, part in sorted(spec.wear.items())]
        self.price, self.points, self.weights = scenario.energy_price, _POINTS, _WEIGHTS
        self.vent, self.gas = spec.vent or 0.0, GasPrices(scenario.gas) if scenario.gas else None
        if spec.fuel_use:
            self.fuel_use, self.fuel_by_hour = spec.fuel_use.amount, spec.fuel_use.per == "h"
        if not isinstance(power := spec.power, drive.Compression):
            self.power = power or 0.0
            return
        self.duty, self.withdrawal = (
            Duty(power, power),
            Duty(power, power.withdrawal) if power.withdrawal else None,
        )
        for name in scenario.stores_of(unit.name)[:1]:
            self.store = unit.plant.named_stores[name]
            self.store.drives.append(self)

    def next_break(self) -> Part | None:
        first: Part | None = None
        for part in self.parts:
            if not first or part.breaks_at < first.breaks_at:
                first = part
        return first

    def switch(self, running: bool) -> None:
        self.update_totals()
        self.running = running
        if self.vent and not running:
            self.vented += self.vent
            if self.gas:
                ledger, now = self.unit.plant.ledger, self.unit.plant.now
                ledger.pay(GAS, self.vent * self.gas.price, now)
                ledger.pay(EMISSIONS, self.vent * self.gas.methane * self.gas.methane_price, now)

    def _power_at(self, time: float) -> float:
        store = self.store
        duty = self.withdrawal if self.withdrawal and store and store.rate < 0 else self.duty
        if not duty:
            return self.power
        return duty.power_at(store.level_at(time) / store.capacity if store else 0.0)

    def update_totals(self) -> None:
        plant, begin = self.unit.plant, self.since
        self.since, span = plant.now, plant.now - begin
        if not self.running or span <= 0:
            return
        steady, power = True, self._power_at(begin)
        if self.store and self.store.flow:
            steady, power = False, 0.0
            for place in range(len(self.points)):
                power += self.weights[place] * self._power_at(begin + self.points[place] * span)
        energy, hours, priced = power * span, self.unit.running_hours(), self.price > 0 and begin >= 0
        for part in self.parts:
            lost_hours, mean, worth = part.waste_until(hours) - part.waste_until(hours - span), power, power
            if not steady or (priced and plant.ledger.decay):
                mean, worth = self._means_under_wear(part, begin, max(hours - span - part.born, 0.0), span)
            if priced:
                plant.ledger.book(WEAR, self.price * lost_hours * mean, self.price * lost_hours * worth)
            self.wasted += lost_hours * mean
            energy += lost_hours * mean
        self.energy += energy
        burnt = self.fuel_use * (span if self.fuel_by_hour else energy)
        self.fuel += burnt
        if self.gas:
            plant.ledger.accrue(GAS, burnt / span * self.gas.price, begin, plant.now)
            plant.ledger.accrue(EMISSIONS, burnt / span * self.gas.co2 * self.gas.co2_price, begin, plant.now)

    def _means_under_wear(self, part: Part, begin: float, age: float, span: float) -> tuple[float, float]:
        """Of the power, and of the discounted power, weighted by the part's loss.

        That weight is not smooth at age zero, but is nearly so in the age's cube root.
        """
        low, high = age ** (1 / 3), (age + span) ** (1 / 3)
        plain = discounted = weights = 0.0
        for place in range(len(self.points)):
            root = low + (high - low) * self.points[place]
            weight, time = (
                self.weights[place] * (root / high) ** (3 * part.exponent + 2),
                begin + (root**3 - age),
            )
            power = weight * self._power_at(time)
            plain += power
            discounted += power * exp(-self.unit.plant.ledger.decay * time)
            weights += weight
        return plain / weights, discounted / weights
