"""Which sheets of a workbook could be the log, judged by their headings and their first rows."""

import datetime
import re
from collections.abc import Callable, Mapping
from contextlib import suppress
from enum import IntEnum
from functools import partial
from itertools import combinations
from statistics import median
from typing import NamedTuple

from twin.errors import InputError
from twin.files.cell_text import kind_of
from twin.files.tables import Table
from twin.presentation.wording import counted
from twin.records.reading.dates import read_dates
from twin.records.reading.headings import role_of, side_of

_OF_OUTAGES = {"type", "mode", "duration", "work_hours"}
_WIDEST = 60
_USUAL_YEARS = (1971, 2098)
"""Systems write 1900, 1970, 2099 and 9999 for no date."""
_DATE = re.compile(r"(\d{1,4})[-./](\d\d?)[-./](\d{1,4})")


class _Likeness(IntEnum):
    NONE = 0
    """Notes, a pivot, or a list with a row for each unit."""
    DATED = 1
    """Names recur on different dates."""
    EVENTS = 2
    """So do units, with something that only an outage has."""
    SPANS = 3
    """Rows have a date, and another soon after it."""


class _Extent(NamedTuple):
    rows: int
    first: datetime.date = datetime.date.min
    last: datetime.date = datetime.date.min

    def __str__(self) -> str:
        period = f" from {self.first} to {self.last}" if self.last > datetime.date.min else ""
        return counted(self.rows, "row") + period


def possible_logs(
    tops: Mapping[str, Table],
    best: list[str],
    is_heading: Callable[[str], bool],
    whole: Callable[[str], Table],
) -> dict[str, str]:
    """What each holds, by title, the likeliest first. The `best` have the most headings that we know."""
    likeness = {title: _likeness(top) for title, top in tops.items()}

    def named(title: str) -> int:
        """A sheet that lacks a column or a tag that the user has named is not the one meant."""
        return sum(is_heading(heading) and not role_of(heading) for heading in tops[title].headings)

    def is_rival(title: str) -> bool:
        if likeness[title] == _Likeness.DATED:
            return likeness[best[0]] == _Likeness.NONE and _is_list_of_units(tops[best[0]])
        return likeness[title] > _Likeness.DATED

    rivals = [title for title in tops if title not in best and named(title) >= named(best[0])]
    titles = sorted([*best, *filter(is_rival, rivals)], key=lambda title: -likeness[title])
    if len(titles) == 1:
        return {titles[0]: ""}
    extents = {title: _extent(tops[title], partial(whole, title)) for title in titles}
    # An old copy looks like the log, give or take a column. So does a short extract of the last weeks.
    fewest = len(_roles(tops[titles[0]])) - 1
    alike = [t for t in titles if likeness[t] == likeness[titles[0]] and len(_roles(tops[t])) >= fewest]
    fullest = max(extents[title].rows for title in alike)
    alike.sort(key=lambda t: (2 * extents[t].rows >= fullest, extents[t].last, extents[t].rows), reverse=True)
    return {title: str(extents[title]) for title in (*alike, *titles)}


def _extent(top: Table, whole: Callable[[], Table]) -> _Extent:
    """By the dates of its starts, or else its first column of dates."""
    try:
        sheet = whole()
    except InputError:  # It is refused if it is chosen, and must not keep the others from being read.
        return _Extent(top.cells.height)
    dated = [heading for heading in top.headings[:_WIDEST] if _holds_dates(top.cells[heading].to_list())]
    dated = sorted((h for h in dated if h in sheet.headings), key=lambda h: side_of(h) != "start")
    for order in (None, "dmy") if dated else ():
        with suppress(InputError):
            starts = read_dates(sheet, {"start": sheet.cells[dated[0]]}, order).columns["start"].drop_nulls()
            days = starts.filter(starts.dt.year().is_between(*_USUAL_YEARS)).dt.date().sort()
            if len(days):
                return _Extent(len(starts), days[0], days[-1])
    return _Extent(sheet.cells.height)


def _roles(top: Table) -> dict[str, list[str]]:
    found = ((role_of(heading), heading) for heading in reversed(top.headings))
    return {role[0]: top.cells[heading].drop_nulls().to_list() for role, heading in found if role}


def _is_list_of_units(top: Table) -> bool:
    """And no table of lives or repair times, which may have one row for each unit too."""
    return _roles(top).keys().isdisjoint({"hours", "work_hours", "duration"})


def _likeness(top: Table) -> _Likeness:
    columns = [top.cells[heading].to_list() for heading in top.headings[:_WIDEST]]
    dated = [cells for cells in columns if _holds_dates(cells)]
    if not dated:
        return _Likeness.NONE
    if any(_lie_close(*pair) for pair in combinations(map(_days, dated), 2)):
        return _Likeness.SPANS
    roles = _roles(top)
    if "unit" in roles and not _recur(roles["unit"]):
        return _Likeness.NONE
    if "unit" in roles and roles.keys() & _OF_OUTAGES:
        return _Likeness.EVENTS
    words = ([cell for cell in cells if cell and kind_of(cell) == "word"] for cells in columns)
    return _Likeness.DATED if "unit" in roles or any(map(_recur, words)) else _Likeness.NONE


def _recur(names: list[str]) -> bool:
    return len(set(names)) < 0.8 * len(names)


def _holds_dates(cells: list[str | None]) -> bool:
    """A pivot's months and years are dates too, all on the first of a month."""
    dates = [cell for cell in cells if cell and _DATE.match(cell)]
    is_by_month = all(re.fullmatch(r"\d{4}-\d\d-01( 00:00:00)?|01\.\d\d\.\d{4}", date) for date in dates)
    return len(dates) > max(len(cells) / 2, 1) and not is_by_month


def _days(cells: list[str | None]) -> list[tuple[int, int] | None]:
    """Each date as a rough count of days: with the day before the month, and after it."""

    def counts(date: re.Match[str]) -> tuple[int, int]:
        first, second, last = map(int, date.groups())
        if len(date[1]) == 4:
            return (372 * first + 31 * second + last,) * 2
        return 372 * last + 31 * second + first, 372 * last + 31 * first + second

    return [counts(date) if (date := _DATE.match(cell or "")) else None for cell in cells]


def _lie_close(starts: list[tuple[int, int] | None], ends: list[tuple[int, int] | None]) -> bool:
    """Outages mostly end within weeks. A list's dates, such as of the last and the next overhaul, do not."""
    pairs = [(start, end) for start, end in zip(starts, ends, strict=True) if start and end]
    return bool(pairs) and any(
        median(abs(end[way] - start[way]) for start, end in pairs) < 28 for way in (0, 1)
    )
