"""A trunk line with stations and deliveries along it. Pressures are absolute, in bar; lengths are in km."""

from typing import Annotated, Self

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from twin import limits
from twin.errors import quoted
from twin.scenario.pipeline.gas import ATMOSPHERE, LineGas
from twin.scenario.station.capacity import WarmAir
from twin.scenario.values import quantities
from twin.scenario.values.amounts import Amount, Varying
from twin.scenario.values.doubts import Doubtable
from twin.scenario.values.fields import (
    BlockName,
    Length,
    Name,
    Number,
    Power,
    Section,
    Share,
    Temperature,
    measured,
    written_as,
)


def _read_pressure(value: object) -> float:
    text = str(value).strip()
    is_gauge = isinstance(value, str) and text.endswith(("barg", "psig"))
    bar = quantities.measure(text[:-1] if is_gauge else value, quantities.PRESSURE) + ATMOSPHERE * is_gauge
    if not 1 <= bar <= 400:
        raise ValueError(f"{quoted(value)} is no pressure of a gas line: give 1 to 400 bar, absolute")
    return bar


def _of_a_pipe(km: float) -> float:
    if not 0.02 <= 1000 * km <= 3:
        raise ValueError(f"is {1000 * km:g} m, which is no bore of a pipe; check its unit")
    return km


def _of_a_wall(km: float) -> float:
    if km > 5e-6:
        raise ValueError(f"is {1e6 * km:g} mm, and new steel has about 0.02 mm; check its unit")
    return km


def _of_gas(amount: Amount) -> Amount:
    if amount.carrier != "gas":
        raise ValueError("is a power; give a flow of gas, such as '12 Mm3/d'")
    if not amount.mean:
        raise ValueError("must be above zero at some time")
    return amount


LinePressure = Annotated[float, BeforeValidator(_read_pressure), written_as(quantities.PRESSURE)]
Distance = Annotated[float, *measured(quantities.LENGTH), Field(le=limits.LINE_KM)]


class Pipe(Section):
    bore: Annotated[Length, AfterValidator(_of_a_pipe)] | None = None
    """The inner diameter."""
    roughness: Annotated[Length, AfterValidator(_of_a_wall)] | None = None
    friction: Annotated[Number, Field(ge=0.004, le=0.1)] | None = None
    """Darcy's factor, which is four times Fanning's."""

    @model_validator(mode="after")
    def _one_wall(self) -> Self:
        if self.roughness and self.friction:
            raise ValueError("give 'roughness' or 'friction', not both")
        return self


class PipeSection(Pipe):
    """A stretch that differs from the rest of its line."""

    begins: Distance = Field(alias="from")
    ends: Distance = Field(alias="to")
    temperature: Temperature | None = None


class Inlet(Section):
    pressure: LinePressure


class LineStation(Section):
    at: Distance
    by: BlockName | None = None
    """The block whose output it follows; with none, it never stops."""
    power: Power
    """On the shafts, at the block's full output."""
    efficiency: Annotated[Share, Field(ge=0.1)] = 0.8
    discharge: LinePressure
    least_suction: LinePressure
    greatest_ratio: Annotated[Number, Field(gt=1)] | None = None
    fuel_use: Annotated[float, *measured(quantities.GAS_PER_ENERGY)] = 0.0
    warm_air: WarmAir | None = None


class Delivery(Section):
    at: Distance
    demand: Annotated[Varying, AfterValidator(_of_gas)]
    least_pressure: LinePressure
    shortage_cost: Annotated[float, *measured(quantities.GAS_PRICE), Doubtable()] = 0.0


class Pipeline(Pipe):
    gas: LineGas
    sections: dict[Name, PipeSection] = Field(default_factory=dict, max_length=limits.LINE_PARTS)
    inlet: Inlet
    stations: dict[Name, LineStation] = Field(default_factory=dict, max_length=limits.LINE_PARTS)
    deliveries: dict[Name, Delivery] = Field(min_length=1, max_length=limits.LINE_PARTS)
    line_pack: bool = True
    full_transient: bool = False
    """Whether replications too are played on the fine grid that single histories get."""

    @property
    def length(self) -> float:
        return max(delivery.at for delivery in self.deliveries.values())

    @property
    def highest_pressure(self) -> float:
        return max([self.inlet.pressure, *(station.discharge for station in self.stations.values())])
