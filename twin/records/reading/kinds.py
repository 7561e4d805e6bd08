"""What kind of table a file holds."""

import polars as pl

from twin.errors import InputError, quoted
from twin.files.questions import Choice
from twin.records.reading import headings, historian, time_rows
from twin.records.reading.choices import as_kind, as_role, ask, left_out
from twin.records.reading.contents import Column
from twin.records.reading.outage_rows import hours_between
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
    timeless = given or roles.taken.keys().isdisjoint({"hours", "work_hours", "duration"})
    dated = [column for column in roles.unused if column.holds_dates and column.heading not in roles.ignored]
    if dated and (timeless or roles.taken.keys().isdisjoint({"failed", "censored"})):
        starts = [as_role(column.heading, "start") for column in _earliest_first(rows, dated[:8])]
        if not timeless:
            starts += [
                as_kind(f"none: fit the times alone, as {kind}", kind) for kind in ("lives", "repairs")
            ]
        raise InputError(ask(table, "Which column says when each outage began?", starts))
    if timeless:
        shown = some_of([quoted(heading) for heading in table.headings], 30)
        times = "" if given else " (or, in a table of lives, the times with --column hours=HEADING)"
        message = f"no column gives the start; name it with --column start=HEADING{times}, from: {shown}"
        raise InputError(table.problem(message))
    if kind := time_rows.kind_of(rows):
        return kind
    choices = [as_kind("each is a life", "lives"), as_kind("they are on a unit's clock", "events")]
    if time_rows.rise_within_units(rows):
        choices.reverse()
    text = "Is each time a life, or the time of an event on a unit's clock?"
    raise InputError(ask(table, text, choices, rows.columns["hours"]))


def _earliest_first(rows: Rows, dated: list[Column]) -> list[Column]:
    """Dates of the paperwork, and those that many rows share, come last."""
    return sorted(
        dated,
        key=lambda c: (headings.is_clerical(c.heading), c.repeats, rows.roles.hours_after(dated[0], c)),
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
    if not (wide or long):
        return
    # A tag that tells of running falls to about nothing when the unit stops.
    tops = {c.heading: max(c.values) for c in numbers if len(c.values) and min(c.values) < max(c.values) / 10}
    if rules := [f"{heading}: {heading}>{top / 2:g}" for heading, top in tops.items() if not long]:
        label = f"readings, where a unit runs while its tag is above half its top: {some_of(list(tops), 4)}"
        choices = [Choice(label, {"running": rules}), as_kind("each row is an outage", "outages")]
        raise InputError(ask(rows.table, "Is it a historian's export, or a list of outages?", choices))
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
        likely = ("running_hours", "duration") if like_a_meter else ("duration", "running_hours")
        choices = [as_role(column.heading, role) for role in likely]
        choices += [as_kind("each is a life", "lives"), left_out(column.heading)]
        text = "Is it how long each outage lasted, the hour meter, or a life?"
        raise InputError(ask(rows.table, text, choices, column.heading))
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
        choices = [as_kind("each row is a run", "runs"), as_kind("each row is an outage", "outages")]
        raise InputError(
            ask(rows.table, "Its rows cover most of the time. Are they runs or outages?", choices)
        )
