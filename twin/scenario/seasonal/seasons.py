"""Seasons and underground gas stores."""

import datetime
import re
from typing import Annotated

from pydantic import BeforeValidator, Field, Tag, ValidationInfo, WithJsonSchema, field_validator

from twin.errors import quoted
from twin.scenario.station.drive import by_form
from twin.scenario.values import quantities
from twin.scenario.values.amounts import Varying
from twin.scenario.values.fields import (
    BlockName,
    EquipmentName,
    Flow,
    Hours,
    Number,
    Section,
    StoreName,
    Volume,
    Whole,
)


def read_month_day(value: object) -> tuple[int, int]:
    found = re.fullmatch(r"(\d\d?)-(\d\d?)", str(value).strip())
    month, day = map(int, found.groups()) if found else (0, 0)
    try:
        datetime.date(2001, month, day)
    except ValueError:
        raise ValueError(
            f"{quoted(value)} is not a month and day that every year has, such as 04-15"
        ) from None
    return month, day


MonthDay = Annotated[tuple[int, int], BeforeValidator(read_month_day), WithJsonSchema({"type": "string"})]
Factor = Annotated[Number, Field(ge=0.001, le=1000)]


class Season(Section):
    begins: MonthDay = Field(alias="from")
    spread: Hours = 0.0
    """Each year the season begins up to this much earlier or later, evenly at random."""
    need: dict[BlockName, Annotated[Whole, Field(ge=0)]] = Field(default_factory=dict)
    demand: dict[BlockName, Varying] = Field(default_factory=dict)
    inject: dict[StoreName, Flow] = Field(default_factory=dict)
    withdraw: dict[StoreName, Flow] = Field(default_factory=dict)
    failure_factor: Annotated[
        Annotated[Factor, Tag("[plain]")] | Annotated[dict[EquipmentName, Factor], Tag("[mapping]")],
        by_form(),
    ] = 1.0

    def factor_of(self, equipment: str) -> float:
        factor = self.failure_factor
        return factor.get(equipment, 1.0) if isinstance(factor, dict) else factor

    def rate_of(self, store: str) -> float:
        """Into the store at full output, m³/h; negative for withdrawal."""
        return self.inject.get(store, 0.0) - self.withdraw.get(store, 0.0)


def read_level(value: object, capacity: float | None, dimension: quantities.Dimension) -> float:
    """An amount, or a share of the capacity written in per cent."""
    by_share = str(value).strip().endswith("%")
    level = quantities.measure(value, quantities.SHARE if by_share else dimension)
    if level < 0:
        raise ValueError(f"{quoted(value)} must be zero or more")
    if capacity is not None and level > (1 if by_share else capacity * (1 + 1e-12)):
        raise ValueError(f"{quoted(value)} is above the store's capacity")
    return level * (capacity or 0.0) if by_share else min(level, capacity or level)


class Store(Section):
    capacity: Volume
    initial: Annotated[float, WithJsonSchema({"type": "string", "examples": ["0 Mm3", "40 %"]})] = 0.0
    by: BlockName
    """The block that moves the gas."""

    @field_validator("initial", mode="before")
    @classmethod
    def _within_capacity(cls, value: object, info: ValidationInfo) -> float:
        return read_level(value, info.data.get("capacity"), quantities.VOLUME)
