"""Dates that come round: a day of each year, or of each month."""

import datetime
import re
from calendar import monthrange
from collections.abc import Sequence
from typing import Annotated, NamedTuple

from pydantic import BeforeValidator, WithJsonSchema

from twin.errors import quoted
from twin.scenario.seasonal.calendar import hours_at, years_around
from twin.scenario.values.fields import read_moment


class Date(NamedTuple):
    month: int
    """0 for each."""
    day: int
    hour: float


def _read_date(value: object) -> Date:
    found = re.fullmatch(r"(each|\d\d?)-(\d\d?)(?: ([01]?\d|2[0-3]):([0-5]\d))?", str(value).strip())
    month = int(found[1]) if found and found[1] != "each" else 1
    if not (found and 1 <= month <= 12 and 1 <= int(found[2]) <= monthrange(2000, month)[1]):
        raise ValueError(
            f"{quoted(value)} is not a month and day such as 06-01, or each-01 for every month's first"
        )
    return Date(month * (found[1] != "each"), int(found[2]), int(found[3] or 0) + int(found[4] or 0) / 60)


RecurringDate = Annotated[
    Date, BeforeValidator(_read_date), WithJsonSchema({"type": "string", "examples": ["06-01"]})
]


def _read_days(value: object) -> tuple[datetime.datetime, datetime.datetime]:
    first, last = map(read_moment, value if isinstance(value, list) and len(value) == 2 else (value, value))
    if first > last:
        raise ValueError("goes from its first day to its last")
    return first, last


Days = Annotated[
    tuple[datetime.datetime, datetime.datetime],
    BeforeValidator(_read_days),
    WithJsonSchema({"type": ["string", "array"]}),
]


def hours_of(dates: Sequence[Date], start: datetime.datetime, first: float, last: float) -> list[float]:
    """From well before `first` until well after `last`. A day that a month lacks is its last."""
    return sorted(
        {
            hours_at(start, year, month, min(date.day, monthrange(2000 + year % 400, month)[1])) + date.hour
            for year in years_around(start, first, last)
            for date in dates
            for month in ([date.month] if date.month else range(1, 13))
        }
    )
