"""One network as a linear programme in which only the upper bounds change."""

from math import inf
from typing import NamedTuple

import numpy as np
from scipy import sparse

from twin.plant.random_streams import label
from twin.results.totals import Floats
from twin.scenario.model import Scenario
from twin.scenario.network import wiring
from twin.scenario.network.networks import Link, Network

Role = tuple[str, ...]
"""What a column stands for, such as ("inject", "battery")."""

_LARGEST_COST = 1e5
"""Each aim is scaled to this. HiGHS ignores costs below 1e-7, so twelve digits are told apart."""


class Column(NamedTuple):
    entries: dict[str, float]  # What one unit of the column adds to each row.
    price: float = 0.0
    priority: int = 0


class Programme:
    """Minimise `aims`·x, one aim after another, with `matrix`·x = `needs`·u and 0 ≤ x ≤ u.

    Each demand has a column for what goes unserved, and is that column's upper bound. Amounts are in units of
    `scale`.
    """

    def __init__(self, scenario: Scenario, name: str) -> None:
        self.name = name
        self.spec = scenario.networks[name]
        self.demands = wiring.demands_of(scenario, name)
        self.scale = wiring.scale_of(scenario, name)
        self.role_of: dict[str, Role] = {}
        self.ways: dict[str, list[Role]] = {}
        """Each link's forward column, and its backward one if it runs both ways."""
        columns = dict(sorted(self._columns().items()))
        self.place = {role: place for place, role in enumerate(columns)}
        rows = {
            row: place
            for place, row in enumerate(sorted({row for c in columns.values() for row in c.entries}))
        }
        cells = [
            (value, rows[row], place)
            for place, c in enumerate(columns.values())
            for row, value in c.entries.items()
        ]
        values, *ends = zip(*cells, strict=True)
        self.matrix = sparse.csc_array((values, tuple(ends)), shape=(len(rows), len(columns)))
        self.entries = self.matrix.T
        self.deliveries = self.entries.maximum(0)
        """By column and row, as `entries` is: what a unit delivers, without what it takes."""
        self.priorities = np.array([column.priority for column in columns.values()])
        self.needs = sparse.csr_array(self.matrix * (self.priorities > 0))
        self.prices = np.array([column.price for column in columns.values()])
        self.levels = [np.flatnonzero(self.priorities == n) for n in sorted(set(self.priorities) - {0})]
        """The columns of what goes unserved, by priority."""
        self.aims, self.blend = self._aims(list(columns), scenario)

    def _columns(self) -> dict[Role, Column]:
        """Sources or links that differ only in size share a column, as do equal demands of one node."""
        spec = self.spec
        columns = dict[Role, Column]()
        for name, source in spec.sources.items():
            role: Role = (
                ("burner", name) if source.fuel else ("source", source.node, f"{source.cost}/{source.loss}")
            )
            self.role_of[name] = role
            columns[role] = Column({source.node: 1 - source.loss}, source.cost)
        for name, link in spec.links.items():
            for begins, ends in _directions(link):
                role = "link", begins, ends, f"{link.cost}/{link.loss}", name if link.capacity.step else ""
                self.ways.setdefault(name, []).append(role)
                columns[role] = Column({begins: -1, ends: 1 - link.loss}, link.cost)
        for name, store in spec.stores.items():
            columns["inject", name] = Column({store.node: -1})
            columns["withdraw", name] = Column({store.node: 1 - store.loss})
        for name, demand in self.demands.items():
            alone = demand.backup or name not in spec.demands
            role = ("unserved", demand.node, str(demand.priority), name if alone else "")
            self.role_of[name] = role
            entries = {demand.node: 1.0} | ({f"\0{name}": 1.0} if demand.backup else {})
            columns[role] = Column(entries, priority=demand.priority)
            if demand.backup:
                # Its own row keeps back-up fuel from feeding the network.
                columns["backup", name] = Column(entries)
                columns["taken", name] = Column({f"\0{name}": 1.0})
        return columns

    def _aims(self, roles: list[Role], scenario: Scenario) -> tuple[Floats, Floats]:
        """A row of costs for each aim, the priorities first; and one blend of them, for a first guess."""
        kinds = np.array([role[0] for role in roles])
        hops = len(self.spec.nodes)
        ties, prices = self._ties_and_prices(roles, scenario)
        prices /= prices.max() or 1.0
        amounts = [1.0 * (self.priorities == self.priorities[level[0]]) for level in self.levels]
        for kind, sign in (("backup", 1.0), ("withdraw", 1.0), ("inject", -1.0)):
            if kind in kinds:
                amounts.append(sign * (kinds == kind))
        blend = ties + prices * 1e4 * hops
        weight = 1 + blend[kinds != "link"].max() + np.sort(blend[kinds == "link"])[-hops:].sum()
        for aim in reversed(amounts):
            weight *= 3
            blend += weight * aim
        return np.vstack([_LARGEST_COST * np.array([*amounts, prices]), ties]), blend

    def _ties_and_prices(self, roles: list[Role], scenario: Scenario) -> tuple[Floats, Floats]:
        spec = self.spec
        kinds = np.array([role[0] for role in roles])
        hops = len(self.spec.nodes)
        fuels = {name: source.fuel for name, source in spec.sources.items() if source.fuel}
        uses = sorted({fuel.use for fuel in fuels.values()})
        prices = self.prices.copy()
        # Of equal dispatches, prefer sources that burn no gas, then those that burn least, then the shortest
        # way. A hash of the name settles what is left, so that the optimum is unique.
        ties = np.array([0.1 * label(*role) / 2**64 for role in roles]) + (kinds == "link")
        for name, fuel in fuels.items():
            place = self.place["burner", name]
            ties[place] += hops * (2 + uses.index(fuel.use))
            prices[place] += fuel.use * _least_price(scenario.networks[fuel.network], fuel.node)
        return ties * ~np.isin(kinds, ["unserved", "taken"]), prices


def _directions(link: Link) -> list[tuple[str, str]]:
    forward = link.begins, link.ends
    return [forward, (link.ends, link.begins)] if link.both_ways else [forward]


def _least_price(network: Network, node: str) -> float:
    """The price of what arrives at a node by the cheapest way, whatever the capacities."""
    prices = dict.fromkeys(network.nodes, inf)
    for source in network.sources.values():
        prices[source.node] = min(prices[source.node], source.cost / (1 - source.loss))
    before = None
    while prices != before:
        before = dict(prices)
        for link in network.links.values():
            for begins, ends in _directions(link):
                prices[ends] = min(prices[ends], (prices[begins] + link.cost) / (1 - link.loss))
    return prices[node] if prices[node] < inf else 0.0
