"""How old the units were when their log opens."""

import datetime
from dataclasses import dataclass, field
from math import inf

import numpy as np
import polars as pl

from twin.plant.distributions import derived
from twin.records.history.openings import Openings
from twin.records.history.running_time import Period
from twin.records.reading.remarks import some_of
from twin.scenario.maintenance.policies import Task, restored_share
from twin.scenario.model import Scenario
from twin.scenario.start.state import UnitState
from twin.scenario.values.distributions import Law

_HOUR = datetime.timedelta(hours=1)
# A state that is dated this close to the log's opening is the state at its opening.
_SAME_DAY = 24.0
_UNLIKELY = 0.01


@dataclass
class Ages:
    hours: dict[str, float] = field(default_factory=dict)
    """The hours run before the log; infinite if unknown. Units that are not here were new."""
    sources: dict[str, str] = field(default_factory=dict)
    states: dict[str, tuple[UnitState, float]] = field(default_factory=dict)
    """What the scenario states of a unit, and the hours that it had run in the log by then."""

    def take(self, hours: dict[str, float], source: str) -> None:
        """For the units that no better source has covered."""
        for unit in hours.keys() - self.sources.keys():
            self.hours[unit], self.sources[unit] = max(hours[unit], 0.0), source

    def exactly(self, unit: str, mode: str | None) -> float | None:
        """The age of a mode, or with None of the whole unit, if that is known."""
        state, run = self.states.get(unit, (None, 0.0))
        if state and state.age is not None:
            by_mode = state.age.values() if isinstance(state.age, dict) else [state.age]
            age = state.age_of(mode) if mode else min(by_mode, default=0.0)
            if age >= run - _SAME_DAY:
                return max(age - run, 0.0)
        return None if self.hours.get(unit) else 0.0

    def since_task(self, scenario: Scenario, unit: str, name: str, unseen_for: float) -> float:
        """Running hours since a task that the log's first `unseen_for` hours do not show."""
        state, run = self.states.get(unit, (None, 0.0))
        if state and state.since.get(name, -inf) >= run:
            return state.since[name] - run
        owners = (policy.tasks for policy in scenario.policies.values() if name in policy.tasks)
        tasks, spec = next(owners), scenario.equipment[scenario.equipment_of[unit]]
        ages = [self.exactly(unit, mode) for mode in spec.failures if restored_share(tasks, name, mode)]
        if state and ages and None not in ages:
            return min(age or 0.0 for age in ages)
        hours = self.hours.get(unit, 0.0)
        task = scenario.tasks_of.get(unit, {}).get(name)
        if task and (interval := _kept_interval(task, unseen_for)) < hours:
            return hours % interval if hours < inf else (interval - unseen_for) / 2
        return hours if hours < inf else 0.0

    def likely(self, scenario: Scenario, unit: str, name: str, survived: float) -> float:
        """The best single age for a mode or wear part that then went on for `survived` hours."""
        if (age := self.exactly(unit, name)) is not None:
            return age
        tasks, hours = scenario.tasks_of.get(unit, {}), self.hours[unit]
        for task in tasks:
            if restored_share(tasks, task, name) == 1 and _kept_interval(tasks[task], survived) < inf:
                hours = min(hours, self.since_task(scenario, unit, task, survived))
        mode = scenario.equipment[scenario.equipment_of[unit]].failures.get(name)
        if not mode:
            return hours if hours < self.hours[unit] else 0.0
        kept = (1 - mode.restores) * hours if hours < inf and (mode.kijima == 1 or not mode.restores) else 0.0
        return max(kept, _age_under_renewal(mode.life, hours, survived)) if mode.restores else kept

    def notes(self, opens: datetime.datetime | None) -> list[str]:
        day, notes = f"on {opens:%Y-%m-%d}" if opens else "at entry", []
        for source in dict.fromkeys(self.sources[unit] for unit in sorted(self.sources)):
            units = sorted(unit for unit in self.sources if self.sources[unit] == source)
            who = "The units" if len(units) == len(self.sources) else some_of(units, 5)
            least, most = (pick(self.hours[unit] for unit in units) for pick in (min, max))
            span = f"{most:,.0f}" if most - least < 1 else f"{least:,.0f} to {most:,.0f}"
            if source == UNKNOWN:
                notes.append(
                    f"{who} had run for an unknown time {day}. Each first life is taken as met at a random "
                    "moment, and repairs as old count ages from then. Give an hour meter, "
                    "--commissioned or the "
                    "scenario's state, or begin the period with --from on the day that they were new."
                )
            elif source == NEW:
                notes.append(
                    f"{who} are taken as new {day}. If they were older, give an hour meter, "
                    "--commissioned or "
                    "the scenario's state."
                )
            else:
                notes.append(f"{who} had run {span} h {day}, by {source}.")
        return notes


NEW, UNKNOWN = "new", "unknown"


def _kept_interval(task: Task, unseen_for: float) -> float:
    """Infinite for a task that the log would have shown, had it been kept to."""
    return task.every.expected if task.every and unseen_for <= task.every.expected else inf


def _age_under_renewal(life: Law, hours: float, survived: float) -> float:
    """All its hours, unless one life hardly lasts so long; then the mean age that renewals leave."""
    if not hours:
        return 0.0
    hazard = np.vectorize(derived(life).hazard_at, otypes=[float])
    opening = Openings.of(np.array([survived]), np.zeros(1, bool), np.array([hours]), life.expected)
    with np.errstate(all="ignore"):
        logs = opening.log_weights(lambda ages: -hazard(ages) if ages.size else ages, life.expected)
        logs = (logs - hazard(opening.ages + survived))[0]
        chances = np.exp(logs - logs.max())
        chances /= chances.sum()
    if not np.isfinite(chances).all():
        return 0.0
    return hours if chances[-1] >= _UNLIKELY else float(chances @ opening.ages[0])


def from_dates(events: pl.DataFrame, dates: dict[str, datetime.datetime], period: Period) -> dict[str, float]:
    """Before the log, a unit is taken to have run as much as its kind did during it."""
    paces = _paces(events, period)
    return {unit: (period[0] - date) / _HOUR * paces[unit] for unit, date in dates.items()}


def from_state(ages: Ages, events: pl.DataFrame, scenario: Scenario, period: Period) -> None:
    """The state holds at the scenario's `start`, which may lie before, within or after the log."""
    paces, (first, last) = _paces(events, period), period
    stated = [
        unit for unit, s in scenario.unit_states.items() if s.age is not None or s.running_hours is not None
    ]
    when = scenario.start if "start" in scenario.model_fields_set else first
    for (unit,), own in events.filter(pl.col("unit").is_in(stated)).group_by("unit"):
        within = min(max(when, first), last)
        after = own.filter(pl.col("start") >= within).row(0, named=True)
        run = max(after["clock"] - min((after["start"] - within) / _HOUR, after["ran"]), 0.0)
        run += (when - within) / _HOUR * paces[unit]
        state = scenario.unit_states[unit]
        if run > -_SAME_DAY:
            ages.states[unit] = state, max(run, 0.0)
        if (before := state.hours_run - run) > -_SAME_DAY:
            ages.take({unit: before}, "the scenario's state")


def _paces(events: pl.DataFrame, period: Period) -> dict[str, float]:
    hours = (period[1] - period[0]) / _HOUR
    pace = (pl.col("clock").mean().over("equipment") / hours) if hours else pl.lit(1.0)
    return dict(events.filter(type="end").select("unit", pace=pace).rows())
