"""How much the units ran outside their records: since they were new, or since the scenario's state."""

import datetime
from dataclasses import dataclass
from functools import cached_property

import polars as pl

from twin.records.history.ages import SAME_DAY, Ages
from twin.records.history.running_time import Period
from twin.scenario.maintenance.ages import duty
from twin.scenario.model import Scenario

_HOUR, _YEAR = datetime.timedelta(hours=1), datetime.timedelta(days=365)
STATUS_HOLDS = datetime.timedelta(days=30)
"""For so long beside the records, a unit is taken to have gone on as its state says."""


def date_of_state(scenario: Scenario, period: Period) -> datetime.datetime:
    """The scenario's `start`, which may lie before, within or after the records."""
    return scenario.start if "start" in scenario.model_fields_set else period[0]


def _clock_at(own: pl.DataFrame, moment: datetime.datetime) -> float:
    after = own.filter(pl.col("start") >= moment).row(0, named=True)
    return float(max(after["clock"] - min((after["start"] - moment) / _HOUR, after["ran"]), 0.0))


@dataclass(frozen=True)
class Unlogged:
    events: pl.DataFrame
    period: Period
    scenario: Scenario | None
    is_watched: bool
    """By a historian. Its records grow by the minute, and hours that were run before them must not move."""

    @property
    def _goes_by_need(self) -> bool:
        return bool(self.is_watched and self.scenario and self.period[1] - self.period[0] < _YEAR)

    @cached_property
    def _shares(self) -> dict[str, float]:
        """Of the time for which each unit runs."""
        (first, last), ends = self.period, self.events.filter(type="end")
        if self.scenario and self._goes_by_need:
            return {unit: duty(self.scenario, unit) for unit in ends["unit"]}
        if self.scenario and self.is_watched:
            last = first + _YEAR
            clocks = {unit: _clock_at(own, last) for (unit,), own in self.events.group_by("unit")}
            ends = ends.with_columns(clock=pl.col("unit").replace_strict(clocks, return_dtype=pl.Float64))
        hours = (last - first) / _HOUR
        share = (pl.col("clock").mean().over("equipment") / hours) if hours else pl.lit(1.0)
        return dict(ends.select("unit", share=share).rows())

    @property
    def share_in_words(self) -> str:
        whose = "the scenario needs them" if self._goes_by_need else "they run"
        return f"the share of the time that {whose}"

    def since(self, dates: dict[str, datetime.datetime]) -> dict[str, float]:
        """The hours run from each unit's date until the records open."""
        return {unit: (self.period[0] - date) / _HOUR * self._shares[unit] for unit, date in dates.items()}

    def take_state(self, ages: Ages) -> None:
        scenario, (first, last) = self.scenario, self.period
        assert scenario
        when = date_of_state(scenario, self.period)
        within = min(max(when, first), last)
        gap, stated = when - within, pl.col("unit").is_in(list(scenario.unit_states))
        for (unit,), own in self.events.filter(stated).group_by("unit"):
            state = scenario.unit_states[unit]
            share, source = self._shares[unit], f"the scenario's state and {self.share_in_words}"
            if abs(gap) <= STATUS_HOLDS and (state.status or state.down):
                share = float(state.status == "running")
                source = f"the scenario's state of {when:%Y-%m-%d}, each running or stopped as it says"
            run = _clock_at(own, within) + gap / _HOUR * share
            ages.states[unit] = state, run
            has_hours = state.age is not None or state.running_hours is not None
            if has_hours and (before := state.hours_run - run) > -SAME_DAY:
                ages.take({unit: before}, source if abs(gap) > SAME_DAY * _HOUR else "the scenario's state")
