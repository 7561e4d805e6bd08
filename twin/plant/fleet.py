"""A fleet under one overhaul plan: its units, from delivery to retirement."""

from __future__ import annotations

from collections.abc import Iterator
from math import ceil, exp, inf, sqrt

from twin.plant.clock import Alarm, Clock, Process
from twin.plant.distributions import Distribution
from twin.plant.journal import BOUGHT, EMERGENCY_REPAIR, NO_CAUSE, PLANNED_REPAIR, RETIRED
from twin.plant.random_streams import Durations, Stream
from twin.plant.replication import PeriodEnd, Replication
from twin.plant.structs import HORIZON, Struct, total
from twin.results.fleet_metrics import COSTS, planning_years
from twin.results.totals import RUNNING
from twin.scenario.model import TOTAL, Scenario
from twin.scenario.planning.fleet import FLEET, FleetStudy
from twin.scenario.values.quantities import YEAR

PURCHASE, RESALE, PLANNED, EMERGENCY, OPERATING = range(len(COSTS))
# Gauss's rule of three points on 0..1: exact for the cubic, and all but exact with a year's discount.
_OPERATING_RULE = ((0.5 - sqrt(0.15), 5 / 18), (0.5, 8 / 18), (0.5 + sqrt(0.15), 5 / 18))


class PlanningYear(Struct):
    begins: float
    ends: float
    costs: list[float] = total(names=list(COSTS))
    repairs: float = total()
    planned_repairs: float = total()
    emergency_repairs: float = total()
    bought: float = total()
    retired: float = total()
    units: float = total()
    """At its end."""

    def __init__(self, name: str, begins: float, ends: float) -> None:
        self.key, self.begins, self.ends, self.costs = (name,), begins, ends, [0.0] * len(COSTS)


class Accounts(Struct):
    """The prices, and what is paid."""

    years: list[PlanningYear]
    present: list[float] = total(names=list(COSTS))
    supply_rate: float = total()
    unit_years: float = total()
    discounted_unit_years: float = total()
    discount_rate: float
    new_price: float
    decline: float
    residual: float
    """The share of the price of a new unit that a retired one fetches."""
    repair_costs: list[float]
    """Planned, and in an emergency."""
    operating_cost: float
    age_terms: list[float]

    def __init__(self, scenario: Scenario, study: FleetStudy) -> None:
        self.key, self.present, (option, *_) = (FLEET,), [0.0] * len(COSTS), study.combinations
        self.years = [PlanningYear(name, *span) for name, span in planning_years(scenario).items()]
        self.discount_rate, self.new_price, self.decline = (
            study.discount_rate,
            study.price.new,
            study.price.decline,
        )
        self.residual = (
            study.residual.share * exp(-study.residual.decay * option.service_life) + study.residual.floor
        )
        self.repair_costs = [option.repair.planned_cost, option.repair.emergency_cost]
        self.operating_cost, self.age_terms = study.operating.cost, list(study.operating.age_terms)

    def year_at(self, time: float) -> PlanningYear:
        return self.years[min(int(time / YEAR), len(self.years) - 1)]

    def price_at(self, time: float) -> float:
        return self.new_price * exp(-self.decline * time)

    def pay(self, part: int, amount: float, time: float) -> None:
        self.year_at(time).costs[part] += amount
        self.present[part] += amount * exp(-self.discount_rate * time)

    def pay_for_operation(self, born: float, first: float, last: float) -> None:
        flat, square, cube = self.age_terms[0], self.age_terms[1], self.age_terms[2]
        for year in self.years:
            begins = max(year.begins, first)
            span = min(year.ends, last) - begins
            if span > 0:
                self.unit_years += span / YEAR
                for point, weight in _OPERATING_RULE:
                    time = begins + point * span
                    age = (time - born) / YEAR
                    rate = self.operating_cost * (flat + 2 * age**2 * (square + cube * age))
                    self.pay(OPERATING, weight * span * rate, time)
                    self.discounted_unit_years += weight * span / YEAR * exp(-self.discount_rate * time)


class FleetUnit(Process):
    fleet: Fleet
    alarm: Alarm
    age: float
    """When it joins the fleet."""
    service_lives: Durations
    failures: Durations
    plans: Durations
    retires: float
    due: float
    fails: bool
    """When its next repair comes, and whether a failure forces it."""
    number: int

    def __init__(self, fleet: Fleet, study: FleetStudy, name: str, age: float) -> None:
        self.fleet, self.alarm, self.age, self.number = (
            fleet,
            fleet.alarm(self),
            age,
            fleet.names.number(name),
        )
        self.failures = fleet.durations(study.life_to_failure, name, "life")
        self.service_lives = fleet.durations_like(fleet.service_life, name, "service")
        self.plans = fleet.durations_like(fleet.planned, name, "plan")

    def serve(self) -> None:
        fleet = self.fleet
        self.due, self.retires = fleet.now - self.age, fleet.now + self.service_lives.rest_after(self.age)
        fleet.accounts.pay_for_operation(self.due, fleet.now, min(self.retires, fleet.horizon))
        self._plan(1.0)

    def _plan(self, quality: float) -> None:
        """A unit that begins old has had its earlier repairs already."""
        while True:
            fails, planned = self.failures.draw(), self.plans.draw()
            interval, self.fails = quality * min(fails, planned), fails < planned
            self.due = self.due + interval if self.due >= 0 else self.fleet.past_date(self.due, interval)
            if self.due >= 0:
                break
            quality = self.fleet.quality
        self.alarm.set(min(self.due, self.retires))

    def wake(self) -> None:
        now, accounts = self.fleet.now, self.fleet.accounts
        year = accounts.year_at(now)
        if self.due >= self.retires:
            year.retired += 1
            self.note(RETIRED)
            accounts.pay(RESALE, accounts.price_at(now) * accounts.residual, now)
            return
        year.repairs += 1
        year.emergency_repairs += self.fails
        year.planned_repairs += not self.fails
        self.note(EMERGENCY_REPAIR if self.fails else PLANNED_REPAIR)
        accounts.pay(EMERGENCY if self.fails else PLANNED, accounts.repair_costs[int(self.fails)], now)
        self._plan(self.fleet.quality)

    def note(self, event: int) -> None:
        if self.fleet.journal:
            self.fleet.journal.event(self.fleet.now, self.number, event, RUNNING, NO_CAUSE)


class Supply(Process):
    """Deliveries come evenly by the cumulative supply rate·t + growth·t²/2, with a random phase."""

    fleet: Fleet
    alarm: Alarm
    rate: float
    growth: float
    phases: Stream
    supplied: float
    units: list[FleetUnit]
    """As many as can come within the horizon."""
    delivered: int
    vintages: list[Distribution]
    vintage_begins: list[float]

    def __init__(self, fleet: Fleet, study: FleetStudy) -> None:
        self.fleet, self.alarm, self.phases = fleet, fleet.alarm(self), fleet.stream(FLEET, "phase")
        self.rate, self.growth = study.supply.rate or 0.0, study.supply.growth
        last = min(fleet.horizon, -self.rate / self.growth) if self.growth < 0 else fleet.horizon
        numbers = range(
            study.units.start + 1, study.units.start + 2 + ceil(self.rate * last + self.growth * last**2 / 2)
        )
        self.units = [FleetUnit(fleet, study, f"unit-{number}", 0.0) for number in numbers]
        self.vintages = [fleet.distribution(vintage.life_to_failure) for vintage in study.vintages]
        self.vintage_begins = [vintage.begins for vintage in study.vintages]

    def expect(self, supplied: float) -> None:
        self.supplied, pace_then = supplied, self.rate**2 + 2 * self.growth * supplied
        self.alarm.set(2 * supplied / (self.rate + sqrt(pace_then)) if pace_then > 0 else inf)

    def wake(self) -> None:
        now, accounts, unit = self.fleet.now, self.fleet.accounts, self.units[self.delivered]
        self.delivered += 1
        for place in range(len(self.vintages)):
            if self.vintage_begins[place] <= now:
                unit.failures.follow(self.vintages[place])
        accounts.year_at(now).bought += 1
        accounts.pay(PURCHASE, accounts.price_at(now), now)
        unit.note(BOUGHT)
        unit.serve()
        self.expect(self.supplied + 1)


class Fleet(Replication):
    horizon: float
    quality: float
    """Of a repair: the share of a new unit's intervals that a repaired one runs."""
    service_life: Distribution
    planned: Distribution
    accounts: Accounts
    first_units: list[FleetUnit]
    supply: Supply
    events: float = total()

    def __init__(self, scenario: Scenario, clock: Clock) -> None:
        super().__init__(scenario, clock)
        study = scenario.fleet_study
        assert study
        option, self.key, self.now, self.horizon = study.combinations[0], (TOTAL,), 0.0, scenario.horizon
        self.quality, self.accounts = option.repair.quality, Accounts(scenario, study)
        self.service_life, self.planned = map(
            self.distribution, (study.service_life(option), study.planned(option))
        )
        ages = (age for age, count in study.units.cohorts for _ in range(count))
        self.first_units = [
            FleetUnit(self, study, f"unit-{number}", age) for number, age in enumerate(ages, 1)
        ]
        self.supply = Supply(self, study)
        self.period_ends = [PeriodEnd(self.horizon, HORIZON)]

    def accumulators(self, period: int) -> Iterator[Struct]:
        yield from (self, self.accounts, *self.accounts.years)

    def begin(self) -> None:
        for unit in self.first_units:
            unit.serve()
        self.supply.expect(self.supply.phases.uniform())

    def update_period(self, period: int) -> None:
        units, self.accounts.supply_rate = float(len(self.first_units)), self.supply.rate * YEAR
        for year in self.accounts.years:
            units = year.units = units + year.bought - year.retired
            self.events += year.repairs + year.retired
