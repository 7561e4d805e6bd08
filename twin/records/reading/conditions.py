"""Conditions on a column, as `--where` and `--running` write them."""

import operator
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from typing import Any

import polars as pl

from twin.errors import InputError, quoted, unknown
from twin.files.cell_text import plain
from twin.files.tables import Table, numbers
from twin.records.reading.contents import Column
from twin.records.reading.dates import read_dates
from twin.records.reading.durations import hours_in
from twin.scenario.values.fields import read_moment

_COMPARISONS = {">=": operator.ge, "<=": operator.le, ">": operator.gt, "<": operator.lt}
_FORM = re.compile(r"(.+?)\s*(!=|<>|>=|<=|==|=|>|<)\s*(.*)", re.DOTALL)
Where = str | Iterable[str] | Mapping[str, Any] | None


@dataclass(frozen=True)
class Condition:
    column: str
    sign: str
    value: str

    @classmethod
    def parse(cls, written: str, option: str, example: str) -> "Condition":
        if not (found := _FORM.fullmatch(written.strip())):
            raise InputError(
                f"{option} {quoted(written)}: write it as {example}, with =, !=, <, <=, > or >=; "
                "put it in quotes, or the shell takes < and > for its own"
            )
        return cls(found[1], {"==": "=", "<>": "!="}.get(found[2], found[2]), found[3])

    def __str__(self) -> str:
        return f"{self.column}{self.sign}{self.value}"

    @property
    def compares(self) -> bool:
        return self.sign in _COMPARISONS

    def choices(self, present: Iterable[str]) -> list[str]:
        """A comma separates values, unless a cell holds them all."""
        whole = _key(self.value) in map(_key, present)
        return [self.value] if whole else [part.strip() for part in self.value.split(",")]

    def equals(self, cells: pl.Series) -> pl.Series:
        """In any letter case. An empty value stands for an empty cell."""
        present = cells.drop_nulls().unique().to_list()
        wanted = set(map(_key, self.choices(present)))
        found = cells.is_in([cell for cell in present if _key(cell) in wanted]).fill_null("" in wanted)
        return found if self.sign == "=" else ~found

    def compared(self, values: pl.Series, option: str) -> pl.Series:
        """Null where there is no value to compare."""
        try:
            limit = read_moment(self.value) if values.dtype.is_temporal() else float(self.value)
        except ValueError:
            wanted = "date, such as 2027-01-04" if values.dtype.is_temporal() else "number, such as 1234.5"
            raise InputError(f"{option} {quoted(str(self))}: compare with a {wanted}") from None
        met: pl.Series = _COMPARISONS[self.sign](values, limit)
        return met


def _key(cell: str) -> str:
    try:
        return repr(float(cell))
    except ValueError:
        return plain(cell) or cell


def conditions_of(where: Where) -> list[Condition]:
    if isinstance(where, Mapping):
        listed = {
            key: value if isinstance(value, list | tuple | set) else [value] for key, value in where.items()
        }
        return [Condition(column, "=", ",".join(map(str, values))) for column, values in listed.items()]
    written = [where] if isinstance(where, str) else where or ()
    return [Condition.parse(one, "--where", "COLUMN=VALUE") for one in written]


def picked(table: Table, conditions: list[Condition], dates: str | None) -> pl.Series:
    """Which rows meet them all. Several `=` on one column are alternatives."""
    met: dict[object, pl.Series] = {None: pl.repeat(True, table.cells.height, eager=True)}
    for condition in conditions:
        condition = replace(condition, column=table.heading_like(condition.column))
        own = _meeting(table, condition, dates)
        key = condition.column if condition.sign == "=" else condition
        met[key] = met[key] | own if key in met else own
    return pl.select(pl.all_horizontal(met.values())).to_series()


def _meeting(table: Table, condition: Condition, dates: str | None) -> pl.Series:
    heading = condition.column
    cells = table.cells[heading]
    if not condition.compares:
        present = cells.drop_nulls().unique().to_list()
        keys = set(map(_key, present))
        for value in condition.choices(present):
            # A slip would pick the wrong rows in silence. What is only left out need not occur.
            if value and condition.sign == "=" and _key(value) not in keys:
                message = f"--where: no row has that; {unknown('value', value, present[:2000])}"
                raise InputError(table.problem(message, None, heading))
        return condition.equals(cells)
    column = Column(heading, cells)
    if column.holds_dates:
        values = read_dates(table, {heading: cells}, dates).columns[heading]
    elif column.holds_amounts:
        values = hours_in(table, heading, 1.0) if column.holds_durations else numbers(table, heading)
    else:
        raise InputError(table.problem("--where: holds neither numbers nor dates to compare", None, heading))
    return condition.compared(values, "--where").fill_null(False)
