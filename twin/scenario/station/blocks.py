"""Blocks: how units combine into output."""

from typing import Annotated, Literal, Self

from pydantic import BeforeValidator, Field, WithJsonSchema, model_validator

from twin.errors import unknown
from twin.scenario.values.fields import (
    BlockName,
    CostRate,
    Flow,
    MemberName,
    Section,
    Whole,
    listed,
    read_share,
)


def _read_standby(value: object) -> object:
    if value in ("hot", "cold"):
        return value
    if isinstance(value, str) and value[:1].isalpha():
        raise ValueError(unknown("standby", value, ["hot", "cold"]) + " (or give a share, such as 20 %)")
    return read_share(value)


Members = Annotated[tuple[MemberName, ...], Field(min_length=1), BeforeValidator(listed)]
Standby = Annotated[
    Literal["hot", "cold"] | float,
    BeforeValidator(_read_standby),
    WithJsonSchema({"type": ["string", "number"], "examples": ["hot", "cold", "20 %"]}),
]


class Block(Section):
    series: Members | None = None
    of: Members | None = None
    need: Annotated[Whole, Field(ge=1)] = 1
    standby: Standby = "hot"
    rotation: Literal["least_hours", "order", "lead"] = "least_hours"
    stages: Annotated[Whole, Field(ge=1)] = 1
    interlock: bool = False
    powered_by: BlockName | None = None
    downtime_cost: CostRate = 0.0
    throughput: Flow | None = None
    """The gas that the block moves at full output, with its own `need`."""

    @model_validator(mode="after")
    def _keys_fit_the_form(self) -> Self:
        if (self.series is None) == (self.of is None):
            raise ValueError("give either 'series' or 'of'")
        form, foreign = (
            ("of", {"interlock"}) if self.of else ("series", {"need", "standby", "rotation", "stages"})
        )
        if misplaced := sorted(foreign & self.model_fields_set):
            raise ValueError(f"{misplaced[0]!r} has no meaning in a block with {form!r}")
        if self.need % self.stages:
            raise ValueError(f"'need' ({self.need}) must be a multiple of 'stages' ({self.stages})")
        return self

    @property
    def listed(self) -> tuple[str, ...]:
        return self.series or self.of or ()

    @property
    def keeps_reserves(self) -> bool:
        return self.standby != "hot"

    @property
    def reserve_pace(self) -> float:
        """How fast a reserve ages, as a share of a running unit's pace."""
        return 0.0 if isinstance(self.standby, str) else self.standby
