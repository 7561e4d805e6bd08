"""A rough count of the events in one replication, to size work and to refuse the endless."""

from collections.abc import Iterator

from twin.scenario.errors import KeyPath
from twin.scenario.model import Scenario


def event_sources(scenario: Scenario) -> Iterator[tuple[KeyPath, float]]:
    hours = scenario.horizon + scenario.warmup
    for name, equipment in scenario.equipment.items():
        for mode, failure in equipment.failures.items():
            cycle = (failure.life_after_repair or failure.life).expected + failure.repair.expected
            yield ("equipment", name, "failures", mode), 2 * len(scenario.units[name]) * hours / cycle
    for name, cause in scenario.common_causes.items():
        yield ("common_causes", name), 2 * hours / (cause.life.expected + cause.repair.expected)


def expected_events(scenario: Scenario) -> float:
    return sum(events for _, events in event_sources(scenario))
