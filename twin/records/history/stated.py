"""What the scenario's `state` says of a unit or a spare, carried on to the end of the records."""

import datetime
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import polars as pl

from twin.model.resolved import unit_of
from twin.records.history.events import History
from twin.records.history.running_time import with_rows
from twin.records.history.unlogged import STATUS_HOLDS, date_of_state
from twin.records.history.unnamed import UNNAMED
from twin.scenario.model import Scenario
from twin.scenario.start import opening
from twin.scenario.start.state import UnitState
from twin.scenario.station.work import rework_name

_HOUR, _MINUTE = datetime.timedelta(hours=1), datetime.timedelta(minutes=1)


def written(hours: float) -> str:
    return f"{hours:.6f} h"


@dataclass(frozen=True)
class Stated:
    scenario: Scenario
    history: History
    unit: str
    events: pl.DataFrame
    """The unit's own."""

    @property
    def state(self) -> UnitState:
        return self.history.ages.states.get(self.unit, (UnitState(), 0.0))[0]

    @cached_property
    def _date(self) -> datetime.datetime:
        return date_of_state(self.scenario, (self.history.since, self.history.until))

    @property
    def _clock_then(self) -> float:
        return self.history.ages.states.get(self.unit, (None, 0.0))[1]

    @property
    def run_since(self) -> float:
        return float(self.events["clock"][-1]) - self._clock_then

    def due_in(self) -> dict[str, str]:
        """For a task that the records do not show. A date that has passed is left to the calendar."""
        passed, left = (self.history.until - self._date) / _HOUR, {}
        for name, hours in self.state.due_in.items():
            if self.scenario.tasks[name].clock != "calendar":
                left[name] = max(hours - self.run_since, 0.0)
            elif hours >= passed:
                left[name] = hours - passed
        return {name: written(hours) for name, hours in left.items()}

    def faults(self) -> dict[str, dict[str, Any]]:
        """For a job that the records do not show, and whose fault they do not show either."""
        later = self.events.filter(pl.col("start") >= self._date, type="failure")["mode"]
        return {
            job: {"ran": written(fault.ran + self.run_since), "known": fault.known}
            for job, fault in self.state.rework.items()
            if rework_name(job) not in later and self._date <= self.history.until
        }

    def derated(self, renews: Mapping[str, pl.Expr]) -> list[str]:
        """`renews` tells the rows that put each mode right."""
        if not self._is_recent:
            return []
        later = self.events.filter(pl.col("end") >= self._date)
        return [name for name in self.state.derated if later.filter(renews[name]).is_empty()]

    # The work that the state has under way.

    @property
    def _is_recent(self) -> bool:
        return self.history.since - STATUS_HOLDS <= self._date <= self.history.until

    @cached_property
    def _cause(self) -> str | None:
        return opening.cause_of(self.scenario, self.unit, self.state) if self._is_recent else None

    @property
    def _is_repair(self) -> bool:
        return self._cause in unit_of(self.scenario, self.unit).repairs

    @property
    def _moment(self) -> datetime.datetime:
        return max(self._date, self.history.since)

    @property
    def _is_that_outage(self) -> pl.Expr:
        lasts = pl.col("open") | (pl.col("end") > self._moment)
        is_outage = pl.col("type").is_in(["failure", "planned"])
        return is_outage & (pl.col("start") <= self._moment + _MINUTE) & lasts

    @cached_property
    def down(self) -> dict[str, Any] | None:
        """While the records show it going on; or, with no sign of life, until it is expected to end."""
        scenario, down, cause = self.scenario, self.state.down, self._cause
        if not (cause and down):
            return None
        unit = unit_of(scenario, self.unit)
        job = unit.jobs[cause]
        passed = (self.history.until - self._date) / _HOUR
        waited = min(self._part_comes_in(job.spare), passed) if down.needs_part else 0.0
        worked = unit.logistics(job).working_hours(self._date + waited * _HOUR, self.history.until)
        usual = (job.repair if self._is_repair else job.duration).expected
        left = (usual - down.worked if down.remaining is None else down.remaining) - worked
        if (shown := self.events.filter(self._is_that_outage)).height:
            if not (self._is_repair and shown.filter("open", UNNAMED | (pl.col("mode") == cause)).height):
                return None
        elif self.run_since > 0 or left <= 0 or self.events.filter("open", type="failure").height:
            return None
        known: dict[str, Any] = {"cause": cause, "worked": written(down.worked + worked)}
        known |= {"needs_part": True} if down.needs_part and waited == passed else {}
        known |= {"lasted": written(down.lasted + passed)} if down.lasted is not None else {}
        return known | ({"remaining": written(left)} if down.remaining is not None and left > 0 else {})

    def _part_comes_in(self, spare: str) -> float:
        stock = self.scenario.state and self.scenario.state.spares.get(spare)
        return min(stock.arrivals if stock else (), default=self.scenario.spares[spare].lead.expected)

    def with_that_work(self) -> pl.DataFrame:
        """The events, with the state's work among them, so that it renews what it was for."""
        events, cause = self.events, self._cause
        if events.filter(self._is_that_outage).height and self._is_repair:
            mode = pl.when(self._is_that_outage & UNNAMED).then(pl.lit(cause)).otherwise("mode")
            return events.with_columns(mode=mode)
        if not cause or self.down or events.filter(self._is_that_outage).height:
            return events
        kind, key = ("failure", "mode") if self._is_repair else ("planned", "task")
        clocks = {"clock", "aged", "equivalent"}.intersection(events.columns)
        moment = pl.lit(self._moment, pl.Datetime("ms"))
        row = events.tail(1).with_columns(
            *(pl.lit(max(self._clock_then, 0.0)).alias(clock) for clock in clocks),
            pl.lit(cause).alias(key),
            type=pl.lit(kind),
            start=moment,
            end=moment,
            minor=False,
        )
        return with_rows(events, row)


def spares_at(scenario: Scenario, history: History) -> dict[str, Any]:
    """Parts that the state has on order come nearer, and then onto the shelf or to the repair that waits."""
    passed = (history.until - date_of_state(scenario, (history.since, history.until))) / _HOUR
    # A state that says nothing of the units is not tied to a date: it completes the records.
    if not (scenario.state and scenario.state.units) or passed <= 0:
        return {}
    awaited = [
        unit_of(scenario, unit).repairs[opening.cause_of(scenario, unit, state) or ""].spare
        for unit, state in scenario.unit_states.items()
        if state.down and state.down.needs_part
    ]
    return {
        name: {
            "stock": own.stock + max(sum(hours <= passed for hours in own.arrivals) - awaited.count(name), 0),
            "arrivals": [written(hours - passed) for hours in own.arrivals if hours > passed],
        }
        for name, own in scenario.state.spares.items()
        if own.arrivals
    }
