"""The planning board: which days are open to a job beside those already on it, and what each would cost."""

from collections import defaultdict
from collections.abc import Sequence
from functools import cache
from itertools import pairwise
from math import ceil, inf, log2
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from twin.planning.outage_costs import JobCosts
from twin.planning.outage_jobs import DAY, Days, Job, day_of
from twin.planning.outage_risk import Place, RiskModel, Work
from twin.planning.outage_times import Timetable
from twin.plant.clock import TICK
from twin.results.totals import Floats
from twin.scenario.maintenance.policies import Task
from twin.scenario.seasonal.calendar import season_at
from twin.scenario.values.distributions import Fixed

BARRED = "barred days"
Wholes = NDArray[np.int64]


class Stop(NamedTuple):
    """Of one unit within one day, by the hour of that day."""

    begins: float
    ends: float
    place: Place
    crew: str
    """The one that it keeps from repairs, if any."""
    lasted: float
    """Roughly, by the middle of this; only with a crew."""


class Part(NamedTuple):
    """One day of a job."""

    stops: tuple[Stop, ...]
    teams: tuple[float, ...]
    """The share of the day's shift that it takes of each team."""


class _Options(NamedTuple):
    """The days that the calendar leaves to a job, and what it was last found to add to each day."""

    firsts: Wholes
    own_costs: Floats
    parts: list[tuple[int, Part]]
    days_of_parts: Wholes
    parts_of_firsts: Wholes
    """Rows of places in `added`, padded with its last, which is zero."""
    added: Floats
    seen: Wholes
    """The state of each part's day when it was worked out."""


class Board:
    def __init__(self, model: RiskModel, jobs: Sequence[Job]) -> None:
        self.model, self.plant, self.jobs = model, model.plant, jobs
        self.times = Timetable(self.plant, model.usage.down_until)
        self.own = JobCosts(model, self.times)
        self.days: dict[Job, int] = {}
        self.on: list[dict[Job, Part]] = [{} for _ in range(model.days)]
        self.day_costs, self.states = np.zeros(model.days), np.zeros(model.days, np.int64)
        """Days with the same jobs on them, now or earlier, have the same state."""
        self._states: dict[frozenset[tuple[Job, int]], int] = {frozenset(): 0}
        self._own_costs: dict[Job, float] = {}
        self._repairing = {crew for calls in model.calls.values() for crew in calls}
        self.barred = {
            (first.date() - self.plant.start.date()).days + later
            for first, last in self.plant.barred
            for later in range((last - first).days + 1)
        }
        self._day_cost, self._shape = cache(self._day_cost_of), cache(self._shape_of)
        self.options = cache(self._options)
        for unit, hours in model.usage.down_until.items():
            repair = Task.model_construct(duration=Fixed.model_construct(hours=hours))
            self._occupy(Job("", (unit,), repair, 0, 0, 0, is_fixed=True), 0)

    # The days that a job takes.

    def span(self, job: Job, first: int) -> list[tuple[int, Part]]:
        # Shifts repeat each week, but the plan may open in the middle of one.
        like = first if job.is_fixed or first <= 7 else (first - 1) % 7 + 1
        return [
            (first + later, part) for later, part in self._shape(job, like) if first + later < len(self.on)
        ]

    def _shape_of(self, job: Job, first: int) -> list[tuple[int, Part]]:
        visits, crew, shape = self.times.visits(job, first), job.task.crew, []
        shift = self.plant.crews[crew].shift if crew else None
        kept = crew if crew and crew in self._repairing else ""
        opens = day_of(self.plant, visits[0].sets_out)
        closes = day_of(
            self.plant, min(max(visit.ends for visit in visits) - 1e-3, 2 * self.plant.horizon + 200)
        )
        for day in range(opens, max(closes, opens) + 1):
            midnight, stops, teams = self.times.midnight + DAY * day, [], []
            for unit, visit in zip(job.units, visits, strict=True):
                begins, ends = max(visit.stops, midnight), min(visit.ends, midnight + DAY)
                if ends > begins:
                    lasted = 2.0 ** round(log2(max((begins + ends) / 2 - visit.sets_out, 1.0))) * bool(kept)
                    hours = round(begins - midnight, 3), round(ends - midnight, 3)
                    stops.append(Stop(*hours, self.model.place_of(unit), kept, lasted))
                if crew and ends > (sets_out := max(visit.sets_out, midnight)):
                    rota = self.times.calendars.rotas[crew]
                    worked = rota.hours_until(ends) - rota.hours_until(sets_out)
                    teams.append(round(worked / (shift.hours if shift else DAY), 6))
            shape.append((day - first, Part(tuple(stops), tuple(teams))))
        return shape

    # What bars a day.

    def calendar_bars(self, job: Job, first: int) -> str:
        """What keeps it from beginning on that day at all."""
        opens = self.times.opens(job, first)
        if job.task.season and season_at(self.plant.season_starts, opens) not in job.task.season:
            return "the seasons in which it may begin"
        if (span := self.span(job, first)) and span[0][0] > first and not job.is_fixed:
            return f"the days off of {job.task.crew}"
        return f"the lead time of {job.task.spare}" if opens < self.times.notice(job) - TICK else ""

    def rules_bar(self, job: Job, first: int) -> str:
        """What the planner would not allow, though it could be done."""
        span = self.span(job, first)
        if not self.barred.isdisjoint(day for day, _ in span):
            return BARRED
        # Or part of its cost would slip out of sight.
        runs_over = first > job.due and (not span or span[-1][0] == len(self.on) - 1)
        runs_over = (
            runs_over and max(v.ends for v in self.times.visits(job, first)) > self.plant.horizon + TICK
        )
        return "the end of the horizon" if runs_over else ""

    def others_bar(self, job: Job, first: int) -> str:
        if first < len(self.on) and not self._has_part(job)[first]:
            return f"the stock of {job.task.spare}"
        return next(filter(None, (self._day_bars(job, *part) for part in self.span(job, first))), "")

    def _day_bars(self, job: Job, day: int, part: Part) -> str:
        crew, teams = job.task.crew, list(part.teams)
        for other, own in self.on[day].items():
            if not set(other.units).isdisjoint(job.units):
                return "other work on the same unit"
            if other.task.crew == crew:
                teams += own.teams
        if not crew or len(teams) == len(part.teams) or len(teams) <= (size := self.plant.crews[crew].size):
            return ""
        # Short jobs can follow each other within a shift.
        fits = max(teams) < 1 and min(sum(teams), ceil(len(teams) / size) * max(teams)) <= 1 + 1e-5
        return "" if fits else f"other work of {crew}"

    def _has_part(self, job: Job) -> NDArray[np.bool_]:
        """By day: whether one is there, and is replaced before another job needs it."""
        days = len(self.on)
        if not (name := job.task.spare) or not (supply := self.times.supply[name]):
            return np.ones(days, bool)
        lead = min(ceil(self.plant.spares[name].lead.expected / DAY - 1e-9), days)
        opens = self.times.opens(job, 1) - DAY
        arrivals = np.ceil((np.array(supply) - opens) / DAY - 1e-9) * (np.array(supply) > 0)
        level = np.searchsorted(arrivals, np.arange(days), "right")
        for other, day in self.days.items():
            if other.task.spare == name:
                level[day : day + lead] -= len(other.units)
        lacking = np.append(0, (level < min(len(job.units), len(supply))).cumsum())
        return np.asarray(lacking[np.minimum(np.arange(days) + max(lead, 1), days)] == lacking[:-1])

    # What a day costs.

    def _day_cost_of(self, kind_of_day: int, stops: tuple[Stop, ...]) -> float:
        cost, hours = 0.0, sorted({hour for stop in stops for hour in stop[:2]})
        for begins, ends in pairwise(hours):
            present = [stop for stop in stops if stop.begins <= begins < stop.ends]
            lasted = defaultdict(list)
            for stop in present:
                lasted[stop.crew].append(stop.lasted)
            busy = [
                (crew, min(own))
                for crew, own in lasted.items()
                if crew and len(own) >= self.plant.crews[crew].size
            ]
            work = Work(tuple(sorted(stop.place for stop in present)), tuple(sorted(busy)))
            cost += (ends - begins) * self.model.added_loss(kind_of_day, work)
        return cost

    def _cost_with(self, day: int, *more: Part) -> float:
        stops = [stop for part in (*self.on[day].values(), *more) for stop in part.stops]
        return self._day_cost(self.model.kind_of_day[day], tuple(sorted(stops)))

    def _options(self, job: Job) -> _Options:
        window = range(job.earliest, job.latest + 1)
        firsts = [day for day in window if not (self.calendar_bars(job, day) or self.rules_bar(job, day))]
        places: dict[tuple[int, Part], int] = {}
        rows = [[places.setdefault(part, len(places)) for part in self.span(job, day)] for day in firsts]
        width = max(map(len, rows), default=0)
        return _Options(
            np.array(firsts, np.int64),
            self.own.of_days(job, firsts) if firsts else np.empty(0),
            list(places),
            np.array([day for day, _ in places], np.int64),
            np.array([row + [-1] * (width - len(row)) for row in rows], np.int64).reshape(len(rows), width),
            np.zeros(len(places) + 1),
            np.full(len(places), -1),
        )

    def costs(self, job: Job, *, needs_part: bool = True) -> tuple[Wholes, Floats]:
        """The days that are open to a job that is not on the board, and what it would add on each."""
        options = self.options(job)
        states = self.states[options.days_of_parts]
        for place in np.flatnonzero(states != options.seen).tolist():
            day, part = options.parts[place]
            is_barred = self._day_bars(job, day, part)
            options.added[place] = inf if is_barred else self._cost_with(day, part) - self.day_costs[day]
        options.seen[:] = states
        costs = options.own_costs + options.added[options.parts_of_firsts].sum(axis=1)
        is_open = costs < inf
        if job.task.spare and needs_part:
            is_open &= self._has_part(job)[options.firsts]
        return options.firsts[is_open], costs[is_open]

    def cost(self) -> tuple[int, float]:
        """The jobs that are not on the board, and what the others cost."""
        return len(self.jobs) - len(self.days), float(self.day_costs.sum()) + sum(self._own_costs.values())

    # Moving jobs.

    def put(self, job: Job, first: int) -> None:
        options = self.options(job)
        place = int(options.firsts.searchsorted(first))
        is_option = place < len(options.firsts) and options.firsts[place] == first
        self.days[job], self._own_costs[job] = first, float(options.own_costs[place]) if is_option else 0.0
        self._occupy(job, first)

    def _occupy(self, job: Job, first: int) -> None:
        for day, part in self.span(job, first):
            self.on[day][job] = part
            self._book(day)

    def take_out(self, job: Job) -> None:
        if job in self.days:
            del self._own_costs[job]
            for day, _ in self.span(job, self.days.pop(job)):
                del self.on[day][job]
                self._book(day)

    def restore(self, days: Days) -> None:
        for job in [job for job, day in self.days.items() if days.get(job) != day]:
            self.take_out(job)
        for job in [job for job in days if job not in self.days]:
            self.put(job, days[job])

    def _book(self, day: int) -> None:
        state = frozenset((job, self.days.get(job, 0)) for job in self.on[day])
        self.states[day] = self._states.setdefault(state, len(self._states))
        self.day_costs[day] = self._cost_with(day)
