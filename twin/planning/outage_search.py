"""Dates for jobs: a few are taken out and put back at their best, again and again (ruin and recreate)."""

import datetime
import random
from collections import defaultdict
from collections.abc import Mapping, Sequence
from functools import cache
from math import ceil, inf

from twin.planning.outage_jobs import DAY, Job
from twin.planning.outage_risk import Place, RiskModel

Stop = tuple[float, Place]
"""The share of a day for which a unit of some place is down."""
_ROUNDS, _ROUNDS_A_JOB, _MOST_TAKEN_OUT = 400, 6, 4
# Of dates that cost the same, the one nearest the due date wins.
_TIE = 1e-12


class Plan:
    def __init__(self, model: RiskModel, jobs: Sequence[Job], pins: Mapping[Job, int]) -> None:
        self.model, self.plant, self.jobs, self.pins = model, model.plant, jobs, pins
        self.days: dict[Job, int] = {}
        self.on: dict[int, list[tuple[Job, float]]] = defaultdict(list)
        self.known: dict[int, dict[tuple[Job, float], float]] = defaultdict(dict)
        """What a job would add on a day, until that day's work changes."""
        self.reasons: dict[Job, str] = {}
        """For the jobs that break a rule where they stand."""
        self.day_cost, self.span = cache(self._day_cost), cache(self._span)
        self.teams = {job: self._teams(job) for job in jobs}
        self.places = {job: [model.place_of(unit) for unit in job.units] for job in jobs}
        self.barred = {
            (first.date() - self.plant.start.date()).days + later
            for first, last in self.plant.barred
            for later in range((last - first).days + 1)
        }
        self.choices = {job: self._choices(job) for job in jobs}
        self.free = [job for job in jobs if not (job.is_fixed or job in pins)]

    def date_of(self, day: int) -> datetime.datetime:
        return datetime.datetime.combine(self.plant.start.date(), datetime.time()) + datetime.timedelta(day)

    def _span(self, job: Job, first: int) -> list[tuple[int, float]]:
        days = range(max(ceil(job.hours / DAY - 1e-9), 1))
        return [
            (first + day, min(job.hours / DAY - day, 1.0)) for day in days if first + day < self.model.days
        ]

    def _choices(self, job: Job) -> dict[int, float]:
        days = range(job.earliest, job.latest + 1)
        risks = self.model.running_on(job, days).tolist()
        return {day: risk for day, risk in zip(days, risks, strict=True) if not self._calendar_bars(job, day)}

    def _calendar_bars(self, job: Job, first: int) -> str:
        shift = self.plant.crews[job.task.crew].shift if job.task.crew else None
        if any(day in self.barred for day, _ in self.span(job, first)):
            return "barred days"
        if job.task.season and self.model.season_on(first) not in job.task.season:
            return "the seasons in which it may begin"
        return (
            f"the days off of {job.task.crew}"
            if shift and self.date_of(first).weekday() not in shift.days
            else ""
        )

    def _others_bar(self, job: Job, day: int) -> str:
        """On a day of its span."""
        crew, teams = job.task.crew, self.teams[job]
        for other, _ in self.on.get(day, ()):
            if not set(other.units).isdisjoint(job.units):
                return "other work on the same unit"
            teams += self.teams[other] * (other.task.crew == crew)
        # A job that takes more teams than there are is worked one unit after the other.
        is_full = crew and teams > max(self.plant.crews[crew].size, self.teams[job]) + 1e-9
        return f"other work of {crew}" if is_full else ""

    def _teams(self, job: Job) -> float:
        shift = self.plant.crews[job.task.crew].shift if job.task.crew else None
        return len(job.units) * min(job.task.duration.expected / (shift.hours if shift else DAY), 1.0)

    def _parts_bar(self, job: Job, first: int) -> str:
        if not (name := job.task.spare) or not (spare := self.plant.spares[name]).stock:
            return ""
        uses = sorted(
            day
            for other, day in (*self.days.items(), (job, first))
            if other.task.spare == name
            for _ in other.units
        )
        pairs = zip(uses, uses[max(spare.stock, len(job.units)) :], strict=False)
        is_short = any(early <= first <= late < early + spare.lead.expected / DAY for early, late in pairs)
        return f"the stock of {name}" if is_short else ""

    def _day_cost(self, kind_of_day: int, stops: tuple[Stop, ...]) -> float:
        """The stops are in order, and all begin together."""
        cost = passed = 0.0
        for place, (share, _) in enumerate(stops):
            if share > passed:
                out = tuple(sorted(unit for _, unit in stops[place:]))
                cost += (
                    DAY
                    * (share - passed)
                    * (self.model.loss(kind_of_day, out) - self.model.loss(kind_of_day, ()))
                )
                passed = share
        return cost

    def stops_on(self, day: int) -> list[Stop]:
        return sorted((share, place) for job, share in self.on.get(day, ()) for place in self.places[job])

    def costs(self, job: Job) -> dict[int, float]:
        """What it would add on each day that is open to it."""

        known = self.known

        def added(day: int, share: float) -> float:
            key = job, share
            if key not in known[day]:
                known[day][key] = worked_out(day, share)
            return known[day][key]

        def worked_out(day: int, share: float) -> float:
            if self._others_bar(job, day):
                return inf
            kind, stops = self.model.kind_of_day[day], self.stops_on(day)
            more = sorted([*stops, *((share, place) for place in self.places[job])])
            return self.day_cost(kind, tuple(more)) - self.day_cost(kind, tuple(stops))

        costs = {
            first: risk + sum(added(*part) for part in self.span(job, first))
            for first, risk in self.choices[job].items()
            if not self._parts_bar(job, first)
        }
        return {day: cost for day, cost in costs.items() if cost < inf}

    def put(self, job: Job, first: int) -> None:
        self.days[job] = first
        for day, share in self.span(job, first):
            self.on[day].append((job, share))
            self.known[day].clear()

    def take_out(self, job: Job) -> None:
        for day, share in self.span(job, self.days.pop(job)) if job in self.days else ():
            self.on[day].remove((job, share))
            self.known[day].clear()

    def cost(self) -> tuple[int, float]:
        """The jobs that have no date, and what the others cost."""
        stops = sum(
            self.day_cost(self.model.kind_of_day[day], tuple(self.stops_on(day)))
            for day, on in self.on.items()
            if on
        )
        return len(self.jobs) - len(self.days), stops + sum(
            self.choices[job].get(day, 0.0) for job, day in self.days.items()
        )

    def _put_at_its_best(self, job: Job, luck: random.Random | None) -> None:
        if costs := self.costs(job):
            least = min(costs.values())
            best = [day for day, cost in costs.items() if cost <= least + max(1e-9 * least, _TIE)]
            # Packing tight takes the ends of a run of equal days.
            ends = [day for day in best if not {day - 1, day + 1} <= {*best}]
            self.put(job, luck.choice(ends) if luck else min(best, key=lambda day: abs(day - job.due)))

    def search(self) -> "Plan":
        luck = random.Random(0)
        for job in self.jobs:
            if job not in self.free:
                self._put_anyway(job, self.pins.get(job, job.due))
        for job in sorted(self.free, key=lambda job: len(self.choices[job])):
            self._put_at_its_best(job, None)
        least = self.cost()
        for _ in range(_ROUNDS + _ROUNDS_A_JOB * len(self.free) if len(self.free) > 1 else 0):
            middle = luck.choice(self.free)
            near = [
                j
                for j in self.free
                if j is not middle
                and j.earliest - j.hours / DAY <= middle.latest + middle.hours / DAY
                and middle.earliest - middle.hours / DAY <= j.latest + j.hours / DAY
            ]
            taken = [middle, *luck.sample(near, min(len(near), luck.randrange(1, _MOST_TAKEN_OUT)))]
            before = {job: self.days[job] for job in taken if job in self.days}
            self._try_anew(taken, luck)
            if (cost := self.cost()) <= (least[0], least[1] * (1 + 1e-12)):
                least = cost
                continue
            for job in taken:
                self.take_out(job)
            for job, day in before.items():
                self.put(job, day)
        for job in self.free:
            self.take_out(job)
            self._put_at_its_best(job, None)
        for job in [job for job in self.free if job not in self.days]:
            self._put_anyway(job, job.due)
        return self

    def _try_anew(self, jobs: list[Job], luck: random.Random) -> None:
        for job in jobs:
            self.take_out(job)
        # Now and then the first goes anywhere, so that the others can have its best days.
        if luck.random() < 0.3 and (open_days := list(self.costs(jobs[0]))):
            self.put(jobs[0], luck.choice([open_days[0], open_days[-1], luck.choice(open_days)]))
        for job in [*jobs, jobs[0]]:
            if job is jobs[0] and job in self.days and not all(other in self.days for other in jobs):
                continue
            self.take_out(job)
            self._put_at_its_best(job, luck)

    def _put_anyway(self, job: Job, first: int) -> None:
        days = [first] if job.is_fixed or job in self.pins else range(job.earliest, job.latest + 1)
        bars = (
            self._calendar_bars(job, day)
            or self._parts_bar(job, day)
            or next(filter(None, (self._others_bar(job, part) for part, _ in self.span(job, day))), "")
            for day in days
        )
        reasons = [
            *dict.fromkeys(filter(None, bars)),
            *["its window"] * (not job.earliest <= first <= job.latest),
        ]
        if reasons:
            self.reasons[job] = " and ".join(reasons)
        self.put(job, first)
