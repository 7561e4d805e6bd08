"""A dated log as one row for each stretch that a unit was out, derated or stopped."""

import polars as pl

from twin import limits
from twin.errors import InputError, quoted
from twin.files.questions import Choice
from twin.files.tables import ROW
from twin.records.reading import costs, headings
from twin.records.reading.choices import ask, left_out
from twin.records.reading.contents import NO_DATE, YEAR
from twin.records.reading.dates import read_dates
from twin.records.reading.meter import with_a_sound_meter
from twin.records.reading.remarks import some_of
from twin.records.reading.rows import Rows
from twin.records.reading.timing import Timing

FULL_OUTAGE = 0.9
"""A unit that has lost this share of its rating is out: no turbine runs on the rest."""
CAPACITIES = {"lost_capacity", "available_capacity"}
_TYPES = ("failure", "planned", "minor", "standby", "stop", "partial", "running")
_START, _END = pl.col("start"), pl.col("end")


def hours_between(start: pl.Expr, end: pl.Expr) -> pl.Expr:
    return ((end - start).dt.total_milliseconds() / 3.6e6).round(10)


def _after(start: pl.Expr, hours: pl.Expr) -> pl.Expr:
    return start + pl.duration(seconds=(hours.clip(None, limits.HOURS) * 3600).round(), time_unit="ms")


def read_outages(rows: Rows, order: str | None, timing: Timing, *, of_runs: bool = False) -> pl.DataFrame:
    """With `of_runs`, a row that has no type is a time of running."""
    remarks, written = rows.remarks, _written_moments(rows)
    dates = read_dates(rows.table, written, order)
    moments = dates.columns
    if "commissioned" in moments:
        unread = written["commissioned"].is_not_null() & moments["commissioned"].is_null()
        remarks.add(rows.table.cells[ROW].filter(unread), "kept, but its commissioning is no date")
    frame = rows.frame(
        "type",
        **moments,
        **_amounts(rows),
        start_cell=written["start"],
        end_cell=written["end"],
        repeated=~rows.table.cells.drop(ROW).hash_rows().is_first_distinct(),
        cancelled=rows.cancelled("type"),
    )
    frame = remarks.set_aside(frame, pl.col("repeated"), "a duplicate of an earlier row")
    frame = remarks.set_aside(frame, pl.col("cancelled"), "cancelled")
    if of_runs and "type" not in rows.columns:
        frame = frame.with_columns(type=pl.lit("running"))
    frame = timing.of_outages(rows.typed(frame, _TYPES), dates, remarks)
    frame = _with_ends(rows, _dated(rows, frame))
    endless = "it lasts over a hundred years"
    frame = remarks.refuse(frame, hours_between(_START, _END) > 100 * 8760, pl.lit(endless), endless)
    frame = with_a_sound_meter(rows, frame)
    frame = frame.drop("start_cell", "end_cell", "repeated", "cancelled", "duration")
    if of_runs and "running" not in frame["type"]:
        frame = _with_stops(rows, frame)
    if "count" in rows.columns:
        if frame["end"].count():
            text, heading = "Counts events, but a row with an end is one outage.", rows.columns["count"]
            choices = [Choice("each row is one outage", {"columns": {"count": ""}})]
            raise InputError(ask(rows.table, text, choices, heading))
        frame = rows.with_counts(frame)
    if "lost" in frame.columns:
        frame = _by_capacity(rows, frame)
    return _between_runs(rows, frame) if "running" in frame["type"] else frame


def _written_moments(rows: Rows) -> dict[str, pl.Series]:
    written = {}
    if "commissioned" in rows.columns:
        written["commissioned"] = rows.cells("commissioned").str.replace(YEAR, "$1-07-01")
        if rows.roles.taken["commissioned"].holds_years:
            rows.remarks.notes.append("A year of commissioning is taken as its 1 July.")
    for side in ("start", "end"):
        day = rows.cells(side)
        if f"{side}_time" in rows.columns:
            time = rows.cells(f"{side}_time")
            day = day if side in rows.columns else rows.cells("start").set(time.is_null(), None)
            day = (day.str.replace(r"[ T]00:00(:00(\.0+)?)?$", "") + " " + time).fill_null(day)
        written[side] = day
    return written | {"end": written["end"].set(written["end"].str.contains(NO_DATE).fill_null(False), None)}


def _amounts(rows: Rows) -> dict[str, pl.Series]:
    amounts = {role: rows.hours(role) for role in ("running_hours", "work_hours", "duration")}
    if "entry_age" in rows.columns:
        amounts["entry_age"] = rows.hours("entry_age")
    for role in amounts.keys() & rows.columns.keys():
        cells = rows.cells(role)
        unread = (cells.is_not_null() & ~cells.str.contains(NO_DATE)) & (amounts[role] >= 0).fill_null(
            False
        ).not_()
        if role == "duration" and "end" not in rows.columns and unread.sum() > cells.count() / 2:
            message = (
                f"{quoted(cells.filter(unread)[0])} is no length of time; "
                "name another with --column duration="
            )
            raise InputError(rows.table.problem(message, rows.table.cells[ROW].filter(unread)[0], cells.name))
        rows.remarks.add(
            rows.table.cells[ROW].filter(unread),
            f"kept, but its {role.replace('_', ' ')} is no number from 0 up",
        )
        amounts[role] = amounts[role].set(unread.fill_null(False), None)
    amounts["cost"] = _cost(rows)
    if "count" in rows.columns:
        amounts["count"] = rows.cells("count")
    return amounts | ({"lost": _lost_share(rows)} if rows.columns.keys() & CAPACITIES else {})


def _cost(rows: Rows) -> pl.Series:
    """Null where no part of it is given, or one cannot be read: the rest would pass for the whole."""
    table, columns = rows.table, rows.roles.costs
    if not columns:
        return rows.numbers("cost")
    parts = pl.DataFrame([_scaled_cost(rows, column.heading) for column in columns])
    total = parts.sum_horizontal()
    bad = total < 0
    for part in parts:
        cells = table.cells[part.name]
        bad |= part.is_null() & ~cells.str.contains(NO_DATE).fill_null(True)
    rows.remarks.add(table.cells[ROW].filter(bad), "kept, but its cost is no number from 0 up")
    if all(headings.says(column.heading, "estimate") for column in columns):
        rows.remarks.notes.append("The costs are estimates, since no column gives actual ones.")
    return total.set(bad | parts.select(pl.all_horizontal(pl.all().is_null())).to_series(), None)


def _scaled_cost(rows: Rows, heading: str) -> pl.Series:
    scale = rows.cost_scale.get(heading) or costs.scale_of(rows.table, heading)
    if scale != 1:
        rows.assumed.append(
            f"Costs under {quoted(heading)} were multiplied by {scale:,.10g}; --cost-scale sets that."
        )
    if own := costs.own_scales(rows.table.cells[heading]).count():
        rows.assumed.append(
            f"Costs under {quoted(heading)} that name thousands or millions were multiplied out: "
            f"{own:,} of them."
        )
    return costs.amounts(rows.table, heading, scale)


def _lost_share(rows: Rows) -> pl.Series:
    role = "lost_capacity" if "lost_capacity" in rows.columns else "available_capacity"
    cells, heading = rows.cells(role), rows.columns[role]
    if "%" in heading or cells.str.ends_with("%").any():
        share = cells.str.replace(r"\s*%$", "").str.replace(",", ".").cast(pl.Float64, strict=False) / 100
    elif "rating" in rows.columns:
        share = rows.numbers(role) / rows.numbers("rating")
        share = share.set((rows.numbers("rating") <= 0).fill_null(False), None)
    elif role == "lost_capacity" and "rating" in rows.roles.given:
        rows.remarks.notes.append("With no rating, each unit's greatest loss is taken as a full outage.")
        losses = pl.DataFrame({"unit": rows.cells("unit"), "lost": rows.numbers(role)})
        share = losses.select((pl.col("lost") / pl.col("lost").max().over("unit")).fill_nan(0.0)).to_series()
    else:
        message = "is not in per cent, so name the units' rating too, with --column rating=HEADING"
        raise InputError(rows.table.problem(message, None, heading))
    if (share > 1.5).sum() > share.count() / 10:
        message = "is far above the rating in many rows; are both in the same unit?"
        raise InputError(rows.table.problem(message, None, heading))
    share = share.set((share < 0).fill_null(False), None).clip(None, 1)
    if role == "lost_capacity" and (share == 0).sum() > share.count() / 2:
        message = (
            "is 0 in most rows; if it is what was left, name it with --column available_capacity=HEADING"
        )
        raise InputError(rows.table.problem(message, None, heading))
    return share if role == "lost_capacity" else 1 - share


def _dated(rows: Rows, frame: pl.DataFrame) -> pl.DataFrame:
    remarks = rows.remarks
    for side, bad in (
        ("start", _START.is_null()),
        ("end", _END.is_null() & pl.col("end_cell").is_not_null()),
    ):
        message = pl.format(
            f"the {side}, '{{}}', is not a date", pl.col(f"{side}_cell").fill_null("").str.slice(0, 60)
        )
        frame = remarks.refuse(frame, bad, message, f"its {side} is not a date")
    if "end_time" in rows.columns and "end" not in rows.columns:
        remarks.notes.append("The end has no date of its own, so each outage is taken to last under a day.")
        return frame.with_columns(end=pl.when(_END < _START).then(_END.dt.offset_by("1d")).otherwise(_END))
    turned = frame.select((_END < _START).sum() > max(0.8 * frame["end"].count(), 2)).item()
    if turned:
        start, end = rows.columns["start"], rows.columns["end"]
        choices = [
            Choice(f"the unit stopped at {quoted(end)}", {"columns": {"start": end, "end": start}}),
            left_out(end),
        ]
        text = f"{quoted(end)} is before {quoted(start)} in most rows. Are they the other way round?"
        raise InputError(ask(rows.table, text, choices, end))
    message = pl.format("its end, {}, is before its start, {}", "end_cell", "start_cell")
    return remarks.refuse(frame, _END < _START, message, "its end is before its start")


def _with_ends(rows: Rows, frame: pl.DataFrame) -> pl.DataFrame:
    columns, duration = rows.columns, pl.col("duration")
    if columns.keys().isdisjoint({"end", "end_time"}):
        frame = frame.with_columns(end=_after(_START, pl.coalesce(duration, "work_hours")))
        _refuse_unlikely_hours(rows, frame)
        return frame
    timed = "end_time" in columns or rows.roles.taken["end"].has_times_of_day
    if "duration" not in columns:
        if not timed and frame["end"].count():
            rows.remarks.notes.append(
                "The ends have no time of day, so outages last whole days, "
                "and one within a day takes no time."
            )
        return frame
    if not timed:
        rows.remarks.notes.append("The ends have no time of day, so the durations are used where given.")
        frame = frame.with_columns(end=pl.coalesce(_after(_START, duration), _END))
        _refuse_unlikely_hours(rows, frame)
        return frame
    # The dates say what unit the durations are in, should their heading not.
    lasted = hours_between(_START, _END)
    scale = frame.select((lasted / duration).filter(duration > 0, lasted > 0).median()).item() or 1.0
    scale = next((size for size in (1 / 3600, 1 / 60, 24.0) if abs(scale / size - 1) < 0.05), 1.0)
    if scale != 1:
        rows.measures["duration"] = "in the unit that the dates show"
    off = (lasted - scale * duration).abs() > (0.1 * lasted).clip(1.01)
    rows.remarks.add(frame.filter(off)["row"], "its duration disagrees with its dates, which were used")
    by_duration = pl.when(duration > 0).then(_after(_START, scale * duration))
    return frame.with_columns(end=pl.coalesce(_END, by_duration))


def _refuse_unlikely_hours(rows: Rows, frame: pl.DataFrame) -> None:
    """Minutes or seconds taken as hours run far into the next outages."""
    if rows.measures.get("duration") != "taken as hours":
        return
    ordered = frame.sort("unit", "start")
    if ordered.select((_START.shift(-1) < _END).over("unit").sum() > max(frame.height / 5, 2)).item():
        units = {"min": "minutes", "s": "seconds", "h": "hours"}
        choices = [Choice(f"it is in {name}", {"time_unit": unit}) for unit, name in units.items()]
        text = "Taken as hours, many outages run into the next. What is its unit?"
        heading = rows.columns["duration"]
        raise InputError(ask(rows.table, text, [*choices, left_out(heading)], heading))


def _by_capacity(rows: Rows, frame: pl.DataFrame) -> pl.DataFrame:
    lost, out = pl.col("lost"), pl.col("type").is_in(["failure", "planned", "partial"])
    rows.remarks.add(
        frame.filter(out, lost.is_null(), pl.col("type") != "partial")["row"],
        "its lost capacity or rating is not known, so it counts as a full outage",
    )
    frame = rows.remarks.set_aside(frame, out & (lost == 0), "as no capacity was lost")
    return frame.with_columns(
        type=pl.when(out & (lost < FULL_OUTAGE)).then(pl.lit("partial")).otherwise("type")
    )


def _with_stops(rows: Rows, runs: pl.DataFrame) -> pl.DataFrame:
    """Each run's type is that of the stop that ends it."""
    rows.remarks.notes.append("Each row is a run, and its type says why the unit then stopped.")
    stops = runs.sort("unit", "start").with_columns(start="end", end=_START.shift(-1).over("unit"))
    return pl.concat(
        [runs.with_columns(type=pl.lit("running"), task=None), stops.drop_nulls("start")],
        how="vertical_relaxed",
    )


def _between_runs(rows: Rows, frame: pl.DataFrame) -> pl.DataFrame:
    """A log that also says when units ran: a status log, or a list of runs."""
    frame = frame.sort("unit", "start", "row")
    if not frame["end"].count():
        rows.remarks.notes.append("Each row gives a state, which is taken to last until the unit's next row.")
        return frame.with_columns(end=_START.shift(-1).over("unit"))
    reach = _END.cum_max().shift().over("unit")
    gaps = frame.select("unit", "equipment", start=reach, end=_START).filter(
        hours_between(_START, _END) > 1 / 60
    )
    if gaps.is_empty():
        return frame
    if frame["type"].is_in(["standby", "stop"]).any():
        rows.remarks.notes.append("Time that no row covers counts as running.")
        return frame
    rows.remarks.notes.append("The log lists runs, so time between rows counts as a stop with no reason.")
    return pl.concat([frame, gaps.with_columns(type=pl.lit("stop"), minor=False)], how="diagonal")


def capacity_note(rows: Rows) -> list[str]:
    """Nothing says which of such columns is the loss and which the rating, so they are not guessed."""
    found = [
        column.heading
        for column in rows.roles.unused
        if column.holds_numbers and headings.is_about_capacity(column.heading)
        if column.heading not in rows.roles.ignored
    ]
    if not found or rows.columns.keys() & CAPACITIES:
        return []
    return [
        f"Every row counts as a full outage, though {some_of(list(map(quoted, found)), 4)} may show partial "
        "ones. Tell them apart with --column rating=HEADING and --column lost_capacity=HEADING or "
        "available_capacity=HEADING."
    ]
