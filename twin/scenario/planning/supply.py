"""The power supply study: stations, substations, and what their feeds are made of."""

from typing import Annotated, Any, Self

from pydantic import Field, model_validator

from twin.errors import unknown
from twin.scenario.values import quantities
from twin.scenario.values.fields import (
    EnergyPrice,
    Hours,
    Length,
    Money,
    Name,
    Number,
    Power,
    Section,
    Share,
    Text,
    Whole,
    YearlyShare,
    measured,
)
from twin.scenario.values.quantities import YEAR

GENERATOR = "generator"
# From "Optimization and reliability of the power supply systems of a compressor station":
# failures a year (a line's per 100 km) and hours of repair, by kV.
_BY_VOLTAGE: dict[str, dict[int, tuple[float, float]]] = {
    "line": {30: (2.2, 5.6), 60: (2.0, 5.6), 220: (1.4, 6.5)},
    "breaker": {10: (0.005, 10), 30: (0.005, 10), 60: (0.005, 10), 220: (0.02, 24)},
    "transformer": {10: (0.023, 70), 30: (0.018, 90), 60: (0.02, 100), 220: (0.02, 100)},
}
_TURBOGENERATOR = 5.8, 70

Rate = Annotated[float, *measured(quantities.RATE)]
Loss = Annotated[float, *measured(quantities.POWER)]
Voltage = Annotated[float, *measured(quantities.VOLTAGE, positive=True)]
Resistance = Annotated[float, *measured(quantities.RESISTANCE_PER_LENGTH)]
Coordinate = Annotated[float, *measured(quantities.LENGTH, signed=True)]


class Element(Section):
    rate: Rate | None = None
    repair: Hours | None = None


class Bought(Element):
    price: Money = 0.0
    depreciation: YearlyShare = 0.0


class Line(Section):
    price: Annotated[float, *measured(quantities.PRICE_PER_LENGTH)]
    depreciation: YearlyShare = 0.0
    voltage: Voltage
    resistance: Resistance
    rate: Annotated[float, *measured(quantities.RATE_PER_LENGTH)] | None = None
    repair: Hours | None = None


class Transformer(Bought):
    no_load_loss: Loss = 0.0
    load_loss: Loss = 0.0
    load_factor: Annotated[Number, Field(ge=0, le=2)] = 1.0


class Load(Section):
    peak: Power
    apparent: Annotated[float, *measured(quantities.APPARENT_POWER, positive=True)]
    monthly_fill: Share = 1.0
    daily_fill: Share = 1.0
    short_outage_margin: Annotated[Number, Field(gt=0, le=100)] = 1.0


class Place(Section):
    x: Coordinate
    y: Coordinate


class Station(Place):
    load: Load | None = None
    max_unavailability: Share | None = None


class Substation(Place):
    rate: Rate = 0.0
    repair: Hours = 0.0
    spare_feeds: Annotated[Whole, Field(ge=0)] | None = None


class ExistingLine(Section):
    begins: Text | None = Field(None, alias="from")
    ends: Text | None = Field(None, alias="to")
    length: Length | None = None
    voltage: Voltage
    resistance: Resistance


class SupplyStudy(Section):
    capital_charge: YearlyShare
    upkeep: Share = 0.0
    loss_hours: Annotated[Hours, Field(le=8784)]
    reach: Length
    weather_coupling: Share = 0.0
    max_unavailability: Share | None = None
    outage_price: EnergyPrice | None = None
    load: Load
    line: Line
    transformer: Transformer = Field(default_factory=Transformer)
    breaker: Bought = Field(default_factory=Bought)
    generator: Bought | None = None
    stations: dict[Name, Station] = Field(min_length=1, max_length=500)
    substations: dict[Name, Substation] = Field(default_factory=dict, max_length=500)
    existing_lines: dict[Name, ExistingLine] = Field(default_factory=dict)

    @model_validator(mode="after")
    def _is_whole(self) -> Self:
        for element in ("line", "breaker", "transformer"):
            self.reliability(element)
        if odd := [name for name in self.substations if name == GENERATOR or "+" in name]:
            raise ValueError(f"a substation cannot be named {odd[0]!r}: results name feeds as A+generator")
        for name, line in self.existing_lines.items():
            for end in () if line.length else (line.begins, line.ends):
                if end not in self.substations:
                    problem = (
                        unknown("substation", end, self.substations)
                        if end
                        else "give 'length', or 'from' and 'to'"
                    )
                    raise ValueError(f"existing line {name!r}: {problem}")
        return self

    def reliability(self, element: str) -> tuple[float, float]:
        """Failures an hour (a line's per km) and hours of repair; by default, from the table by voltage."""
        given: Any = getattr(self, element)
        voltage = self.line.voltage
        usual = (
            _TURBOGENERATOR
            if element == GENERATOR
            else _BY_VOLTAGE[element].get(10 if 6 <= voltage <= 10 else round(voltage))
        )
        if usual:
            rate = usual[0] / YEAR / (100 if element == "line" else 1)
            return rate if given.rate is None else given.rate, usual[
                1
            ] if given.repair is None else given.repair
        if given.rate is None or given.repair is None:
            raise ValueError(
                f"there are no built-in figures for a {element} at "
                f"{voltage:g} kV; give its 'rate' and 'repair'"
            )
        return given.rate, given.repair
