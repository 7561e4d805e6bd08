"""Each unit's outages in order, on its own clock of running hours."""

import datetime
from collections.abc import Iterator
from dataclasses import dataclass

import polars as pl

from twin.records.log import Records, Remarks
from twin.records.words import tag_key
from twin.scenario.errors import InputError, Problem, quoted, unknown
from twin.scenario.model import Scenario
from twin.scenario.policies import restored_share

_FAILURE = pl.col("type") == "failure"


@dataclass(frozen=True)
class History:
    """`events` has `unit`, `equipment`, `type`, `mode` and `clock`; each unit's last row is of type "end".

    From an outage log it also has `start`, `end`, `lasted`, `open` (it lasts still), `work_hours`, `cost`,
    and the `hours_before` the period that the unit's meter shows. With warm reserves, modes go by `aged`.
    """

    events: pl.DataFrame
    remarks: Remarks
    since: datetime.datetime | None = None
    until: datetime.datetime | None = None
    new_at_first: bool = True


def _hours(span: pl.Expr) -> pl.Expr:
    return span.dt.total_milliseconds() / 3.6e6


def _spelt_alike(rows: pl.DataFrame, remarks: Remarks) -> pl.DataFrame:
    """Tags that differ only in spaces, dashes or leading zeros take their commonest spelling."""
    tags = rows["unit"].value_counts().sort("count", "unit", descending=[True, False])["unit"]
    commonest: dict[tuple[str, ...], str] = {}
    usual = {tag: unit for tag in tags if (unit := commonest.setdefault(tag_key(tag), tag)) != tag}
    if not usual:
        return rows
    shown = ", ".join(f"{quoted(tag)} as {quoted(unit)}" for tag, unit in list(usual.items())[:3])
    remarks.add(
        rows.filter(pl.col("unit").is_in(list(usual)))["row"], f"its tag is spelt otherwise; read {shown}"
    )
    return rows.with_columns(pl.col("unit").replace(usual))


def tagged(rows: pl.DataFrame, scenario: Scenario | None, remarks: Remarks) -> pl.DataFrame:
    """With one spelling of each unit; with a scenario, its own spelling of units and modes."""
    if not scenario:
        return _spelt_alike(rows, remarks)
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
    if tasks := [task for policy in scenario.policies.values() for task in policy.tasks]:
        nameless = ~(mode.is_in(tasks) | mode.str.starts_with("outage-")).fill_null(False)
        remarks.add(
            rows.filter(nameless, type="planned")["row"],
            "names no task of the scenario, so it renews the whole unit and counts as every task; "
            "log a lesser stop as standby",
        )
        remarks.notes += _disputed_tasks(
            scenario, set(rows.filter(type="planned").select(mode).to_series()), causes
        )
    return rows.with_columns(
        unit, mode, equipment=unit.replace_strict(scenario.equipment_of, return_dtype=pl.String)
    )


def _disputed_tasks(scenario: Scenario, logged: set[str], modes: list[str]) -> Iterator[str]:
    for task in sorted(filter(None, logged)):
        owners = {name: policy.tasks for name, policy in scenario.policies.items() if task in policy.tasks}
        if len({tuple(restored_share(tasks, task, mode) for mode in modes) for tasks in owners.values()}) > 1:
            yield f"Policies differ on what {task!r} restores; the log is read as under {next(iter(owners))}."


def from_event_times(records: Records, scenario: Scenario | None) -> History:
    remarks = records.remarks.copy()
    rows = tagged(records.rows, scenario, remarks).rename({"hours": "clock"})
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
    rows = tagged(records.rows, scenario, remarks)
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
    remarks.notes += _silences(rows, units["unit"], first, last)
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
    return History(_aged(_clocked(events, first, remarks), scenario), remarks, first, last, since is not None)


def _silences(
    rows: pl.DataFrame, units: pl.Series, first: datetime.datetime, last: datetime.datetime
) -> Iterator[str]:
    """Time with no record counts as running without a failure, which can hide wear-out."""
    if silent := sorted(set(units) - set(rows["unit"].unique())):
        yield f"The log has no row for {', '.join(silent[:10])}: taken to have run without a stop."
    starts = rows["start"].filter(rows["start"].is_between(first, last)).sort()
    for begins, ends in ((first, starts[0]), (starts[-1], last)) if len(starts) >= 10 else ():
        if (ends - begins) / (last - first or datetime.timedelta.max) > max(0.1, 6 / len(starts)):
            yield (
                f"No outage begins from {begins:%Y-%m-%d} to {ends:%Y-%m-%d}, "
                "which counts as running without a "
                "failure. If the log was not kept then, narrow the period."
            )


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
        return events.with_columns(hours_before=0.0)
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
    before = drift.drop_nulls().first().fill_null(0).clip(0)
    if (events.select(before.over("unit").max()).item() or 0) > 100:
        remarks.notes.append(
            "The meter shows hours from before the period. Lives and task clocks leave them out; "
            "give --from the date on which the units were new."
        )
    events = events.with_columns(hours_before=before.over("unit"))
    clock = (
        pl.col("clock")
        + drift.fill_null(strategy="forward").fill_null(strategy="backward").fill_null(0)
        - pl.col("hours_before")
    )
    return events.with_columns(clock=clock.reverse().cum_min().reverse().clip(0).over("unit"))


def _aged(events: pl.DataFrame, scenario: Scenario | None) -> pl.DataFrame:
    """Warm reserves age on standby too."""
    paces = (
        {
            unit: max(
                (scenario.blocks[name].reserve_pace for name in scenario.structure.around(unit)), default=0.0
            )
            for unit in scenario.equipment_of
        }
        if scenario
        else {}
    )
    if not any(paces.values()):
        return events
    rested = (pl.col("lasted").fill_null(0) * (pl.col("type") == "standby")).cum_sum().shift(fill_value=0)
    return events.with_columns(
        aged=pl.col("clock") + pl.col("unit").replace_strict(paces) * rested.over("unit")
    )
