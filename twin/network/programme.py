"""One network as a linear programme in which only the upper bounds change."""

from math import inf, prod
from typing import NamedTuple

import numpy as np
from scipy import sparse

from twin.draws.streams import label
from twin.scenario.model import Scenario
from twin.scenario.network import wiring
from twin.scenario.network.networks import Network

Role = tuple[str, ...]
"""What a column stands for, such as ("inject", "battery")."""


class Column(NamedTuple):
    entries: dict[str, float]
    """By row: what one unit of it adds there."""
    price: float = 0.0
    priority: int = 0


class Programme:
    """Least `costs`·x, with `matrix`·x = `needs`·u and 0 ≤ x ≤ u.

    A demand is the upper bound of its column of what goes unserved. Amounts are in units of `scale`.
    """

    def __init__(self, scenario: Scenario, name: str) -> None:
        self.name, self.spec = name, scenario.networks[name]
        self.demands = wiring.demands_of(scenario, name)
        self.scale = sum(demand.demand.typical for demand in self.demands.values()) or 1.0
        self.role_of: dict[str, Role] = {}
        self.ways: dict[str, list[Role]] = {}
        """Each link's column forward, and any back."""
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
        self.priorities = np.array([column.priority for column in columns.values()])
        self.needs = sparse.csr_array(self.matrix * (self.priorities > 0))
        self.prices = np.array([column.price for column in columns.values()])
        self._weigh(list(columns), scenario)

    def _columns(self) -> dict[Role, Column]:
        """Sources or links that differ only in size share a column, as do equal demands of one node."""
        spec, columns = self.spec, dict[Role, Column]()
        for name, source in spec.sources.items():
            role: Role = (
                ("burner", name) if source.fuel else ("source", source.node, f"{source.cost}/{source.loss}")
            )
            self.role_of[name], columns[role] = role, Column({source.node: 1 - source.loss}, source.cost)
        for name, link in spec.links.items():
            for begins, ends in [(link.begins, link.ends), (link.ends, link.begins)][: 1 + link.both_ways]:
                role = "link", begins, ends, f"{link.cost}/{link.loss}", name if link.capacity.step else ""
                self.ways.setdefault(name, []).append(role)
                columns[role] = Column({begins: -1, ends: 1 - link.loss}, link.cost)
        for name, store in spec.stores.items():
            columns["inject", name] = Column({store.node: -1})
            columns["withdraw", name] = Column({store.node: 1 - store.loss})
        for name, demand in self.demands.items():
            alone = demand.backup or name not in spec.demands
            role = self.role_of[name] = ("unserved", demand.node, str(demand.priority), name if alone else "")
            entries = {demand.node: 1.0} | ({f"\0{name}": 1.0} if demand.backup else {})
            columns[role] = Column(entries, priority=demand.priority)
            if demand.backup:
                # Its own row keeps back-up fuel from feeding the network.
                columns["backup", name], columns["taken", name] = Column(entries), Column({f"\0{name}": 1.0})
        return columns

    def _weigh(self, roles: list[Role], scenario: Scenario) -> None:
        """Each aim outweighs all lesser ones together, even after the worst chain of losses."""
        spec, kinds = self.spec, np.array([role[0] for role in roles])
        kept = sorted(
            1 - item.loss for items in (spec.links, spec.sources, spec.stores) for item in items.values()
        )
        ratio, hops = min(3 / prod(kept[: len(spec.nodes) + 1]), 100), len(spec.nodes)
        fuels = {name: source.fuel for name, source in spec.sources.items() if source.fuel}
        uses, prices = sorted({fuel.use for fuel in fuels.values()}), self.prices.copy()
        # Among equals: gas-fired sources last, thrifty ones first; the shortest way; a number from the name.
        costs = np.array([0.1 * label(*role) / 2**64 for role in roles]) + (kinds == "link")
        for name, fuel in fuels.items():
            place = self.place["burner", name]
            costs[place] += hops * (2 + uses.index(fuel.use))
            prices[place] += fuel.use * _least_price(scenario.networks[fuel.network], fuel.node)
        costs *= np.isin(kinds, ["link", "source", "burner", "inject", "withdraw", "backup"])
        if prices.any():
            costs += prices / prices.max() * 1e4 * hops
        weight = 1 + costs[kinds != "link"].max() + np.sort(costs[kinds == "link"])[-hops:].sum()
        for kind, sign in (("inject", -1), ("withdraw", 1), ("backup", 1)):
            if (kinds == kind).any():
                costs[kinds == kind] += sign * (weight := weight * ratio)
        self.binding_price = weight * 1.2
        """A shadow price above this can only come from a shortage."""
        for priority in np.unique(self.priorities[self.priorities > 0])[::-1]:
            costs[self.priorities == priority] = weight = weight * ratio
        self.costs = costs


def _least_price(network: Network, node: str) -> float:
    """Of what arrives at a node by the cheapest way, whatever the capacities."""
    prices = dict.fromkeys(network.nodes, inf)
    for source in network.sources.values():
        prices[source.node] = min(prices[source.node], source.cost / (1 - source.loss))
    before = None
    while prices != before:
        before = dict(prices)
        for link in network.links.values():
            for begins, ends in [(link.begins, link.ends), (link.ends, link.begins)][: 1 + link.both_ways]:
                prices[ends] = min(prices[ends], (prices[begins] + link.cost) / (1 - link.loss))
    return prices[node] if prices[node] < inf else 0.0
