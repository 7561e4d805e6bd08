"""The real calendar, in hours from a scenario's start."""

import datetime
from bisect import bisect_right
from calendar import monthrange
from collections.abc import Mapping, Sequence
from itertools import pairwise
from math import ceil
from typing import NamedTuple

from twin.scenario.seasonal.seasons import Season

_CYCLE_DAYS = 146_097  # the Gregorian calendar repeats after 400 years


def hours_at(start: datetime.datetime, year: int, month: int, day: int) -> float:
    """For any year, also those that `datetime` cannot hold."""
    cycles, year = divmod(year - 2000, 400)
    since = datetime.datetime(2000 + year, month, day) - start
    return since / datetime.timedelta(hours=1) + cycles * _CYCLE_DAYS * 24


def years_around(start: datetime.datetime, first: float, last: float) -> range:
    return range(start.year + int(first // 8760) - 2, start.year + int(last // 8760) + 4)


class SeasonStart(NamedTuple):
    hours: float
    name: str


def season_starts(
    start: datetime.datetime, seasons: Mapping[str, Season], first: float, last: float
) -> list[SeasonStart]:
    """Nominal beginnings, from well before `first` until well after `last`."""
    years = years_around(start, first, last)
    return sorted(
        SeasonStart(hours_at(start, year, *s.begins), name) for year in years for name, s in seasons.items()
    )


def season_at(starts: Sequence[SeasonStart], time: float) -> str:
    """Its name; empty if there are no seasons."""
    return starts[bisect_right(starts, time, key=lambda start: start.hours) - 1].name if starts else ""


class Month(NamedTuple):
    year: int
    month: int
    begins: float
    ends: float

    @property
    def whole_hours(self) -> int:
        return 24 * monthrange(2000 + self.year % 400, self.month)[1]

    @property
    def label(self) -> str:
        return f"{self.year:04}-{self.month:02}"


def months(start: datetime.datetime, horizon: float) -> list[Month]:
    """The calendar months of the horizon; the first and last may be cut short."""
    found, begins, count = [], 0.0, start.year * 12 + start.month - 1
    while begins < horizon:
        year, month = divmod(count + 1, 12)
        ends = min(hours_at(start, year, month + 1, 1), horizon)
        found.append(Month(count // 12, count % 12 + 1, begins, ends))
        begins, count = ends, count + 1
    return found


def year_ends(start: datetime.datetime, horizon: float) -> list[float]:
    """Of each calendar year of the horizon; the last may be cut short."""
    turns = (hours_at(start, year, 1, 1) for year in years_around(start, 0, horizon) if year > start.year)
    return [*(turn for turn in turns if turn < horizon), horizon]


def opens_campaign(seasons: Mapping[str, Season], store: str) -> dict[str, bool]:
    """Whether each season begins a new campaign: an unbroken run of injection, withdrawal or rest."""
    order = sorted(seasons, key=lambda name: seasons[name].begins)
    ways = [(rate > 0) - (rate < 0) for rate in (seasons[name].rate_of(store) for name in order)]
    if len(set(ways)) == 1:
        return {name: place == 0 for place, name in enumerate(order)}
    return {name: ways[place] != ways[place - 1] for place, name in enumerate(order)}


def campaigns_of(seasons: Mapping[str, Season], store: str) -> dict[str, int]:
    """Each injection campaign's first season, and the most days that the campaign can last."""
    opens, new_year = opens_campaign(seasons, store), datetime.datetime(2001, 1, 1)
    starts = [
        start for start in season_starts(new_year, seasons, 0, 0) if start.hours >= 0 and opens[start.name]
    ]
    return {
        name: ceil((ends - begins + seasons[after].spread) / 24)
        for (begins, name), (ends, after) in pairwise(starts)
        if begins < 8760 and seasons[name].rate_of(store) > 0
    }
