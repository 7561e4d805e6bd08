"""Networks that name what is not there, or leave a demand cut off."""

from twin import limits
from twin.errors import unknown
from twin.scenario.checks import Faults
from twin.scenario.model import TOTAL, Scenario
from twin.scenario.network import wiring
from twin.scenario.network.networks import MOST_PRIORITIES, Network


def network_faults(scenario: Scenario) -> Faults:
    owners = {TOTAL: "the plant's totals"} | {name: f"networks.{name}" for name in scenario.networks}
    owners |= {name: f"storage.{name}" for name in scenario.storage}
    for net, spec in scenario.networks.items():
        for section in ("sources", "links", "demands", "stores"):
            for name in getattr(spec, section):
                if name in owners:
                    yield (
                        ("networks", net, section, name),
                        f"the name {name!r} is already used for {owners[name]}",
                    )
                owners.setdefault(name, f"networks.{net}.{section}.{name}")
        yield from _own_faults(scenario, net, spec)
    steps = 0.0
    for path, amount in wiring.amounts(scenario):
        if amount.carrier != (carrier := scenario.networks[path[1]].carrier):
            yield path, f"is {amount.carrier}, in a network of {carrier}"
        if (
            amount.step
            and max(
                steps := steps + scenario.horizon / amount.step * bool(amount.law),
                scenario.horizon / amount.step,
            )
            > limits.EVENTS_PER_REPLICATION
        ):
            yield (
                path,
                f"takes the steps of a replication over the limit of {limits.EVENTS_PER_REPLICATION:,}",
            )
            return


def _own_faults(scenario: Scenario, net: str, spec: Network) -> Faults:
    reached, grew = {source.node for source in spec.sources.values()}, True
    while grew:
        ahead = {link.ends for link in spec.links.values() if link.begins in reached}
        behind = {link.begins for link in spec.links.values() if link.both_ways and link.ends in reached}
        grew, reached = not ahead | behind <= reached, reached | ahead | behind
    for section in ("demands", "stores"):
        for name, item in getattr(spec, section).items():
            if item.node not in reached and not getattr(item, "initial", 0):
                yield (
                    ("networks", net, section, name, "node"),
                    "no source can reach it: " + unknown("supplied node", item.node, reached),
                )
    for name, link in spec.links.items():
        if link.begins == link.ends:
            yield ("networks", net, "links", name), "leads from a node to itself"
    for node in {*spec.places, *(node for nodes in spec.published.values() for node in nodes)} - set(
        spec.nodes
    ):
        yield (
            ("networks", net, "places" if node in spec.places else "published", node),
            unknown("node", node, spec.nodes),
        )
    gas = [name for name, other in scenario.networks.items() if other.carrier == "gas"]
    for name, source in spec.sources.items():
        path = "networks", net, "sources", name, "fuel"
        if source.fuel and spec.carrier != "power":
            yield path, "only a source of power burns gas"
        elif source.fuel and source.fuel.network not in gas:
            yield (*path, "network"), unknown("gas network", source.fuel.network, gas)
    demands = wiring.demands_of(scenario, net)
    for burner in wiring.burners(scenario):
        if burner.demand in demands and (node := demands[burner.demand].node) not in reached:
            yield (
                ("networks", burner.network, "sources", burner.name, "fuel", "node"),
                unknown(f"supplied node of {net}", node, reached),
            )
    if not demands:
        yield ("networks", net, "demands"), "is missing"
    if len({demand.priority for demand in demands.values()}) > MOST_PRIORITIES:
        yield (
            ("networks", net, "demands"),
            f"has more than the limit of {MOST_PRIORITIES} different priorities",
        )
