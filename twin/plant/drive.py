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

# Gauss–Legendre quadrature on 0..1. Between events, power and discounting are smooth enough to make it exact.
_POINTS = ((leggauss(12)[0] + 1) / 2).tolist()
_WEIGHTS = (leggauss(12)[1] / 2).tolist()


class Duty(Struct):
    """Compression between two pressures that follow a store's level."""

    scale: float
    exponent: float
    suction: list[float]  # With the store empty, and with it full.
    discharge: list[float]  # Likewise.

    def __init__(self, power: drive.Compression, duty: drive.Duty) -> None:
        self.scale = power.scale(duty)
        self.exponent = power.exponent
        self.suction = list(drive.ends(duty.suction))
        self.discharge = list(drive.ends(duty.discharge))

    def power_at(self, filled: float) -> float:
        suction = self.suction[0] + (self.suction[1] - self.suction[0]) * filled
        discharge = self.discharge[0] + (self.discharge[1] - self.discharge[0]) * filled
        return float(self.scale * ((discharge / suction) ** self.exponent - 1))


class GasPrices(Struct):
    price: float
    co2: float  # Tonnes for each m³ that is burnt.
    methane: float  # Tonnes for each m³ that is vented.
    co2_price: float
    methane_price: float

    def __init__(self, gas: Gas) -> None:
        self.price = gas.price
        self.co2 = gas.co2
        self.methane = gas.methane
        self.co2_price = gas.co2_price
        self.methane_price = gas.methane_price


class Drive(Struct):
    unit: Unit
    parts: list[Part]
    running: bool
    since: float  # When the totals were last brought up to date.
    energy: float = total()
    wasted: float = total()  # The part of the energy that is due to wear.
    fuel: float = total()
    vented: float = total()
    vent: float  # The gas that is vented at each stop.
    gas: GasPrices | None
    power: float  # Used where there is no `duty`.
    duty: Duty | None
    withdrawal: Duty | None  # The duty while gas is taken out of the store, if that differs.
    store: Store | None
    fuel_use: float
    fuel_by_hour: bool  # Whether `fuel_use` is for an hour of running, and not for a unit of energy.
    price: float
    points: list[float]
    """Those of the quadrature rule, as fields because compiled code cannot read a global list."""
    weights: list[float]

    def __init__(self, unit: Unit, spec: Equipment) -> None:
        self.unit = unit
        self.key = unit.key
        self.since = unit.since
        scenario = unit.plant.scenario
        self.parts = [Part(unit, name, part) for name, part in sorted(spec.wear.items())]
        self.price = scenario.energy_price
        self.points = _POINTS
        self.weights = _WEIGHTS
        self.vent = spec.vent or 0.0
        self.gas = GasPrices(scenario.gas) if scenario.gas else None
        if spec.fuel_use:
            self.fuel_use = spec.fuel_use.amount
            self.fuel_by_hour = spec.fuel_use.per == "h"
        power = spec.power
        if not isinstance(power, drive.Compression):
            self.power = power or 0.0
            return
        self.duty = Duty(power, power)
        self.withdrawal = Duty(power, power.withdrawal) if power.withdrawal else None
        if stores := scenario.stores_of(unit.name):
            self.store = unit.plant.named_stores[stores[0]]
            self.store.drives.append(self)

    def next_break(self) -> Part | None:
        """The wear part that will break first."""
        first: Part | None = None
        for part in self.parts:
            if not first or part.breaks_at < first.breaks_at:
                first = part
        return first

    def switch(self, running: bool) -> None:
        """The unit has started or stopped running."""
        self.update_totals()
        self.running = running
        if self.vent and not running:
            self.vented += self.vent
            if self.gas:
                ledger = self.unit.plant.ledger
                now = self.unit.plant.now
                ledger.pay(GAS, self.vent * self.gas.price, now)
                ledger.pay(EMISSIONS, self.vent * self.gas.methane * self.gas.methane_price, now)

    def _power_at(self, time: float) -> float:
        store = self.store
        duty = self.withdrawal if self.withdrawal and store and store.rate < 0 else self.duty
        if not duty:
            return self.power
        return duty.power_at(store.level_at(time) / store.capacity if store else 0.0)

    def update_totals(self) -> None:
        plant = self.unit.plant
        begin = self.since
        self.since = plant.now
        span = plant.now - begin
        if not self.running or span <= 0:
            return
        steady = True
        power = self._power_at(begin)
        if self.store and self.store.flow:
            steady = False
            power = 0.0
            for place in range(len(self.points)):
                power += self.weights[place] * self._power_at(begin + self.points[place] * span)
        energy = power * span
        hours = self.unit.running_hours()
        priced = self.price > 0 and begin >= 0
        for part in self.parts:
            lost_hours = part.waste_until(hours) - part.waste_until(hours - span)
            mean = power
            discounted = power
            if not steady or (priced and plant.ledger.decay):
                age = max(hours - span - part.born, 0.0)
                mean, discounted = self._means_under_wear(part, begin, age, span)
            if priced:
                plant.ledger.book(WEAR, self.price * lost_hours * mean, self.price * lost_hours * discounted)
            self.wasted += lost_hours * mean
            energy += lost_hours * mean
        self.energy += energy
        burnt = self.fuel_use * (span if self.fuel_by_hour else energy)
        self.fuel += burnt
        if self.gas:
            plant.ledger.accrue(GAS, burnt / span * self.gas.price, begin, plant.now)
            plant.ledger.accrue(EMISSIONS, burnt / span * self.gas.co2 * self.gas.co2_price, begin, plant.now)

    def _means_under_wear(self, part: Part, begin: float, age: float, span: float) -> tuple[float, float]:
        """The mean power and the mean discounted power over a span, weighted by the part's loss.

        The loss is not smooth at age zero, so the quadrature runs over the cube root of the age, in which it
        nearly is.
        """
        low = age ** (1 / 3)
        high = (age + span) ** (1 / 3)
        plain = 0.0
        discounted = 0.0
        weights = 0.0
        for place in range(len(self.points)):
            root = low + (high - low) * self.points[place]
            weight = self.weights[place] * (root / high) ** (3 * part.exponent + 2)
            time = begin + (root**3 - age)
            power = weight * self._power_at(time)
            plain += power
            discounted += power * exp(-self.unit.plant.ledger.decay * time)
            weights += weight
        return plain / weights, discounted / weights
