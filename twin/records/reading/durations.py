"""Lengths of time as records write them."""

import datetime
import re

import polars as pl

from twin.files.tables import Table, numbers
from twin.records.reading import headings
from twin.records.reading.multiples import multiple_in

_PARTS = {"d": 24, "h": 1, "m": 1 / 60, "s": 1 / 3600}
_AMOUNT = r"(\d+(?:[.,]\d+)?)"
# Each form, with the hours in one of each of its parts.
_FORMS = {
    # Spreadsheets write 38:08, pandas "1 days 14:08:00", Python "1 day, 14:08:00", .NET 1.14:08:00.
    r"^(?:(\d+)(?: days?,? \+?|\.))?(\d+):([0-5]\d)(?::([0-5]\d(?:[.,]\d+)?))?$": (24, 1, 1 / 60, 1 / 3600),
    # ISO 8601. Years and months have no one length, so only none of them is read.
    rf"^p(?:0y)?(?:0m)?(?:{_AMOUNT}w)?(?:{_AMOUNT}d)?(?:t(?:{_AMOUNT}h)?(?:{_AMOUNT}m)?(?:{_AMOUNT}s)?)?$": (
        168,
        24,
        1,
        1 / 60,
        1 / 3600,
    ),
    # "1d 14h 8min". A comma before three digits could group thousands, so it is not read.
    "^"
    + "".join(
        rf"(?:(\d+(?:\.\d+|,\d\d?)?) ?(?:{unit}),? ?)?"
        for unit in ("d|days?", "h|hrs?|hours?|год", "m|mins?|minutes?|хв", "s|secs?|seconds?")
    )
    + "$": (24, 1, 1 / 60, 1 / 3600),
}
# A spreadsheet can save a duration as a date, and counts a 29 February 1900 that never was.
_AS_A_DATE = r"^(?:1899|190\d)-\d\d-\d\d \d\d:\d\d:\d\d$"
WRITTEN_DURATION = "(?i)" + "|".join(f"(?:{form})" for form in (*_FORMS, _AS_A_DATE))


def hours_in(table: Table, heading: str, hours_per_number: float | pl.Series) -> pl.Series:
    """Null where a cell is no length of time."""
    cells = table.cells[heading]
    hours = numbers(table, heading) * hours_per_number * multiple_in(heading)
    if not len(rest := cells.filter(hours.is_null()).drop_nulls().unique()):
        return hours
    date = pl.col("cell").str.extract(_AS_A_DATE, 0).str.to_datetime("%Y-%m-%d %H:%M:%S", strict=False)
    days = (date - datetime.datetime(1899, 12, 31)).dt.total_seconds() / 86400
    ways = [*(_hours(*form) for form in _FORMS.items()), 24 * (days + (days >= 60))]
    if shown := re.search(r"(?i)\b(d+:h+(:m+(:s+)?)?|m+:s+)\b", heading):
        sizes = tuple(_PARTS[part[0]] for part in shown[0].lower().split(":"))
        ways = [_hours("^" + ":".join([r"(\d+)"] * len(sizes)) + "$", sizes)]
    written = pl.DataFrame({"cell": rest}).select(pl.coalesce(ways))
    read = cells.replace_strict(rest, written.to_series(), default=None, return_dtype=pl.Float64)
    if headings.hours_per(headings.time_unit_in(heading) or "h") != 1 and not shown:
        # Under "Duration, min", 38:08 could be minutes and seconds.
        read = read.set(cells.str.contains(r"^\d+:\d\d$").fill_null(False), None)
    return hours.fill_null(read)


def _hours(form: str, sizes: tuple[float, ...]) -> pl.Expr:
    groups = pl.col("cell").str.to_lowercase().str.extract_groups(form).struct
    parts = [groups[at].str.replace(",", ".").cast(pl.Float64) * size for at, size in enumerate(sizes)]
    return pl.when(pl.any_horizontal(part.is_not_null() for part in parts)).then(pl.sum_horizontal(parts))
