"""The cost and the unavailability of every pair of feeds that a station could have."""

from collections.abc import Iterator
from math import dist
from typing import Any, NamedTuple

import numpy as np
import polars as pl

from twin.scenario.model import Scenario
from twin.scenario.planning.supply import GENERATOR, Bought, Load, SupplyStudy
from twin.scenario.values.quantities import YEAR

COSTS = ("capital", "upkeep", "losses")


class Feed(NamedTuple):
    station: str
    feed: str
    length: float | None
    capital: float
    upkeep: float
    losses: float
    unavailability: float
    rate: float  # Failures a year.
    repair: float
    line_rate: float


def _in_series(elements: list[tuple[float, float]]) -> tuple[float, float, float]:
    """The exact unavailability, and the published rate and repair time."""
    rate = sum(rate for rate, _ in elements)
    down = sum(rate * repair for rate, repair in elements)
    return (
        -np.expm1(-sum(np.log1p(rate * repair) for rate, repair in elements)),
        rate * YEAR,
        down / rate if rate else 0.0,
    )


class SupplyCosts:
    def __init__(self, scenario: Scenario) -> None:
        assert scenario.supply_study
        self.study: SupplyStudy = scenario.supply_study
        self.price = scenario.energy_price
        self.elements = {name: self.study.reliability(name) for name in ("line", "transformer", "breaker")}
        self.refused: list[tuple[str, str, str]] = []
        """Station, feed and reason."""
        self.feeds = {station: list(self._feeds(station)) for station in sorted(self.study.stations)}

    def load(self, station: str) -> Load:
        return self.study.stations[station].load or self.study.load

    def _line_loss(self, load: Load, voltage: float, resistance: float, length: float) -> float:
        """A line's losses in MWh a year, from MVA, kV and ohms."""
        return (load.apparent / voltage) ** 2 * resistance * length * self.study.loss_hours

    def _yearly(self, bought: list[Bought], line_price: float = 0.0) -> tuple[float, float]:
        """The yearly capital charge, and the yearly depreciation with upkeep."""
        study = self.study
        written_off = line_price * study.line.depreciation + sum(
            item.price * item.depreciation for item in bought
        )
        invested = line_price + sum(item.price for item in bought)
        return study.capital_charge * invested, (1 + study.upkeep) * written_off

    def _feeds(self, name: str) -> Iterator[Feed]:
        study = self.study
        station = self.study.stations[name]
        transformer = self.study.transformer
        in_transformer = (
            transformer.no_load_loss * YEAR
            + transformer.load_loss * transformer.load_factor**2 * study.loss_hours
        )
        for source, substation in sorted(study.substations.items()):
            length = dist((station.x, station.y), (substation.x, substation.y))
            if length > study.reach * (1 + 1e-12):
                self.refused.append(
                    (name, source, f"{length:.1f} km is beyond the reach of {study.reach:g} km")
                )
            elif substation.spare_feeds == 0:
                self.refused.append((name, source, "it has no feed to spare"))
            else:
                line = self.elements["line"][0] * length, self.elements["line"][1]
                chain = [
                    (substation.rate, substation.repair),
                    line,
                    self.elements["transformer"],
                    self.elements["breaker"],
                ]
                lost = (
                    self._line_loss(self.load(name), study.line.voltage, study.line.resistance, length)
                    + in_transformer
                )
                costs = (
                    *self._yearly([transformer, study.breaker], study.line.price * length),
                    self.price * lost,
                )
                yield Feed(name, source, length, *costs, *_in_series(chain), line[0] * YEAR)
        if study.generator:
            chain = [study.reliability(GENERATOR), self.elements["breaker"]]
            yield Feed(
                name,
                GENERATOR,
                None,
                *self._yearly([study.generator, study.breaker]),
                0.0,
                *_in_series(chain),
                0.0,
            )

    def existing_lines(self) -> Iterator[tuple[str, float, float]]:
        """Name, length and the yearly cost of the losses."""
        for name, line in sorted(self.study.existing_lines.items()):
            ends = (self.study.substations[end or ""] for end in (line.begins, line.ends))
            length = line.length or dist(*((end.x, end.y) for end in ends))
            yield (
                name,
                length,
                self.price * self._line_loss(self.study.load, line.voltage, line.resistance, length),
            )

    def outage_cost(self, station: str) -> float:
        """The cost of an hour without either feed."""
        load = self.load(station)
        price = self.price if self.study.outage_price is None else self.study.outage_price
        return load.short_outage_margin * load.peak * load.monthly_fill * load.daily_fill * price

    def pairs(self, station: str) -> pl.DataFrame:
        study = self.study
        feeds = self.feeds[station]
        first, second = np.triu_indices(len(feeds), 1)
        if study.generator:
            first, second = (np.append(side, len(feeds) - 1) for side in (first, second))

        def both(field: str) -> tuple[Any, Any]:
            values = np.array([getattr(feed, field) for feed in feeds], dtype=float)
            return values[first], values[second]

        names = pl.Series([feed.feed for feed in feeds], dtype=pl.String)
        two_lines = (names.gather(second) != GENERATOR).to_numpy()
        storm_repair = self.elements["line"][1]
        storms = study.weather_coupling * np.add(*both("line_rate")) * two_lines
        stormy = storms * storm_repair / (YEAR + storms * storm_repair)
        exact = stormy + (1 - stormy) * np.multiply(*both("unavailability"))
        # Published: λ = λ1·λ2·(τ1 + τ2)/8760 and τ = τ1·τ2/(τ1 + τ2), here with storms in series.
        overlap = np.multiply(*both("rate")) / YEAR
        rate = overlap * np.add(*both("repair")) + storms
        down = overlap * np.multiply(*both("repair")) + storms * storm_repair
        published = down * np.divide(-np.expm1(-rate), rate, out=np.ones(len(rate)), where=rate > 0) / YEAR
        costs = {part: np.add(*both(part)) for part in COSTS} | {
            "damage": exact * YEAR * self.outage_cost(station)
        }
        own_cap = study.stations[station].max_unavailability
        cap = study.max_unavailability if own_cap is None else own_cap
        columns = {
            "station": pl.repeat(station, len(first), eager=True),
            "first": names.gather(first),
            "second": names.gather(second),
        }
        figures = {
            "cost_rate": sum(costs.values()),
            **costs,
            "unavailability": exact,
            "unavailability_published": published,
        }
        figures["damage_published"] = published * YEAR * self.outage_cost(station)
        return pl.DataFrame(columns | figures | {"within_cap": exact <= (1.0 if cap is None else cap)})
