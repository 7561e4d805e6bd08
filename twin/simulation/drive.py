"""The energy and fuel that a unit takes while it runs."""

from __future__ import annotations

from collections.abc import Callable
from math import exp
from typing import TYPE_CHECKING

from numpy.polynomial.legendre import leggauss

from twin.scenario.station.drive import Compression, ends
from twin.scenario.station.equipment import Equipment
from twin.simulation.wear import Part

if TYPE_CHECKING:
    from twin.simulation.unit import Unit

# Gauss's rule on 0..1. Between events, power and discounting are so smooth that it is exact to rounding.
_POINTS, _WEIGHTS = leggauss(12)
GAUSS = [(float(point + 1) / 2, float(weight) / 2) for point, weight in zip(_POINTS, _WEIGHTS, strict=True)]


class Drive:
    def __init__(self, unit: Unit, spec: Equipment) -> None:
        self.unit, self.plant, self.spec = unit, unit.plant, spec
        self.parts = [Part(unit, name, part) for name, part in sorted(spec.wear.items())]
        self.running, self.since = False, unit.clock.now
        self.energy = self.wasted = self.fuel = 0.0
        stores = self.plant.scenario.stores_of(unit.name) if isinstance(spec.power, Compression) else []
        self.store = self.plant.stores[stores[0]] if stores else None
        if self.store:
            self.store.drives.append(self)

    def next_break(self) -> Part | None:
        return min(self.parts, key=lambda part: part.breaks_at, default=None)

    def switch(self, running: bool) -> None:
        self.book()
        self.running = running

    def power_at(self, time: float) -> float:
        power, store = self.spec.power, self.store
        if not isinstance(power, Compression):
            return power or 0.0
        duty = power.withdrawal if power.withdrawal and store and store.rate < 0 else power
        filled = store.level_at(time) / store.spec.capacity if store else 0.0
        suction, discharge = (
            low + (high - low) * filled for low, high in (ends(duty.suction), ends(duty.discharge))
        )
        return float(power.scale(duty) * ((discharge / suction) ** power.exponent - 1))

    def book(self) -> None:
        begin, self.since = self.since, self.unit.clock.now
        span = self.since - begin
        if not self.running or span <= 0:
            return
        steady = not (self.store and self.store.flow)
        power = self.power_at(begin) if steady else sum(w * self.power_at(begin + x * span) for x, w in GAUSS)
        energy = power * span
        for part in self.parts:
            energy += self._book_waste(part, begin, span, power if steady else None)
        self.energy += energy
        if fuel := self.spec.fuel_use:
            self.fuel += fuel.amount * (span if fuel.per == "h" else energy)

    def _book_waste(self, part: Part, begin: float, span: float, power: float | None) -> float:
        hours, ledger = self.unit.running_hours(), self.plant.ledger
        lost_hours = part.waste_until(hours) - part.waste_until(hours - span)
        age = max(hours - span - part.born, 0.0)
        if power is None:
            power = _mean_under_wear(lambda t: self.power_at(begin + t), age, span, part.exponent)
        wasted = present = lost_hours * power
        if (price := self.plant.scenario.energy_price) and begin >= 0:
            if decay := ledger.decay:

                def worth(t: float) -> float:
                    return self.power_at(begin + t) * exp(-decay * (begin + t))

                present = lost_hours * _mean_under_wear(worth, age, span, part.exponent)
            ledger.book("wear", price * wasted, price * present)
        self.wasted += wasted
        return wasted

    def totals(self) -> dict[str, float]:
        self.book()
        return {"energy": self.energy, "wasted": self.wasted, "fuel": self.fuel}


def _mean_under_wear(smooth: Callable[[float], float], age: float, span: float, exponent: float) -> float:
    """The mean of `smooth` over 0..span, weighted by (age + t)^exponent.

    The weight is not smooth at age zero, but is nearly so in the age's cube root.
    """
    low, high = age ** (1 / 3), (age + span) ** (1 / 3)
    total = weights = 0.0
    for point, weight in GAUSS:
        root = low + (high - low) * point
        weight *= (root / high) ** (3 * exponent + 2)
        total += weight * smooth(root**3 - age)
        weights += weight
    return total / weights
