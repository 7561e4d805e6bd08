"""All of a scenario's networks as flat arrays for the compiled loop.

An element is a source, link, store or demand. A series is an amount that changes step by step. A driver is
the output of a unit or block, a gate is a driver of 0 or 1 for a season or a gas supply, and a burner is a
gas-fired source.
"""

from collections import deque
from math import log1p
from typing import Any, NamedTuple

import numpy as np

from twin.network.programme import Programme, Role
from twin.results.network_metrics import INTACT, causes, consumers
from twin.scenario.model import Scenario
from twin.scenario.network import wiring
from twin.scenario.values.amounts import Amount
from twin.scenario.values.quantities import YEAR

ALWAYS = 0  # the driver that is always 1
JOINT, NOMINATED, APART = range(3)  # how the gas and power networks are coupled
UNLIMITED = 1e3  # times the total demand, as a bound that is never reached


def _record(whole: str, real: str) -> np.dtype[Any]:
    return np.dtype(
        [(name, np.int64) for name in whole.split()] + [(name, np.float64) for name in real.split()]
    )


# An element adds size · its series · its driver · its gate to the upper bound of its column.
ELEMENT = _record("column series driver gate cause demand link", "size full sign")
COLUMN = _record("net is_unserved burner", "price scale")
SERIES = _record("first length", "step")
BURNER = _record("source fuel cause", "use")
STORE = _record("inject withdraw", "capacity initial")
DEMAND = _record("column", "price")
SHIFT = _record("column", "size")


class Grid(NamedTuple):
    elements: Any
    columns: Any
    series: Any
    burners: Any
    stores: Any
    demands: Any
    is_gas: Any
    intact_causes: Any
    consumer_starts: Any
    consumer_columns: Any
    month_ends: Any
    month_numbers: Any
    opening_drivers: Any
    shifts: Any  # By driver: the one bound that it moves, and how far. A stretch can span such changes.
    coupling: int
    decay: float  # The discount rate for an hour.
    is_priced: bool
    opens_settled: bool  # Whether there is a warm-up, so that a shortage at the start is not a new one.


class Layout:
    def __init__(self, scenario: Scenario) -> None:
        self.scenario = scenario
        self.programmes = [Programme(scenario, name) for name in sorted(scenario.networks)]
        roles = [(programme, role) for programme in self.programmes for role in programme.place]
        self.column = {(programme.name, role): place for place, (programme, role) in enumerate(roles)}
        # Driver 0 is always 1, the engine's follow, and the gates that the dispatch draws itself come last.
        self.driver: dict[Any, int] = {None: ALWAYS} | {
            name: place for place, name in enumerate(wiring.drivers(scenario), 1)
        }
        self.cause = {
            key: place
            for place, key in enumerate(
                (net, c) for net in sorted(scenario.networks) for c in causes(scenario, net)
            )
        }
        self.demands = [(programme, name) for programme in self.programmes for name in programme.demands]
        self.consumers = {
            subject: (p, names)
            for p in self.programmes
            for subject, names in consumers(scenario, p.name).items()
        }
        self.links = {
            name: place for place, name in enumerate(name for p in self.programmes for name in sorted(p.ways))
        }
        self.series: dict[Any, tuple[int, Amount]] = {}
        self._elements: list[tuple[float, ...]] = []
        for programme in self.programmes:
            self._add_elements(programme)
        self.fixed_values = [np.array(amount.values) for _, amount in self.series.values()]
        """The values of each series. Those of a drawn series are not used."""
        self.grid = self._grid(roles)

    def column_of(self, programme: Programme, name: str) -> int:
        return self.column[programme.name, programme.role_of[name]]

    def _add(
        self,
        programme: Programme,
        role: Role,
        owner: tuple[str, ...],
        amount: Amount,
        by: str | None = None,
        **keys: Any,
    ) -> None:
        series = -1
        if amount.step:
            key = owner if amount.law else (amount.step, amount.values)
            series = self.series.setdefault(key, (len(self.series), amount))[0]
        gate = self.driver.setdefault(keys.get("gate"), len(self.driver))
        cause = self.cause.get((programme.name, keys.get("cause", by) or ""), -1)
        size = (1.0 if amount.step else amount.values[0]) / programme.scale
        whole = (
            self.column[programme.name, role],
            series,
            self.driver[by],
            gate,
            cause,
            keys.get("demand", -1),
        )
        self._elements.append(
            (*whole, keys.get("link", -1), size, wiring.full_strength(self.scenario, by), keys.get("sign", 0))
        )

    def _add_elements(self, programme: Programme) -> None:
        scenario = self.scenario
        spec = programme.spec
        for name, source in sorted(spec.sources.items()):
            role = programme.role_of[name]
            if source.fuel and scenario.coupling == "sequential":
                for part in wiring.gated_parts(scenario, source):
                    gate = "gas", name, part or "", source.fuel
                    self._add(
                        programme, role, (name, "capacity"), source.capacity, part, gate=gate, cause=source.by
                    )
            else:
                self._add(programme, role, (name, "capacity"), source.capacity, source.by)
        for name, link in sorted(spec.links.items()):
            for role, sign in zip(programme.ways[name], (1, -1), strict=False):
                self._add(
                    programme,
                    role,
                    (name, "capacity"),
                    link.capacity,
                    link.by,
                    link=self.links[name],
                    sign=sign,
                )
        for name, store in sorted(spec.stores.items()):
            for way, seasons in (("inject", store.inject_in), ("withdraw", store.withdraw_in)):
                when = None if seasons is None else ("seasons", seasons)
                self._add(programme, (way, name), (name, way), getattr(store, way), store.by, gate=when)
        for name, demand in programme.demands.items():
            self._add(
                programme,
                programme.role_of[name],
                (name, "demand"),
                demand.demand,
                demand=self.demands.index((programme, name)),
            )
            if demand.backup:
                self._add(programme, ("backup", name), (name, "backup"), demand.backup)
                self._add(
                    programme,
                    ("taken", name),
                    (name, "taken"),
                    Amount(spec.carrier, (UNLIMITED * wiring.total_demand(scenario, programme.name),)),
                )

    def steps_of(self, amount: Amount) -> int:
        return int(self.scenario.horizon // (amount.step or 1)) + 1 if amount.law else len(amount.values)

    def _shifts(self) -> Any:
        """A driver's column is -1 if it moves several bounds, or if the totals are not linear in it."""
        elements = np.array(self._elements, ELEMENT)
        shifts = np.full(len(self.driver), -1, SHIFT)
        is_plain = (elements["series"] < 0) & (elements["gate"] == ALWAYS) & (elements["link"] < 0)
        is_alone = np.bincount(elements["driver"])[elements["driver"]] == 1
        for element in elements[is_plain & is_alone]:
            shifts[element["driver"]] = element["column"], element["size"]
        return shifts

    def _grid(self, roles: list[tuple[Programme, Role]]) -> Grid:
        scenario = self.scenario
        named = {programme.name: programme for programme in self.programmes}
        burners = []
        for burner in wiring.burners(scenario):
            fuel = burner.fuel
            power = named[burner.network]
            gas = named[fuel.network]
            ends = self.column_of(power, burner.name), self.column_of(gas, burner.demand)
            burners.append((*ends, self.cause[power.name, gas.name], fuel.use * power.scale / gas.scale))
        burner_of = {column: place for place, burner in enumerate(burners) for column in burner[:2]}
        columns = [
            (
                self.programmes.index(p),
                role[0] == "unserved",
                burner_of.get(place, -1),
                p.prices[p.place[role]] * p.scale,
                p.scale,
            )
            for place, (p, role) in enumerate(roles)
        ]
        lengths = [self.steps_of(amount) for _, amount in self.series.values()]
        series = [
            (sum(lengths[:place]), lengths[place], amount.step) for place, amount in self.series.values()
        ]
        stores = [
            (
                self.column[p.name, ("inject", name)],
                self.column[p.name, ("withdraw", name)],
                store.capacity / p.scale,
                store.initial / p.scale,
            )
            for p in self.programmes
            for name, store in sorted(p.spec.stores.items())
        ]
        demands = [
            (self.column_of(p, name), p.demands[name].shortage_cost * p.scale) for p, name in self.demands
        ]
        members = [
            sorted({self.column_of(p, name) for name in names}) for p, names in self.consumers.values()
        ]
        opening = [
            0 if isinstance(key, tuple) or key in scenario.blocks else wiring.full_strength(scenario, key)
            for key in self.driver
        ]
        return Grid(
            elements=np.array(self._elements, ELEMENT),
            columns=np.array(columns, COLUMN),
            series=np.array(series, SERIES),
            burners=np.array(burners, BURNER),
            stores=np.array(stores, STORE),
            demands=np.array(demands, DEMAND),
            is_gas=np.array([p.spec.carrier == "gas" for p in self.programmes]),
            intact_causes=np.array([self.cause[p.name, INTACT] for p in self.programmes]),
            consumer_starts=np.cumsum([0, *map(len, members)]),
            consumer_columns=np.concatenate(members),
            month_ends=np.array([month.ends for month in scenario.months]),
            month_numbers=np.array([month.month - 1 for month in scenario.months]),
            opening_drivers=np.array(opening, float),
            shifts=self._shifts(),
            coupling={"joint": JOINT, "none": NOMINATED}.get(scenario.coupling, APART) if burners else APART,
            decay=log1p(scenario.discount) / YEAR,
            is_priced=any(p.prices.any() for p in self.programmes) or any(price for _, price in demands),
            opens_settled=scenario.warmup > 0,
        )


_recent: deque[Layout] = deque(maxlen=8)


def layout_of(scenario: Scenario) -> Layout:
    """Batches of one scenario share its layout, which nothing changes."""
    for layout in _recent.copy():
        if layout.scenario is scenario:
            return layout
    layout = Layout(scenario)
    _recent.append(layout)
    return layout
