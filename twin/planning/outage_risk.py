"""A quick model of what planned stops cost: units fail independently, each at its long-run rate."""

import datetime
from bisect import bisect_right
from collections import defaultdict
from functools import cache
from math import log
from statistics import fmean

import numpy as np

from twin.planning.outage_jobs import DAY, Job, day_of, midnight
from twin.plant.distributions import derived
from twin.results.totals import Floats
from twin.scenario.maintenance.ages import duty
from twin.scenario.model import Scenario
from twin.scenario.values.amounts import Amount
from twin.scenario.values.distributions import Exponential

Place = tuple[str, str]
"""A block and an equipment: units of one place are alike."""
Chances = dict[float, float]
Conditions = tuple[str, float, tuple[tuple[float, ...], ...]]
"""The season, the air's temperature, and equally likely demands for each block that has one."""
_SHARES = (np.arange(12) + 0.5) / 12


class RiskModel:
    def __init__(self, plant: Scenario, *, by_cost: bool) -> None:
        self.plant, self.by_cost, self.days = plant, by_cost, day_of(plant, plant.horizon - 1e-3) + 1
        self.demanding = sorted(name for name, block in plant.blocks.items() if block.demand)
        self.inside = {name: frozenset(plant.structure.beneath(name)) for name in plant.blocks}
        self.available = {
            kind: 1 / (1 + sum(m.repair.expected / m.life.expected for m in spec.failures.values()))
            for kind, spec in plant.equipment.items()
        }
        self._levels = cache(_levels)
        found: dict[Conditions, int] = {}
        self.kind_of_day = [found.setdefault(self._conditions(day), len(found)) for day in range(self.days)]
        self.conditions = list(found)
        priced = [name for name, b in plant.blocks.items() if b.downtime_cost or b.shortage_cost]
        self.judged = priced if by_cost and priced else [plant.headline or ""]
        # With no price on it, lost output only breaks ties.
        self.weight = 1e-6 if by_cost and not priced else 1.0
        self.is_priced = by_cost and bool(priced)
        self.output, self.loss = cache(self._output), cache(self._loss)

    def place_of(self, unit: str) -> Place:
        return self.plant.structure.parent.get(unit, ""), self.plant.equipment_of[unit]

    def season_on(self, day: int) -> str:
        starts = self.plant.season_starts
        noon = midnight(self.plant) + DAY * (day + 0.5)
        return starts[bisect_right(starts, noon, key=lambda start: start.hours) - 1].name if starts else ""

    def _conditions(self, day: int) -> Conditions:
        plant, season, begins = self.plant, self.season_on(day), midnight(self.plant) + DAY * day
        kelvin, demands = 0.0, []
        if air := plant.air_temperature:
            month = (plant.start + datetime.timedelta(hours=begins)).month
            kelvin = round(fmean(_on(air.kelvins, air.step, begins)) if air.step else air.kelvins[month - 1])
        for name in self.demanding:
            amount = (plant.seasons[season].demand.get(name) if season else None) or plant.blocks[name].demand
            assert amount
            levels = self._levels(amount) if amount.law else _on(amount.values, amount.step, begins)
            demands.append(tuple(sorted(float(f"{level:.3g}") if amount.step else level for level in levels)))
        return season, kelvin, tuple(demands)

    def needs(self, name: str, kind_of_day: int) -> tuple[float, ...]:
        season, _, demands = self.conditions[kind_of_day]
        block = self.plant.blocks[name]
        need = self.plant.seasons[season].need.get(name, block.need) if season else block.need
        return demands[self.demanding.index(name)] if block.demand and need else (float(need),)

    def _given(self, name: str, kind_of_day: int, out: tuple[Place, ...]) -> Chances:
        """What the members give together: their sum, or in a series the least."""
        plant, block, waiting = self.plant, self.plant.blocks[name], list(out)
        together: Chances = {1.0 if block.series else 0.0: 1.0}
        for member in plant.structure.members[name]:
            if inner := plant.blocks.get(member):
                if not (need := fmean(self.needs(member, kind_of_day))):
                    continue
                size = (inner.capacity.size if inner.capacity else need) if block.demand else 1.0
                own = {
                    size * share: p
                    for share, p in self.output(member, kind_of_day, self._within(member, out)).items()
                }
            elif (place := self.place_of(member)) in waiting:
                waiting.remove(place)
                own = {0.0: 1.0}
            else:
                size = self._size(place[1], kind_of_day) if block.demand else 1.0
                own = {0.0: 1 - self.available[place[1]], size: self.available[place[1]]}
            joined: Chances = defaultdict(float)
            for so_far, p in together.items():
                for more, q in own.items():
                    if p * q > 1e-12:
                        joined[round(min(so_far, more) if block.series else so_far + more, 6)] += p * q
            together = joined
        if block.powered_by:
            powered = 1 - self.output(block.powered_by, kind_of_day, self._within(block.powered_by, out)).get(
                0.0, 0.0
            )
            together = {given: p * powered for given, p in together.items()}
            together[0.0] = together.get(0.0, 0.0) + 1 - powered
        return together

    def _size(self, kind: str, kind_of_day: int) -> float:
        spec, kelvin = self.plant.equipment[kind], self.conditions[kind_of_day][1]
        assert spec.capacity
        return spec.capacity.size * (spec.warm_air.share_at(kelvin) if spec.warm_air and kelvin else 1.0)

    def _within(self, name: str, out: tuple[Place, ...]) -> tuple[Place, ...]:
        return tuple(place for place in out if place[0] in self.inside[name])

    def _shares(
        self, name: str, kind_of_day: int, out: tuple[Place, ...]
    ) -> list[tuple[float, float, float]]:
        """Each need and output, with its chance."""
        stages, needs, given = (
            self.plant.blocks[name].stages,
            self.needs(name, kind_of_day),
            self._given(name, kind_of_day, out),
        )
        return [
            (
                need,
                min((amount if stages == 1 else amount // stages * stages) / need, 1.0) if need else 0.0,
                p / len(needs),
            )
            for need in needs
            for amount, p in given.items()
        ]

    def _output(self, name: str, kind_of_day: int, out: tuple[Place, ...]) -> Chances:
        found: Chances = defaultdict(float)
        for _, share, p in self._shares(name, kind_of_day, out):
            found[round(share, 3)] += p
        return found

    def _loss(self, kind_of_day: int, out: tuple[Place, ...]) -> float:
        """For an hour in which these units are out: in money, or in the system's lost output."""
        total = 0.0
        for name in self.judged:
            block = self.plant.blocks[name]
            for need, share, p in self._shares(name, kind_of_day, self._within(name, out)):
                price = (
                    block.downtime_cost * (need > 0) + block.shortage_cost * need if self.is_priced else need
                )
                total += p * (1 - share) * price
        return self.weight * total

    def chance_short(self, day: int, out: tuple[Place, ...]) -> float:
        shares = self._shares(self.plant.headline or "", self.kind_of_day[day], out)
        return sum(p for need, share, p in shares if need and share < 1 - 1e-9)

    def running_on(self, job: Job, days: range) -> Floats:
        """The cost of failures from the last renewal to the next, for each day on which this one may come."""
        plant, costs = self.plant, np.zeros(len(days))
        for unit in job.units:
            pace, state, place = duty(plant, unit), plant.unit_states.get(unit), self.place_of(unit)
            an_hour = fmean(self.loss(kind, (place,)) - self.loss(kind, ()) for kind in self.kind_of_day)
            for name, mode in plant.equipment[place[1]].failures.items():
                if name not in job.restored or isinstance(mode.life, Exponential):
                    continue
                rate = plant.crews[mode.crew].rate if mode.crew else 0.0
                money = (
                    mode.cost
                    + rate * mode.repair.expected
                    + (plant.spares[mode.spare].cost if mode.spare else 0)
                )
                each = self.by_cost * money + an_hour * mode.repair.expected
                age = (
                    pace * job.before
                    if job.before is not None
                    else pace * DAY * job.due + (state.age_of(name) if state else 0.0)
                )
                every = (
                    job.task.every.expected * (pace if job.task.clock == "calendar" else 1)
                    if job.task.every
                    else mode.life.expected
                )
                hazard, later = derived(mode.life).hazard_at, (pace * DAY * (day - job.due) for day in days)
                failures = [
                    min(hazard(max(age + hours, 0.0)), 20) + min(hazard(max(every - hours, 0.0)), 20)
                    for hours in later
                ]
                costs += job.restored[name] * each * np.array(failures)
        return np.asarray(costs - costs.min())


def _on(values: tuple[float, ...], step: float | None, begins: float) -> list[float]:
    if not step:
        return [values[0]]
    hours = np.linspace(begins, begins + DAY, 1 if step >= DAY else 8, endpoint=False) + min(step, DAY) / 2
    return [values[int(hour // step) % len(values)] for hour in hours]


def _levels(amount: Amount) -> list[float]:
    assert amount.law
    return [derived(amount.law).age_at(-log(share)) for share in _SHARES]
