"""Which columns make up the bill of an outage, and its sum."""

from dataclasses import replace
from itertools import combinations

import polars as pl

from twin.errors import InputError, quoted
from twin.files.cell_text import plain
from twin.files.questions import Choice, Question
from twin.files.tables import Table, numbers
from twin.records.reading import headings, multiples
from twin.records.reading.choices import ask
from twin.records.reading.contents import CURRENCY, THOUSANDS, Column

_MOST_PARTS = 8
_SAMPLE = 2000
_DEAREST_BILL = 2e7
"""Assumed: about the price of a new unit. A bill above it speaks against millions."""
_MILLIONS = r"(?i)\bm(eur|usd)\b"
_GROUPED = r"^-?[1-9]\d{0,2}([.,]\d{3})+$"


def named(table: Table, written: str) -> list[str]:
    """The headings in "Labour+Parts". A heading may itself hold a plus or a comma."""
    if plain(written) not in map(plain, table.headings):
        for separator in "+,":
            if separator in written:
                try:
                    return list(
                        dict.fromkeys(table.heading_like(h.strip()) for h in written.split(separator))
                    )
                except InputError:
                    continue
    return [table.heading_like(written)]


def scale_of(table: Table, heading: str) -> float:
    """What the heading says that its numbers stand for. It asks where that is in doubt."""
    multiple = multiples.of_money(heading)
    if multiple.doubtful:
        could_be_millions = not (amounts(table, heading, 1e6) > _DEAREST_BILL).any()
        if not (multiple.is_usual and could_be_millions):
            raise InputError(_scale_question(table, heading, multiple.doubtful, could_be_millions))
    return multiple.size


def _scale_question(table: Table, heading: str, letters: str, could_be_millions: bool) -> Question:
    sizes = [("thousands", 1000), ("millions", 1_000_000)]
    if could_be_millions:
        sizes.reverse()
    choices = [
        Choice(f"the costs are in {name}", {"cost_scale": {heading: size}})
        for name, size in [*sizes, ("plain money", 1)]
    ]
    return ask(table, f"Does {quoted(letters)} stand for thousands or for millions?", choices, heading)


def own_scales(cells: pl.Series) -> pl.Series:
    """Of cells such as "12 kEUR", whatever their heading says; null for the others."""
    thousands, millions = cells.str.contains(THOUSANDS), cells.str.contains(_MILLIONS)
    return pl.select(pl.when(thousands).then(1e3).when(millions).then(1e6)).to_series()


def amounts(table: Table, heading: str, scale: float) -> pl.Series:
    """Null where a cell is no sum of money."""
    cells = table.cells[heading].str.replace_all(CURRENCY, "").str.strip_chars()
    multiple = own_scales(table.cells[heading]).fill_null(scale)

    def read(cells: pl.Series) -> pl.Series:
        return numbers(replace(table, cells=table.cells.with_columns(cells)), heading) * multiple

    try:
        return read(cells)
    except InputError:
        if (multiple != 1).any():
            raise
    # No bill has three decimals, so 1,200 is above a thousand; and a stray 12,5 is what it seems.
    whole = cells.str.replace_all("[.,]", "").zip_with(cells.str.contains(_GROUPED).fill_null(False), cells)
    return read(whole.str.replace(r"^(\d+),(\d\d?)$", "$1.$2"))


def as_cost(columns: list[Column]) -> Choice:
    names = [column.heading for column in columns]
    label = f"the cost is {' plus '.join(map(quoted, names))}"
    return Choice(label, {"columns": {"cost": "+".join(names)}})


def readings(table: Table, columns: list[Column]) -> list[list[Column]]:
    """The sets of these columns that could add up to the bill, the likely one first."""
    if len(columns) < 2:
        return [columns]
    sums = _sampled(table, columns)
    filled = [column for column in columns if sums[column].abs().sum() > 0] or columns[:1]
    actual = [column for column in filled if not headings.says(column.heading, "estimate")] or filled
    kept = _without_parts_of_totals(actual, sums)
    wholes = [column for column in kept if _scope(column) != "part"]
    parts = [column for column in kept if column not in wholes]
    if len(kept) == 1 or not wholes:
        return [kept]
    first, *others = sorted(wholes, key=lambda column: ("total", "plain", "job").index(_scope(column)))
    # The same bill in another currency is no rival.
    rivals = [other for other in others if not _in_proportion(sums[first], sums[other])]
    rest = [*rivals, *parts]
    covers = _mostly(sums[first] >= 0.99 * _sum(rest, sums), sums[first] + _sum(rest, sums)) if rest else True
    if not rest or (covers and _scope(first) != "job"):
        return [[first]]
    found = [[first, *rest], [first], rest]
    return found[::-1] if _scope(first) == "total" else found


def is_total_of(table: Table, total: Column, parts: list[Column]) -> bool:
    sums = _sampled(table, [total, *parts])
    return _adds_up(parts, total, sums)


def _sampled(table: Table, columns: list[Column]) -> dict[Column, pl.Series]:
    some = replace(table, cells=table.cells.gather_every(table.cells.height // _SAMPLE + 1))
    return {
        column: amounts(some, column.heading, multiples.of_money(column.heading).size).fill_null(0.0)
        for column in columns
    }


def _adds_up(parts: list[Column], total: Column, sums: dict[Column, pl.Series]) -> bool:
    own = sums[total]
    return _mostly((_sum(parts, sums) - own).abs() <= 0.001 * own.abs() + 1, own)


def is_whole(column: Column) -> bool:
    return _scope(column) in ("total", "plain")


def _scope(column: Column) -> str:
    """Whether a heading speaks of the "total", the "plain" cost, the "job", or a "part" of the bill."""
    neutral = ("whole", "total", "currency", "actual", "estimate", "thousand_of_money", *multiples.SIZES)
    rest = headings.without(column.heading, *neutral).split()
    # "Materialkosten" is one word for a part; "Coste" is one for the whole.
    rest = [word for word in rest if not headings.is_listed(word, "cost")]
    if not rest and headings.is_about_cost(column.heading):
        return "total" if headings.says(column.heading, "total") else "plain"
    if rest and all(headings.says(word, "job") for word in rest):
        return "total" if headings.says(column.heading, "total") else "job"
    return "part"


def _sum(columns: list[Column], sums: dict[Column, pl.Series]) -> pl.Series:
    return pl.DataFrame([sums[column] for column in columns]).sum_horizontal()


def _mostly(holds: pl.Series, amount: pl.Series) -> bool:
    """Of the rows that cost anything."""
    return bool(holds.filter(amount != 0).sum() >= 0.9 * int((amount != 0).sum()))


def _in_proportion(one: pl.Series, other: pl.Series) -> bool:
    scaled = other * (float(one.sum()) / (float(other.sum()) or 1.0))
    return _mostly((one - scaled).abs() <= 0.1 * one.abs() + 1, one + other)


def _without_parts_of_totals(columns: list[Column], sums: dict[Column, pl.Series]) -> list[Column]:
    """Whatever its heading, a column that is the sum of others stands for them."""
    counted: set[Column] = set()
    for total in sorted(columns, key=lambda column: -float(sums[column].sum())):
        if not total.varies and total.role == "cost" and not is_whole(total):
            continue  # flat rates can add up to one another by chance
        whole = float(sums[total].sum())
        smaller = [column for column in columns if float(sums[column].sum()) < whole][:_MOST_PARTS]
        for size in range(2, len(smaller) + 1):
            for parts in map(list, combinations(smaller, size)):
                is_near = abs(sum(float(sums[part].sum()) for part in parts) - whole) <= 0.1 * whole
                if is_near and _adds_up(parts, total, sums):
                    counted.update(parts)
    return [column for column in columns if column not in counted]
