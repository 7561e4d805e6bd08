"""What a job's day costs apart from its stop: running on, an empty shelf, and what it leaves for later."""

from collections.abc import Iterator, Sequence
from functools import cache
from math import ceil
from typing import NamedTuple

import numpy as np
from scipy import special

from twin.model.resolved import unit_of
from twin.planning.outage_jobs import DAY, Days, Job
from twin.planning.outage_risk import Place, RiskModel, Work
from twin.planning.outage_times import Timetable
from twin.plant.distributions import derived
from twin.results.totals import Floats
from twin.scenario.maintenance.policies import Task
from twin.scenario.pipeline.drivers import units_behind
from twin.scenario.start.opening import age_going_on
from twin.scenario.station.equipment import FailureMode
from twin.scenario.station.work import Work as Priced
from twin.scenario.values.distributions import Exponential
from twin.scenario.values.quantities import YEAR

_MOST_FAILURES = 20.0


class _Ageing(NamedTuple):
    """A mode that a job renews."""

    unit: str
    name: str
    mode: FailureMode
    each: Floats
    """By day, what a failure costs, as far as the job can avert it."""

    def failures(self, ages: Sequence[float] | Floats) -> Floats:
        hazard = derived(self.mode.life).hazard_at
        return np.minimum([hazard(max(age, 0.0)) for age in np.asarray(ages).tolist()], _MOST_FAILURES)


class JobCosts:
    def __init__(self, model: RiskModel, times: Timetable) -> None:
        self.model, self.plant, self.times = model, model.plant, times
        self.edges = np.clip(times.midnight + DAY * np.arange(model.days + 1), 0.0, self.plant.horizon)
        self.running = {
            unit: np.interp(self.edges, meter.times, meter.hours)
            for unit, meter in model.usage.running.items()
        }
        """By unit, its hours at the beginning of each day and at the horizon."""
        self.daily, self.survival = cache(self._daily), cache(self._survival)
        self._left_on = cache(lambda job, day: float(self.left_behind(job, [day])[0]))
        self.discount = (1 + self.plant.discount) ** (-self.plant.horizon / YEAR * (model.objective == "npv"))

    def _daily(self, out: tuple[Place, ...]) -> Floats:
        """By day, what an hour without these units adds."""
        kinds = range(len(self.model.conditions))
        return np.array([self.model.added_loss(kind, Work(out)) for kind in kinds])[self.model.kind_of_day]

    def _money(self, work: Priced, hours: float) -> float:
        crew = self.plant.crews[work.crew] if work.crew else None
        labour = crew.callout + crew.rate * hours if crew else 0.0
        part = self.plant.spares[work.spare].cost if work.spare else 0.0
        return self.model.by_cost * (work.cost + labour + part)

    def _rework(self, job: FailureMode | Task, unit: str) -> float:
        """What the fault that a job may leave costs on average."""
        if not (rework := job.rework):
            return 0.0
        hours = rework.repair.expected
        lost = (
            max(hours - self.survival().get(unit, 0.0), 0.0) * self.daily((self.model.place_of(unit),)).mean()
        )
        return float(rework.probability * (self._money(rework.work_after(job), hours) + lost))

    def _survival(self) -> dict[str, float]:
        """By unit, for how long a line's pack makes up for its station at the least."""
        found: dict[str, float] = {}
        for name in self.model.prices:
            from twin.pipeline.history import survival_times

            line = self.plant.pipelines[name]
            for station, hours in survival_times(self.plant, name).items() if line.line_pack else ():
                block = line.stations[station].by
                found |= dict.fromkeys(units_behind(self.plant, block) if block else (), hours or 0.0)
        return found

    def price(self, job: Job, *, at_the_end: bool = False) -> float:
        """Of doing it once on one unit: on an average day, or as the horizon ends."""
        unit, visit = job.units[0], self.times.visits(job, job.due)[0]
        losses = self.daily((self.model.place_of(unit),))
        hours = max(visit.ends - visit.stops - self.survival().get(unit, 0.0), 0.0)
        travel = unit_of(self.plant, unit).logistics(job.task).travel
        money = self._money(job.task, job.task.duration.expected + travel.expected)
        money += self._rework(job.task, unit)
        return float(self.discount * (money + hours * (losses[-7:] if at_the_end else losses).mean()))

    def _ageing(self, job: Job) -> Iterator[_Ageing]:
        for unit in job.units:
            place = self.model.place_of(unit)
            for name, mode in self.plant.equipment[place[1]].failures.items():
                if name in job.restored and not isinstance(mode.life, Exponential):
                    downtime = self.model.usage.failures[place[1]][name].downtime
                    lost = np.append(0.0, DAY * self.daily((place,)).cumsum())
                    days = np.arange(self.model.days)
                    lost = np.interp(days + downtime / DAY, np.arange(len(lost)), lost) - lost[:-1]
                    each = self._money(mode, mode.repair.expected) + self._rework(mode, unit) + lost
                    yield _Ageing(unit, name, mode, job.restored[name] * each)

    def of_days(self, job: Job, days: Sequence[int]) -> Floats:
        """For each of these days, which are in order and within the horizon."""
        return self._running_on(job, days) + self._empty_shelf(job, days) + self.left_behind(job, days)

    def _running_on(self, job: Job, days: Sequence[int]) -> Floats:
        """Failures from the first of the days until the next renewal, or the horizon."""
        costs, span = np.zeros(len(days)), np.arange(days[0], days[-1] + 1)
        for ageing in self._ageing(job):
            hours, meter = self.running[ageing.unit], self.model.usage.running[ageing.unit]
            opening = age_going_on(self.plant, ageing.unit, ageing.name)
            ages = hours[span] + (opening if job.previous is None else -meter.at(job.previous))
            before = np.append(0.0, (np.diff(ageing.failures(ages)) * ageing.each[span[:-1]]).cumsum())
            until = job.following or self.plant.horizon
            later = ageing.each[days[0] : max(ceil(until / DAY), days[0] + 1)].mean()
            costs += before[np.subtract(days, days[0])]
            costs += later * ageing.failures(meter.at(until) - hours[days])
        return costs

    def _empty_shelf(self, job: Job, days: Sequence[int]) -> Floats:
        """Until the job's part is replaced, a failure may have to wait for one."""
        plant, costs = self.plant, np.zeros(len(days))
        if not (name := job.task.spare) or not (stock := len(self.times.supply[name])):
            return costs
        demand, losses = 0.0, np.zeros(self.model.days)
        for unit, kind in plant.equipment_of.items():
            for mode, spec in plant.equipment[kind].failures.items():
                if spec.spare == name and not (unit in job.units and mode in job.restored):
                    rate = self.model.usage.failures[kind][mode].rate * self.running[unit][-1] / plant.horizon
                    demand, losses = demand + rate, losses + rate * self.daily((self.model.place_of(unit),))
        if demand:
            waits = np.arange(ceil(min(plant.spares[name].lead.expected / DAY, self.model.days))) + 0.5
            # The chance that failures have asked for all the others and one more (Poisson).
            is_short = special.gammainc(stock, demand * DAY * waits)
            for place, day in enumerate(days):
                ahead = losses[day : day + len(waits)] / demand
                costs[place] = DAY * ahead @ is_short[: len(ahead)]
        return costs

    def left_behind_by(self, days: Days) -> float:
        return sum(self._left_on(job, day) for job, day in days.items() if day < job.due)

    def left_behind(self, job: Job, days: Sequence[int]) -> Floats:
        """The cost after the horizon of doing a task's last job early. Doing it late earns nothing.

        On a running clock all later jobs come sooner; on the calendar the wait for the next is longer.
        """
        costs = np.zeros(len(days))
        if not job.task.every or job.following is not None:
            return costs
        hours, every = self.running[job.units[0]], job.task.every.expected
        early = np.maximum(hours[job.due] - hours[np.minimum(days, job.due)], 0.0)
        age, by_calendar = hours[-1] - hours[job.due], job.task.clock == "calendar"
        if by_calendar:
            every = max(every * hours[-1] / self.plant.horizon, age)
        else:
            costs += early / every * self.price(job)
        for ageing in self._ageing(job):
            at_the_end, in_a_cycle = ageing.failures([age, every])
            more = ageing.failures(every + early) - in_a_cycle if by_calendar else early / every * in_a_cycle
            costs += self.discount * ageing.each.mean() * (more - ageing.failures(age + early) + at_the_end)
        return np.maximum(costs, 0.0)
