"""A fleet by the renewal equations. Each flow is its mass at the points of a fine grid of time."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from functools import lru_cache
from math import ceil, exp

import numpy as np
from scipy import fft

from twin.analytic import distributions, survival
from twin.analytic.solution import Basis, Figure, NoFormulaError, Solution
from twin.results.fleet_metrics import COSTS, COUNTS, planning_years
from twin.results.totals import Floats
from twin.scenario.model import Scenario
from twin.scenario.planning.fleet import FLEET, FleetStudy, Option
from twin.scenario.values.distributions import Law, Uniform
from twin.scenario.values.quantities import YEAR

_SUBSTEPS = 8
_MOST_STEPS = 60_000
# A whole life is followed to this many standard deviations past its mean.
_TAIL = 8


def _convolved(a: Floats, b: Floats) -> Floats:
    """`b` may be several flows, one to a row."""
    size = fft.next_fast_len(2 * len(a), real=True)
    return np.asarray(fft.irfft(fft.rfft(a, size) * fft.rfft(b, size), size)[..., : len(a)])


def _renewed(first: Floats, later: Floats) -> Floats:
    """Solve the renewal equation h = f + g * h by FFT. Damping keeps the transform from wrapping round."""
    size = fft.next_fast_len(4 * len(first), real=True)
    damping = np.exp(-6 * np.arange(len(first)) / len(first))
    transformed = fft.rfft(first * damping, size) / (1 - fft.rfft(later * damping, size))
    return np.asarray(fft.irfft(transformed, size)[: len(first)] / damping)


@dataclass(frozen=True)
class Outcome:
    supply_rate: float  # The units delivered in an hour, at the start.
    flows: dict[str, Floats]


def _per_unit_year(cost: float, unit_years: float) -> float | None:
    return cost / unit_years if unit_years > 1e-9 else None


class Fleet:
    def __init__(self, scenario: Scenario, horizon: float | None = None) -> None:
        assert scenario.fleet_study
        self.study: FleetStudy = scenario.fleet_study
        self.horizon = horizon or scenario.horizon
        study = self.study
        shortest = min(study.shortest_cycle, *study.options.service_life)
        self.steps = min(max(ceil(100 * self.horizon / shortest), 2000), _MOST_STEPS)
        self.step = self.horizon / self.steps
        self.times = np.arange(self.steps + 1) * self.step
        size = self.steps + 2 + round(max(study.units.ages, default=0.0) / self.step)
        if shortest < 10 * self.step or size > 10 * _MOST_STEPS:
            raise NoFormulaError(
                "the horizon, with the oldest age, holds too many repair cycles for the renewal equations"
            )
        self.ages = np.arange(size) * self.step
        self.fine = np.arange(size * _SUBSTEPS + 1) * self.step / _SUBSTEPS
        self.failed_by = lru_cache(maxsize=64)(lambda law, scale: survival.failed_by(law, self.fine / scale))
        self.repairs = lru_cache(maxsize=256)(self._repairs)
        self.ageing = lru_cache(maxsize=256)(self._ageing)
        self.share_before = lru_cache(maxsize=64)(self._share_before)
        self.operating_rate = lru_cache(maxsize=64)(self._operating_rate)
        self.left_of_deliveries = lru_cache(maxsize=256)(self._left_of_deliveries)
        self.weights = np.full(len(self.times), self.step)
        """The span of time that each point stands for."""
        self.worth = np.exp(-study.discount_rate * self.times)
        self.prices = study.price.new * np.exp(-study.price.decline * self.times)
        self.weights[0] /= 2

    def _on_grid(self, cumulative: Floats) -> Floats:
        """Each bit of mass is shared between its two neighbouring points, which keeps the mean."""
        means: Floats = ((cumulative[1:] + cumulative[:-1]) / 2).reshape(-1, _SUBSTEPS).mean(axis=1)
        return np.diff(means, prepend=0.0)

    def _next_repair(self, life: Law, planned: Law, scale: float) -> tuple[Floats, Floats]:
        """The distribution of the time to the next repair: of any kind, and of the emergency kind."""
        fails = self.failed_by(life, scale)
        due = self.failed_by(planned, scale)
        # A failure on the very date of a planned repair is no emergency.
        passed = (
            due
            if distributions.atoms(life) and distributions.atoms(planned)
            else (due + np.append(0.0, due[:-1])) / 2
        )
        emergency = np.cumsum(np.diff(fails, prepend=0.0) * (1 - passed))
        return self._on_grid(1 - (1 - fails) * (1 - due)), self._on_grid(emergency)

    def _repairs(self, life: Law, planned: Law, quality: float) -> tuple[Floats, Floats]:
        """All repairs and the emergency ones, by age, of a unit that never retires."""
        (first, first_emergency), (later, emergency) = (
            self._next_repair(life, planned, q) for q in (1.0, quality)
        )
        every = _renewed(first, later)
        return every, first_emergency + _convolved(every, emergency)

    def _ageing(self, life: Law, age: float) -> tuple[Floats, Floats]:
        """From this age on: retirements, and the chance of being in service."""
        fine = self.fine[: (self.steps + 1) * _SUBSTEPS + 1]
        if distributions.atoms(life):
            gone = (fine >= self._clear_of_edges(life.expected - age)).astype(np.float64)
        else:
            logs = survival.log_survival(life, age + fine)
            gone = -np.expm1(logs - logs[0]) if logs[0] > -np.inf else np.ones_like(fine)
        retiring = self._on_grid(gone)
        serving = 1 - np.cumsum(retiring) + retiring / 2
        serving[0] = 1 - retiring[0]
        return retiring, serving

    def _clear_of_edges(self, date: float) -> float:
        """Move a date off the turn of a year or the horizon, where the grid would split it between both
        sides.
        """
        edge = min(round(date / YEAR) * YEAR, self.horizon, key=lambda edge: abs(edge - date))
        if edge <= 0 or abs(date - edge) > 2 * self.step:
            return date
        return edge + (2 if date >= edge else -2) * self.step

    def _operating_rate(self, age: float) -> Floats:
        """The cost of operation from this age on, as a multiple of the study's operating cost."""
        terms = self.study.operating.age_terms
        years = (age + self.times) / YEAR
        return np.asarray(terms[0] + 2 * terms[1] * years**2 + 2 * terms[2] * years**3)

    def of_one_unit(self, option: Option, life: Law, age: float) -> dict[str, Floats]:
        study = self.study
        retiring, serving = self.ageing(study.service_life(option), age)
        shift = round(age / self.step)
        every, emergency = (
            part[shift : shift + self.steps + 1] * serving
            for part in self.repairs(life, study.planned(option), option.repair.quality)
        )
        hours = serving * self.weights
        if shift:
            every[0] = every[0] / 2
            emergency[0] = emergency[0] / 2
        return {
            "retired": retiring,
            "repairs": every,
            "emergency_repairs": emergency,
            "operating": hours * study.operating.cost * self.operating_rate(age),
            "unit_years": hours / YEAR,
        }

    def _share_before(self, time: float) -> Floats:
        """The share of each point's mass that lies before this time."""
        shares = np.clip((time - self.times) / self.step + 0.5, 0, 1)
        shares[0] = min(2 * time / self.step, 1.0)
        return np.asarray(shares)

    def between(self, flow: Floats, first: float, last: float) -> float:
        return float(flow @ (self.share_before(last) - self.share_before(first)))

    def outcome(self, option: Option) -> Outcome:
        study = self.study
        times = self.times
        names = ("retired", "repairs", "emergency_repairs", "operating", "unit_years")
        flows = {name: np.zeros(len(times)) for name in names}
        for age, count in study.units.cohorts:
            for name, flow in self.of_one_unit(option, study.life_to_failure, age).items():
                flows[name] += count * flow
        rate = self._supply_rate(option, flows["retired"])
        bought = (rate + study.supply.growth * times) * self.weights
        flows["bought"] = bought
        for life, delivered in self.by_vintage(bought):
            of_one = self.of_one_unit(option, life, 0.0)
            for name, flow in zip(of_one, _convolved(delivered, np.array([*of_one.values()])), strict=True):
                flows[name] += flow
        return Outcome(rate, flows | {"purchase": bought * self.prices} | self.priced(option, flows))

    def by_vintage(self, bought: Floats) -> Iterator[tuple[Law, Floats]]:
        """Each life to failure, and the deliveries that have it."""
        study = self.study
        vintages = [(0.0, study.life_to_failure), *((v.begins, v.life_to_failure) for v in study.vintages)]
        for (begins, life), (ends, _) in zip(vintages, [*vintages[1:], (np.inf, None)], strict=True):
            yield life, bought * (self.share_before(ends) - self.share_before(begins))

    def priced(self, option: Option, flows: dict[str, Floats]) -> dict[str, Floats]:
        """The planned repairs, and the money that repairs and retirements move."""
        residual = self.study.residual
        planned = flows["repairs"] - flows["emergency_repairs"]
        return {
            "planned_repairs": planned,
            "resale": flows["retired"]
            * self.prices
            * (residual.share * exp(-residual.decay * option.service_life) + residual.floor),
            "planned": planned * option.repair.planned_cost,
            "emergency": flows["emergency_repairs"] * option.repair.emergency_cost,
        }

    def _left_of_deliveries(self, life: Law) -> tuple[float, float]:
        """The units in service at the end, of a supply of one an hour, and of one that grows at that pace."""
        retiring = self.ageing(life, 0.0)[0]
        steady, growing = (
            self.between(supply - _convolved(supply, retiring), 0, self.horizon)
            for supply in (self.weights, self.weights * self.times)
        )
        return steady, growing

    def _supply_rate(self, option: Option, retired: Floats) -> float:
        study = self.study
        growth = self.study.supply.growth
        end = self.study.units.end
        rate = study.supply.rate or 0.0
        if end is not None:
            steady, growing = self.left_of_deliveries(study.service_life(option))
            left = study.units.start - self.between(retired, 0, self.horizon)
            rate = (end - left - growth * growing) / steady
        lowest = min(rate, rate + growth * self.horizon)
        if lowest * self.horizon < -1e-6:
            why = (
                f"{left:.0f} of the first units still serve at the end, and {end} are wanted; "
                if end is not None
                else ""
            )
            raise NoFormulaError(
                f"{why}the supply would have to be negative, down to {lowest * YEAR:.3g} units a year"
            )
        return max(rate, 0.0)

    def totals(self, outcome: Outcome, first: float, last: float) -> dict[str, float]:
        """Counts and undiscounted costs of a period, and the units in service at its end."""
        flows = outcome.flows
        sums = {name: self.between(flows[name], first, last) for name in COUNTS}
        sums["units_at_end"] = self.study.units.start + self.between(
            flows["bought"] - flows["retired"], 0, last
        )
        return sums | {
            f"{name}_cost": sign * self.between(flows[name], first, last) for name, sign in COSTS.items()
        }

    def size_range(self, outcome: Outcome) -> dict[str, float]:
        units = self.study.units.start + np.cumsum(outcome.flows["bought"] - outcome.flows["retired"])
        units = units[:-1]  # half of the last point lies beyond the horizon
        return {"fewest_units": float(units.min()), "most_units": float(units.max())}

    def figures(self, outcome: Outcome) -> dict[str, float | None]:
        served, discounted = (
            self.between(outcome.flows["unit_years"] * worth, 0, self.horizon) for worth in (1.0, self.worth)
        )
        parts = {
            f"{name}_npv": sign * self.between(outcome.flows[name] * self.worth, 0, self.horizon)
            for name, sign in COSTS.items()
        }
        return {
            "npv": sum(parts.values()),
            "supply_rate": outcome.supply_rate * YEAR,
            **self.totals(outcome, 0, self.horizon),
            **parts,
            "unit_years": served,
            "discounted_unit_years": discounted,
            "mean_units": served * YEAR / self.horizon,
            "cost_per_unit_year": _per_unit_year(sum(parts.values()), discounted),
        }


class WholeLives:
    """The units that a fleet has within its horizon, each followed until it retires, however late that is."""

    def __init__(self, scenario: Scenario, fleet: Fleet) -> None:
        self.fleet = fleet
        study = fleet.study
        longest = max(study.options.service_life) * (1.1 + _TAIL * study.service_life_spread)
        self.lives = Fleet(scenario, longest)

    def _present(self, option: Option, life: Law, age: float) -> Floats:
        """The present values of one unit's repairs and operation, its resale, and its years in service."""
        flows = self.lives.of_one_unit(option, life, age)
        flows |= self.lives.priced(option, flows)
        upkeep = flows["planned"] + flows["emergency"] + flows["operating"]
        return np.asarray(np.array([upkeep, flows["resale"], flows["unit_years"]]) @ self.lives.worth)

    def cost_per_unit_year(self, option: Option, outcome: Outcome) -> float | None:
        fleet = self.fleet
        study = self.fleet.study
        sums = np.zeros(3)
        for age, count in study.units.cohorts:
            sums += count * self._present(option, study.life_to_failure, age)
        for life, delivered in fleet.by_vintage(outcome.flows["bought"] * fleet.worth):
            units = fleet.between(delivered, 0, fleet.horizon)
            # A unit delivered later is also sold later, at the prices of that time.
            sold = fleet.between(delivered * np.exp(-study.price.decline * fleet.times), 0, fleet.horizon)
            sums += np.array([units, sold, units]) * self._present(option, life, 0.0)
        upkeep, resale, unit_years = map(float, sums)
        purchase = fleet.between(outcome.flows["purchase"] * fleet.worth, 0, fleet.horizon)
        return _per_unit_year(purchase + upkeep - resale, unit_years)


def solve_fleet(scenario: Scenario) -> Solution:
    """Solve a fleet study that has one option."""
    fleet = Fleet(scenario)
    study = fleet.study
    option = study.combinations[0]
    outcome = fleet.outcome(option)
    lives = [study.life_to_failure, *(vintage.life_to_failure for vintage in study.vintages)]
    # A fixed date, or the end of a range, can fall on the turn of a year, which the grid blurs.
    smooth = not any(map(distributions.atoms, [study.planned(option), study.service_life(option), *lives]))
    whole = Basis("renewal equations", smooth, grid_error=2e-4)
    yearly = replace(whole, exact=smooth and not any(isinstance(life, Uniform) for life in lives))
    periods: dict[str, Mapping[str, float | None]] = {FLEET: fleet.figures(outcome)} | {
        name: fleet.totals(outcome, *span) for name, span in planning_years(scenario).items()
    }
    return Solution(
        [
            Figure(subject, name, value, whole if subject == FLEET else yearly)
            for subject, values in periods.items()
            for name, value in values.items()
        ]
    )
