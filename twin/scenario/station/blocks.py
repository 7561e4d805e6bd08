"""Blocks: how units combine into output."""

from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, PlainValidator, ValidationInfo, WithJsonSchema, model_validator

from twin.errors import unknown
from twin.scenario.station.capacity import Capacity
from twin.scenario.values import quantities
from twin.scenario.values.amounts import Varying
from twin.scenario.values.doubts import or_between, read_doubtable
from twin.scenario.values.fields import (
    BlockName,
    CostRate,
    Flow,
    MemberName,
    Section,
    Whole,
    listed,
    quantity,
    read_share,
)


def _read_standby(value: object) -> object:
    if value in ("hot", "cold"):
        return value
    if isinstance(value, str) and value[:1].isalpha():
        raise ValueError(unknown("standby", value, ["hot", "cold"]) + " (or give a share, such as 20 %)")
    return read_share(value)


def _read_price(value: object, info: ValidationInfo) -> float:
    if not (demand := info.data.get("demand")):
        raise ValueError("is a price on a 'demand'; without one, give 'downtime_cost'")
    read: Any = quantity(quantities.GAS_PRICE if demand.carrier == "gas" else quantities.ENERGY_PRICE).func
    return read_doubtable(value, read, info.context)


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
    demand: Varying | None = None
    """In the place of `need`, for members that have a capacity."""
    shortage_cost: Annotated[
        float, PlainValidator(_read_price), WithJsonSchema(or_between({"type": "string"}))
    ] = 0.0
    """For each m³ or MWh of the demand that is not delivered."""
    capacity: Capacity | None = None
    """What it gives at full output, toward the demand of the block around it."""

    @model_validator(mode="after")
    def _keys_fit_the_form(self) -> Self:
        if (self.series is None) == (self.of is None):
            raise ValueError("give either 'series' or 'of'")
        form, foreign = (
            ("of", {"interlock"})
            if self.of
            else ("series", {"need", "standby", "rotation", "stages", "demand"})
        )
        if misplaced := sorted(foreign & self.model_fields_set):
            raise ValueError(f"{misplaced[0]!r} has no meaning in a block with {form!r}")
        if self.demand and (
            others := sorted({"need", "stages", "throughput", "capacity"} & self.model_fields_set)
        ):
            raise ValueError(f"{others[0]!r} has no meaning beside 'demand'")
        if self.demand and not self.demand.mean:
            raise ValueError("'demand' must be above zero at some time; a season can set it to zero")
        if self.need % self.stages:
            raise ValueError(f"'need' ({self.need}) must be a multiple of 'stages' ({self.stages})")
        return self

    @property
    def listed(self) -> tuple[str, ...]:
        return self.series or self.of or ()

    @property
    def usual_need(self) -> float:
        """An hour of full loss loses so much: in members, or in m³ or MWh."""
        return self.demand.mean if self.demand else self.need

    @property
    def gas_per_need(self) -> float | None:
        if self.demand:
            return 1.0 if self.demand.carrier == "gas" else None
        return self.throughput and self.throughput / self.need

    @property
    def keeps_reserves(self) -> bool:
        return self.standby != "hot"

    @property
    def reserve_pace(self) -> float:
        """How fast a reserve ages, as a share of a running unit's pace."""
        return 0.0 if isinstance(self.standby, str) else self.standby
