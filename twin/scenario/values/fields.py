"""The kinds of value that scenario keys take."""

import datetime
import re
import unicodedata
from collections.abc import Collection
from dataclasses import dataclass, field
from typing import Annotated, Any

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    ValidationInfo,
    WithJsonSchema,
    model_validator,
)

from twin.errors import quoted, unknown
from twin.scenario.loading.document import Document
from twin.scenario.loading.spellings import NEW_NAMES, new_name
from twin.scenario.values import quantities
from twin.scenario.values.doubts import Doubtable, is_between
from twin.scenario.values.quantities import Dimension


@dataclass
class ValidationContext:
    """What the validators share while one scenario is read."""

    names: dict[str, Collection[str]]
    document: Document | None = None
    remarks: list[str] = field(default_factory=list)
    """On the files that it names."""
    series_from: datetime.datetime | None = None
    series_age: float = 0.0
    """When every series has its first value, and the hours from then to the start."""
    carrier: str = ""
    keys_of: dict[int, Collection[str]] = field(default_factory=dict)
    length: float | None = None
    trusting: bool = False
    """Inside a policy whose overrides may bring new names; it is checked again with them in place."""


class Section(BaseModel):
    """A frozen mapping of the scenario, with no unknown keys."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, defer_build=True)

    @model_validator(mode="before")
    @classmethod
    def _note_keys(cls, data: Any, info: ValidationInfo) -> Any:
        # Lets the reader suggest the nearest valid key for a mistyped one.
        if info.context:
            info.context.keys_of[id(data)] = [f.alias or name for name, f in cls.model_fields.items()]
        return {} if data is None else data


class SectionWithRenamedKeys(Section):
    """Its fields keep their former names, and a file may use either."""

    model_config = ConfigDict(alias_generator=new_name, validate_by_name=True)

    @model_validator(mode="before")
    @classmethod
    def _one_name_each(cls, data: Any) -> Any:
        for former, new in NEW_NAMES.items():
            if isinstance(data, dict) and former in data and new in data:
                raise ValueError(f"{new!r} and {former!r} are the same key; keep {new!r}")
        return data


def written_as(dimension: Dimension) -> WithJsonSchema:
    return WithJsonSchema({"type": "string", "examples": [dimension.example]})


def quantity(dimension: Dimension, *, positive: bool = False, signed: bool = False) -> BeforeValidator:
    def read(value: object) -> float:
        size = quantities.measure(value, dimension)
        if (size < 0 and not signed) or (positive and size == 0):
            raise ValueError(f"{quoted(value)} must be " + ("above zero" if positive else "zero or more"))
        return size

    return BeforeValidator(read)


def measured(dimension: Dimension, **sign: bool) -> tuple[BeforeValidator, WithJsonSchema]:
    return quantity(dimension, **sign), written_as(dimension)


def read_share(value: object) -> float:
    size = quantities.measure(value, quantities.SHARE)
    if not 0 <= size <= 1:
        raise ValueError(f"{quoted(value)} is not a share from 0 to 1 (0 % to 100 %)")
    return size


def _without_per_year(value: object) -> object:
    return re.sub(r"/\s*(yr|y|year)\s*$", "", value) if isinstance(value, str) else value


def _plain_number(value: object) -> object:
    if is_between(value):
        raise ValueError(quantities.NO_PLACE_FOR_DOUBT)
    if isinstance(value, bool):
        raise ValueError(f"{str(value).lower()} is not a number")
    return value


def read_text(value: object) -> object:
    return str(value) if isinstance(value, int | float) and not isinstance(value, bool) else value


def _printable(name: str) -> str:
    if not name.strip() or len(name) > 200 or any(unicodedata.category(c) in ("Cc", "Cs") for c in name):
        raise ValueError(f"{quoted(name)} is no name: use 1 to 200 characters, none of them a control code")
    return name


def read_moment(value: object) -> datetime.datetime:
    try:
        moment = datetime.datetime.fromisoformat(str(value).strip())
    except ValueError:
        raise ValueError(f"{quoted(value)} is not a date such as 2027-01-04 or 2027-01-04 08:00") from None
    if moment.tzinfo:
        raise ValueError(f"{quoted(value)} has a UTC offset; give plant time, without one")
    return moment


def listed(value: object) -> Any:
    """One name may stand for a list of one."""
    return [value] if isinstance(value, str | int) else value


def refers_to(kind: str) -> AfterValidator:
    def check(name: str, info: ValidationInfo) -> str:
        if info.context and not info.context.trusting and name not in info.context.names[kind]:
            raise ValueError(unknown(kind, name, info.context.names[kind]))
        return name

    return AfterValidator(check)


Text = Annotated[str, BeforeValidator(read_text)]
Name = Annotated[Text, AfterValidator(_printable)]
Names = Annotated[tuple[Text, ...], BeforeValidator(listed)]
Number = Annotated[float, BeforeValidator(_plain_number)]
Whole = Annotated[int, BeforeValidator(_plain_number)]
Money = Annotated[float, Field(ge=0, le=1e30), BeforeValidator(_plain_number), Doubtable()]
Share = Annotated[
    float, BeforeValidator(read_share), WithJsonSchema({"type": ["number", "string"], "examples": ["8 %"]})
]
DoubtableShare = Annotated[Share, Doubtable(is_share=True)]
YearlyShare = Annotated[Share, BeforeValidator(_without_per_year)]
Hours = Annotated[float, *measured(quantities.TIME)]
PositiveHours = Annotated[float, *measured(quantities.TIME, positive=True)]
Length = Annotated[float, *measured(quantities.LENGTH, positive=True)]
CostRate = Annotated[float, *measured(quantities.COST_RATE), Doubtable()]
Volume = Annotated[float, *measured(quantities.VOLUME, positive=True)]
Flow = Annotated[float, *measured(quantities.FLOW, positive=True)]
Power = Annotated[float, *measured(quantities.POWER, positive=True)]
Pressure = Annotated[float, *measured(quantities.PRESSURE, positive=True)]
EnergyPrice = Annotated[float, *measured(quantities.ENERGY_PRICE), Doubtable()]
Temperature = Annotated[float, BeforeValidator(quantities.kelvin), WithJsonSchema({"type": "string"})]
Moment = Annotated[datetime.datetime, BeforeValidator(read_moment), WithJsonSchema({"type": "string"})]

BlockName = Annotated[Text, refers_to("block")]
CrewName = Annotated[Text, refers_to("crew")]
SpareName = Annotated[Text, refers_to("spare")]
EquipmentName = Annotated[Text, refers_to("equipment")]
SeasonName = Annotated[Text, refers_to("season")]
StoreName = Annotated[Text, refers_to("store")]
MemberName = Annotated[Text, refers_to("member")]
UnitsName = Annotated[Text, refers_to("equipment or unit")]
