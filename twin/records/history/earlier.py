"""What the rows before a period tell of the ages with which it opens."""

import datetime

import polars as pl

from twin.records.history.ages import Lived
from twin.records.history.events import History
from twin.records.history.finished_jobs import FinishedJobs
from twin.records.history.spells import clock_of
from twin.records.history.tasks import Tasks
from twin.records.reading.outage_rows import hours_between
from twin.scenario.model import Scenario

_START, _TYPE = pl.col("start"), pl.col("type")


class EarlierRows:
    def __init__(self, whole: History, scenario: Scenario | None, opens: datetime.datetime) -> None:
        """The `whole` history begins before the period `opens`."""
        self.scenario, self.ages, self.tasks = scenario, whole.ages, Tasks(whole.events, scenario)
        jobs = whole.events.filter(opens > _START, _TYPE.is_in(["failure", "planned"]))
        self.events = pl.concat([jobs, _ends_at(whole.events, opens)]).sort("unit", maintain_order=True)
        self._lived: dict[str | None, dict[str, Lived]] = {}
        self._clocks: dict[str, dict[str, float]] = {}

    def lived(self, unit: str, mode: str | None) -> Lived:
        if mode not in self._lived:
            clock = clock_of(self.events, mode, self.tasks, self.ages)
            units = self.events["unit"].unique(maintain_order=True)
            by_unit = zip(units, clock.last_ages(0.0), clock.last_ages(1.0), strict=True)
            self._lived[mode] = {name: Lived(*ages) for name, *ages in by_unit}
        return self._lived[mode].get(unit, Lived())

    def since_task(self, unit: str, name: str) -> float | None:
        if self.scenario and unit not in self._clocks:
            policies, own = reversed(self.scenario.policies.values()), self.events.filter(unit=unit)
            tasks = {name: task for policy in policies for name, task in policy.tasks.items()}
            reading = "equivalent" if "equivalent" in own.columns else "clock"
            done_at = FinishedJobs(self.scenario, tasks, self.tasks, unit, own).tasks_done_at(reading)
            self._clocks[unit] = {task: own[reading][-1] - hours for task, hours in done_at.items()}
        return self._clocks.get(unit, {}).get(name)


def _ends_at(events: pl.DataFrame, moment: datetime.datetime) -> pl.DataFrame:
    """An "end" row for each unit, with its clocks counted back from its next event."""
    readings = [name for name in ("clock", "aged", "equivalent") if name in events.columns]
    to_come = (
        (hours_between(pl.lit(moment, pl.Datetime("ms")), _START) / pl.col("ran")).fill_nan(0).clip(0, 1)
    )
    gains = {name: pl.col(name) - pl.col(name).shift(fill_value=0).over("unit") for name in readings}
    counted = events.with_columns(pl.col(name) - to_come * gain for name, gain in gains.items())
    ends = counted.filter(moment <= _START).unique("unit", keep="first", maintain_order=True)
    nothing = pl.lit(None, pl.String)
    return ends.with_columns(type=pl.lit("end"), mode=nothing, task=nothing)
