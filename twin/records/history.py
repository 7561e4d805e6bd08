"""Each unit's outages in order, on its own clock of running hours."""

import datetime
from dataclasses import dataclass

import polars as pl

from twin.records.log import Records, Remarks
from twin.scenario.errors import InputError, Problem, unknown
from twin.scenario.model import Scenario

_FAILURE = pl.col("type") == "failure"


@dataclass(frozen=True)
class History:
    """`events` has `unit`, `equipment`, `type`, `mode` and `clock`; each unit's last row is of type "end".

    From an outage log it also has `start`, `end`, `lasted`, `open` (it lasts still), `work_hours` and `cost`.
    """

    events: pl.DataFrame
    remarks: Remarks
    since: datetime.datetime | None = None
    until: datetime.datetime | None = None
    new_at_first: bool = True


def _hours(span: pl.Expr) -> pl.Expr:
    return span.dt.total_milliseconds() / 3.6e6


def tagged(rows: pl.DataFrame, scenario: Scenario, remarks: Remarks) -> pl.DataFrame:
    """With the scenario's own spelling of units and modes."""
    units = {name.casefold(): units[0] for name, units in scenario.units.items() if len(units) == 1}
    units |= {unit.casefold(): unit for unit in scenario.equipment_of}
    if len(scenario.equipment_of) == 1:
        units.setdefault("unit", *scenario.equipment_of)
    tags = {
        tag: tag if tag in scenario.equipment_of else units.get(tag.casefold())
        for tag in rows["unit"].unique()
    }
    strange = {
        tag: unknown("unit", tag, scenario.equipment_of)
        for tag in [t for t, unit in tags.items() if not unit][:200]
    }
    message = pl.col("unit").replace_strict(strange, default="unknown unit", return_dtype=pl.String)
    unit = pl.col("unit").replace_strict(tags, return_dtype=pl.String)
    rows = remarks.refuse(rows, unit.is_null(), message, "its unit is not in the scenario")
    remarks.stop_at_problems()
    causes = [name for spec in scenario.equipment.values() for name in (*spec.failures, *spec.wear)]
    causes += [
        *scenario.common_causes,
        *(task for policy in scenario.policies.values() for task in policy.tasks),
    ]
    mode = (
        pl.col("mode")
        .str.to_lowercase()
        .replace_strict({name.lower(): name for name in causes}, default=pl.col("mode"))
    )
    return rows.with_columns(
        unit, mode, equipment=unit.replace_strict(scenario.equipment_of, return_dtype=pl.String)
    )


def from_event_times(records: Records, scenario: Scenario | None) -> History:
    remarks = records.remarks.copy()
    rows = (tagged(records.rows, scenario, remarks) if scenario else records.rows).rename({"hours": "clock"})
    rows = rows.sort("unit", "clock", pl.col("type") == "end")
    ended = (pl.col("type") == "end").cum_sum().shift(fill_value=0).over("unit") > 0
    rows = remarks.set_aside(rows, ended, "after the unit's end of observation")
    last = rows.unique("unit", keep="last").filter(pl.col("type") != "end")
    if last.height:
        remarks.notes.append("A unit with no end row is observed until its last event.")
    ends = last.with_columns(type=pl.lit("end"), mode=pl.lit(None, pl.String))
    return History(pl.concat([rows, ends]).sort("unit", maintain_order=True), remarks)


def from_outages(
    records: Records,
    scenario: Scenario | None,
    since: datetime.datetime | None,
    until: datetime.datetime | None,
) -> History:
    if records.kind != "outages":
        raise InputError(
            Problem(f"holds {records.kind}, and an outage log with dates is needed", records.name)
        )
    remarks = records.remarks.copy()
    rows = tagged(records.rows, scenario, remarks) if scenario else records.rows
    if rows.is_empty() and not (since and until):
        raise InputError(Problem("has no row that can be used", records.name), *remarks.notes)
    earliest, latest = rows.select(
        pl.col("start").min(), pl.max_horizontal("start", "end").max().alias("last")
    ).row(0)
    if not since and scenario and "start" in scenario.model_fields_set and scenario.start <= earliest:
        since = scenario.start
    if not until:
        remarks.notes.append(
            f"The log is taken to end at its last date, {latest:%Y-%m-%d %H:%M}; --until gives another."
        )
    first, last = since or earliest, until or latest
    if last < first:
        raise InputError(f"the period ends, at {last}, before it begins, at {first}")
    units = rows.select("unit", "equipment").unique("unit")
    if scenario:
        kinds = set(units["equipment"])
        units = pl.DataFrame(
            [pair for pair in scenario.equipment_of.items() if pair[1] in kinds],
            schema=units.schema,
            orient="row",
        )
    rows = _closed(
        rows.sort("unit", "start", pl.col("type"), "row"),
        remarks,
        timed=rows["end"].count() > 0 or "end" in records.columns,
    )
    rows = remarks.set_aside(rows, pl.col("start") > last, f"after {last:%Y-%m-%d %H:%M}")
    rows = remarks.set_aside(
        rows, (pl.col("start") < first) & (pl.col("end") <= first), f"before {first:%Y-%m-%d %H:%M}"
    )
    remarks.add(
        rows.filter(pl.col("start") < first)["row"],
        "under way when the period begins, and counted as standby",
    )
    rows = _merged(rows, remarks).with_columns(
        type=pl.when(pl.col("start") < first).then(pl.lit("standby")).otherwise("type"),
        open=pl.col("end").is_null() | (pl.col("end") > last),
        start=pl.col("start").clip(first),
        end=pl.col("end").fill_null(last).clip(None, last),
    )
    ends = units.with_columns(
        type=pl.lit("end"), start=pl.lit(last, pl.Datetime("ms")), end=pl.lit(last, pl.Datetime("ms"))
    )
    events = pl.concat([rows, ends], how="diagonal_relaxed").sort("unit", maintain_order=True)
    events = events.with_columns(lasted=pl.when("timed").then(_hours(pl.col("end") - pl.col("start"))))
    return History(_clocked(events, first, remarks), remarks, first, last, since is not None)


def _closed(rows: pl.DataFrame, remarks: Remarks, *, timed: bool) -> pl.DataFrame:
    """Only a unit's last outage can still be open."""
    unknown_end = pl.col("end").is_null() & (
        pl.col("start") < pl.col("start").max().over("unit") if timed else pl.lit(True)
    )
    if timed:
        remarks.add(
            rows.filter(unknown_end)["row"], "no end although later rows follow; counted, with no duration"
        )
    elif rows.height:
        remarks.notes.append(
            "The rows have no end, so repair times are missing, and all calendar time counts as running."
        )
    return rows.with_columns(timed=~unknown_end, end=pl.when(unknown_end).then("start").otherwise("end"))


def _merged(rows: pl.DataFrame, remarks: Remarks) -> pl.DataFrame:
    """Overlapping rows of one unit, type and mode are one outage."""
    alike, never = ["unit", "type", "mode"], pl.lit(datetime.datetime(9999, 1, 1), pl.Datetime("ms"))
    reach = pl.col("end").fill_null(never).cum_max().shift()
    repeats = (
        ((pl.col("start") < reach) | (pl.col("start") == pl.col("start").shift()))
        .fill_null(False)
        .over(alike)
    )
    rows = rows.with_columns(repeats=repeats)
    if rows["repeats"].any():
        remarks.add(
            rows.filter("repeats")["row"],
            "overlaps or repeats an outage of the same kind, and is merged with it",
        )
        rows = rows.with_columns(outage=(~pl.col("repeats")).cum_sum().over(alike))
        longest = pl.col("end").fill_null(never).max().over(*alike, "outage")
        rows = rows.with_columns(
            end=pl.when(longest < never).then(longest),
            cost=pl.when(pl.col("cost").is_not_null()).then(pl.col("cost").sum().over(*alike, "outage")),
        )
    rows = rows.filter(~pl.col("repeats")).drop("repeats", "outage", strict=False)
    remarks.add(
        rows.filter((pl.col("start") < reach).over("unit"))["row"],
        "overlaps an outage of another kind; the shared time counts once",
    )
    return rows


def _clocked(events: pl.DataFrame, first: datetime.datetime, remarks: Remarks) -> pl.DataFrame:
    back = pl.col("end").cum_max().shift().fill_null(first).over("unit")
    events = events.with_columns(ran=_hours(pl.col("start") - back).clip(0)).with_columns(
        clock=pl.col("ran").cum_sum().over("unit")
    )
    if not events["running_hours"].count():
        return events
    meter = pl.col("running_hours")
    backwards = meter < meter.cum_max().over("unit")
    events = remarks.refuse(
        events,
        backwards,
        pl.lit("its running hours are below an earlier row's; they must be the hour meter's reading"),
        "its hour meter runs backwards",
    )
    remarks.stop_at_problems()
    remarks.notes.append("Running time is taken from the hour meter.")
    drift = meter - pl.col("clock")
    clock = (
        pl.col("clock")
        + drift.fill_null(strategy="forward").fill_null(strategy="backward").fill_null(0)
        - drift.drop_nulls().first().fill_null(0).clip(0)
    )
    return events.with_columns(clock=clock.reverse().cum_min().reverse().clip(0).over("unit"))
