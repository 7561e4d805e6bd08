"""A fleet under one overhaul plan: a process for each unit, and one for the deliveries."""

from itertools import count
from math import exp, inf, sqrt

import simpy
from simpy.events import ProcessGenerator

from twin.draws.curves import curve
from twin.draws.streams import Streams
from twin.results.fleet_metrics import COSTS, COUNTS, planning_years
from twin.results.log import Log
from twin.results.totals import Key
from twin.scenario.model import TOTAL, Scenario
from twin.scenario.planning.fleet import FLEET
from twin.scenario.values.distributions import Law
from twin.scenario.values.quantities import YEAR

# Gauss's rule of three points on 0..1: exact for the cubic, and all but exact with a year's discount.
_OPERATING_RULE = ((0.5 - sqrt(0.15), 5 / 18), (0.5, 8 / 18), (0.5 + sqrt(0.15), 5 / 18))


class Fleet:
    def __init__(self, scenario: Scenario, seed: int, replication: int, log: Log | None = None) -> None:
        assert scenario.fleet_study
        self.study, self.horizon, self.log = scenario.fleet_study, scenario.horizon, log
        self.option = self.study.combinations[0]
        self.clock, self.streams = simpy.Environment(), Streams(seed, replication)
        self.years = planning_years(scenario)
        self.books = [dict.fromkeys((*COUNTS, *COSTS), 0.0) for _ in self.years]
        self.present = dict.fromkeys(COSTS, 0.0)
        self.names = (f"unit-{number}" for number in count(1))
        for age, units in self.study.units.cohorts:
            for _ in range(units):
                self.clock.process(self.serve(next(self.names), age, self.study.life_to_failure))
        self.clock.process(self.deliver())

    def deliver(self) -> ProcessGenerator:
        """Evenly by the cumulative supply a·t + b·t²/2, with a random phase."""
        study, rate, growth = self.study, self.study.supply.rate or 0.0, self.study.supply.growth
        for supplied in count(exp(-next(self.streams.hazards(FLEET, "phase")))):
            pace_then = rate**2 + 2 * growth * supplied
            time = 2 * supplied / (rate + sqrt(pace_then)) if pace_then > 0 else inf
            if time >= self.horizon:
                return
            yield self.clock.timeout(time - self.clock.now)
            lives = [study.life_to_failure, *(v.life_to_failure for v in study.vintages if v.begins <= time)]
            self.note(name := next(self.names), "bought")
            self.pay("purchase", self.price(), time)
            self.clock.process(self.serve(name, 0.0, lives[-1]))

    def serve(self, name: str, age: float, life: Law) -> ProcessGenerator:
        clock, study, repair = self.clock, self.study, self.option.repair
        born, service_life = clock.now - age, curve(study.service_life(self.option))
        retires = max(
            born
            + service_life.age_at(service_life.hazard(age) + next(self.streams.hazards(name, "service"))),
            clock.now,
        )
        self.operate(born, clock.now, min(retires, self.horizon))
        failures, plans = (
            self.streams.durations(life, name, "life"),
            self.streams.durations(study.planned(self.option), name, "plan"),
        )
        due, scale = born, 1.0
        while True:
            fails, planned = next(failures), next(plans)
            due, scale = due + scale * min(fails, planned), repair.quality
            if due >= retires:
                break
            if due >= 0:  # a unit that begins old has had its earlier repairs already
                yield clock.timeout(due - clock.now)
                kind, cost = (
                    ("emergency", repair.emergency_cost)
                    if fails < planned
                    else ("planned", repair.planned_cost)
                )
                self.note(name, f"{kind}_repairs", "repairs")
                self.pay(kind, cost, due)
        yield clock.timeout(retires - clock.now)
        self.note(name, "retired")
        residual = study.residual
        self.pay(
            "resale",
            self.price()
            * (residual.share * exp(-residual.decay * self.option.service_life) + residual.floor),
            retires,
        )

    def operate(self, born: float, first: float, last: float) -> None:
        cost, (flat, square, cube) = self.study.operating.cost, self.study.operating.age_terms
        for begins, ends in self.years.values():
            if (span := min(ends, last) - (begins := max(begins, first))) > 0:
                for point, weight in _OPERATING_RULE:
                    age = (begins + point * span - born) / YEAR
                    self.pay(
                        "operating",
                        weight * span * cost * (flat + 2 * age**2 * (square + cube * age)),
                        begins + point * span,
                    )

    def price(self) -> float:
        return self.study.price.new * exp(-self.study.price.decline * self.clock.now)

    def _book(self, time: float) -> dict[str, float]:
        return self.books[min(int(time / YEAR), len(self.books) - 1)]

    def note(self, unit: str, event: str, *also: str) -> None:
        for counted in (event, *also):
            self._book(self.clock.now)[counted] += 1
        if self.log:
            self.log.event(
                self.clock.now,
                unit,
                event.removesuffix("s"),
                "retired" if event == "retired" else "running",
                None,
            )

    def pay(self, part: str, amount: float, time: float) -> None:
        self._book(time)[part] += amount
        self.present[part] += amount * exp(-self.study.discount_rate * time)

    def run(self) -> dict[Key, float]:
        self.clock.run(self.horizon)
        totals: dict[Key, float] = {(FLEET, part): value for part, value in self.present.items()}
        units = float(self.study.units.start)
        for year, book in zip(self.years, self.books, strict=True):
            units += book["bought"] - book["retired"]
            totals |= {(year, name): value for name, value in (book | {"units": units}).items()}
        events = sum(book["repairs"] + book["retired"] for book in self.books)
        return totals | {
            (FLEET, "supply_rate"): (self.study.supply.rate or 0.0) * YEAR,
            (TOTAL, "events"): events,
        }
