"""The state in which the plant is at `start`, if it is not new."""

from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, Tag, model_validator

from twin.scenario.pipeline.pipelines import LinePressure
from twin.scenario.station.drive import by_form
from twin.scenario.values import quantities
from twin.scenario.values.fields import (
    Hours,
    Moment,
    SeasonName,
    Section,
    Share,
    SpareName,
    StoreName,
    Text,
    UnitsName,
    Whole,
    listed,
)

Ages = Annotated[Annotated[Hours, Tag("[plain]")] | Annotated[dict[Text, Hours], Tag("[mapping]")], by_form()]


class Down(Section):
    cause: Text | None = None
    """A failure mode, wear part, rework or task; needed if the unit has several ways to fail."""
    worked: Hours = 0.0
    remaining: Hours | None = None
    needs_part: bool = False
    lasted: Hours | None = None
    """Since it went down. It tells how much of its pack a pipeline has left."""


class Worn(Section):
    hours: Hours | None = None
    loss: Share | None = None

    @model_validator(mode="before")
    @classmethod
    def _hours_or_loss(cls, data: Any) -> Any:
        if isinstance(data, dict) or data is None:
            return data
        dimension = quantities.parse(data, quantities.SHARE, quantities.TIME)[1]
        return {"hours" if dimension is quantities.TIME else "loss": data}


class Fault(Section):
    """What a job with `rework` may have left."""

    ran: Hours = 0.0
    """The running hours since the job, with no trip for it."""
    known: bool = False
    """A fault is known to be left. If not, its chance follows from those hours."""

    @model_validator(mode="before")
    @classmethod
    def _hours_are_enough(cls, data: Any) -> Any:
        return data if isinstance(data, dict) or data is None else {"ran": data}


class UnitState(Section):
    status: Literal["running", "standby"] | None = None
    down: Down | None = None
    age: Ages | None = None
    running_hours: Hours | None = None
    age_at_repair: dict[Text, Hours] = Field(default_factory=dict)
    since_repair: Hours | None = None
    since: dict[Text, Hours] = Field(default_factory=dict)
    due_in: dict[Text, Hours] = Field(default_factory=dict)
    wear: dict[Text, Worn] = Field(default_factory=dict)
    derated: Annotated[tuple[Text, ...], BeforeValidator(listed)] = ()
    """The modes that have failed, and await their repair."""
    unseen_for: dict[Text, Hours] = Field(default_factory=dict)
    """For each hidden mode, the time since it was last known to be sound."""
    rework: dict[Text, Fault] = Field(default_factory=dict)
    """By the mode or task whose work was done."""

    @model_validator(mode="after")
    def _up_or_down(self) -> Self:
        if self.status and self.down:
            raise ValueError(f"cannot be both {self.status} and down")
        return self

    def age_of(self, mode: str) -> float:
        if isinstance(self.age, dict):
            return self.age.get(mode, 0.0)
        return (self.running_hours or 0.0) if self.age is None else self.age

    def worn(self, part: str) -> Worn:
        return self.wear.get(part) or Worn.model_construct(hours=self.age_of(part))

    @property
    def hours_run(self) -> float:
        ages = self.age.values() if isinstance(self.age, dict) else [self.age or 0.0]
        return max(ages, default=0.0) if self.running_hours is None else self.running_hours


class Stock(Section):
    stock: Annotated[Whole, Field(ge=0, le=1_000_000)]
    arrivals: tuple[Hours, ...] = ()

    @model_validator(mode="before")
    @classmethod
    def _a_count_is_enough(cls, data: Any) -> Any:
        return {"stock": data} if isinstance(data, int | str) else data


class Spell(Section):
    active: bool = True
    lasted: Hours = 0.0


class Gauges(Section):
    arriving: LinePressure
    leaving: LinePressure | None = None
    """A station's discharge."""
    on_the_way: tuple[LinePressure, ...] = ()
    """At even distances along the pipe from the station or delivery before."""

    @model_validator(mode="before")
    @classmethod
    def _one_is_enough(cls, data: Any) -> Any:
        return {"arriving": data} if isinstance(data, str) else data


class State(Section):
    units: dict[UnitsName, UnitState] = Field(default_factory=dict)
    spares: dict[SpareName, Stock] = Field(default_factory=dict)
    levels: dict[StoreName, Text] = Field(default_factory=dict)
    common_causes: dict[Text, Spell] = Field(default_factory=dict)
    season: SeasonName | None = None
    calendar_from: Moment | None = None
    """The date from which calendar tasks are counted, if not `start`."""
    series_from: Moment | None = None
    """The date of the first value of each load shape and file of values, if not `start`."""
    pressures: dict[Text, dict[Text, Gauges]] = Field(default_factory=dict)
    """By pipeline, and by station or delivery."""
