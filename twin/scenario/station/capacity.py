"""What a unit can carry, and how the air's temperature changes that."""

from dataclasses import dataclass, field
from typing import Annotated, Any, Literal, NamedTuple

from pydantic import BeforeValidator, Field, PlainValidator, ValidationInfo, WithJsonSchema

from twin.errors import quoted
from twin.scenario.values import quantities
from twin.scenario.values.amounts import CARRIERS, from_the_start, values_in
from twin.scenario.values.fields import PositiveHours, Section, Share, Temperature, Text

ZERO_CELSIUS = 273.15
_COLDEST, _HOTTEST = ZERO_CELSIUS - 90, ZERO_CELSIUS + 60


class Rating(NamedTuple):
    size: float
    """In m³/h or MW."""
    carrier: str


def _read_rating(value: object) -> Rating:
    size, dimension = quantities.parse(value, *CARRIERS.values())
    if size <= 0:
        raise ValueError(f"{quoted(value)} must be above zero")
    return Rating(size, next(name for name, own in CARRIERS.items() if own is dimension))


Capacity = Annotated[
    Rating, BeforeValidator(_read_rating), WithJsonSchema({"type": "string", "examples": ["16 MW"]})
]


class WarmAir(Section):
    loss: Annotated[Share, Field(gt=0, le=0.05)]
    """The share of its capacity that a unit loses for each kelvin."""
    rated_at: Temperature = ZERO_CELSIUS + 15
    most_gain: Share = 0.0
    """In cooler air, up to this share above its capacity."""

    def share_at(self, kelvin: float) -> float:
        return max(min(1 - self.loss * (kelvin - self.rated_at), 1 + self.most_gain), 0.0)


@dataclass(frozen=True)
class Air:
    kelvins: tuple[float, ...] = field(repr=False)
    step: float | None = None
    """They repeat, one each step; with none, one each calendar month."""


class _AirFile(Section):
    file: Text
    column: Text
    unit: Literal["°C", "degC", "C", "K"]
    step: PositiveHours
    sheet: Text | None = None


def _read_air(value: Any, info: ValidationInfo) -> Air:
    if isinstance(value, dict) and info.context:
        spec = _AirFile.model_validate(value, context=info.context)
        read = values_in(spec.file, spec.column, spec.sheet, spec.step, info.context, signed=True)
        air = Air(
            *from_the_start(
                (degrees + ZERO_CELSIUS * (spec.unit != "K") for degrees in read), spec.step, info
            )
        )
    elif isinstance(value, list) and len(value) != 12:
        raise ValueError(f"has {len(value)} temperatures; give one for each month, from January to December")
    else:
        air = Air(tuple(map(quantities.kelvin, value if isinstance(value, list) else [value] * 12)))
    for kelvin in (min(air.kelvins), max(air.kelvins)):
        if not _COLDEST <= kelvin <= _HOTTEST:
            raise ValueError(
                f"holds {kelvin - ZERO_CELSIUS:g} °C, which is no temperature of the air; check its unit"
            )
    return air


AirTemperature = Annotated[
    Air, PlainValidator(_read_air), WithJsonSchema({"type": ["string", "array", "object"]})
]
