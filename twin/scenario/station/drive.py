"""What drives a unit: its power, its fuel, and the parts whose wear wastes power."""

from typing import Annotated, Any, Literal, NamedTuple, Self

from pydantic import BeforeValidator, Discriminator, Field, Tag, WithJsonSchema, model_validator

from twin.scenario.station.work import Work
from twin.scenario.values import quantities
from twin.scenario.values.distributions import Duration
from twin.scenario.values.fields import (
    Flow,
    Number,
    PositiveHours,
    Power,
    Pressure,
    Section,
    Share,
    Temperature,
)

# Volumes are at 20 °C and 1.01325 bar, where a cubic metre of ideal gas has pV/T = this, in J/K.
_STANDARD_PV_OVER_T = 101_325 / 293.15


class ByLevel(Section):
    """A pressure that follows the store's level in a straight line."""

    empty: Pressure
    full: Pressure


def by_form() -> Discriminator:
    return Discriminator(lambda value: "[mapping]" if isinstance(value, dict | Section) else "[plain]")


LevelPressure = Annotated[
    Annotated[Pressure, Tag("[plain]")] | Annotated[ByLevel, Tag("[mapping]")], by_form()
]


def ends(pressure: float | ByLevel) -> tuple[float, float]:
    return (pressure.empty, pressure.full) if isinstance(pressure, ByLevel) else (pressure, pressure)


class Duty(Section):
    flow: Flow
    """Through each running unit."""
    suction: LevelPressure
    discharge: LevelPressure

    @model_validator(mode="after")
    def _compresses(self) -> Self:
        if any(out < inlet for inlet, out in zip(ends(self.suction), ends(self.discharge), strict=True)):
            raise ValueError("'discharge' is below 'suction'")
        return self

    @property
    def follows_level(self) -> bool:
        return isinstance(self.suction, ByLevel) or isinstance(self.discharge, ByLevel)


class Compression(Duty):
    """Shaft power from suction and discharge conditions."""

    temperature: Temperature = 288.15
    efficiency: Annotated[Share, Field(gt=0)] = 0.8
    z: Annotated[Number, Field(gt=0, le=2)] = 0.9
    k: Annotated[Number, Field(gt=1, le=2)] = 1.31
    withdrawal: Duty | None = None
    """The conditions while the store is drawn from, where they differ."""

    @property
    def exponent(self) -> float:
        return (self.k - 1) / self.k

    def scale(self, duty: Duty) -> float:
        """MW of shaft power for each unit of ratio^exponent - 1. Mass flow × R needs no molar mass."""
        flow_times_r = duty.flow / 3600 * _STANDARD_PV_OVER_T
        return flow_times_r * self.z * self.temperature / self.exponent / self.efficiency / 1e6


PowerSpec = Annotated[Annotated[Power, Tag("[plain]")] | Annotated[Compression, Tag("[mapping]")], by_form()]


class FuelUse(NamedTuple):
    amount: float
    per: Literal["h", "MWh"]


def _read_fuel_use(value: Any) -> FuelUse:
    amount, dimension = quantities.parse(value, quantities.FLOW, quantities.GAS_PER_ENERGY)
    if amount < 0:
        raise ValueError(f"{value!r} must be zero or more")
    return FuelUse(amount, "h" if dimension is quantities.FLOW else "MWh")


Fuel = Annotated[FuelUse, BeforeValidator(_read_fuel_use), WithJsonSchema({"type": "string"})]


class WearPart(Work):
    loss: Annotated[Share, Field(gt=0)]
    after: PositiveHours
    exponent: Annotated[Number, Field(ge=0.1, le=10)] = 1.0
    spread: Share = 0.0
    """The standard deviation of each part's speed of wear, as a share of the mean speed."""
    cylinder_factor: Annotated[Number, Field(ge=0.5, le=2)] = 1.0
    fails_at: Annotated[Share, Field(gt=0)] | None = None
    repair: Duration | None = None

    @model_validator(mode="after")
    def _repair_goes_with_breaking(self) -> Self:
        if self.fails_at and not self.repair:
            raise ValueError("a part that breaks at 'fails_at' needs a 'repair'")
        if not self.fails_at and (keys := sorted(self.model_fields_set & {"repair", *Work.model_fields})):
            raise ValueError(f"{keys[0]!r} is for a part that breaks; give 'fails_at'")
        return self

    def hours_to(self, loss: float) -> float:
        """The running hours after which a part of mean speed wastes this share."""
        return float(self.after * (loss / (self.loss * self.cylinder_factor)) ** (1 / self.exponent))
