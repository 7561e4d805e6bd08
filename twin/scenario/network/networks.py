"""Gas and power networks."""

from functools import cached_property
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field, ValidationInfo, WithJsonSchema, field_validator, model_validator

from twin.scenario.seasonal.seasons import read_level
from twin.scenario.values import quantities
from twin.scenario.values.amounts import Varying
from twin.scenario.values.fields import (
    MemberName,
    Name,
    Number,
    PositiveHours,
    SeasonName,
    Section,
    Share,
    Text,
    ValidationContext,
    Whole,
    listed,
    measured,
)

Coupling = Literal["joint", "sequential", "none"]
COUPLINGS = ("none", "sequential", "joint")
MOST_PRIORITIES = 6
_STOCKS = {"gas": quantities.VOLUME, "power": quantities.ENERGY}
_PRICES = {"gas": quantities.GAS_PRICE, "power": quantities.ENERGY_PRICE}


def _in_carrier(dimensions: dict[str, quantities.Dimension]) -> tuple[BeforeValidator, WithJsonSchema]:
    def read(value: object, info: ValidationInfo) -> float:
        own = dimensions.get(info.context.carrier if info.context else "")
        size = quantities.parse(value, *([own] if own else dimensions.values()))[0]
        if size < 0:
            raise ValueError(f"{value!r} must be zero or more")
        return size

    return BeforeValidator(read), WithJsonSchema({"type": "string"})


Price = Annotated[float, *_in_carrier(_PRICES)]
Loss = Annotated[Share, Field(le=0.9)]
Priority = Annotated[Whole, Field(ge=1)]
Seasons = Annotated[tuple[SeasonName, ...], BeforeValidator(listed)]


class Fuel(Section):
    network: Text
    node: Text
    use: Annotated[float, *measured(quantities.GAS_PER_ENERGY, positive=True)]
    priority: Priority = 3
    availability: Share | None = None
    """Of the gas at each unit, for the sequential coupling; found by simulation unless given."""
    mean_shortage: PositiveHours = 24.0


class Carrying(Section):
    capacity: Varying
    by: MemberName | None = None
    loss: Loss = 0.0
    cost: Price = 0.0


class Source(Carrying):
    node: Name
    fuel: Fuel | None = None


class Link(Carrying):
    begins: Name = Field(alias="from")
    ends: Name = Field(alias="to")
    both_ways: bool = False


class Demand(Section):
    node: Name
    demand: Varying
    priority: Priority = 1
    backup: Varying | None = None
    shortage_cost: Price = 0.0


class NetworkStore(Section):
    node: Name
    capacity: Annotated[float, *_in_carrier(_STOCKS), Field(gt=0)]
    initial: Annotated[float, WithJsonSchema({"type": "string"})] = 0.0
    inject: Varying
    withdraw: Varying
    by: MemberName | None = None
    loss: Loss = 0.0
    inject_in: Seasons | None = None
    withdraw_in: Seasons | None = None

    @field_validator("initial", mode="before")
    @classmethod
    def _within_capacity(cls, value: object, info: ValidationInfo) -> float:
        dimension = _STOCKS.get(info.context.carrier if info.context else "", quantities.VOLUME)
        return read_level(value, info.data.get("capacity"), dimension)


class Network(Section):
    carrier: Literal["gas", "power"]
    sources: dict[Name, Source] = Field(min_length=1)
    links: dict[Name, Link] = Field(default_factory=dict)
    demands: dict[Name, Demand] = Field(default_factory=dict)
    stores: dict[Name, NetworkStore] = Field(default_factory=dict)
    places: dict[Name, tuple[Number, Number]] = Field(default_factory=dict)
    """Where to draw nodes."""
    published: dict[Coupling, dict[Name, Share]] = Field(default_factory=dict)
    """Nodes' published chances of no shortage, to show beside ours."""

    @model_validator(mode="before")
    @classmethod
    def _lend_carrier(cls, data: Any, info: ValidationInfo) -> Any:
        if isinstance(info.context, ValidationContext) and isinstance(data, dict):
            info.context.carrier = str(data.get("carrier"))
        return data

    @cached_property
    def nodes(self) -> list[str]:
        named = [item.node for items in (self.sources, self.demands, self.stores) for item in items.values()]
        return sorted({*named, *(end for link in self.links.values() for end in (link.begins, link.ends))})
