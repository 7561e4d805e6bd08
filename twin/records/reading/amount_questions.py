"""Questions about columns of numbers that got no role: costs, and the capacity that an outage took."""

from collections.abc import Collection, Iterator

import polars as pl

from twin.errors import Problem, quoted
from twin.files.questions import Choice
from twin.files.tables import ROW
from twin.presentation.wording import counted
from twin.records.reading import costs, headings
from twin.records.reading.choices import as_role, ask, left_out
from twin.records.reading.columns import Roles
from twin.records.reading.contents import Column
from twin.records.reading.outage_rows import CAPACITIES, FULL_OUTAGE, hours_between

_LEAST_BILL = 20


def could_be_costs(roles: Roles, columns: list[Column]) -> list[Column]:
    """Beside a cost that is the whole bill, no other column matters."""
    if "cost" in roles.given or "cost" in roles.in_doubt or any(map(costs.is_whole, roles.costs)):
        return []
    found = [column for column in columns if _could_be_a_cost(roles, column)]
    if roles.costs and any(costs.is_total_of(roles.table, column, roles.costs) for column in found):
        return []
    return found


def about_costs(roles: Roles, columns: list[Column]) -> Problem:
    names = [column.heading for column in columns]
    sets = costs.readings(roles.table, [*roles.costs, *columns])
    sets += [[*roles.costs, column] for column in columns[:6]]
    choices = [*{choice.label: choice for choice in map(costs.as_cost, sets)}.values(), left_out(*names)]
    if len(columns) == 1:
        choices += [
            as_role(names[0], role) for role in ("mode", "running_hours", "unit") if roles.lacks(role)
        ]
    share = "part of " if roles.costs else ""
    text = f"Is {' or '.join(map(quoted, names))} {share}what the outage cost?"
    return ask(roles.table, text, choices, names[0])


def _could_be_a_cost(roles: Roles, column: Column) -> bool:
    heading, unit = column.heading, roles.taken.get("unit")
    if headings.says(heading, "no_bill", "estimate", "capacity", "cost") or column.role not in ("", "value"):
        return False
    if column.holds_money:
        return True
    if not column.holds_numbers or column.holds_years or column.holds_serial_numbers or "%" in heading:
        return False
    is_other = headings.says(heading, "other_number", "place", "cause") or headings.time_unit_in(heading)
    if is_other or (headings.is_descriptive(heading) and not headings.says(heading, "supplier")):
        return False
    paid = column.values.filter(column.values != 0)
    if not len(paid) or (paid < 0).sum() > len(paid) / 10 or (paid < _LEAST_BILL).sum() > 0.9 * len(paid):
        return False
    of_the_unit = unit and column.varies and unit.repeats and unit.decides(column)
    return not (of_the_unit or _follows_time(roles, column))


def _follows_time(roles: Roles, column: Column) -> bool:
    """As a meter does, or the length of the outage."""
    dates = roles.moments(**{side: roles.taken[side] for side in ("start", "end") if side in roles})
    if "start" not in dates:
        return False
    size = len(dates["start"])
    unit = roles.taken["unit"].cells.head(size) if "unit" in roles else ""
    value = column.cells.head(size).cast(pl.Float64, strict=False)
    frame = pl.DataFrame({**dates, "unit": unit, "value": value}).drop_nulls("value").sort("start")
    step = pl.col("value").diff().over("unit")
    if frame.select((step.count() > 4) & ((step > 0).mean() > 0.8) & ((step < 0).mean() < 0.05)).item():
        return True
    if "end" not in dates:
        return False
    lasted = hours_between(pl.col("start"), pl.col("end"))
    alike = [((pl.col("value") / per_hour - lasted).abs() < 0.1).mean() > 0.9 for per_hour in (1, 60, 3600)]
    return bool(frame.select(pl.any_horizontal(alike)).item())


def about_derates(roles: Roles, columns: list[Column], settled: Collection[str]) -> Iterator[Problem]:
    """A user who has picked rows by their cause, type or size has said which are outages."""
    sized = [c for c in roles.unused if c.holds_numbers and headings.is_about_capacity(c.heading)]
    telling = [*sized, *(roles.taken[role] for role in ("type", "mode") if role in roles)]
    if not roles.lacks(*CAPACITIES) or any(column.heading in settled for column in telling):
        return
    ratings = [c for c in columns if c.holds_numbers and headings.says(c.heading, "rating")]
    rating = roles.taken.get("rating") or next(
        (c for c in ratings if not headings.says(c.heading, "lost")), None
    )
    sized = [column for column in sized if column in columns and column is not rating]
    for column in sorted(sized, key=lambda c: not headings.says(c.heading, "lost")):
        is_left = headings.says(column.heading, "available") and not headings.says(column.heading, "lost")
        if len(partial := _partial_rows(roles, column, rating, is_left)):
            role = "available_capacity" if is_left else "lost_capacity"
            named = {role: column.heading} | ({} if column.in_per_cent else {"rating": ""})
            against = "" if column.in_per_cent else ", against the unit's greatest"
            if rating and not column.in_per_cent:
                named["rating"], against = rating.heading, f", against {quoted(rating.heading)}"
            choices = [
                Choice(f"they are derates, by {quoted(column.heading)}{against}", {"columns": named}),
                Choice("every row is a full outage", {"ignore": [one.heading for one in sized]}),
            ]
            text = f"In {counted(len(partial), 'row')} a unit lost only part of its capacity. Did it run on?"
            yield ask(roles.table, text, choices, column.heading, partial)
            return


def _partial_rows(roles: Roles, column: Column, rating: Column | None, is_left: bool) -> pl.Series:
    size, whole = pl.col("size"), pl.col("rating")
    frame = pl.DataFrame(
        {
            "row": roles.table.cells[ROW],
            "size": column.rough_numbers,
            "unit": roles.taken["unit"].cells if "unit" in roles else "",
            "rating": 100.0 if column.in_per_cent else rating.rough_numbers if rating else None,
        }
    )
    if not (rating or column.in_per_cent):
        whole = size.max().over("unit")
        # With no rating, what is left tells nothing, and nor does a bare "MW".
        if not headings.says(column.heading, "lost"):
            return frame["row"].clear()
    elif not headings.says(column.heading, "lost", "available") and not rating:
        return frame["row"].clear()
    lost = 1 - size / whole if is_left else size / whole
    is_partial = lost.is_between(0, FULL_OUTAGE, closed="none")
    if typed := roles.taken.get("type"):
        told = [word for word in typed.words if roles.types.named(word) not in ("failure", "planned", None)]
        is_partial &= ~pl.lit(typed.cells.is_in(told).fill_null(False))
    return frame.filter(is_partial)["row"]
