"""Which failures were rework, where the scenario has that and the log does not name it.

A failure soon after a job is either that job's fault or the end of a life, and counting it as both would
double it. Rows are shared out by the two hazards at that moment, and by how long the stop took. Those are
fitted to the sharing, and so in turn, as in the stochastic EM algorithm, but with no draw of chance.
"""

from dataclasses import dataclass, replace
from math import exp, log

import numpy as np
import polars as pl
from numpy.typing import NDArray

from twin.records.fitting.included_work import as_included_tasks, restored_by_repair
from twin.records.fitting.rework import ReworkedJob, is_failure_of, is_rework
from twin.records.history.events import History
from twin.records.history.spells import Clock, Flags, clock_of
from twin.records.history.tasks import Tasks
from twin.results.totals import Floats

_ROUNDS = 25
# The scenario's figures weigh as much as so many rows.
_GUESS = 2.0
# A life whose hazard falls could stand in for the rework, which the scenario says is there.
_SHAPES = np.geomspace(1, 8, 22)
_OWN = -1
LossAttribution = NDArray[np.int64]
"""For each row, the place of the job whose rework it is, or `_OWN`."""


@dataclass(frozen=True)
class _Mode:
    rows: Flags
    """Those of the history that are logged as its failures."""
    clock: Clock
    restores: float
    kijima: int


@dataclass
class _Fault:
    """What is known so far of one job's rework."""

    job: ReworkedJob
    is_done: Flags
    may_cause: Flags
    probability: float
    life: float
    """Its mean, as an exponential's."""

    def hazard(self, hours: float) -> float:
        hidden = self.probability * exp(-hours / self.life)
        return hidden / self.life / (1 - self.probability + hidden)

    def learn(self, watches: list[tuple[float, bool]]) -> None:
        hours, tripped = np.array(watches).reshape(-1, 2).T
        hidden = self.probability * np.exp(-hours / self.life)
        faulty = np.where(tripped, 1.0, hidden / (1 - self.probability + hidden))
        self.probability = (faulty.sum() + _GUESS * _guessed_share(self.job)) / (len(hours) + _GUESS)
        self.life = (faulty @ hours + _GUESS * self.job.spec.life.expected) / (tripped.sum() + _GUESS)


def with_rework_named(history: History, tasks: Tasks, jobs: list[ReworkedJob]) -> pl.DataFrame:
    """The history's events. A log that names any rework is taken to name all."""
    events, plant = history.events, tasks.scenario
    if not (plant and jobs) or events.select(is_rework(jobs).any()).item():
        return events
    modes = []
    for kind, equipment in sorted(plant.equipment.items()):
        for name, spec in sorted(equipment.failures.items()):
            is_own = is_failure_of(plant, kind, name)
            if not (spec.hidden or spec.derates) and (rows := _flags(events, is_own)).any():
                named = events.with_columns(mode=pl.when(is_own).then(pl.lit(name)).otherwise("mode"))
                lived = as_included_tasks(named.filter(equipment=kind), equipment.failures, name, tasks)
                clock = clock_of(lived, name, tasks, history.ages)
                modes.append(_Mode(rows, clock, restored_by_repair(spec, name, tasks), spec.kijima))
    sudden = np.any([np.zeros(events.height, bool), *(mode.rows for mode in modes)], axis=0)
    sudden &= _flags(events, pl.col("counts"))
    faults = []
    for job in jobs:
        is_done = _flags(events, job.is_done & pl.col("unit").is_in(job.units))
        # A repair's fault comes back under the same cause, and a task's under any.
        may_cause = sudden & is_done if job.equipment else sudden
        faults.append(_Fault(job, is_done, may_cause, _guessed_share(job), job.spec.life.expected))
    blame = _settled(events, modes, faults)
    causes = pl.Series([None, *(job.cause for job in jobs)], dtype=pl.String).gather(blame + 1)
    return events.with_columns(mode=pl.coalesce(causes, "mode"))


def _guessed_share(job: ReworkedJob) -> float:
    return min(max(job.spec.probability, 0.01), 0.95)


def _flags(events: pl.DataFrame, test: pl.Expr) -> Flags:
    return events.select(test.fill_null(False)).to_series().to_numpy()


def _settled(events: pl.DataFrame, modes: list[_Mode], faults: list[_Fault]) -> LossAttribution:
    blame, lengths = np.full(events.height, _OWN), np.full(events.height, np.nan)
    if "lasted" in events.columns:
        is_known = ~pl.col("open") & (pl.col("lasted") > 0)
        lengths = events.select(pl.when(is_known).then(pl.col("lasted").log())).to_series().to_numpy()
    for _ in range(_ROUNDS):
        own, odds = np.ones(events.height), np.ones((len(faults), events.height))
        for mode in modes:
            rows = mode.rows
            own[rows] = _own_hazard(mode, blame[rows] != _OWN)
            usual = _density(lengths[rows], lengths[rows & (blame == _OWN)], lengths[rows])
            for place in range(len(faults)):
                odds[place, rows] = _density(lengths[rows], lengths[blame == place], lengths[rows]) / usual
        before, blame = blame, _shared_out(events, faults, np.nan_to_num(odds, nan=1.0) / own)
        if (blame == before).all():
            break
    return blame


def _own_hazard(mode: _Mode, is_fault: Flags) -> Floats:
    """At each of the mode's rows, by the best Weibull for those that are not rework."""
    clock = mode.clock
    passed = np.zeros(len(clock.fails), bool)
    passed[clock.fails] = is_fault
    lived = replace(clock, fails=clock.fails & ~passed)
    entry, exit = lived.ages(mode.restores, mode.kijima)
    size, failures = max(exit.max(), 1.0), max(int(lived.fails.sum()), 1)
    ages = np.maximum(exit, 1e-4 * size) / size
    exposure = ((exit[:, None] / size) ** _SHAPES - (entry[:, None] / size) ** _SHAPES).sum(axis=0) + 1e-9
    heights = failures * np.log(_SHAPES / exposure) + (_SHAPES - 1) * np.log(ages[lived.fails]).sum()
    shape, rate = _SHAPES[heights.argmax()], failures / exposure[heights.argmax()]
    return np.asarray(rate * shape * ages[clock.fails] ** (shape - 1) / size)


def _density(at: Floats, seen: Floats, pooled: Floats) -> Floats:
    """Of the logarithms of the stops' lengths: Student's t for those `seen`, drawn toward the `pooled`."""
    seen, pooled = seen[np.isfinite(seen)], pooled[np.isfinite(pooled)]
    if len(pooled) < 2:
        return np.ones(len(at))
    middle = (seen.sum() + _GUESS * pooled.mean()) / (len(seen) + _GUESS)
    squares = ((seen - middle) ** 2).sum() + _GUESS * ((pooled - middle) ** 2).mean()
    variance = squares / (len(seen) + _GUESS) + log(1.05) ** 2
    return np.asarray((1 + (at - middle) ** 2 / variance / 8) ** -4.5 / np.sqrt(variance))


def _shared_out(events: pl.DataFrame, faults: list[_Fault], weights: Floats) -> LossAttribution:
    """`weights` turn each fault's hazard at a row into its odds against the row's own mode."""
    blame, clock = np.full(events.height, _OWN), events["clock"].to_numpy()
    ends = _flags(events, pl.col("type") == "end")
    watches: list[list[tuple[float, bool]]] = [[] for _ in faults]
    done_at: dict[int, float] = {}
    # Chances add up until a row is due, so that as many are blamed as is likely, early ones and late.
    owed = 0.5
    for row in np.flatnonzero(np.any([ends, *(f.is_done | f.may_cause for f in faults)], axis=0)):
        odds = {
            place: faults[place].hazard(clock[row] - done) * weights[place, row]
            for place, done in done_at.items()
            if faults[place].may_cause[row]
        }
        chance = 1 - 1 / (1 + sum(odds.values()))
        owed += chance
        if odds and owed >= 1:
            owed -= 1
            blame[row] = place = max(odds, key=odds.__getitem__)
            watches[place].append((clock[row] - done_at.pop(place), True))
            continue
        for place, fault in enumerate(faults):
            if place in done_at and (ends[row] or fault.is_done[row]):
                watches[place].append((clock[row] - done_at.pop(place), False))
            if fault.is_done[row]:
                done_at[place] = clock[row]
    for fault, own in zip(faults, watches, strict=True):
        fault.learn(own)
    return blame
