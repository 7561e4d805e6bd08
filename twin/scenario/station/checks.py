"""Capacities and demands that do not fit together."""

from twin.scenario.checks import Faults
from twin.scenario.model import Scenario

_WORDS = {"gas": "a flow of gas", "power": "a power"}


def capacity_faults(scenario: Scenario) -> Faults:
    for name, equipment in scenario.equipment.items():
        if equipment.warm_air and not scenario.air_temperature:
            yield ("equipment", name, "warm_air"), "needs the scenario's 'air_temperature'"
    for name, block in scenario.blocks.items():
        if block.demand:
            yield from _members(scenario, name, block.demand.carrier)
    for name, season in scenario.seasons.items():
        for block_name, amount in season.demand.items():
            path, own = ("seasons", name, "demand", block_name), scenario.blocks[block_name].demand
            if not own:
                yield (
                    path,
                    f"{block_name!r} has no 'demand' of its own; give it one, or give the season a 'need'",
                )
            elif own.carrier != amount.carrier:
                yield (
                    path,
                    f"is {_WORDS[amount.carrier]}, but the block's own demand is {_WORDS[own.carrier]}",
                )
        for block_name, need in season.need.items():
            if need and scenario.blocks[block_name].demand:
                yield (
                    ("seasons", name, "need", block_name),
                    "must be 0 for a block with a demand; give the season a 'demand'",
                )


def _members(scenario: Scenario, name: str, carrier: str) -> Faults:
    for member in scenario.structure.members[name]:
        block = scenario.blocks.get(member)
        path = ("blocks", member) if block else ("equipment", scenario.equipment_of[member])
        own = block.demand or block.capacity if block else scenario.equipment[path[1]].capacity
        if not own:
            yield path, f"needs a 'capacity', as it serves the demand of {name!r}"
        elif own.carrier != carrier:
            key = "demand" if block and block.demand else "capacity"
            yield (*path, key), f"is {_WORDS[own.carrier]}, but the demand of {name!r} is {_WORDS[carrier]}"
