"""A file of values is played row by row. Its own column of times can show whether that is right."""

import datetime
from collections.abc import Iterator
from contextlib import suppress
from itertools import pairwise
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from twin.files.tables import Table

Times = tuple[datetime.datetime, ...]
_HOUR = datetime.timedelta(hours=1)
# Months differ in length, and clocks change by an hour.
_UNEVEN, _CLOCK_CHANGE = 0.1, 1.0


def times_in(table: "Table") -> Times:
    """Those of the first column that reads as dates in order; none if there is no such column."""
    import polars as pl

    for heading in table.headings[:5]:
        with suppress(pl.exceptions.PolarsError):
            times = table.cells[heading].str.to_datetime(strict=False).dt.replace_time_zone(None)
            if len(times) > 2 and not times.null_count() and times.is_sorted() and times[0] < times[-1]:
                return tuple(times)
    return ()


def misfits(times: Times, step: float, played_from: datetime.datetime | None) -> Iterator[str]:
    if not times:
        return
    gaps = [(later - time) / _HOUR for time, later in pairwise(times)]
    usual, longest = sorted(gaps)[len(gaps) // 2], max(gaps)
    if abs(usual - step) > _UNEVEN * step:
        yield f"has rows {usual:g} h apart, but its 'step' holds each for {step:g} h."
    elif longest > (1 + _UNEVEN) * step + _CLOCK_CHANGE:
        yield (
            f"has no rows for {longest - step:g} h after "
            f"{times[gaps.index(longest)]:%Y-%m-%d %H:%M}, so those "
            "that follow are played too early."
        )
    # Last year's values may well stand for next year's.
    if played_from and times[0].timetuple()[1:4] != played_from.timetuple()[1:4]:
        yield (
            f"begins on {times[0]:%Y-%m-%d %H:%M}, "
            f"but its first row is played on {played_from:%Y-%m-%d %H:%M}."
        )
