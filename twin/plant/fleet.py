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
# Gauss–Legendre points and weights on 0..1: exact for the cubic cost, and nearly so with a year's discount.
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
    units: float = total()  # The size of the fleet at the end of the year.

    def __init__(self, name: str, begins: float, ends: float) -> None:
        self.key = (name,)
        self.begins = begins
        self.ends = ends
        self.costs = [0.0] * len(COSTS)


class Accounts(Struct):
    """The prices, and what is paid."""

    years: list[PlanningYear]
    present: list[float] = total(names=list(COSTS))  # The costs, discounted to the start.
    supply_rate: float = total()
    unit_years: float = total()
    discounted_unit_years: float = total()
    discount_rate: float
    new_price: float
    decline: float  # The rate at which the price of a new unit falls.
    residual: float  # The share of the price of a new unit that a retired one fetches.
    repair_costs: list[float]  # Of a planned repair, and of an emergency one.
    operating_cost: float
    age_terms: list[float]  # The coefficients of the operating cost's growth with age.

    def __init__(self, scenario: Scenario, study: FleetStudy) -> None:
        option = study.combinations[0]
        self.key = (FLEET,)
        self.present = [0.0] * len(COSTS)
        self.years = [PlanningYear(name, *span) for name, span in planning_years(scenario).items()]
        self.discount_rate = study.discount_rate
        self.new_price = study.price.new
        self.decline = study.price.decline
        self.residual = (
            study.residual.share * exp(-study.residual.decay * option.service_life) + study.residual.floor
        )
        self.repair_costs = [option.repair.planned_cost, option.repair.emergency_cost]
        self.operating_cost = study.operating.cost
        self.age_terms = list(study.operating.age_terms)

    def year_at(self, time: float) -> PlanningYear:
        return self.years[min(int(time / YEAR), len(self.years) - 1)]

    def price_at(self, time: float) -> float:
        return self.new_price * exp(-self.decline * time)

    def pay(self, part: int, amount: float, time: float) -> None:
        self.year_at(time).costs[part] += amount
        self.present[part] += amount * exp(-self.discount_rate * time)

    def pay_for_operation(self, born: float, first: float, last: float) -> None:
        """Pay in advance for a unit's operation from `first` to `last`, which nothing can change."""
        flat = self.age_terms[0]
        square = self.age_terms[1]
        cube = self.age_terms[2]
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
    age: float  # Its age when it joins the fleet.
    service_lives: Durations
    failures: Durations
    plans: Durations
    retires: float
    due: float  # When its next repair comes.
    fails: bool  # Whether a failure forces that repair.
    number: int

    def __init__(self, fleet: Fleet, study: FleetStudy, name: str, age: float) -> None:
        self.fleet = fleet
        self.alarm = fleet.alarm(self)
        self.age = age
        self.number = fleet.names.number(name)
        self.failures = fleet.durations(study.life_to_failure, name, "life")
        self.service_lives = fleet.durations_like(fleet.service_life, name, "service")
        self.plans = fleet.durations_like(fleet.planned, name, "plan")

    def serve(self) -> None:
        """Join the fleet."""
        fleet = self.fleet
        self.due = fleet.now - self.age
        self.retires = fleet.now + self.service_lives.rest_after(self.age)
        fleet.accounts.pay_for_operation(self.due, fleet.now, min(self.retires, fleet.horizon))
        self._plan(1.0)

    def _plan(self, quality: float) -> None:
        """Draw the next repair. A unit that begins old first passes those that lie before the start."""
        while True:
            fails = self.failures.draw()
            planned = self.plans.draw()
            interval = quality * min(fails, planned)
            self.fails = fails < planned
            self.due = self.due + interval if self.due >= 0 else self.fleet.past_date(self.due, interval)
            if self.due >= 0:
                break
            quality = self.fleet.quality
        self.alarm.set(min(self.due, self.retires))

    def wake(self) -> None:
        now = self.fleet.now
        accounts = self.fleet.accounts
        year = accounts.year_at(now)
        if self.due >= self.retires:
            year.retired += 1
            self.note(RETIRED)
            accounts.pay(RESALE, accounts.price_at(now) * accounts.residual, now)
            return
        year.repairs += 1
        if self.fails:
            year.emergency_repairs += 1
            self.note(EMERGENCY_REPAIR)
            accounts.pay(EMERGENCY, accounts.repair_costs[1], now)
        else:
            year.planned_repairs += 1
            self.note(PLANNED_REPAIR)
            accounts.pay(PLANNED, accounts.repair_costs[0], now)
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
    supplied: float  # The cumulative supply at which the next unit comes.
    units: list[FleetUnit]  # As many as can come within the horizon, since compiled code makes no objects.
    delivered: int
    vintages: list[Distribution]
    vintage_begins: list[float]

    def __init__(self, fleet: Fleet, study: FleetStudy) -> None:
        self.fleet = fleet
        self.alarm = fleet.alarm(self)
        self.phases = fleet.stream(FLEET, "phase")
        self.rate = study.supply.rate or 0.0
        self.growth = study.supply.growth
        last = min(fleet.horizon, -self.rate / self.growth) if self.growth < 0 else fleet.horizon
        most = ceil(self.rate * last + self.growth * last**2 / 2) + 1
        numbers = range(study.units.start + 1, study.units.start + 1 + most)
        self.units = [FleetUnit(fleet, study, f"unit-{number}", 0.0) for number in numbers]
        self.vintages = [fleet.distribution(vintage.life_to_failure) for vintage in study.vintages]
        self.vintage_begins = [vintage.begins for vintage in study.vintages]

    def expect(self, supplied: float) -> None:
        """Set the alarm for when the cumulative supply reaches this value, by solving the quadratic."""
        self.supplied = supplied
        pace_then = self.rate**2 + 2 * self.growth * supplied
        self.alarm.set(2 * supplied / (self.rate + sqrt(pace_then)) if pace_then > 0 else inf)

    def wake(self) -> None:
        now = self.fleet.now
        accounts = self.fleet.accounts
        unit = self.units[self.delivered]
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
    quality: float  # The share of a new unit's intervals that a repaired one runs.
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
        option = study.combinations[0]
        self.key = (TOTAL,)
        self.now = 0.0
        self.horizon = scenario.horizon
        self.quality = option.repair.quality
        self.accounts = Accounts(scenario, study)
        self.service_life = self.distribution(study.service_life(option))
        self.planned = self.distribution(study.planned(option))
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
        units = float(len(self.first_units))
        self.accounts.supply_rate = self.supply.rate * YEAR
        for year in self.accounts.years:
            units = units + year.bought - year.retired
            year.units = units
            self.events += year.repairs + year.retired
