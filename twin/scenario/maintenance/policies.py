"""Maintenance policies and their tasks."""

import datetime
from collections.abc import Iterable
from typing import Annotated, Any, Literal, Self

from pydantic import (
    BeforeValidator,
    Field,
    ModelWrapValidatorHandler,
    ValidationInfo,
    WithJsonSchema,
    model_validator,
)

from twin.scenario.maintenance.dates import RecurringDate
from twin.scenario.station.work import Rework, Work
from twin.scenario.values import quantities
from twin.scenario.values.distributions import Duration, PositiveDuration
from twin.scenario.values.doubts import Doubtable
from twin.scenario.values.fields import (
    DoubtableShare,
    Hours,
    Moment,
    Money,
    Name,
    Names,
    SeasonName,
    Section,
    Share,
    Text,
    UnitsName,
    listed,
    quantity,
)

NEVER_DUE = (
    "would never fall due: give 'clock' and 'every', 'dates', or 'wear' and 'above'; "
    "or name it in a task's 'then', or in a failure mode's 'includes'"
)
_read_hours: Any = quantity(quantities.TIME).func

Units = Annotated[tuple[UnitsName, ...], Field(min_length=1), BeforeValidator(listed)]
Stagger = Annotated[
    bool | float,
    BeforeValidator(lambda value: value if isinstance(value, bool) else _read_hours(value)),
    WithJsonSchema({"type": ["boolean", "string"]}),
]


class Inspection(Section):
    every: PositiveDuration
    cost: Money = 0.0
    error: Share = 0.0
    """The standard deviation of a reading, as a share of the true loss."""


class Task(Work):
    """Scheduled preventive maintenance."""

    equipment: Units
    duration: Duration
    clock: Literal["running", "age", "calendar"] | None = None
    every: PositiveDuration | None = None
    first: Hours | None = None
    stagger: Stagger = False
    restores: DoubtableShare = 1.0
    modes: Names | None = None
    includes: Names = ()
    defer: Hours = 0.0
    slip: Hours | None = None
    """How far `twin schedule` may move it, either way."""
    opportunity: Annotated[Share, Field(gt=0)] | None = None
    season: Annotated[tuple[SeasonName, ...], Field(min_length=1), BeforeValidator(listed)] | None = None
    wear: Text | None = None
    above: Annotated[Share, Field(gt=0)] | None = None
    inspect: Inspection | None = None
    dates: Annotated[tuple[RecurringDate, ...], BeforeValidator(listed), Field(max_length=366)] = ()
    """In the place of `clock` and `every`."""
    finds: Names = ()
    """The modes whose hidden failures and warning signs it looks for."""
    chance: Annotated[Share, Field(gt=0), Doubtable(is_share=True)] = 1.0
    then: Text | None = None
    """The task that falls due when signs are seen."""
    online: bool = False
    """It only looks, and the unit runs on."""
    during_repair: bool = False
    first_life: bool = False
    """Whether a mode that it renews gets back its `life`, in the place of `life_after_repair`."""
    rework: Rework | None = None

    @model_validator(mode="before")
    @classmethod
    def _what_goes_without_saying(cls, data: Any) -> Any:
        if not isinstance(data, dict):
            return data
        if dates := listed(data.get("dates")):
            if keys := sorted(data.keys() & {"every", "first"}) + ["clock"] * (
                data.get("clock", "calendar") != "calendar"
            ):
                raise ValueError(f"{keys[0]!r} has no meaning beside 'dates'")
            in_a_year = (
                sum(12 if "each" in str(date) else 1 for date in dates) if isinstance(dates, list) else 1
            )
            data = data | {"clock": "calendar", "every": f"{1 / in_a_year!r} yr"}
        if data.get("finds") and not data.keys() & {"restores", "modes", "wear"}:
            data = {"restores": 0} | data
        return data

    @property
    def leaves_it_running(self) -> bool:
        """Also a look that takes no time, unless it is said to stop the unit."""
        only_looks = self.finds and not (self.restores or self.includes or self.duration.expected)
        return self.online or bool(only_looks and "online" not in self.model_fields_set)

    @model_validator(mode="after")
    def _looks_for_something(self) -> Self:
        if not self.finds and (keys := sorted(self.model_fields_set & {"chance", "then", "online"})):
            raise ValueError(f"{keys[0]!r} goes with 'finds'")
        if self.online and (self.restores or self.includes or self.defer or self.opportunity):
            raise ValueError(
                "a task that is 'online' can only look: it cannot restore, include, defer or wait for a stop"
            )
        if self.dates and self.stagger is True:
            raise ValueError("with 'dates', give 'stagger' as the time from one unit to the next")
        return self

    @model_validator(mode="after")
    def _falls_due(self) -> Self:
        if self.above or self.inspect:
            if not (self.wear and self.above):
                raise ValueError("a task on condition needs both 'wear' (the part) and 'above' (the loss)")
            if keys := sorted(self.model_fields_set & {"clock", "every", "first", "stagger"}):
                raise ValueError(f"{keys[0]!r} has no meaning in a task on condition; add a second task")
            if not self.restores:
                raise ValueError("with 'restores: 0' the loss would stay above the limit for ever")
            return self
        if bool(self.clock) != bool(self.every):
            raise ValueError(NEVER_DUE)
        if self.clock == "calendar" and self.every and self.duration.expected >= self.every.expected:
            raise ValueError("lasts as long as its interval, so the unit would never run again")
        return self

    @property
    def only_names_a_fault(self) -> bool:
        """It has no clock and no effect, and is there for a fault that it left before the start."""
        return bool(self.rework) and not (self.clock or self.restores or self.includes or self.finds)

    def acts_on(self, name: str) -> bool:
        """Whether the task restores this failure mode or wear part."""
        return name == self.wear or (name in self.modes if self.modes is not None else not self.wear)

    def first_terms(self, place: int, units: int) -> tuple[float, int, int]:
        """The first interval of the unit at `place`: so many hours, and a fraction of a usual interval."""
        if self.stagger is not True:
            return (self.first or 0.0) + place * self.stagger, int(self.first is None), 1
        return self.first or 0.0, place + (self.first is None), units

    def first_interval(self, usual: float, place: int, units: int) -> float:
        hours, top, bottom = self.first_terms(place, units)
        return hours + (usual * top / bottom if top else 0.0)


def without_occasions(task: dict[str, Any], *, with_effects: bool) -> dict[str, Any]:
    """A written task with no clock: for the repairs that include it, or for the fault that it left."""
    effects = ("restores", "modes", "wear", "includes", "first_life") if with_effects else ()
    kept = {key: task[key] for key in ("equipment", "duration", "crew", "rework", *effects) if key in task}
    return kept if with_effects else kept | {"restores": 0}


class Outage(Work):
    """A planned stop that happens once."""

    name: Name | None = None
    """In results; by default outage-1, outage-2 and so on."""
    unit: Units
    date: Moment | None = None
    window: tuple[Moment, Moment] | None = None
    """The first and the last day on which it may begin, for `twin schedule` to choose from."""
    duration: Duration
    restores: DoubtableShare = 0.0
    modes: Names | None = None
    first_life: bool = False
    rework: Rework | None = None
    stands_for: Text | None = None
    """The task of which it is a dated occasion. A repair that includes that task cancels the next one."""
    description: Text = ""

    @model_validator(mode="after")
    def _has_a_time(self) -> Self:
        if not (self.date or self.window):
            raise ValueError("give its 'date', or a 'window' for it")
        if self.window and self.window[0] > self.window[1]:
            raise ValueError("a 'window' goes from its first day to its last")
        return self

    @property
    def begins(self) -> datetime.datetime:
        return self.date or min(self.window or ())

    def as_task(self, hours: float) -> Task:
        keys = {
            key: getattr(self, key)
            for key in ("duration", "crew", "spare", "cost", "restores", "modes", "first_life", "rework")
        }
        return Task.model_construct(equipment=self.unit, clock="calendar", first=hours, **keys)


class Policy(Section):
    description: Text = ""
    tasks: dict[Name, Task] = Field(default_factory=dict)
    outages: tuple[Outage, ...] = ()
    dated_until: Moment | None = None
    """Its outages stand for recurring tasks, but only until then."""
    set: dict[str, Any] = Field(default_factory=dict)
    """Overrides by dotted path, such as `crews.mechanics.size: 2`."""

    @model_validator(mode="wrap")
    @classmethod
    def _trust_new_names(
        cls, data: Any, handler: ModelWrapValidatorHandler[Self], info: ValidationInfo
    ) -> Self:
        if not (info.context and isinstance(data, dict) and data.get("set")):
            return handler(data)
        info.context.trusting = True
        try:
            return handler(data)
        finally:
            info.context.trusting = False


def can_fall_due(tasks: dict[str, Task], name: str) -> bool:
    task = tasks[name]
    return bool(task.clock or task.above or any(other.then == name for other in tasks.values()))


def included(tasks: dict[str, Task], name: str) -> list[str]:
    """The lesser tasks that a task includes, directly or through others."""
    return with_included(tasks, tasks[name].includes)


def with_included(tasks: dict[str, Task], names: Iterable[str]) -> list[str]:
    """Those of the named tasks that are among `tasks`, and all that they include."""
    found: set[str] = set()
    waiting = list(names)
    while waiting:
        if (lesser := waiting.pop()) in tasks and lesser not in found:
            found.add(lesser)
            waiting += tasks[lesser].includes
    return sorted(found)


def restored_share(tasks: dict[str, Task], name: str, mode: str) -> float:
    """The share of a mode's age that a task removes, with the work of those that it includes."""
    return share_restored_by(tasks, [name], mode)


def share_restored_by(tasks: dict[str, Task], names: Iterable[str], mode: str) -> float:
    """The same for the work of several tasks at once, such as those that a repair includes."""
    parts = (tasks[part] for part in with_included(tasks, names))
    return max((part.restores for part in parts if part.acts_on(mode)), default=0.0)


def gives_first_life(tasks: dict[str, Task], names: Iterable[str], mode: str) -> bool:
    """Whether the work of these tasks, where it renews a mode, gives it back its first life."""
    return any(
        tasks[name].first_life and restored_share(tasks, name, mode) for name in with_included(tasks, names)
    )
