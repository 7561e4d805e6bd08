"""A capacity or a demand: a constant, a value drawn anew every step, a column of a file, or a load shape."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from functools import cache, lru_cache
from statistics import fmean
from typing import Annotated, Any, Self

from pydantic import (
    BeforeValidator,
    Field,
    PlainValidator,
    TypeAdapter,
    ValidationError,
    ValidationInfo,
    WithJsonSchema,
    model_validator,
)

from twin import limits
from twin.errors import InputError, quoted, unknown
from twin.scenario.loading.spellings import new_name
from twin.scenario.station.resources import Day
from twin.scenario.values import quantities
from twin.scenario.values.distributions import Duration, Law
from twin.scenario.values.fields import Number, PositiveHours, Section, Text, ValidationContext, Whole, listed
from twin.scenario.values.time_columns import Times, misfits, times_in

CARRIERS = {"gas": quantities.FLOW, "power": quantities.POWER}
_SUMS = ("total", "totals", "sum", "mean", "average", "всього", "усього", "разом", "сума")
Percents = Annotated[tuple[Annotated[Number, Field(ge=0)], ...], Field(min_length=1)]


@dataclass(frozen=True)
class Amount:
    """In m³/h or MW. `values` repeat, one each `step`; with a `law` they are drawn."""

    carrier: str
    values: tuple[float, ...] = field(repr=False)
    step: float | None = None
    law: Law | None = None

    @property
    def mean(self) -> float:
        return self.law.expected if self.law else fmean(self.values)

    @property
    def typical(self) -> float:
        return self.law.expected if self.law else max(self.values)


def _rate(value: object) -> tuple[float, str]:
    size, dimension = quantities.parse(value, *CARRIERS.values())
    if size < 0:
        raise ValueError(f"{quoted(value)} must be zero or more")
    return size, next(name for name, own in CARRIERS.items() if own is dimension)


class FileColumn(Section):
    file: Text
    column: Text
    unit: Text
    step: PositiveHours
    scale: Annotated[Number, Field(ge=0)] = 1.0
    sheet: Text | None = None


class DayShape(Section):
    weeks: Annotated[tuple[Whole, ...], BeforeValidator(listed)] | None = None
    days: Annotated[tuple[Day, ...], BeforeValidator(listed)] = tuple(range(7))
    percent: Annotated[Percents, Field(min_length=24, max_length=24)]


class LoadShape(Section):
    peak: Text
    weekly: Annotated[Percents, Field(max_length=530)] = (100.0,)
    daily: Annotated[Percents, Field(min_length=7, max_length=7)] = (100.0,) * 7
    hourly: tuple[DayShape, ...] = ()

    @model_validator(mode="after")
    def _covers_every_day(self) -> Self:
        list(self.shares(0))
        return self

    def shares(self, first_day: int) -> Iterator[float]:
        """Day by day, or with `hourly` hour by hour. Weeks count from the start; days are the calendar's."""
        for week, of_peak in enumerate(self.weekly, 1):
            for day in ((first_day + later) % 7 for later in range(7)):
                fitting = (
                    shape.percent
                    for shape in self.hourly
                    if day in shape.days and week in (shape.weeks or [week])
                )
                if not (hours := next(fitting, None if self.hourly else (100.0,))):
                    raise ValueError(f"no entry of 'hourly' covers day {day + 1} of week {week}")
                yield from (of_peak * self.daily[day] * percent / 1e6 for percent in hours)


def values_in(
    file: str,
    column: str,
    sheet: str | None,
    step: float,
    reading: ValidationContext,
    *,
    signed: bool = False,
) -> tuple[float, ...]:
    assert reading.document
    try:
        values, times = column_of(reading.document.file(file), file, column, sheet, signed=signed)
    except InputError as error:
        raise ValueError(str(error)) from None
    reading.remarks += (f"{file} {misfit}" for misfit in misfits(times, step, reading.series_from))
    return values


@lru_cache(maxsize=32)
def column_of(
    content: bytes, name: str, column: str, sheet: str | None, *, signed: bool = False
) -> tuple[tuple[float, ...], Times]:
    from twin.files.cell_text import plain
    from twin.files.tables import ROW, numbers, read_table

    table = read_table(content, name, is_heading=lambda cell: plain(cell) == plain(column), sheet=sheet)
    table.refuse_error_cells([heading := table.heading_like(column)])
    values = numbers(table, heading)
    if bad := [*table.overlong, *table.cells[ROW].filter(((values < 0) & (not signed)) | values.is_null())]:
        raise InputError(table.problem("is not one number" + " from 0 up" * (not signed), min(bad), heading))
    if any(other == f"{heading} ({place})" for place, other in enumerate(table.headings, 1)):
        raise InputError(table.problem("heads several columns; rename all but one", None, heading))
    last = table.cells.drop(ROW).tail(1).rows()
    if last and any(plain(cell or "") in _SUMS for cell in last[0]):
        raise InputError(
            table.problem("is a sum, and would count as a step; remove it", table.cells[ROW][-1])
        )
    if not len(values):
        raise InputError(table.problem("has no rows"))
    return tuple(values), times_in(table)


def from_the_start(
    values: Iterable[float], step: float, info: ValidationInfo
) -> tuple[tuple[float, ...], float]:
    """A repeating series and its step, turned to the scenario's start to within half an hour."""
    series, age = tuple(values), info.context.series_age if info.context else 0.0
    if round(age) % step and step.is_integer() and len(series) * step <= limits.LINE_STEPS:
        series, step = tuple(value for value in series for _ in range(int(step))), 1.0
    passed = round(age / step) % len(series)
    return series[passed:] + series[:passed], step


def _from_file(spec: FileColumn, info: ValidationInfo) -> Amount:
    assert info.context
    size, carrier = _rate(f"1 {spec.unit}")
    values = values_in(spec.file, spec.column, spec.sheet, spec.step, info.context)
    return Amount(carrier, *from_the_start((size * spec.scale * value for value in values), spec.step, info))


@cache
def _laws() -> TypeAdapter[Law]:
    return TypeAdapter(Duration)


def _from_law(value: dict[str, Any]) -> Amount:
    """The distributions of durations serve, with one hour standing for one unit of the carrier."""
    carriers = set()

    def as_hours(written: Any) -> Any:
        if isinstance(written, list):
            return list(map(as_hours, written))
        size, carrier = _rate(written)
        carriers.add(carrier)
        return f"{size!r} h"

    if "step" not in value or (step := quantities.measure(value["step"], quantities.TIME)) <= 0:
        raise ValueError("a distribution needs a 'step' above zero: how often it is drawn anew")
    keys = ("distribution", "shape", "mean", "sd", "scale", "min", "max", "mode", "values", "step")
    for key in set(map(new_name, value)) - set(keys):
        raise ValueError(unknown("key", key, keys))
    written = {
        key: item if new_name(key) in ("distribution", "shape") else as_hours(item)
        for key, item in value.items()
        if key != "step"
    }
    try:
        law = _laws().validate_python(written)
    except ValidationError as error:
        raise ValueError(
            "; ".join(
                f"{fault['loc'][-1]}: " * (len(fault["loc"]) > 1) + fault["msg"].removeprefix("Value error, ")
                for fault in error.errors()
            )
        ) from None
    if len(carriers) > 1:
        raise ValueError("mixes gas and power")
    return Amount(carriers.pop(), (), step, law)


def _read_amount(value: Any, info: ValidationInfo) -> Amount:
    if not isinstance(value, dict):
        size, carrier = _rate(value)
        return Amount(carrier, (size,))
    if "distribution" in map(new_name, value):
        return _from_law(value)
    if "peak" not in value:
        return _from_file(FileColumn.model_validate(value, context=info.context), info)
    shape, (peak, carrier) = LoadShape.model_validate(value, context=info.context), _rate(value["peak"])
    shares = shape.shares(
        info.context.series_from.weekday() if info.context and info.context.series_from else 0
    )
    return Amount(
        carrier, *from_the_start((peak * share for share in shares), 1.0 if shape.hourly else 24.0, info)
    )


Varying = Annotated[
    Amount,
    PlainValidator(_read_amount),
    WithJsonSchema({"type": ["string", "object"], "examples": ["250 MW"]}),
]
