"""What pipelines read from an engine's timelines."""

from math import inf

from twin.scenario.model import Scenario
from twin.scenario.station.causes import causes_by_unit


def station_blocks(scenario: Scenario) -> list[str]:
    return sorted({s.by for line in scenario.pipelines.values() for s in line.stations.values() if s.by})


def units_behind(scenario: Scenario, block: str) -> list[str]:
    """Those in the block, and in all that powers it."""
    structure = scenario.structure
    members = {member for inner in structure.beneath(block) for member in structure.members[inner]}
    return sorted(members & scenario.equipment_of.keys())


def hours_down(scenario: Scenario, block: str) -> float:
    """Since the last of the units went down that the state has down behind a block; infinite if unknown."""
    states = (scenario.unit_states.get(unit) for unit in units_behind(scenario, block))
    known = [state.down.lasted for state in states if state and state.down and state.down.lasted is not None]
    return min(known, default=inf)


def loss_causes(scenario: Scenario) -> list[tuple[str, str, str]]:
    """Each station's block with each unit and cause that can lower its output, in the timelines' order."""
    causes = causes_by_unit(scenario) if scenario.pipelines else {}
    return [
        (block, unit, cause)
        for block in station_blocks(scenario)
        for unit in units_behind(scenario, block)
        for cause in sorted(causes[unit])
    ]
