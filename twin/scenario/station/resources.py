"""Repair crews, their shifts, and spare parts."""

import datetime
import re
from typing import Annotated, Self

from pydantic import BeforeValidator, Field, WithJsonSchema, model_validator

from twin import limits
from twin.errors import quoted, unknown
from twin.scenario.values.distributions import NO_TIME, Duration
from twin.scenario.values.fields import CostRate, Money, Section, Whole, listed

_DAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
WEEK = 168.0


def _read_day(value: object) -> int:
    word = str(value).casefold()
    for number, day in enumerate(_DAYS):
        if len(word) >= 3 and day.startswith(word):
            return number
    raise ValueError(unknown("day", value, [day[:3] for day in _DAYS]))


def _read_time_of_day(value: object) -> float:
    found = re.fullmatch(r"(\d\d?):([0-5]\d)", str(value).strip())
    if not found or (hours := int(found[1]) + int(found[2]) / 60) > 24:
        raise ValueError(f"{quoted(value)} is not a time of day such as 08:00")
    return hours


Day = Annotated[int, BeforeValidator(_read_day), WithJsonSchema({"type": "string", "examples": ["mon"]})]
TimeOfDay = Annotated[
    float, BeforeValidator(_read_time_of_day), WithJsonSchema({"type": "string", "examples": ["08:00"]})
]


class Shift(Section):
    days: Annotated[tuple[Day, ...], BeforeValidator(listed)] = tuple(range(7))
    """The days on which a shift begins."""
    begins: TimeOfDay = Field(0.0, alias="from")
    ends: TimeOfDay = Field(24.0, alias="to")
    late_starts: bool = True
    """Whether a task may stop a unit with too little of the shift left to finish it."""

    @model_validator(mode="after")
    def _has_hours(self) -> Self:
        if not self.days or not self.hours:
            raise ValueError(
                "has no working hours, so no job would ever be done; a whole day is 00:00 to 24:00"
            )
        return self

    @property
    def hours(self) -> float:
        return self.ends - self.begins + (24 if self.ends < self.begins else 0)

    def windows(self) -> list[tuple[float, float]]:
        """The working stretches of a week, in hours from Monday 00:00, in order."""
        found = []
        for day in set(self.days):
            begin = (24 * day + self.begins) % WEEK
            found.append((begin, min(begin + self.hours, WEEK)))
            if begin + self.hours > WEEK:
                found.append((0.0, begin + self.hours - WEEK))
        return sorted(found)

    def hours_between(self, first: datetime.datetime, last: datetime.datetime) -> float:
        def since_a_monday(moment: datetime.datetime) -> float:
            weeks, rest = divmod((moment - datetime.datetime(2001, 1, 1)) / datetime.timedelta(hours=1), WEEK)
            return sum(
                weeks * (end - begin) + max(min(rest, end) - begin, 0) for begin, end in self.windows()
            )

        return since_a_monday(last) - since_a_monday(first)


class OnCall(Section):
    """Repairs go on outside the shift."""

    rate: CostRate
    callout: Money = 0.0
    """On top of the crew's own, for a repair that is taken up out of hours."""


class Crew(Section):
    size: Annotated[Whole, Field(ge=1, le=limits.UNITS)] = 1
    """The number of teams; each does one job at a time."""
    travel: Duration = NO_TIME
    shift: Shift | None = None
    rate: CostRate = 0.0
    """Per team-hour of travel and work."""
    callout: Money = 0.0
    preempt: bool = False
    """Whether a repair may interrupt a task."""
    on_call: OnCall | None = None
    standing_cost: CostRate = 0.0
    """For each team, whether it works or not."""

    @model_validator(mode="after")
    def _has_hours_off(self) -> Self:
        if self.on_call and not self.shift:
            raise ValueError("'on_call' is for the hours outside a 'shift', and the crew is always on duty")
        return self


class Spare(Section):
    stock: Annotated[Whole, Field(ge=0, le=1_000_000)]
    lead: Duration
    cost: Money = 0.0
    holding: CostRate = 0.0
    """Per part on the shelf."""
