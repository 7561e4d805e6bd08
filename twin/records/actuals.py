"""What really happened in each month: from the outage log, and from a table of monthly figures."""

import datetime
import os
import re
from collections.abc import Iterator
from pathlib import Path

import polars as pl

from twin import limits
from twin.errors import InputError
from twin.files import text
from twin.files.cell_text import plain
from twin.files.tables import ROW, Table, numbers, read_table
from twin.records.history.degraded_or_hidden import failures_of
from twin.records.history.events import History
from twin.records.reading.dates import read_dates
from twin.scenario.model import Scenario
from twin.scenario.values import quantities

Actual = tuple[str, str, float]
"""A month, a metric and its value."""

_HEADINGS = {
    "month": ("month", "date", "period", "місяць", "дата"),
    "throughput": ("throughput", "volume", "обсяг", "продуктивність"),
    "energy": ("energy", "енергія"),
    "power": ("power", "потужність"),
    "fuel": ("fuel", "паливо", "паливний"),
}
_DIMENSIONS = {
    "throughput": quantities.VOLUME,
    "fuel": quantities.VOLUME,
    "energy": quantities.ENERGY,
    "power": quantities.POWER,
}
_UNITS = {"mm3": "Mm3", "mcm": "Mm3", "bcm": "bcm", "m3": "m3", "м3": "m3", "мвт": "MW", "квт": "kW"}
_UNITS |= {unit.lower(): unit for unit in ("kW", "MW", "kWh", "MWh", "GWh")}
_MULTIPLES = {"thousand": 1e3, "1000": 1e3, "тис": 1e3, "million": 1e6, "млн": 1e6}
_MULTIPLES |= {"ths": 1e3, "k": 1e3, "mln": 1e6, "mio": 1e6, "billion": 1e9, "млрд": 1e9}


def from_log(history: History, plant: Scenario) -> Iterator[Actual]:
    failures, counted = history.events.filter(type="failure"), failures_of(history, plant)
    for month in plant.months:
        first, last = (plant.start + datetime.timedelta(hours=hours) for hours in (month.begins, month.ends))
        yield (
            month.label,
            "failures",
            counted.filter(
                pl.col("start") > first if not month.begins else pl.col("start") >= first,
                pl.col("start") < last,
            ).height,
        )
        if failures["lasted"].count():
            within = pl.col("end").clip(first, last) - pl.col("start").clip(first, last)
            yield month.label, "down_hours", failures.select(within.dt.total_seconds().sum()).item() / 3600


def _field(heading: str) -> str | None:
    first = plain(heading).partition(" ")[0]
    return next((name for name, words in _HEADINGS.items() if first in words), None)


def _factor(table: Table, name: str, heading: str) -> float:
    words = plain(heading.replace("³", "3")).split()
    unit = _UNITS.get(words[-1], "")
    if words[-1] == "год" and len(words) > 1:
        unit = _UNITS.get(words[-2], "") + "h"
    try:
        size = quantities.measure(f"1 {unit}", _DIMENSIONS[name])
    except ValueError:
        example = _DIMENSIONS[name].example.partition(" ")[2]
        raise InputError(
            table.problem(f"the heading must end in its unit, as in '{name}, {example}'", None, heading)
        ) from None
    written = heading.rpartition("," if "," in heading else "(")[2] if re.search("[,(]", heading) else ""
    before = plain(written).split()[: -2 if words[-1] == "год" else -1]
    doubtful = [*before, *(word for word in words[:-1] if re.search(r"\d", word))]
    if strange := [word for word in doubtful if word not in _MULTIPLES]:
        message = f"{strange[0]!r} is no multiple that is known; write thousand or million before the unit"
        raise InputError(table.problem(message, None, heading))
    return size * next((_MULTIPLES[word] for word in words if word in _MULTIPLES), 1.0)


def from_table(path: str | os.PathLike[str], plant: Scenario, notes: list[str]) -> Iterator[Actual]:
    """Mean power is turned into the month's energy. Only whole months of the forecast are used."""
    table = read_table(
        text.read_bytes(Path(path), limits.TABLE_BYTES),
        os.fspath(path),
        is_heading=lambda cell: bool(_field(cell)),
    )
    columns: dict[str, str] = {}
    for heading in table.headings:
        if (name := _field(heading)) and columns.setdefault(name, heading) != heading and name != "month":
            raise InputError(
                table.problem(
                    f"gives the {name}, as {columns[name]!r} does; keep only the actual", None, heading
                )
            )
    if "energy" in columns:
        columns.pop("power", None)
    elif "power" in columns:
        notes.append("Mean power is compared as the month's energy; the deviation is the same.")
    if ignored := [heading for heading in table.headings if heading not in columns.values()]:
        notes.append(f"Not used in {table.name}: {', '.join(map(repr, ignored[:10]))}.")
    if "month" not in columns or len(columns) < 2:
        raise InputError(
            table.problem("needs the column month, and any of throughput, power, energy and fuel")
        )
    table.refuse_error_cells(columns.values())
    notes += table.notes
    cells = table.cells[columns.pop("month")]
    cells = cells.str.replace(r"^(\d\d?)[./-](\d{4})$", "$2-$1-01").str.replace(
        r"^(\p{L}+)[ -](\d{4})$", "1 $1 $2"
    )
    months = read_dates(table, {"month": cells}).columns["month"].dt.strftime("%Y-%m")
    rows = table.cells[ROW]
    faults = [(row, "has more cells than there are headings") for row in table.overlong]
    faults += [(row, "its month cannot be read") for row in rows.filter(months.is_null())]
    faults += [
        (row, "its month is given twice")
        for row in rows.filter(months.is_not_null() & ~months.is_first_distinct())
    ]
    values = {
        name: numbers(table, heading) * _factor(table, name, heading) for name, heading in columns.items()
    }
    for name, heading in columns.items():
        faults += [
            (row, f"its {name} is no number")
            for row in rows.filter(values[name].is_null() & table.cells[heading].is_not_null())
        ]
    if faults:
        raise InputError(*(table.problem(message, row) for row, message in sorted(faults)[:20]))
    whole = {
        month.label: month.ends - month.begins
        for month in plant.months
        if month.ends - month.begins == month.whole_hours
    }
    if unused := [month for month in months if month not in whole]:
        notes.append(
            "No whole forecast month matches "
            f"{', '.join(unused[:6])}{', …' * (len(unused) > 6)} in {table.name}."
        )
    for name, column in values.items():
        for month, value in zip(months, column, strict=True):
            if month in whole and value is not None:
                yield (month, "energy", value * whole[month]) if name == "power" else (month, name, value)
