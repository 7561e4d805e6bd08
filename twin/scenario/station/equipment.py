"""Equipment and the ways in which it fails."""

from contextlib import suppress
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, ModelWrapValidatorHandler, ValidationInfo, model_validator

from twin import limits
from twin.scenario.station.capacity import Capacity, WarmAir
from twin.scenario.station.drive import Fuel, PowerSpec, WearPart
from twin.scenario.station.work import Rework, Work
from twin.scenario.values import quantities
from twin.scenario.values.distributions import BOUNDED, NO_TIME, Duration, PositiveDuration
from twin.scenario.values.doubts import Doubtable
from twin.scenario.values.fields import (
    CrewName,
    DoubtableShare,
    Hours,
    Length,
    Money,
    Name,
    Names,
    Section,
    Share,
    UnitsName,
    Volume,
    Whole,
    listed,
)

Kind = Literal["gpu", "turbogenerator", "line", "transformer", "breaker", "pipeline", "generator", "other"]

# Causes of downtime that every unit has beside its own modes.
START_FAILURE = "start_failure"
STARTING = "starting"


class FailureMode(Work):
    life: PositiveDuration
    repair: Duration
    restores: DoubtableShare = 1.0
    """The share of this mode's age that a repair removes: 1 is as new, 0 as old."""
    kijima: Literal[1, 2] = 2
    """2: `restores` acts on the whole age. 1: on the age gained since the last repair."""
    life_after_repair: PositiveDuration | None = None
    derates: Annotated[Share, Field(gt=0, lt=1), Doubtable(is_share=True)] | None = None
    """The unit runs on with this much less, until the work begins."""
    defer: Hours = 0.0
    hidden: bool = False
    """It ages by the calendar, and nobody knows of it until a task or a call from standby finds it."""
    warning: PositiveDuration | None = None
    """The P-F interval: the last part of a life, in which signs show."""
    rework: Rework | None = None
    includes: Names = ()
    """The tasks whose work its repair does, under the policies that have them."""

    @model_validator(mode="after")
    def _is_one_kind_of_failure(self) -> Self:
        if self.hidden and self.derates:
            raise ValueError("cannot both be 'hidden' and derate; make them two modes")
        if self.defer and not self.derates:
            raise ValueError("only the repair of a mode that 'derates' can be deferred")
        return self

    @model_validator(mode="after")
    def _can_run_again(self) -> Self:
        if self.restores == 0 and isinstance(self.life_after_repair or self.life, BOUNDED):
            raise ValueError(
                "with 'restores: 0' and a life that has an upper bound, "
                "a unit at that age could never run again"
            )
        return self


class StartFailure(Work):
    probability: DoubtableShare
    repair: Duration


class Equipment(Section):
    kind: Kind
    count: Annotated[Whole, Field(ge=1, le=limits.UNITS)] | None = None
    tags: Annotated[tuple[Name, ...], Field(min_length=1)] | None = None
    length: Length | None = None
    failures: dict[Name, FailureMode] = Field(default_factory=dict)
    start_failure: StartFailure | None = None
    start_time: Duration = NO_TIME
    power: PowerSpec | None = None
    fuel_use: Fuel | None = None
    wear: dict[Name, WearPart] = Field(default_factory=dict)
    capacity: Capacity | None = None
    """Of each unit, toward its block's demand."""
    warm_air: WarmAir | None = None
    start_hours: Annotated[Hours, Doubtable()] = 0.0
    """The running hours that each start counts for, in the modes' ages and on the tasks' clocks."""
    vent: Annotated[Volume, Doubtable()] | None = None
    """The gas that a unit lets off at each stop."""
    travel: dict[CrewName, Duration] = Field(default_factory=dict)
    """In the place of those crews' own."""

    @model_validator(mode="wrap")
    @classmethod
    def _lend_length(cls, data: Any, handler: ModelWrapValidatorHandler[Self], info: ValidationInfo) -> Self:
        # Rates per length, deeper in the mapping, need it.
        if not (info.context and isinstance(data, dict) and "length" in data):
            return handler(data)
        info.context.length = 1.0  # a bad length is reported once, at its own key
        with suppress(ValueError):
            info.context.length = abs(quantities.measure(data["length"], quantities.LENGTH)) or 1.0
        try:
            return handler(data)
        finally:
            info.context.length = None

    @model_validator(mode="after")
    def _count_matches_tags(self) -> Self:
        if self.tags and self.count not in (None, len(self.tags)):
            raise ValueError(
                f"the number of units ('count') is {self.count}, "
                f"but there are {len(self.tags)} tags to name them"
            )
        return self

    @model_validator(mode="after")
    def _has_the_power_it_refers_to(self) -> Self:
        if not self.power and any(not part.fails_at for part in self.wear.values()):
            raise ValueError("wear wastes a share of the power, and 'power' is missing")
        if not self.power and self.fuel_use and self.fuel_use.per == "MWh":
            raise ValueError("'fuel_use' is per energy, and 'power' is missing")
        if self.warm_air and not self.capacity:
            raise ValueError("'warm_air' changes the capacity, and 'capacity' is missing")
        if both := sorted(self.wear.keys() & self.failures.keys()):
            raise ValueError(f"{both[0]!r} names both a failure mode and a wear part")
        return self

    @property
    def has_drive(self) -> bool:
        return bool(self.power or self.fuel_use or self.wear or self.vent)

    @property
    def repairs(self) -> list[Work]:
        return [work for work in (*self.failures.values(), *self.wear.values(), self.start_failure) if work]


class CommonCause(Section):
    life: PositiveDuration
    repair: Duration
    units: Annotated[tuple[UnitsName, ...], Field(min_length=1), BeforeValidator(listed)]
    cost: Money = 0.0


def unit_names(equipment: str, count: int | None, tags: tuple[str, ...] | None) -> tuple[str, ...]:
    return tags or tuple(f"{equipment}-{number + 1}" for number in range(count or 1))
