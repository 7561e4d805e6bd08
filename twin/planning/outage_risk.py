"""A quick model of what an hour of planned stops costs: the other units fail independently."""

import datetime
from collections import defaultdict
from functools import cache
from math import log
from statistics import fmean
from typing import NamedTuple

import numpy as np

from twin.model.resolved import model_of
from twin.planning.outage_jobs import DAY, days_in, midnight
from twin.planning.outage_line import Flows, SteadyLine
from twin.planning.usage import Usage
from twin.plant.distributions import derived
from twin.scenario.model import Scenario
from twin.scenario.network import wiring
from twin.scenario.seasonal.calendar import season_at
from twin.scenario.start.opening import repairs_of
from twin.scenario.values.amounts import Amount

Place = tuple[str, str]
"""A block and an equipment: units of one place are alike."""
Chances = dict[float, float]
_SHARES = (np.arange(12) + 0.5) / 12
_LEVELS_OF_A_LINE = 4


class Conditions(NamedTuple):
    """Of a kind of day. Demands are lists of equally likely ones."""

    season: str
    kelvin: float
    block_demands: tuple[tuple[float, ...], ...]
    line_demands: tuple[tuple[Flows, ...], ...]


class Work(NamedTuple):
    """What is under way, in sorted order."""

    out: tuple[Place, ...] = ()
    busy: tuple[tuple[str, float], ...] = ()
    """The crews that have no team left for repairs, and for how many hours that has been so."""


class RiskModel:
    """Its losses are in what the `objective` counts: money, lost output, hours short, or gas unserved."""

    def __init__(self, plant: Scenario, usage: Usage, objective: str) -> None:
        self.plant, self.usage, self.objective, self.days = plant, usage, objective, days_in(plant)
        self.by_cost = objective in ("cost", "npv")
        self.demanding = sorted(name for name, block in plant.blocks.items() if block.demand)
        self.inside = {name: frozenset(plant.structure.beneath(name)) for name in plant.blocks}
        self.lines = {name: SteadyLine(route) for name, route in plant.routes.items()}
        self._levels = cache(_levels)
        found: dict[Conditions, int] = {}
        self.kind_of_day = [found.setdefault(self._conditions(day), len(found)) for day in range(self.days)]
        self.conditions = list(found)
        self.calls = {kind: self._calls(kind) for kind in plant.equipment}
        self._choose_what_counts()
        self.output, self.loss, self.available = (
            cache(self._output),
            cache(self._loss),
            cache(self._available),
        )

    def _choose_what_counts(self) -> None:
        plant = self.plant
        self.blocks = [name for name, b in plant.blocks.items() if b.downtime_cost or b.shortage_cost]
        self.prices = {
            name: prices
            for name, route in plant.routes.items()
            if any(prices := tuple(route.line.deliveries[own].shortage_cost for own in route.deliveries))
        }
        self.is_priced = self.by_cost and bool(self.blocks or self.prices)
        # With no price on it, lost output only breaks ties.
        self.weight = 1e-9 if self.by_cost and not self.is_priced else 1.0
        if self.is_priced:
            return
        if plant.pipelines and (self.by_cost or self.objective == "unserved"):
            chief = wiring.chief_network(plant)
            self.blocks, self.prices = [], {chief: (1.0,) * len(plant.routes[chief].deliveries)}
        else:
            self.blocks, self.prices = [plant.headline or ""], {}

    def _calls(self, kind: str) -> dict[str, float]:
        """How often in an hour a unit calls each crew whose tasks do not give way to repairs."""
        calls: dict[str, float] = defaultdict(float)
        for cause, repair in repairs_of(self.plant, self.plant.units[kind][0]).items():
            if (
                repair.crew
                and not self.plant.crews[repair.crew].preempt
                and cause in self.usage.failures[kind]
            ):
                calls[repair.crew] += self.usage.failures[kind][cause].rate
        return dict(calls)

    def place_of(self, unit: str) -> Place:
        return self.plant.structure.parent.get(unit, ""), self.plant.equipment_of[unit]

    def season_on(self, day: int) -> str:
        return season_at(self.plant.season_starts, midnight(self.plant) + DAY * (day + 0.5))

    def _conditions(self, day: int) -> Conditions:
        plant, season, begins = self.plant, self.season_on(day), midnight(self.plant) + DAY * day
        kelvin, demands = 0.0, []
        if air := plant.air_temperature:
            month = (plant.start + datetime.timedelta(hours=begins)).month
            kelvin = round(fmean(_on(air.kelvins, air.step, begins)) if air.step else air.kelvins[month - 1])
        for name in self.demanding:
            amount = model_of(plant).blocks[name].demand_in(season)
            assert amount
            levels = self._levels_on(amount, begins)
            demands.append(tuple(float(f"{level:.3g}") if amount.step else level for level in levels))
        flows = tuple(self._flows(name, begins) for name in self.lines)
        return Conditions(season, kelvin, tuple(demands), flows)

    def _levels_on(self, amount: Amount, begins: float) -> list[float]:
        return sorted(self._levels(amount) if amount.law else _on(amount.values, amount.step, begins))

    def _flows(self, line: str, begins: float) -> tuple[Flows, ...]:
        """The deliveries are taken to be high together. Few and round levels keep the solutions few."""
        route, columns = self.plant.routes[line], []
        for name in route.deliveries:
            amount = route.line.deliveries[name].demand
            levels, step = self._levels_on(amount, begins), amount.mean / 50
            places = (
                int((part + 0.5) / _LEVELS_OF_A_LINE * len(levels)) for part in range(_LEVELS_OF_A_LINE)
            )
            columns.append([round(levels[place] / step) * step for place in places])
        flows = tuple(zip(*columns, strict=True))
        return flows[:1] if len(set(flows)) == 1 else flows

    def needs(self, name: str, kind_of_day: int) -> tuple[float, ...]:
        season, _, demands, _ = self.conditions[kind_of_day]
        block = self.plant.blocks[name]
        need = model_of(self.plant).blocks[name].need_in(season)
        return demands[self.demanding.index(name)] if block.demand and need else (float(need),)

    def _available(self, kind: str, season: str, busy: tuple[tuple[str, float], ...]) -> float:
        """Failures pile up while their crew is busy."""
        odds = sum(rate * downtime for rate, downtime in self.usage.failures[kind].values())
        odds += sum(self.calls[kind].get(crew, 0.0) * hours for crew, hours in busy)
        if season:
            factors = {name: own.factor_of(kind) for name, own in self.plant.seasons.items()}
            odds *= factors[season] / fmean(factors[self.conditions[day].season] for day in self.kind_of_day)
        return 1 / (1 + odds)

    def _given(self, name: str, kind_of_day: int, work: Work) -> Chances:
        """What the members give together: their sum, or in a series the least."""
        plant, block, waiting = self.plant, self.plant.blocks[name], list(work.out)
        together: Chances = {1.0 if block.series else 0.0: 1.0}
        for member in plant.structure.members[name]:
            if inner := plant.blocks.get(member):
                if not (need := fmean(self.needs(member, kind_of_day))):
                    continue
                size = (inner.capacity.size if inner.capacity else need) if block.demand else 1.0
                own = {size * share: p for share, p in self._output_of(member, kind_of_day, work).items()}
            elif (place := self.place_of(member)) in waiting:
                waiting.remove(place)
                own = {0.0: 1.0}
            else:
                size = self._size(place[1], kind_of_day) if block.demand else 1.0
                fit = self.available(place[1], self.conditions[kind_of_day].season, work.busy)
                own = {0.0: 1 - fit, size: fit}
            joined: Chances = defaultdict(float)
            for so_far, p in together.items():
                for more, q in own.items():
                    if p * q > 1e-12:
                        joined[round(min(so_far, more) if block.series else so_far + more, 6)] += p * q
            together = joined
        if block.powered_by:
            powered = 1 - self._output_of(block.powered_by, kind_of_day, work).get(0.0, 0.0)
            together = {given: p * powered for given, p in together.items()}
            together[0.0] = together.get(0.0, 0.0) + 1 - powered
        return together

    def _size(self, kind: str, kind_of_day: int) -> float:
        spec, kelvin = self.plant.equipment[kind], self.conditions[kind_of_day].kelvin
        assert spec.capacity
        return spec.capacity.size * (spec.warm_air.share_at(kelvin) if spec.warm_air and kelvin else 1.0)

    def _within(self, name: str, work: Work) -> Work:
        return Work(tuple(place for place in work.out if place[0] in self.inside[name]), work.busy)

    def _shares(self, name: str, kind_of_day: int, work: Work) -> list[tuple[float, float, float]]:
        """Each need and output, with its chance."""
        stages, needs = self.plant.blocks[name].stages, self.needs(name, kind_of_day)
        given = self._given(name, kind_of_day, work)
        return [
            (
                need,
                min((amount if stages == 1 else amount // stages * stages) / need, 1.0) if need else 0.0,
                p / len(needs),
            )
            for need in needs
            for amount, p in given.items()
        ]

    def _output_of(self, name: str, kind_of_day: int, work: Work) -> Chances:
        return self.output(name, kind_of_day, self._within(name, work))

    def _output(self, name: str, kind_of_day: int, work: Work) -> Chances:
        found: Chances = defaultdict(float)
        for _, share, p in self._shares(name, kind_of_day, work):
            found[round(share, 3)] += p
        return found

    def _loss(self, kind_of_day: int, work: Work) -> float:
        """For an hour."""
        total = sum(self._loss_of_line(name, kind_of_day, work) for name in self.prices)
        for name in self.blocks:
            block = self.plant.blocks[name]
            for need, share, p in self._shares(name, kind_of_day, self._within(name, work)):
                if self.is_priced:
                    total += p * (1 - share) * (block.downtime_cost * (need > 0) + block.shortage_cost * need)
                elif self.objective == "availability":
                    total += p * (need > 0 and share < 1 - 1e-9)
                else:
                    total += p * (1 - share) * need
        return self.weight * total

    def _loss_of_line(self, name: str, kind_of_day: int, work: Work) -> float:
        line, today, stations = self.lines[name], self.conditions[kind_of_day], []
        for station in (line.route.line.stations[own] for own in line.route.stations):
            power = station.power
            power *= station.warm_air.share_at(today.kelvin) if station.warm_air and today.kelvin else 1.0
            shares = self._output_of(station.by, kind_of_day, work) if station.by else {1.0: 1.0}
            stations.append({power * share: p for share, p in shares.items() if p})
        return line.loss(today.line_demands[list(self.lines).index(name)], stations, self.prices[name])

    def added_loss(self, kind_of_day: int, work: Work) -> float:
        return self.loss(kind_of_day, work) - self.loss(kind_of_day, Work())


def _on(values: tuple[float, ...], step: float | None, begins: float) -> list[float]:
    if not step:
        return [values[0]]
    hours = np.linspace(begins, begins + DAY, 1 if step >= DAY else 8, endpoint=False) + min(step, DAY) / 2
    return [values[int(hour // step) % len(values)] for hour in hours]


def _levels(amount: Amount) -> list[float]:
    assert amount.law
    return [derived(amount.law).age_at(-log(share)) for share in _SHARES]
