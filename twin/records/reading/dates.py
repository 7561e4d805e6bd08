"""Dates in any common spelling, as plant time."""

import datetime
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import polars as pl

from twin.errors import InputError
from twin.files.questions import Choice, question
from twin.files.tables import ROW, Table

_MONTHS = (
    ("jan", "січ"), ("feb", "лют"), ("mar", "бер"), ("apr", "кві"), ("may", "тра"), ("jun", "чер"),
    ("jul", "лип"), ("aug", "сер"), ("sep", "вер"), ("oct", "жов"), ("nov", "лис"), ("dec", "гру"),
)  # fmt: skip
_MONTH = {name: number for number, names in enumerate(_MONTHS, 1) for name in names}
_NOISE = r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,?\s*|\s(р\.|року|at|о)(\s|$)"
_PARTS = (
    r"^(?<a>\d{1,4}|\p{L}+)(?:st|nd|rd|th)?(?<mark>[-./ ,]+)"
    r"(?<b>\d{1,2}|\p{L}+)(?:st|nd|rd|th)?[-./ ,]+(?<c>\d{1,4})\.?"
    r"(?:[t ,]+(?<hour>\d{1,2})(?:[:.](?<minute>\d\d)"
    r"(?:[:.](?<second>\d\d(?:[.,]\d+)?))?)?\s*(?<half>[ap])?(?:\.?m\.?)?"
    r"\s*(?<zone>z|(?:utc|gmt)?\s?[-+](?:1[0-4]|0?\d)(?::?[0-5]\d)?|utc|gmt)?)?$"
)
_COMPACT = r"^(\d{4})(\d\d)(\d\d)(?:[t ]?(\d\d):?(\d\d):?(\d\d)?)?(z|[-+]\d{4})?$"
_SERIALS = (20_000, 80_000)
_ISO = r"^\d{4}-\d\d-\d\d[ T]\d\d:\d\d(:\d\d)?$"
_CHUNK = 100_000
_ORDERS = {"dmy": "the day is first", "mdy": "the month is first", "ymd": "the year is first"}


class Dates(NamedTuple):
    columns: dict[str, pl.Series]
    """Null where a cell is empty or no date."""
    notes: list[str]
    zone: datetime.tzinfo | None = None
    """Of the clock that they were put on, if they name one."""


def _parts(cells: pl.Series) -> pl.DataFrame:
    words = (
        pl.col("cell")
        .str.to_lowercase()
        .str.replace_all(r"\s+", " ")
        .str.replace_all(_NOISE, " ")
        .str.strip_chars()
    )
    words = words.str.replace(_COMPACT, "$1-$2-$3 0$4:0$5:0$6$7").str.replace_all(r"([ :])0(\d\d)", "$1$2")
    words = (
        words.str.replace_all(r":0\b", ":00")
        .str.replace(r":0z$", ":00z")
        .str.replace(r"^(\d{4}-\d\d)$", "$1-01")
    )
    found = (
        pl.DataFrame({"cell": cells})
        .select("cell", words.str.extract_groups(_PARTS).alias("parts"))
        .unnest("parts")
    )

    def whole(name: str) -> pl.Expr:
        named = pl.col(name).str.slice(0, 3).replace_strict(_MONTH, default=None, return_dtype=pl.Int32)
        return pl.coalesce(pl.col(name).cast(pl.Int32, strict=False), named)

    zone = pl.col("zone").str.extract_groups(r"([-+])(\d\d?):?(\d\d)?$").struct
    offset = zone[1].cast(pl.Int32) * 60 + zone[2].cast(pl.Int32).fill_null(0)
    hour = pl.col("hour").cast(pl.Int32).fill_null(0)
    hour = (
        pl.when(pl.col("half").is_null())
        .then(hour)
        .when(hour <= 12)
        .then(hour % 12 + 12 * (pl.col("half") == "p"))
    )
    minute, second = (
        pl.col("minute").cast(pl.Int32).fill_null(0),
        pl.col("second").str.replace(",", ".").cast(pl.Float64).fill_null(0),
    )
    seconds = hour * 3600 + minute * 60 + second
    serial = pl.col("cell").str.replace(",", ".").cast(pl.Float64, strict=False)
    return found.select(
        *map(whole, "abc"),
        order=pl.when(pl.col("a").str.contains(r"^\d{4}$")).then(pl.lit("ymd"))
        .when(pl.col("a").str.contains(r"\D")).then(pl.lit("mdy"))
        .when(pl.col("b").str.contains(r"\D") | (pl.col("mark") == ".")).then(pl.lit("dmy"))
        .cast(pl.Enum(["ymd", "mdy", "dmy"])),
        seconds=pl.when((minute < 60) & (second <= 60) & (seconds <= 86400)).then(seconds),
        offset=pl.when(pl.col("zone").is_not_null()).then((offset * (1 - 2 * (zone[0] == "-"))).fill_null(0)),
        serial=pl.when(serial.is_between(*_SERIALS)).then(serial),
        # Seconds or milliseconds since 1970, from 1990 to 2060.
        unix=pl.coalesce(pl.when(s.is_between(6.4e8, 2.8e9)).then(s) for s in (serial, serial / 1e3)),
    )  # fmt: skip


def are_dates(cells: pl.Series, *, serials: bool = False) -> pl.Series:
    """Whether each cell is written like a date; with `serials`, also as a bare number."""
    a, b, c = pl.col("a"), pl.col("b"), pl.col("c")
    written = b.is_between(1, 31) & (a.is_between(1, 31) | (a.is_between(1900, 2500) & c.is_between(1, 31)))
    written = (written & c.is_not_null()).fill_null(False)
    numbered = pl.col("serial").is_not_null() | pl.col("unix").is_not_null()
    return _parts(cells).select(written | numbered if serials else written).to_series()


def _in_iso(cells: pl.Series) -> pl.Series | None:
    """The usual spelling, read quickly; None if any cell has another."""
    if not cells.str.contains(_ISO).all():
        return None
    whole = (cells.str.replace("T", " ") + ":00").str.slice(0, 19)
    moments = whole.str.to_datetime("%Y-%m-%d %H:%M:%S", time_unit="ms", strict=False)
    return (
        moments if moments.null_count() == cells.null_count() and (moments.dt.year() >= 1800).all() else None
    )


def read_dates(table: Table, cells: dict[str, pl.Series], order: str | None = None) -> Dates:
    """All the columns together tell whether the day or the month comes first."""
    quickly = {name: read for name, column in cells.items() if (read := _in_iso(column)) is not None}
    if len(quickly) == len(cells):
        return Dates(quickly, [])
    parts = {
        name: pl.concat(_parts(column.slice(at, _CHUNK)) for at in range(0, max(len(column), 1), _CHUNK))
        for name, column in cells.items()
    }
    order = order or _order(table, parts, cells)
    offsets = sorted({offset for part in parts.values() for offset in part["offset"].drop_nulls().unique()})
    notes = []
    if offsets:
        for name, part in parts.items():
            if len(rows := table.cells[ROW].filter(part["offset"].is_null() & part["a"].is_not_null())):
                raise InputError(table.problem("has no UTC offset, and other dates have one", rows[0], name))
        hours, minutes = divmod(abs(offsets[0]), 60)
        notes.append(
            "Times with UTC offsets were put on one clock, "
            f"UTC{'-' if offsets[0] < 0 else '+'}{hours:02}:{minutes:02}."
        )
    if any(part["unix"].count() for part in parts.values()):
        notes.append("Times counted from 1970 were read as UTC.")
    offset = offsets[0] if offsets else 0
    moments = {name: _moments(part, order, offset, table.day_zero) for name, part in parts.items()}
    return Dates(moments, notes, datetime.timezone(datetime.timedelta(minutes=offset)) if notes else None)


def _order(table: Table, parts: dict[str, pl.DataFrame], cells: dict[str, pl.Series]) -> str:
    def first(condition: pl.Expr) -> Sequence[tuple[int, str, str]]:
        hits = (
            (name, part.select(pl.col("order").is_null() & condition).to_series().arg_true())
            for name, part in parts.items()
        )
        return [(table.cells[ROW][at[0]], name, cells[name][at[0]]) for name, at in hits if len(at)][:1]

    def ask(text: str, orders: list[str], row: int, name: str) -> InputError:
        choices = [Choice(_ORDERS[order], {"dates": order}) for order in orders]
        shown = cells[name].drop_nulls().unique(maintain_order=True).head(5)
        return InputError(replace(question(text, choices, table.name, key=name, rows=shown), line=row))

    open_cells = pl.concat(
        part.filter(pl.col("order").is_null()).select("a", "b", "c") for part in parts.values()
    )
    a, b, c = pl.col("a"), pl.col("b"), pl.col("c")
    # Read the wrong way round, the days of a month become some thirty years.
    year_first = (b.max() <= 12) & c.is_between(1, 31).all() & (a.max() - a.min() < c.max() - c.min())
    for row, name, cell in first(a >= 0) if open_cells.select(year_first).item() else ():
        raise ask(f"{cell!r} could have the year first.", ["ymd", "dmy", "mdy"], row, name)
    days, months = first(pl.col("a") > 12), first(pl.col("b") > 12)
    if days and months:
        row, name, cell = months[0]
        raise InputError(
            table.problem(f"{cell!r} has the month first, and row {days[0][0]} the day", row, name)
        )
    for row, name, cell in () if days or months else first(pl.col("a") != pl.col("b")):
        orders = sorted(("dmy", "mdy"), key=lambda order: _disorder(table, parts, order))
        raise ask(f"{cell!r} could have the day or the month first.", orders, row, name)
    return "mdy" if months else "dmy"


def _disorder(table: Table, parts: dict[str, pl.DataFrame], order: str) -> int:
    """The days that a row spans, and those from row to row: the right order makes them the fewest."""
    moments = [
        _moments(part, order, 0, table.day_zero) for name, part in parts.items() if name != "commissioned"
    ]
    steps = [moments[0].diff(), *(other - moments[0] for other in moments[1:])] if moments else []
    return sum(int(step.dt.total_days().abs().sum()) for step in steps)


def _moments(part: pl.DataFrame, order: str, offset: int, day_zero: datetime.datetime) -> pl.Series:
    def field(letter: str) -> pl.Expr:
        ways = (
            pl.when(pl.col("order").fill_null(order) == way).then("abc"[way.index(letter)])
            for way in ("ymd", "mdy", "dmy")
        )
        return pl.coalesce(ways)

    year = field("y") + pl.when(field("y") < 70).then(2000).when(field("y") < 100).then(1900).otherwise(0)
    day = pl.format("{}-{}-{}", year, field("m"), field("d")).str.to_date("%Y-%m-%d", strict=False)
    seconds = pl.col("seconds") + 60 * (offset - pl.col("offset").fill_null(offset))
    written = pl.when(year >= 1800).then(
        day.cast(pl.Datetime("ms")) + pl.duration(milliseconds=(seconds * 1000).round(), time_unit="ms")
    )
    serial = pl.lit(day_zero, pl.Datetime("ms")) + pl.duration(
        seconds=(pl.col("serial") * 86400).round(), time_unit="ms"
    )
    unix = (pl.col("unix") * 1000).round().cast(pl.Int64).cast(pl.Datetime("ms"))
    return part.select(pl.coalesce(written, serial, unix)).to_series()
