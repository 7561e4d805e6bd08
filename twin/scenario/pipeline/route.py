"""A line in the order in which gas meets its parts, with the constants that they need. Flows are in m³/h."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from math import inf, log10, pi, sqrt

from twin.scenario.pipeline.gas import Properties
from twin.scenario.pipeline.pipelines import Delivery, LineStation, Pipe, Pipeline, PipeSection

_SHORTEST = 0.01
"""In km: parts that stand together still have a header between them."""
_PASCALS = 1e5


@dataclass(frozen=True)
class Leg:
    """A pipe, and the part at its end: a station, a delivery, or only another pipe."""

    name: str
    part: LineStation | Delivery | None
    begins: float
    ends: float
    gas: Properties
    resistance: float
    """The fall in bar² over the square of the flow."""
    storage: float
    """The m³ that it holds for each bar."""

    @property
    def exponent(self) -> float:
        return (self.gas.k - 1) / self.gas.k

    @property
    def head(self) -> float:
        """A station's MW are this, times its flow, times (ratio^exponent − 1)."""
        assert isinstance(self.part, LineStation)
        return self.gas.standard_density / 3600 * self.gas.zrt / self.exponent / self.part.efficiency / 1e6

    def arriving(self, bar: float, flow: float) -> float:
        """In steady flow; zero if the pipe cannot carry so much."""
        return sqrt(max(bar**2 - self.resistance * flow**2, 0.0))

    def leaving(self, bar: float, flow: float, power: float) -> float:
        """What a station makes of its suction, in steady flow."""
        if not isinstance(station := self.part, LineStation) or bar < station.least_suction or not power:
            return bar
        ratio = (1 + min(power / (self.head * flow), 1e3)) ** (1 / self.exponent) if flow > 0 else inf
        return max(bar, min(station.discharge, bar * min(ratio, station.greatest_ratio or inf)))


class Route:
    def __init__(self, line: Pipeline) -> None:
        """Raises ValueError if its composition is no gas."""
        self.line, self.mean_pressure = line, 0.85 * line.inlet.pressure
        self.mean_demands = {name: delivery.demand.mean for name, delivery in line.deliveries.items()}
        self.powers = {name: station.power for name, station in line.stations.items()}
        self.legs = list(self._legs())
        for _ in range(3 if line.gas.composition else 0):
            self.mean_pressure = self._mean_pressure()
            self.legs = list(self._legs())
        self.stations = [leg.name for leg in self.legs if isinstance(leg.part, LineStation)]
        self.deliveries = [leg.name for leg in self.legs if isinstance(leg.part, Delivery)]

    def _legs(self) -> Iterator[Leg]:
        line, begins = self.line, 0.0
        edges = {
            km for own in line.sections.values() for km in (own.begins, own.ends) if 0 < km < line.length
        }
        parts: list[tuple[float, str, LineStation | Delivery | None]] = [
            # A delivery beside a station is served from its suction.
            *((delivery.at, name, delivery) for name, delivery in sorted(line.deliveries.items())),
            *((station.at, name, station) for name, station in sorted(line.stations.items())),
        ]
        parts += [(km, "", None) for km in edges - {km for km, _, _ in parts}]
        for ends, name, part in sorted(parts, key=lambda item: item[0]):
            own = self.section_at(ends)
            gas = line.gas.at(self.mean_pressure, (own and own.temperature) or line.gas.temperature)
            wall: Pipe = own if own and (own.roughness or own.friction) else line
            bore, metres = (
                1000 * ((own and own.bore) or line.bore or 0.0),
                1000 * max(ends - begins, _SHORTEST),
            )
            friction = wall.friction or (2 * log10(3.71 * bore / (1000 * (wall.roughness or 0.0)))) ** -2
            area, density = pi * bore**2 / 4, gas.standard_density
            resistance = friction * gas.zrt * metres / (bore * area**2) * (density / 3600 / _PASCALS) ** 2
            yield Leg(name, part, begins, ends, gas, resistance, area * metres / gas.zrt * _PASCALS / density)
            begins = ends

    def section_at(self, km: float) -> PipeSection | None:
        """That of the pipe that leads up to this place."""
        sections = self.line.sections.values()
        return next((own for own in sections if own.begins < max(km, 1e-9) <= own.ends), None)

    def pressures(
        self, takes: Mapping[str, float], powers: Mapping[str, float]
    ) -> Iterator[tuple[Leg, float, float]]:
        """Each leg with the pressures at its ends, if the deliveries took so much at any pressure."""
        bar, flow = self.line.inlet.pressure, sum(takes.values())
        for leg in self.legs:
            arriving = leg.arriving(bar, flow)
            yield leg, bar, arriving
            if isinstance(leg.part, Delivery):
                flow -= takes[leg.name]
            bar = leg.leaving(arriving, flow, powers.get(leg.name, 0.0))

    def first_short(self, takes: Mapping[str, float], powers: Mapping[str, float]) -> str | None:
        """The first delivery that cannot take so much in steady flow."""
        for leg, _, bar in self.pressures(takes, powers):
            if isinstance(leg.part, Delivery) and takes[leg.name] and bar < leg.part.least_pressure:
                return leg.name
        return None

    def most_for(self, delivery: str, takes: Mapping[str, float], powers: Mapping[str, float]) -> float:
        """The steady flow that one delivery could take with all others served."""
        low, high = 0.0, self.line.inlet.pressure / sqrt(self.legs[0].resistance)
        while high - low > 1e-11 * high and high > 1e-6:
            middle = (low + high) / 2
            low, high = (
                (low, middle) if self.first_short({**takes, delivery: middle}, powers) else (middle, high)
            )
        return low

    def _mean_pressure(self) -> float:
        """With every station at work, and the mean demands or as much of them as can be met."""
        takes = self.mean_demands
        for _ in range(200):
            if not self.first_short(takes, self.powers):
                break
            takes = {name: 0.97 * take for name, take in takes.items()}
        ends = [(leg.storage, one, max(other, 1.0)) for leg, one, other in self.pressures(takes, self.powers)]
        packed = sum(size * 2 / 3 * (one + other - one * other / (one + other)) for size, one, other in ends)
        return packed / sum(size for size, _, _ in ends)
