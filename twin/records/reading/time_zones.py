"""Times on a clock that never jumps, so that the hours between them are right in spring and autumn."""

import datetime
import zoneinfo

import polars as pl

from twin.errors import InputError, unknown

HOUR = datetime.timedelta(hours=1)
_USUAL_ZONES = (
    "Europe/Berlin", "Europe/Kyiv", "Europe/London", "America/New_York", "Australia/Sydney",
)  # fmt: skip
"""One for each of the common rules for when clocks go back."""


def checked(zone: str) -> str:
    names = {name.lower(): name for name in zoneinfo.available_timezones() - {"localtime", "Factory"}}
    if zone.lower() not in names:
        raise InputError("--time-zone: " + unknown("time zone", zone, names.values()))
    return names[zone.lower()]


def standard_time(zone: str) -> datetime.timezone:
    """The zone's clock in winter. The year is fixed, so that a file reads the same whenever it is read."""
    days = (datetime.datetime(2025, month, 15, tzinfo=zoneinfo.ZoneInfo(zone)) for month in (1, 7))
    return datetime.timezone(min(day.utcoffset() or datetime.timedelta() for day in days))


def clock_note(zone: str) -> str:
    return f"Times are shown in the standard time of {zone}, {standard_time(zone)}, in summer too."


def on_standard_time(times: pl.Series, zone: str, written_in: datetime.tzinfo | None = None) -> pl.Series:
    """From the zone's wall clock, unless they were `written_in` another. A repeated hour is its first."""

    def in_utc(wall: pl.Series) -> pl.Series:
        local = wall.dt.replace_time_zone(zone, ambiguous="earliest", non_existent="null")
        return local.dt.convert_time_zone("UTC").dt.replace_time_zone(None)

    if written_in:
        utc = times - written_in.utcoffset(None)
    elif (utc := in_utc(times)).null_count() > times.null_count():
        # A time in the hour that spring skips was read from a clock not yet put forward.
        utc = utc.fill_null(in_utc(times - HOUR) + HOUR)
    return (utc + standard_time(zone).utcoffset(None)).cast(times.dtype)


def zones_that_repeat(time: datetime.datetime) -> list[str]:
    return [zone for zone in _USUAL_ZONES if repeats(pl.Series([time]), zone).item()]


def repeats(times: pl.Series, zone: str | None) -> pl.Series:
    """Whether each wall-clock time comes twice in autumn; with no zone, in any of the usual ones."""
    places = (times.dt.weekday() == 7) & (times.dt.hour() < 4) if zone is None else times.is_not_null()
    places = places.fill_null(False).arg_true()
    found = pl.repeat(False, len(times), eager=True)
    for name in [zone] if zone else _USUAL_ZONES:
        local = times.gather(places).dt.replace_time_zone(name, ambiguous="null", non_existent="null")
        first = times.gather(places).dt.replace_time_zone(name, ambiguous="earliest", non_existent="null")
        found = found.scatter(places.filter(local.is_null() & first.is_not_null()), True)
    return found


def second_pass(times: pl.Series, zone: str | None, series: pl.Series | None = None) -> pl.Series:
    """Which wall-clock times came after the clocks went back, by their order in each `series` of the file."""
    twice = repeats(times, zone)
    if twice.sum() < 2:
        return twice & False
    time, frame = pl.col("time"), pl.DataFrame({"time": times, "twice": twice}).with_row_index("place")
    frame = frame.with_columns(series=pl.lit(0) if series is None else series)
    steps = frame.filter(~twice).select(step=time.diff().over("series").to_physical().sign())["step"]
    frame = frame.filter(twice).reverse() if steps.sum() < 0 else frame.filter(twice)
    has_gone_back = (time < time.shift()).fill_null(False).cum_sum() > 0
    # Hourly or sorted readings never step back. Their times just come again, as no others do.
    comes_again = ~time.is_first_distinct() & (0 not in steps)
    is_second = pl.when(has_gone_back.any()).then(has_gone_back).otherwise(comes_again)
    places = frame.filter(is_second.over("series", time.dt.truncate("1h")))["place"]
    return (twice & False).scatter(places, True)


def in_order(times: pl.Series, second: pl.Series) -> pl.Series:
    """With no zone to tell of the extra hour, the `second` pass is pressed into the hour's last seconds."""
    hour = times.dt.truncate("1h")
    return (hour + HOUR - (hour + HOUR - times) / 1000).cast(times.dtype).zip_with(second, times)
