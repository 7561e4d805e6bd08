"""Each unit's events in order, on its own clock of running hours."""

import datetime
from dataclasses import dataclass, field

import polars as pl

from twin.records.history.ages import Ages
from twin.records.history.plant_names import with_plant_names
from twin.records.history.running_time import Period
from twin.records.history.tags import Tags
from twin.records.reading.account import ReadingReport
from twin.records.reading.historian import Signals
from twin.records.reading.log import Records
from twin.records.reading.remarks import Remarks
from twin.scenario.model import Scenario

_TYPE = pl.col("type")


@dataclass(frozen=True)
class History:
    """`events` has `unit`, `equipment`, `type`, `mode`, `task`, `minor`, `clock` and whether a failure
    `counts`. Each unit's last row is of type "end".

    From dated records it also has `start`, `end`, `lasted`, `open` (it lasts still), `cut` (it began before
    the period), `work_hours` and `cost`, and rows of standby, of "unknown" time and of being "absent" before
    commissioning or while `unobserved`.
    Standby that was worked out is `inferred`. Minor work that takes no time is a `look`.
    With warm reserves or `start_hours`, modes go by `aged`; with the latter, tasks go by `equivalent`.
    """

    events: pl.DataFrame
    remarks: Remarks
    reading: ReadingReport
    ages: Ages
    period: Period | None = None
    has_reasons: bool = True
    """Whether the records tell failures from other stops."""
    sources: dict[str, str] = field(default_factory=dict)
    """Where each unit's running time comes from."""
    starts: pl.DataFrame = field(default_factory=pl.DataFrame)
    stops: pl.DataFrame = field(default_factory=pl.DataFrame)
    """`unit` and `time`; stops are those that a historian shows."""
    derates: pl.DataFrame = field(default_factory=pl.DataFrame)
    signals: Signals | None = None

    @property
    def since(self) -> datetime.datetime:
        assert self.period
        return self.period[0]

    @property
    def until(self) -> datetime.datetime:
        assert self.period
        return self.period[1]

    def present_states(self) -> dict[str, str]:
        """Each unit's state as the period ends."""
        names = {"failure": "forced outage", "planned": "planned outage", "absent": "not commissioned"}
        rank = _TYPE.replace_strict({"failure": 0, "planned": 1}, default=2)
        state = pl.when("unobserved").then(pl.lit("unknown")).otherwise(_TYPE.replace(names))
        lasting = self.events.filter("open").sort(rank, descending=True).select("unit", state)
        seen = ("historian", "log")
        states = {unit: "running" if source in seen else "available" for unit, source in self.sources.items()}
        return states | dict(lasting.rows())

    @property
    def notes(self) -> list[str]:
        return [*self.reading.assumed, *self.remarks.notes]


def from_event_times(records: Records, scenario: Scenario | None) -> History:
    remarks, ages = records.remarks.copy(), Ages()
    rows = with_plant_names(Tags(records.rows, (), scenario).of_rows(records.rows, remarks), scenario)
    rows = rows.with_columns(pl.col("entry_age").min().over("unit"))
    rows = rows.with_columns(clock=pl.col("hours") - pl.col("entry_age")).sort(
        "unit", "clock", _TYPE == "end"
    )
    ended = (_TYPE == "end").cum_sum().shift(fill_value=0).over("unit") > 0
    rows = with_counts(
        remarks.set_aside(rows, ended, "after the unit's end of observation"), pl.col("clock") == 0, remarks
    )
    last = rows.unique("unit", keep="last").filter(_TYPE != "end")
    if last.height:
        remarks.notes.append("A unit with no end row is observed until its last event.")
    if (rows["entry_age"] > 0).any():
        ages.take(dict(rows.select("unit", "entry_age").rows()), "their entry ages")
        remarks.notes += [finding.sentence for finding in ages.findings(None)]
    ends = last.with_columns(type=pl.lit("end"), mode=pl.lit(None, pl.String), task=pl.lit(None, pl.String))
    return History(pl.concat([rows, ends]).sort("unit", maintain_order=True), remarks, records.reading, ages)


def with_counts(rows: pl.DataFrame, opens: pl.Expr, remarks: Remarks) -> pl.DataFrame:
    """A failure that the records open on does not count: no running time that was seen led to it."""
    rows = rows.with_columns(counts=~opens)
    uncounted = rows.filter(~pl.col("counts"), type="failure")["row"]
    remarks.add(uncounted, "the records open on this failure, so it does not count in the rates")
    return rows
