"""Which planned work is too short, too cheap or too frequent to have renewed its unit."""

import datetime
import re
from dataclasses import dataclass, replace
from math import inf

import numpy as np
import polars as pl

from twin.errors import InputError, quoted
from twin.files.cell_text import plain
from twin.files.questions import Choice, Question, flags_of, question
from twin.presentation.wording import counted
from twin.records.reading import words

# All these bounds are assumed.
_NIGHT = datetime.timedelta(hours=16)
"""Rows that are no further apart are one job."""
_TWO_SHIFTS, _HALF_A_SHIFT = 16, 4
_MONTHLY, _QUARTERLY, _YEARLY = 45, 100, 300
"""The most days between jobs that come so often; for yearly ones, the fewest."""
_TRIFLING, _CHEAP, _DEAR = 0.05, 0.1, 0.5
"""As shares of a typical failure's cost."""
FAR_GREATER = 4
MOST_NAMES = 8
"""More are descriptions, and say nothing of how often a kind of work is done."""
_FEWEST_JOBS, _FEWEST_FAILURES = 3, 5
_BY_THE_CALENDAR = re.compile(r"\b(daily|weekly|fortnightly|monthly|quarterly|svce?|щоміс\w+|щотиж\w+)\b")
_PREVENTIVE = re.compile(r"\b(s?pm\d*|prevent\w+|то)\b")
_START, _END, _HOURS, _COST = pl.col("start"), pl.col("end"), pl.col("hours"), pl.col("cost")
SIZES: dict[str, pl.Expr] = {
    "hours": pl.when(_END > _START).then((_END - _START).dt.total_seconds() / 3600),
    "cost": pl.when(_COST > 0).then(_COST),
}
"""Of each row, and null where not known."""


@dataclass(frozen=True)
class _Work:
    """Jobs that are alike, on one kind of unit. Hours and cost are medians, and None where not known."""

    name: str | None
    """None for jobs of many names."""
    jobs: pl.DataFrame
    hours: float | None
    cost: float | None
    days_apart: float
    is_whole: bool = True
    """Whether these are all the jobs of that name."""
    make: str | None = None
    """None where the log has only one."""

    @classmethod
    def of(cls, name: str | None, jobs: pl.DataFrame) -> "_Work":
        gaps = jobs.select(_START.diff().over("unit").dt.total_hours() / 24).to_series().drop_nulls()
        hours, cost = jobs.select(_HOURS.median(), _COST.median()).row(0)
        return cls(
            name, jobs, hours, cost, float(gaps.sum()) / len(gaps) if len(gaps) >= _FEWEST_JOBS else inf
        )

    def is_dwarfed_by(self, other: "_Work") -> bool:
        pairs = ((self.hours, other.hours), (self.cost, other.cost))
        ratios = [theirs / own for own, theirs in pairs if own and theirs]
        is_regular = other.jobs.height >= _FEWEST_JOBS or words.is_major(other.name or "")
        is_rarer = other.jobs.height <= self.jobs.height
        return is_regular and is_rarer and max(ratios, default=0) >= FAR_GREATER and min(ratios) >= 2

    @property
    def is_short_and_frequent(self) -> bool:
        return self.days_apart < _QUARTERLY and (self.hours or 0) < _TWO_SHIFTS

    def __str__(self) -> str:
        facts = [counted(self.jobs.height, "job")]
        facts += [f"about {self.hours:,.3g} h each" if self.hours else "no duration"]
        facts += [f"costing about {self.cost:,.0f}"] if self.cost else []
        facts += [f"every {self.days_apart:,.0f} days"] if self.days_apart < inf else []
        name = quoted(self.name) if self.name else "work of many names"
        if self.make:
            name += f" on {self.make}"
        return f"{name if self.is_whole else 'the lesser part of ' + name} ({', '.join(facts)})"


def with_routine_work(
    rows: pl.DataFrame, types: words.TypeWords, file: str
) -> tuple[pl.DataFrame, list[str]]:
    """The rows, in which such work is `minor`, and what was decided."""
    is_planned = (pl.col("type") == "planned") & ~pl.col("minor")
    if not rows.select(is_planned.any()).item():
        return rows, []
    stops = rows.select(
        *("row", "unit", "equipment", "type", "mode", "task", "start", "end"),
        is_planned=is_planned,
        **SIZES,
    ).filter(pl.col("is_planned") | (pl.col("type") == "failure"))
    routine: list[_Work] = []
    asked: dict[str, Question] = {}
    makes = stops.partition_by("equipment")
    for own in makes:
        failures = own.filter(type="failure")
        failure = _Work("", failures, *failures.select(_HOURS.median(), _COST.median()).row(0), inf)  # type: ignore[call-arg]
        kinds = _kinds_of_work(own.filter("is_planned"), types)
        if len(makes) > 1:
            kinds = [replace(work, make=own["equipment"][0]) for work in kinds]
        for work in kinds:
            is_dwarfed = any(work.is_dwarfed_by(other) for other in kinds)
            # Even a word for overhauls may be written on the monthly services too.
            if _is_settled(work.name, types) and (
                work.is_whole or not (is_dwarfed and work.is_short_and_frequent)
            ):
                continue
            is_routine, is_sure = _judged(work, failure)
            if is_dwarfed:
                is_routine, is_sure = True, True
            # Work with a name of its own may be a task of the scenario, which then says what it renews.
            if not is_sure and work.name and work.is_whole and types.named(work.name):
                asked.setdefault(work.name, _question(work, is_routine, file))
            elif is_routine:
                routine.append(work)
    if asked:
        raise InputError(*asked.values())
    if not routine:
        return rows, []
    numbers = pl.concat(work.jobs["row"].explode() for work in routine)
    said = (
        f"Routine work renews nothing, unless it is a task of the scenario or names a failure mode: "
        f"{'; '.join(map(str, routine[:6]))}{'; and more' if routine[6:] else ''}."
    )
    if name := next((work.name for work in routine if work.name and work.is_whole), None):
        flag = " ".join(flags_of({"types": {name: "planned"}}))
        said += f" If such work renews the unit, say so by its name: {flag}."
    return rows.with_columns(minor=pl.col("minor") | pl.col("row").is_in(numbers.implode())), [said]


def looks_routine(rows: pl.DataFrame) -> bool:
    """Whether planned rows, with a `unit`, `start` and `end`, come often and hold no overhaul."""
    rows = rows.drop_nulls("start").sort("start")
    cost = SIZES["cost"] if "cost" in rows.columns else pl.lit(None, pl.Float64)
    hours = SIZES["hours"]
    if "duration" in rows.columns:
        hours = pl.coalesce(hours, pl.when(pl.col("duration") > 0).then("duration"))
    jobs = _jobs(rows.select("unit", "start", "end", row=0, task=pl.lit(""), hours=hours, cost=cost))
    return len(_by_size(jobs)) == 1 and _Work.of(None, jobs).is_short_and_frequent


def _is_settled(name: str | None, types: words.TypeWords) -> bool:
    return bool(name and (types.own.get(plain(name)) == "planned" or words.is_major(name)))


def _kinds_of_work(planned: pl.DataFrame, types: words.TypeWords) -> list[_Work]:
    names = planned["task"].drop_nulls().unique().to_list()
    settled = [name for name in names if _is_settled(name, types)]
    if len(names) - len(settled) > MOST_NAMES:
        planned = planned.with_columns(task=pl.when(pl.col("task").is_in(settled)).then("task"))
    if len(settled) > MOST_NAMES:
        planned = planned.with_columns(pl.col("task").replace(settled, [settled[0]]))
    kinds = []
    for (name,), own in planned.sort("task").group_by("task", maintain_order=True):
        # Rows are sorted by size before they are joined, or a service would join the overhaul before it.
        parts = [part for rows in _by_size(own) for part in _by_size(_jobs(rows))]
        kinds += [replace(_Work.of(name, part), is_whole=len(parts) == 1) for part in parts]
    return kinds


def _jobs(rows: pl.DataFrame) -> pl.DataFrame:
    reach = _END.fill_null(_START).cum_max().shift().over("unit")
    return (
        rows.sort("unit", "start")
        .group_by((reach + _NIGHT < _START).fill_null(True).cum_sum().alias("job"), maintain_order=True)
        .agg("row", pl.first("unit", "task", "start"), pl.sum("hours", "cost").replace(0, None))
    )


def _by_size(jobs: pl.DataFrame) -> list[pl.DataFrame]:
    """Services and overhauls under one name fall into two groups that lie far apart (Otsu's split)."""
    for size in (_HOURS, _COST):
        logs = np.log(jobs.select(size.drop_nulls().sort()).to_series().to_numpy())
        if len(logs) <= max(_FEWEST_JOBS, jobs.height / 2):
            continue
        below = np.arange(1, len(logs))
        sums = logs.cumsum()[:-1]
        apart = (logs.sum() - sums) / (len(logs) - below) - sums / below
        between = apart**2 * below * (len(logs) - below) / len(logs) ** 2
        cut = int(between.argmax())
        # One spread of sizes, cut in two, gives halves that are under 3.5 of their deviations apart.
        least = max(np.log(FAR_GREATER), 4 * np.sqrt(max(logs.var() - between[cut], 0)))
        if below[cut] >= _FEWEST_JOBS and apart[cut] > least:
            is_great = (size > np.exp(logs[cut : cut + 2].mean())).fill_null(False)
            return [jobs.filter(~is_great), jobs.filter(is_great)]
    return [jobs]


def _judged(work: _Work, failure: _Work) -> tuple[bool, bool]:
    """Whether it is routine, and whether that is beyond doubt."""
    name, days = plain(work.name or ""), work.days_apart
    price = work.cost / failure.cost if work.cost and failure.cost else None
    is_dear = price is not None and price >= _DEAR
    # With few rows, no fit turns on the answer.
    is_moot = work.jobs.height < _FEWEST_JOBS or failure.jobs.height < _FEWEST_FAILURES
    if _BY_THE_CALENDAR.search(name) and work.is_whole:
        return True, True
    if not work.hours:
        if days < _QUARTERLY or (price is not None and price < _TRIFLING):
            return True, True
        if days >= _YEARLY and not work.is_whole and is_dear:
            return False, True
        is_likely = days < _YEARLY or not work.name or (bool(_PREVENTIVE.search(name)) and not is_dear)
        return is_likely, is_moot or not is_likely
    if work.hours >= _TWO_SHIFTS:
        is_constant = days < _MONTHLY and work.jobs.height > 2 * failure.jobs.height and not is_dear
        return is_constant or (days < _QUARTERLY and price is not None and price < _TRIFLING), True
    if is_dear:
        return days < _MONTHLY and work.hours <= _HALF_A_SHIFT, True
    is_shorter = work.hours < (failure.hours or inf)
    if days < _QUARTERLY or (price is not None and price < _CHEAP):
        return True, True
    if work.hours <= _HALF_A_SHIFT:
        return True, is_moot or 4 * work.hours <= (failure.hours or inf)
    return is_shorter and not is_moot and bool(_PREVENTIVE.search(name)), is_moot or not is_shorter


def _question(work: _Work, is_routine: bool, file: str) -> Question:
    choices = [
        Choice("yes, it is an overhaul", {"types": {work.name: "planned"}}),
        Choice("no, it is routine work", {"types": {work.name: "minor"}}),
    ]
    shown = (
        f"row {rows[0]}: {unit}, {start:%Y-%m-%d}" + (f", costing {cost:,.0f}" if cost else "")
        for rows, unit, start, cost in work.jobs.select("row", "unit", "start", "cost").head(3).rows()
    )
    text = f"Does the planned work {work} leave a unit as good as new?"
    return question(text, choices[::-1] if is_routine else choices, file, rows=shown)
