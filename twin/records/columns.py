"""Which column of a table holds which field."""

import datetime
from collections.abc import Mapping

import polars as pl

from twin.records import words
from twin.scenario.errors import InputError, unknown
from twin.scenario.tables import Table, numbers

_TIME_OF_DAY = r"^(1899-12-3\d )?([01]?\d|2[0-4]):\d\d"


def guess_columns(table: Table, given: Mapping[str, str]) -> dict[str, str]:
    """`given` may name a heading for a field, or "" for none."""
    for name in given.keys() - set(words.FIELDS):
        raise InputError("--column: " + unknown("field", name, words.FIELDS))
    columns = {name: table.heading_like(heading) for name, heading in given.items() if heading}
    known = sorted((found, heading) for heading in table.headings if (found := words.field_of(heading)))
    for (name, _), heading in known:
        if name in given or heading in columns.values():
            continue
        if name in ("start", "end") and name in columns and _holds_times_of_day(table, heading):
            columns.setdefault(f"{name}_time", heading)
        elif name in ("start", "end") and name in columns and _holds_times_of_day(table, columns[name]):
            columns |= {name: heading, f"{name}_time": columns[name]}
        else:
            columns.setdefault(name, heading)
    for name in ("start", "end"):
        if (
            name in columns
            and f"{name}_time" not in columns
            and (times := _times_beside(table, columns, name))
        ):
            columns[f"{name}_time"] = times
    for name in ("equipment", "site"):
        if "unit" not in columns and "unit" not in given and name in columns:
            columns["unit"] = columns.pop(name)
    could_be_hours = columns.keys().isdisjoint({"hours", "end"}) and words.is_plain_time(
        columns.get("start", "")
    )
    if could_be_hours and table.cells[columns["start"]].str.contains(r"^[\d\s.,]+$").all():
        columns["hours"] = columns.pop("start")
    if "start" not in columns and "hours" not in columns:
        for name in (
            columns.keys() & {"running_hours", "duration"}
            if {"failed", "type", "censored"} & columns.keys()
            else ()
        ):
            columns["hours"] = columns.pop(name)
    return columns


def _holds_times_of_day(table: Table, heading: str) -> bool:
    cells = table.cells[heading].head(200).drop_nulls()
    cells = cells.filter(cells.str.contains(r"\d"))  # a second row of headings has no digits
    return len(cells) > 0 and bool(cells.str.contains(_TIME_OF_DAY).all())


def _times_beside(table: Table, columns: dict[str, str], name: str) -> str | None:
    """The column after one of bare dates, if it holds times of day and is nothing else."""
    dates, after = table.cells[columns[name]], table.headings[table.headings.index(columns[name]) + 1 :]
    if (
        not after
        or after[0] in columns.values()
        or (words.field_of(after[0]) or ("start",))[0] not in ("start", "end")
    ):
        return None
    is_bare = not dates.head(200).str.replace(r" 00:00:00$", "").str.contains(":").any()
    return after[0] if is_bare and _holds_times_of_day(table, after[0]) else None


def hours_in(table: Table, heading: str) -> pl.Series:
    """From numbers in the heading's unit, from hours:minutes, or from a workbook's own durations."""
    cell, factor = pl.col("cell"), words.hours_per_unit(heading)
    hours, minutes, seconds = (
        cell.str.extract(r"^(\d+):([0-5]\d)(?::([0-5]\d))?$", part).cast(pl.Float64) for part in (1, 2, 3)
    )
    # A workbook gives a duration as a date, and counts a 29 February 1900 that never was.
    date = cell.str.extract(r"^((?:1899|190\d)-.{14})").str.to_datetime("%Y-%m-%d %H:%M:%S", strict=False)
    days = (date - datetime.datetime(1899, 12, 31)).dt.total_seconds() / 86400
    clocked = pl.when(factor == 1).then(hours + minutes / 60 + seconds.fill_null(0) / 3600)
    cells = pl.DataFrame({"cell": table.cells[heading], "number": numbers(table, heading) * factor})
    return cells.select(pl.coalesce("number", clocked, 24 * (days + (days >= 60)))).to_series()
