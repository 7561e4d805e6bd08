"""What kind of table a file holds."""

import polars as pl

from twin.errors import InputError, quoted
from twin.records.reading import historian, time_rows
from twin.records.reading.outage_rows import hours_between
from twin.records.reading.questions import naming
from twin.records.reading.remarks import some_of
from twin.records.reading.rows import Rows

KINDS = ("outages", "runs", "lives", "events", "repairs", "historian")


def kind_of(rows: Rows, given: str | None) -> str:
    roles, table = rows.roles, rows.table
    if given in ("lives", "events", "repairs"):
        return given
    if "start" in roles:
        if not given:
            _refuse_readings(rows)
        _refuse_loose_hours(rows)
        return "outages"
    if given or roles.taken.keys().isdisjoint({"hours", "work_hours", "duration"}):
        dated = [column.heading for column in roles.unused if column.holds_dates]
        shown = some_of([quoted(heading) for heading in dated or table.headings], 30)
        times = "" if dated or given else " (or, in a table of lives, the times with --column hours=HEADING)"
        message = f"no column gives the start; name it with --column start=HEADING{times}, from: {shown}"
        raise InputError(table.problem(message))
    for column in roles.unused:
        if (
            column.holds_dates
            and column.heading not in roles.ignored
            and roles.taken.keys().isdisjoint({"failed", "censored"})
        ):
            advice = (
                f"say so with {naming(column, 'start')}, "
                "or fit the times alone with --kind lives or --kind repairs"
            )
            raise InputError(table.problem(f"may say when each outage began; {advice}", None, column.heading))
    if kind := time_rows.kind_of(rows):
        return kind
    raise InputError(
        table.problem(
            "its times could each be a life, or the times of events on a unit's clock; "
            "say which with --kind lives or --kind events"
        )
    )


def _refuse_readings(rows: Rows) -> None:
    """Each row of a historian's export would pass for a failure."""
    roles = rows.roles
    if not roles.taken.keys().isdisjoint({"end", "end_time", "duration", "work_hours", "mode", "cost"}):
        return
    unused = [column for column in roles.unused if column.heading not in roles.ignored]
    numbers = [
        c for c in unused[:50] if c.holds_numbers and not c.counts_rows and c.role in ("", "value", "unit")
    ]
    states = [c for c in unused[:50] if c.holds_flags or c.share(roles.types.named) > 0.5]
    wide = "unit" not in roles and len(numbers) + len(states) > 1 and ("type" not in roles or len(states) > 0)
    times = roles.taken["start"].cells
    repeats_for_each = len(times) > 20 and times.n_unique() <= len(times) / 2
    long = "type" not in roles and any(c.role == "value" or repeats_for_each for c in numbers)
    if wide or long:
        message = (
            f"looks like a historian's readings; say when each unit runs, as in {historian.RULE_EXAMPLE}. "
            "If each row is an outage, say so with --kind outages"
        )
        raise InputError(rows.table.problem(message))


def _refuse_loose_hours(rows: Rows) -> None:
    """Beside dates, a column of hours can be a duration, an hour meter or a life."""
    roles = rows.roles
    if not (column := roles.taken.get("hours")):
        return
    frame = pl.DataFrame({"unit": rows.cells("unit"), "hours": rows.hours("hours")}).drop_nulls("hours")
    steps = pl.col("hours").diff().over("unit")
    like_a_meter = frame.select(((steps >= 0).all() | (steps <= 0).all()) & (steps.count() > 2)).item()
    like_a_meter = (like_a_meter or "age" in column.heading.lower()) and "running_hours" not in roles
    if like_a_meter or roles.taken.keys().isdisjoint({"end", "end_time", "duration"}):
        message = (
            f"could be how long each outage lasted, the hour meter, or a life; say which with "
            f"{naming(column, 'duration', 'running_hours')} or --kind lives, or leave it out with --ignore"
        )
        raise InputError(rows.table.problem(message, None, column.heading))
    del roles.taken["hours"], rows.columns["hours"]
    rows.measures.pop("hours", None)


def refuse_runs_as_outages(rows: Rows, frame: pl.DataFrame) -> None:
    """Nothing but their length tells a list of runs from a list of outages."""
    if frame["end"].count() < 5 or not frame["type"].is_in(["failure", "planned"]).all():
        return
    start, end = pl.col("start"), pl.col("end")
    frame = frame.select("unit", "start", "end")
    apart = frame.sort("unit", "start").select(gap=hours_between(end.shift(), start).over("unit"))["gap"]
    out = frame.select(hours_between(start, end).sum()).item()
    if (apart > 0.1).sum() >= 4 and out > 2 * apart.clip(0).sum():
        message = (
            "its rows cover most of the time, so they may be runs and not outages; "
            "say which with --kind runs or --kind outages, or pick the real outages with --where"
        )
        raise InputError(rows.table.problem(message))
