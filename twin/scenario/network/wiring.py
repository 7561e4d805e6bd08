"""How a scenario's networks are tied to each other and to its equipment."""

from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

from twin.scenario.model import Scenario
from twin.scenario.network.networks import Demand, Fuel, Source
from twin.scenario.pipeline.drivers import station_blocks
from twin.scenario.values.amounts import Amount

ROUNDING = 1e-7
"""Less than this share of a network's scale is rounding, not shortage."""


class Burner(NamedTuple):
    """A gas-fired source, and the name of its demand for gas."""

    network: str
    name: str
    source: Source
    fuel: Fuel

    @property
    def demand(self) -> str:
        return f"{self.name}.fuel"


def burners(scenario: Scenario) -> list[Burner]:
    networks = sorted(scenario.networks.items())
    return [
        Burner(net, name, source, source.fuel)
        for net, spec in networks
        for name, source in sorted(spec.sources.items())
        if source.fuel
    ]


def full_strength(scenario: Scenario, by: str | None) -> int:
    """What a capacity is multiplied by when nothing is down."""
    return len(scenario.units.get(by or "", [by]))


def demands_of(scenario: Scenario, network: str) -> dict[str, Demand]:
    """With those of gas-fired sources, at full burn."""
    demands = dict(scenario.networks[network].demands)
    for burner in burners(scenario):
        if (fuel := burner.fuel).network == network:
            burn = fuel.use * burner.source.capacity.typical * full_strength(scenario, burner.source.by)
            demands[burner.demand] = Demand.model_construct(
                node=fuel.node, demand=Amount("gas", (burn,)), priority=fuel.priority
            )
    return dict(sorted(demands.items()))


def total_demand(scenario: Scenario, network: str) -> float:
    return sum(demand.demand.typical for demand in demands_of(scenario, network).values()) or 1.0


def scale_of(scenario: Scenario, network: str) -> float:
    """The amount that counts as 1 in solving: the total demand, or less if a part would vanish beside it."""
    sizes = [amount.typical for path, amount in amounts(scenario) if path[1] == network]
    for demand in demands_of(scenario, network).values():
        sizes += demand.demand.values
    total = total_demand(scenario, network)
    smallest = min(filter(None, sizes), default=total)
    # Any finer, and the rounding of the largest amounts would exceed the solver's tolerance.
    return max(min(total, 1e3 * smallest), 1e-5 * total)


def drivers_of(scenario: Scenario, network: str) -> list[str]:
    spec = scenario.networks[network]
    return sorted(
        {item.by for items in (spec.sources, spec.links, spec.stores) for item in items.values() if item.by}
    )


def gated_parts(scenario: Scenario, source: Source) -> tuple[str | None, ...]:
    """What the sequential coupling deprives of gas one by one."""
    return scenario.units.get(source.by or "", (source.by,))


def drivers(scenario: Scenario) -> list[str]:
    """The equipment, units and blocks whose timelines the dispatch and the pipelines need."""
    names = {name for network in scenario.networks for name in drivers_of(scenario, network)}
    if scenario.coupling == "sequential":
        names |= {
            part for burner in burners(scenario) for part in gated_parts(scenario, burner.source) if part
        }
    return sorted({*names, *station_blocks(scenario)})


def node_subjects(scenario: Scenario) -> dict[tuple[str, str], str]:
    """A node goes by its own name in results, or by NETWORK/NODE where that name is taken."""
    networks = scenario.networks
    used = Counter(
        [
            *networks,
            *(
                name
                for spec in networks.values()
                for name in (*spec.nodes, *spec.demands, *spec.links, *spec.stores)
            ),
        ]
    )
    return {
        (net, node): node if used[node] == 1 else f"{net}/{node}"
        for net, spec in sorted(networks.items())
        for node in spec.nodes
    }


def amounts(scenario: Scenario) -> Iterator[tuple[tuple[str, ...], Amount]]:
    """Each with its path."""
    for net, spec in sorted(scenario.networks.items()):
        for section in ("sources", "links", "demands", "stores"):
            for name, item in sorted(getattr(spec, section).items()):
                for key in ("capacity", "demand", "backup", "inject", "withdraw"):
                    if isinstance(amount := getattr(item, key, None), Amount):
                        yield ("networks", net, section, name, key), amount


def chief_network(scenario: Scenario) -> str:
    """The network or pipeline at the end of the chain: of power, if there is one."""
    return min(scenario.carriers, key=lambda name: (scenario.carriers[name] == "gas", name))
