"""Tables without dates: lives, the times of events, and repair times."""

import polars as pl

from twin.errors import InputError
from twin.files.cell_text import plain
from twin.records.reading import headings
from twin.records.reading.dates import read_dates
from twin.records.reading.outage_rows import hours_between
from twin.records.reading.rows import Rows, one_for_each

_ENDS = pl.col("type") == "end"


def _outcome_role(rows: Rows) -> str:
    return next((role for role in ("failed", "censored") if role in rows.columns), "type")


def _frame(rows: Rows, role: str) -> pl.DataFrame:
    outcome = _outcome_role(rows)
    frame = rows.frame(outcome, hours=rows.hours(role), cell=rows.cells(role))
    if outcome not in rows.columns:
        frame = frame.with_columns(
            type=pl.when(pl.col("cell").str.ends_with("+")).then(pl.lit("end")).otherwise("type")
        )
    if outcome == "censored":
        turned = {True: "end", False: "failure"}
        by_flag = rows.flags(outcome).replace_strict(turned, default=None, return_dtype=pl.String)
        frame = frame.with_columns(type=by_flag.fill_null(frame["type"]))
    return frame


def kind_of(rows: Rows) -> str | None:
    """None if the times could as well be lives as the times of events."""
    if "hours" not in rows.columns:
        return "repairs"
    frame, outcome = _frame(rows, "hours"), _outcome_role(rows)
    if "entry_age" in rows.columns and frame["unit"].is_unique().all():
        return "lives"
    if headings.is_about_lives(rows.columns["hours"]) or "survivors" in rows.columns:
        return "lives"
    used = {plain(word) for word in rows.cells(outcome).drop_nulls().unique()}
    if used & {"end", "кінець"}:
        return "events"
    if "unit" not in rows.columns or frame["unit"].drop_nulls().is_unique().all():
        by_type = "unit" in rows.columns and outcome == "type" and frame["type"].is_in(["planned"]).any()
        return (
            "events"
            if by_type
            else "lives"
            if "unit" in rows.columns or outcome != "type" or "end" in frame["type"]
            else None
        )
    # A unit recurs. On one clock, its observation ends once, and last.
    hours = pl.col("hours")
    units = frame.group_by("unit").agg(
        ends=_ENDS.sum(),
        ends_last=(hours.filter(_ENDS) == hours.max()).all(),
        rises=(hours.diff() >= 0).all(),
    )
    if (
        "entry_age" in rows.columns
        or not units.select(((pl.col("ends") <= 1) & pl.col("ends_last")).all()).item()
    ):
        return None
    sorted_as_a_whole = frame["hours"].drop_nulls().is_sorted() and units.height > 1 and outcome != "type"
    return (
        "events" if (units["ends"] == 1).all() or (units["rises"].all() and not sorted_as_a_whole) else None
    )


def rise_within_units(rows: Rows) -> bool:
    frame = _frame(rows, "hours")
    return bool(frame.select((pl.col("hours").diff().over("unit") >= 0).all()).item())


def read_times(rows: Rows, kind: str, order: str | None) -> pl.DataFrame:
    """The times are under `hours`, and the age at which observation began under `entry_age`."""
    preferred = ("work_hours", "duration") if kind == "repairs" else ()
    choices = (*preferred, "hours", "work_hours", "duration", "running_hours")
    remarks, role = rows.remarks, next((role for role in choices if role in rows.columns), None)
    if not role and not {"start", "end"} <= rows.columns.keys():
        advice = "name it with --column hours=HEADING, or two of dates with --column start= and --column end="
        raise InputError(rows.table.problem(f"no column gives the times; {advice}"))
    frame = _frame(rows, role or "hours")
    if not role:
        dates = read_dates(rows.table, {side: rows.cells(side) for side in ("start", "end")}, order).columns
        hours = hours_between(pl.lit(dates["start"]), pl.lit(dates["end"]))
        frame = frame.with_columns(
            hours=hours, cell=rows.cells("start") + " to " + rows.cells("end").fill_null("no date")
        )
    frame = frame.with_columns(
        entry_age=rows.hours("entry_age"),
        entry_cell=rows.cells("entry_age"),
        cancelled=rows.cancelled(_outcome_role(rows)),
        **({"count": rows.cells("count")} if "count" in rows.columns else {}),
    )
    if "survivors" in rows.columns:
        if "count" not in rows.columns:
            raise InputError(
                rows.table.problem("name the column that counts failures with --column count=HEADING")
            )
        ends = frame.with_columns(type=pl.lit("end"), count=rows.cells("survivors"))
        frame = pl.concat([frame, ends]).filter(pl.col("count").fill_null("0") != "0")
    frame = remarks.set_aside(frame, pl.col("cancelled"), "cancelled")
    frame = rows.typed(frame, ("failure", "planned", "minor", "end"))
    message = pl.format("'{}' is not a time from 0 up", pl.col("cell").fill_null("").str.slice(0, 60))
    frame = remarks.refuse(frame, (pl.col("hours") >= 0).fill_null(False).not_(), message, "it holds no time")
    impossible = pl.col("entry_cell").is_not_null() & (
        pl.col("entry_age").is_between(0, pl.col("hours")).fill_null(False).not_()
    )
    message = pl.format("its entry age, '{}', is not from 0 up to its age, {}", "entry_cell", "cell")
    if frame.select(impossible.sum() > pl.len() / 4).item():
        advice = "the times must be whole ages, so add the entry age to any that count from entry"
        raise InputError(
            rows.table.problem(f"is above the age in many rows; {advice}", None, rows.columns["entry_age"])
        )
    if "entry_age" in rows.columns:
        remarks.add(frame.filter(pl.col("entry_cell").is_null())["row"], "no entry age, so observed from new")
    frame = remarks.refuse(frame, impossible, message, "its entry age is impossible")
    frame = frame.with_columns(pl.col("entry_age").fill_null(0.0)).drop("cell", "entry_cell", "cancelled")
    return one_for_each(rows.with_counts(frame)) if "count" in rows.columns else frame
