"""One network as a linear programme in which only the upper bounds change."""

from math import prod
from typing import NamedTuple

import numpy as np
from scipy import sparse

from twin.draws.streams import label
from twin.scenario import wiring
from twin.scenario.model import Scenario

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
        self._weigh(list(columns))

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

    def _weigh(self, roles: list[Role]) -> None:
        """Each aim outweighs all lesser ones together, even after the worst chain of losses."""
        spec, kinds = self.spec, np.array([role[0] for role in roles])
        kept = sorted(
            1 - item.loss for items in (spec.links, spec.sources, spec.stores) for item in items.values()
        )
        ratio, hops = min(3 / prod(kept[: len(spec.nodes) + 1]), 100), len(spec.nodes)
        # Among equals: gas-fired sources last, then the shortest way, then by a number drawn from the name.
        costs = (
            np.array([0.1 * label(*role) / 2**64 for role in roles])
            + (kinds == "link")
            + 2.0 * hops * (kinds == "burner")
        )
        costs *= np.isin(kinds, ["link", "source", "burner", "inject", "withdraw", "backup"])
        if self.prices.any():
            costs += self.prices / self.prices.max() * 1e4 * hops
        weight = 1 + costs[kinds != "link"].max() + np.sort(costs[kinds == "link"])[-hops:].sum()
        for kind, sign in (("inject", -1), ("withdraw", 1), ("backup", 1)):
            if (kinds == kind).any():
                costs[kinds == kind] += sign * (weight := weight * ratio)
        self.binding_price = weight * 1.2
        """A shadow price above this can only come from a shortage."""
        for priority in np.unique(self.priorities[self.priorities > 0])[::-1]:
            costs[self.priorities == priority] = weight = weight * ratio
        self.costs = costs
