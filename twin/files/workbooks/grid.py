"""A sheet's cells in a frame that leaves out its empty stretches, whatever the file's format."""

import datetime
import re
from array import array
from bisect import bisect_left, bisect_right
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import polars as pl

from twin import limits

UNCALCULATED = "#UNCALCULATED!"
"""Stands for a formula that was saved without its result."""
DAY_ZERO_1900, DAY_ZERO_1904 = datetime.datetime(1899, 12, 30), datetime.datetime(1904, 1, 1)
LONGEST_DURATION = datetime.timedelta(days=16_000)
"""A date and a duration are both a count of days. This one is 44 years, or a date in the 1940s."""
DOTTED = r"[-+]?\d+\.\d+"
_MOST_COLUMNS = 16_384


class UnreadableError(Exception):
    """Says why, as a sentence about the file."""


class Area(NamedTuple):
    """Rows and columns count from 0, and the last ones belong to it."""

    top: int
    bottom: int
    left: int
    right: int


class Layout(NamedTuple):
    """The rows and columns of a sheet that its frame has, in order and counted from 0."""

    rows: Sequence[int]
    columns: Sequence[int]


@dataclass(frozen=True)
class Sheet:
    title: str
    cells: pl.DataFrame
    layout: Layout
    merged: list[Area]
    """As places in `cells`. Those that begin in one column never overlap."""
    day_zero: datetime.datetime
    is_visible: bool
    hidden_rows: int
    dotted_text: frozenset[str]
    """Cells such as 1.234 that are stored as text, so that the dot may stand between thousands."""


def column_letters(column: int) -> str:
    return (column_letters(column // 26 - 1) if column >= 26 else "") + chr(65 + column % 26)


def is_compact(height: int, width: int, columns_in_use: int, filled: int) -> bool:
    """Whether a rectangle may be held with its empty rows and columns."""
    return height * width <= 20_000 + 5 * filled and width <= 100 + 2 * columns_in_use


class SizeBudget:
    """What the sheets of one file may take together, by the file's unpacked `size`."""

    def __init__(self, size: int) -> None:
        self._empty_cells = limits.EMPTY_CELLS
        self._cells = 1_000_000 + size // 5
        self._letters = limits.TABLE_BYTES + size

    def take(self, cells: int, letters: int) -> None:
        """A few bytes of a file can stand for a cell, or a long text, millions of times over."""
        self._cells -= cells
        self._letters -= letters
        if min(self._cells, self._letters) < 0:
            raise UnreadableError("repeats its cells more often than can be held; save the table as CSV")

    def layout(self, title: str, rows: Collection[int], columns: Collection[int], filled: int) -> Layout:
        """For a sheet whose `filled` cells lie in these rows and columns."""
        whole = Layout(range(max(rows) + 1), range(min(columns), max(columns) + 1))
        if is_compact(len(whole.rows), len(whole.columns), len(columns), filled):
            return whole
        self._empty_cells -= max(len(rows) * len(columns) - limits.EMPTY_PER_FILLED * filled, 0)
        if self._empty_cells < 0 or len(columns) > _MOST_COLUMNS:
            raise UnreadableError(
                f"sheet {title!r} has {filled:,} cells scattered over {len(rows):,} rows and "
                f"{len(columns):,} columns, as far as {column_letters(max(columns))}{max(rows) + 1}; "
                "copy the table to a new workbook"
            )
        return Layout(sorted(rows), sorted(columns))


@dataclass
class Survey:
    """What a sheet holds beside its values."""

    title: str
    is_visible: bool = True
    hidden_rows: int = 0
    merged: list[Area] = field(default_factory=list)
    dotted_text: set[str] = field(default_factory=set)

    def sheet(self, cells: pl.DataFrame, layout: Layout, day_zero: datetime.datetime) -> Sheet:
        merged, dotted = list(self._merged_within(layout)), frozenset(self.dotted_text)
        return Sheet(self.title, cells, layout, merged, day_zero, self.is_visible, self.hidden_rows, dotted)

    def _merged_within(self, layout: Layout) -> Iterator[Area]:
        rows, columns = layout
        taken_to: dict[int, int] = {}
        for area in sorted(self.merged):
            top, left = bisect_left(rows, area.top), bisect_left(columns, area.left)
            is_held = area.top in rows[top : top + 1] and area.left in columns[left : left + 1]
            if is_held and taken_to.get(left, -1) < top and area.top <= area.bottom:
                taken_to[left] = bisect_right(rows, area.bottom) - 1
                yield Area(top, taken_to[left], left, bisect_right(columns, area.right) - 1)


class Filling:
    """A sheet that is given a cell at a time."""

    def __init__(self, survey: Survey, budget: SizeBudget) -> None:
        self.survey, self._room = survey, budget
        self._columns: dict[int, tuple[array[int], list[str]]] = {}

    def put(self, row: int, column: int, cell: str, *, is_text: bool = False) -> None:
        if not cell:
            return
        self._room.take(1, len(cell))
        if column not in self._columns:
            self._columns[column] = array("q"), []
        rows, cells = self._columns[column]
        rows.append(row)
        cells.append(cell)
        if is_text and "." in cell and re.fullmatch(DOTTED, cell.strip()):
            self.survey.dotted_text.add(cell.strip())

    def sheet(self, day_zero: datetime.datetime) -> Sheet | None:
        if not self._columns:
            return None
        used = [rows for rows, _ in self._columns.values()]
        layout = self._room.layout(self.survey.title, set().union(*used), self._columns, sum(map(len, used)))
        numbers = pl.Series(layout.rows, dtype=pl.Int64)

        def series(column: int) -> pl.Series:
            whole = pl.Series(str(column), dtype=pl.String).extend_constant(None, len(numbers))
            if column not in self._columns:
                return whole
            rows, cells = self._columns.pop(column)
            by_row = dict(sorted(zip(rows, cells, strict=True)))
            return whole.scatter(numbers.search_sorted(pl.Series(list(by_row))), list(by_row.values()))

        return self.survey.sheet(pl.DataFrame(list(map(series, layout.columns))), layout, day_zero)


def number_text(number: float) -> str:
    """To the fifteen digits that a spreadsheet shows."""
    return f"{number:.0f}" if number.is_integer() and abs(number) < 1e18 else f"{number:.15g}"


def clock_text(seconds: float) -> str:
    whole = round(abs(seconds))
    sign = "-" if seconds < 0 and whole else ""
    return f"{sign}{whole // 3600}:{whole // 60 % 60:02}:{whole % 60:02}"


def moment_text(moment: datetime.datetime) -> str:
    """A series of times filled down a column drifts, so that 13:00 is held as 12:59:59.999."""
    return (moment + datetime.timedelta(seconds=0.5)).isoformat(" ", "seconds")
