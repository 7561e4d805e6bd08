"""Simulated plants that misbehave as real ones do: the logs they keep, and what they truly cost.

This judges the twin's advice, so it imports nothing of the twin. A unit's failures and overhauls are played
in its own running hours, for many copies of the plant at once. A log lays one copy out on the calendar, and
the true cost averages many. An interval is in running hours, and None is never.
"""

import csv
import math
import zlib
from collections import defaultdict, deque
from collections.abc import Callable
from dataclasses import dataclass
from datetime import datetime, timedelta
from functools import cache
from typing import NamedTuple

import numpy as np

YEAR = 8760
MONTH = YEAR / 12
OPENING = datetime(2012, 1, 1)
WARM_UP = 100_000  # running hours before a log opens or a cost is counted, so that no unit is new
OLDEST = 40_000  # no job leaves a part older, or a unit that is never overhauled could have no long-run cost
BATCH_HOURS = 4000  # how long one delivery of spare parts lasts
STANDARD_ERROR = 0.005  # of a true cost, as a share of it
INTERVALS = (*(round(1000 * 1.2**step, -2) for step in range(23)), None)


# A life is a function of the generator and the parts' ages, which gives their hours to the next failure.


def weibull(shape, scale, threshold=0):
    def life(rng, age):
        hazard = (np.maximum(age - threshold, 0) / scale) ** shape + rng.exponential(size=age.size)
        return threshold + scale * hazard ** (1 / shape) - age

    return life


def exponential(mean):
    return lambda rng, age: rng.exponential(mean, age.size)


def lognormal(median, sigma):
    """Only for parts that every job renews."""
    return lambda rng, age: median * rng.lognormal(0, sigma, age.size)


def gamma_process(hours, limit):
    """Damage after t steps is Gamma(t, 1), and reaches `limit` in about `hours`. Only for renewed parts."""
    steps = np.linspace(0, 4 * limit, 200)
    # The series of the incomplete gamma function gives the chance that the damage is still under the limit.
    powers = steps[:, None] + np.arange(10 * limit)
    failed = 1 - np.exp(powers * math.log(limit) - limit - np.vectorize(math.lgamma)(powers + 1)).sum(axis=1)
    return lambda rng, age: np.interp(rng.random(age.size), failed, steps) * hours / limit


class Damage(NamedTuple):
    """With this chance, a failure makes the part named by `cause` fail a mean of `hours` later."""

    cause: str
    chance: float
    hours: float


@dataclass(frozen=True)
class Part:
    cause: str
    life: Callable
    hours: float
    cost: float
    renewal_chance: float = 1  # that a repair renews the part
    repair_leaves: float = 1  # else this share of the age gained since the last job (Kijima I); 1 is as old
    overhaul_leaves: float = 0  # the share of its age
    doubles_at: float = math.inf  # the age at which a repair is twice as long and dear; it grows in a line
    exchange: bool = False  # its repair renews the unit, and restarts the overhaul clock
    damages: Damage | None = None
    bad_batches: float = 0  # the share of deliveries whose parts last a fifth as long
    wears_from_year: float | None = None  # of the log; the true cost is that of the time after it


@dataclass(frozen=True)
class Trips:
    """Stops that come from outside, by the calendar. They hit only running units, and renew nothing."""

    cause: str
    per_year: float  # of each unit that they can hit
    hours: float
    cost: float
    months: Callable = lambda rng, count: np.ones(count)  # each month's rate, with a mean of 1
    together: tuple[int, ...] = ()  # only these units are hit, all at once


@dataclass(frozen=True)
class Make:
    units: int
    parts: tuple[Part, ...]
    name: str = ""
    frailties: tuple[float, ...] = ()  # how fast each unit uses up its parts


@dataclass(frozen=True)
class Plant:
    name: str
    about: str
    makes: tuple[Make, ...]
    years: int
    today: float | None
    lost_output: float  # the price of an hour with no output
    overhaul_hours: float
    overhaul_cost: float
    trips: tuple[Trips, ...] = ()
    reserves: int = 0  # cold; only among like units with no joint trips
    slip: float = 0  # the scatter of overhauls about their interval, as a share of it
    causes: bool = True
    mislabelled: float = 0  # the share of failures whose cause is blank or wrong
    time_of_day: bool = True

    @property
    def units(self):
        return sum(make.units for make in self.makes)

    @property
    def need(self):
        return self.units - self.reserves

    @property
    def arguments(self):
        """What its owner would tell `twin new --from-log`."""
        flags = {
            "--need": self.need,
            "--lost-output": self.lost_output,
            "--until": f"{OPENING + timedelta(hours=self.years * YEAR):%Y-%m-%d}",
            "--overhaul-hours": self.overhaul_hours,
            "--overhaul-cost": self.overhaul_cost,
        }
        return [str(word) for pair in flags.items() for word in pair]


def _generator(plant, *keys):
    return np.random.default_rng([zlib.crc32(plant.name.encode()), *keys])


def _scatter(rng, sigma, size=None):
    """Lognormal factors with a mean of 1."""
    return rng.lognormal(-(sigma**2) / 2, sigma, size)


class _Fleet:
    """Copies of a make's units. Arrays have a row for each part and a column for each unit."""

    def __init__(self, plant, make, interval, copies, until, rng, *, settled):
        self.plant = plant
        self.parts = make.parts
        self.interval = interval or math.inf
        self.until = until
        self.rng = rng
        self.units = np.arange(copies * make.units)
        self.copy = self.units // make.units
        self.frailty = np.resize(make.frailties or 1.0, self.units.size)
        self.batches = rng.random((copies, int((WARM_UP + until) / BATCH_HOURS) + 1))
        self.wears_from = [
            -math.inf if settled or part.wears_from_year is None else part.wears_from_year * YEAR
            for part in self.parts
        ]
        self.now = np.full(self.units.size, -float(WARM_UP))
        self.age = np.zeros((len(self.parts), self.units.size))  # as the last job left it
        self.last_job = self.age + self.now
        self.due = np.empty((len(self.parts) + 1, self.units.size))  # the last row is the overhaul's
        self._overhaul(self.units)
        self.due[-1] = self.now + self.interval * (1 - rng.random(self.units.size))

    def stops(self):
        """Yields (units, their running hours, cause, mean hours, mean costs). An overhaul has no cause."""
        while True:
            self.now = self.due.min(axis=0)
            first = np.where(self.now < self.until, self.due.argmin(axis=0), -1)
            if first.max() < 0:
                return
            for row, part in enumerate(self.parts):
                if (units := np.flatnonzero(first == row)).size:
                    size = 1 + self._age_now(row, units) / part.doubles_at
                    yield units, self.now[units], part.cause, size * part.hours, size * part.cost
                    self._repair(row, units)
            if (units := np.flatnonzero(first == len(self.parts))).size:
                size = np.ones(units.size)
                hours = size * self.plant.overhaul_hours
                yield units, self.now[units], None, hours, size * self.plant.overhaul_cost
                self._overhaul(units)

    def _age_now(self, row, units, share=1):
        return self.age[row, units] + share * (self.now[units] - self.last_job[row, units])

    def _restart(self, row, units, age):
        part = self.parts[row]
        now = self.now[units]
        age = np.minimum(age, OLDEST)
        frailty = self.frailty[units]
        life = part.life(self.rng, age * frailty) / frailty
        if part.bad_batches:
            batch = self.batches[self.copy[units], ((now + WARM_UP) / BATCH_HOURS).astype(int)]
            life[batch < part.bad_batches] /= 5
        self.age[row, units] = age
        self.last_job[row, units] = now
        self.due[row, units] = np.maximum(now, self.wears_from[row]) + life

    def _overhaul(self, units):
        for row, part in enumerate(self.parts):
            self._restart(row, units, part.overhaul_leaves * self._age_now(row, units))
        slip = _scatter(self.rng, self.plant.slip, units.size)
        self.due[-1, units] = self.now[units] + self.interval * slip

    def _repair(self, row, units):
        part = self.parts[row]
        if part.exchange:
            self._overhaul(units)
            return
        renewed = self.rng.random(units.size) < part.renewal_chance
        self._restart(row, units, np.where(renewed, 0, self._age_now(row, units, part.repair_leaves)))
        if damage := part.damages:
            victim = [other.cause for other in self.parts].index(damage.cause)
            hit = units[self.rng.random(units.size) < damage.chance]
            soon = self.now[hit] + self.rng.exponential(damage.hours, hit.size)
            self.due[victim, hit] = np.minimum(self.due[victim, hit], soon)


# The true cost


def _yearly(plant, downtime, bills):
    """These units' part of the plant's yearly cost, from each one's downtime and bills per running hour."""
    price = plant.lost_output / plant.need
    if not plant.reserves:
        return YEAR * ((bills + price * downtime) / (1 + downtime)).sum(axis=-1)
    # The machine repair model. It takes stops to come at random, and so overstates how often regular ones
    # overlap. A plant with a reserve must therefore let its overhauls slip, and lose little output.
    down = np.arange(plant.units + 1)
    running = np.minimum(plant.need, plant.units - down)
    ways = np.cumprod([1, *(running[:-1] / down[1:])])
    weights = ways * downtime.mean(axis=-1)[..., None] ** down
    mean_running = weights @ running / weights.sum(axis=-1)
    return YEAR * (bills.mean(axis=-1) * mean_running + price * (plant.need - mean_running))


def _per_running_hour(plant, make, interval, rng):
    """The downtime and the bills of each unit of some copies, as an array of 2 x copies x units."""
    copies = 600 // make.units
    hours = 2 * WARM_UP
    totals = np.zeros((2, copies * make.units))
    fleet = _Fleet(plant, make, interval, copies, hours, rng, settled=True)
    for units, now, _, downtime, bills in fleet.stops():
        totals[0, units] += downtime * (now >= 0)
        totals[1, units] += bills * (now >= 0)
    rates = totals.reshape(2, copies, make.units) / hours
    first = sum(other.units for other in plant.makes[: plant.makes.index(make)])
    for trips in plant.trips:
        for unit in range(make.units):
            if not trips.together or first + unit in trips.together:
                rates[0, :, unit] += trips.per_year / YEAR * trips.hours
                rates[1, :, unit] += trips.per_year / YEAR * trips.cost
    return rates


@cache
def cost_of_make(plant, make, interval):
    """The make's part of the long-run yearly cost: its bills, and the output that it loses."""
    rng = _generator(plant, 0, plant.makes.index(make))
    rates = _per_running_hour(plant, make, interval, rng)
    while True:
        costs = _yearly(plant, *rates)
        if costs.std() / math.sqrt(costs.size) <= STANDARD_ERROR * costs.mean():
            return float(_yearly(plant, *rates.mean(axis=1)))
        rates = np.concatenate([rates, _per_running_hour(plant, make, interval, rng)], axis=1)


def true_cost(plant, interval):
    """The long-run yearly cost with one interval for all makes."""
    return sum(cost_of_make(plant, make, interval) for make in plant.makes)


def least_cost(plant):
    """With each make at its own best interval."""
    intervals = (plant.today, *INTERVALS)
    return sum(min(cost_of_make(plant, make, each) for each in intervals) for make in plant.makes)


# The log


class Stop(NamedTuple):
    start: float
    end: float
    unit: int
    type: str
    cause: str
    cost: float


def _own_stops(plant, rng):
    """For each unit, a queue of (running hours, cause, mean hours, mean cost)."""
    queues = []
    for make in plant.makes:
        own = defaultdict(deque)
        fleet = _Fleet(plant, make, plant.today, 1, plant.years * YEAR, rng, settled=False)
        for units, now, cause, hours, costs in fleet.stops():
            for place in np.flatnonzero(now >= 0):
                own[units[place]].append((now[place], cause, hours[place], costs[place]))
        queues += [own[unit] for unit in range(make.units)]
    return queues


def _outside_stops(plant, rng):
    """A queue of (calendar hours, unit, trips)."""
    stops = []
    for trips in plant.trips:
        rates = trips.per_year / 12 * trips.months(rng, 12 * plant.years)
        groups = [trips.together] if trips.together else [(unit,) for unit in range(plant.units)]
        for group in groups:
            for month in np.repeat(np.arange(rates.size), rng.poisson(rates)):
                moment = (month + rng.random()) * MONTH
                stops += [(moment + rng.uniform(0, 0.2), unit, trips) for unit in group]
    return deque(sorted(stops, key=lambda stop: stop[0]))


def history(plant, seed):
    """The stops that end within the log, in hours since it opened. A repaired unit is the next reserve."""
    rng = _generator(plant, 1, seed)
    own = _own_stops(plant, rng)
    outside = _outside_stops(plant, rng)
    running = list(range(plant.need))
    waiting_since = dict.fromkeys(range(plant.need, plant.units), 0.0)
    back_at = {}
    hours_run = np.zeros(plant.units)
    stops = []
    now = 0.0

    def stop(unit, cause, hours, cost):
        sigma = 0.5 if cause else 0.15
        running.remove(unit)
        back_at[unit] = now + hours * _scatter(rng, sigma)
        kind = "Failure" if cause else "Planned"
        stops.append(Stop(now, back_at[unit], unit, kind, cause or "Overhaul", cost * _scatter(rng, sigma)))

    while True:
        events = [(now + own[unit][0][0] - hours_run[unit], "own", unit) for unit in running if own[unit]]
        events += [(moment, "back", unit) for unit, moment in back_at.items()]
        if outside:
            events.append((outside[0][0], "outside", outside[0][1]))
        moment, event, unit = min(events, default=(math.inf, "", 0))
        if moment >= plant.years * YEAR:
            return sorted(each for each in stops if each.end < plant.years * YEAR)
        hours_run[running] += moment - now
        now = moment
        if event == "own":
            stop(unit, *own[unit].popleft()[1:])
        elif event == "back":
            waiting_since[unit] = back_at.pop(unit)
        else:
            trips = outside.popleft()[2]
            if unit in running:
                stop(unit, trips.cause, trips.hours, trips.cost)
        if waiting_since and len(running) < plant.need:
            reserve = next(iter(waiting_since))
            running.append(reserve)
            if (since := waiting_since.pop(reserve)) < now:
                stops.append(Stop(since, now, reserve, "Standby", "", 0))


def write_log(plant, seed, path):
    """Writes the history as the plant's clerks would."""
    rng = _generator(plant, 2, seed)
    stops = history(plant, seed)
    causes = sorted({stop.cause for stop in stops if stop.type == "Failure"})
    models = [make.name for make in plant.makes for _ in range(make.units)]
    dates = "%Y-%m-%d %H:%M" if plant.time_of_day else "%Y-%m-%d"
    headings = ["Unit", "Model", "Start", "End", "Type", "Cause", "Cost"]
    if len(plant.makes) == 1:
        headings.remove("Model")
    if not plant.causes:
        headings.remove("Cause")
    with open(path, "w", newline="", encoding="utf-8") as file:
        writer = csv.DictWriter(file, headings, extrasaction="ignore", lineterminator="\n")
        writer.writeheader()
        for stop in stops:
            cause = stop.cause
            if stop.type == "Failure" and rng.random() < plant.mislabelled:
                others = [other for other in causes if other != cause]
                cause = rng.choice(others) if others and rng.random() < 0.5 else ""
            row = {
                "Unit": f"K-{stop.unit + 1}",
                "Model": models[stop.unit],
                "Start": (OPENING + timedelta(hours=stop.start)).strftime(dates),
                "End": (OPENING + timedelta(hours=stop.end)).strftime(dates),
                "Type": stop.type,
                "Cause": cause,
                "Cost": round(stop.cost) or "",
            }
            writer.writerow(row)
