"""A rough count of the events in one replication, to size work and to refuse the endless."""

from collections.abc import Iterator
from math import fsum

from twin.errors import KeyPath
from twin.scenario.model import Scenario
from twin.scenario.station.equipment import StartFailure
from twin.scenario.station.work import Rework
from twin.scenario.values.amounts import Amount
from twin.scenario.values.distributions import Fixed, Law
from twin.scenario.values.fields import Section


def event_sources(scenario: Scenario) -> Iterator[tuple[KeyPath, float]]:
    hours = scenario.horizon + scenario.warmup
    for name, equipment in scenario.equipment.items():
        for mode, failure in equipment.failures.items():
            cycle = (failure.life_after_repair or failure.life).expected + failure.repair.expected
            events = _events_per_job(failure.rework) * len(scenario.units[name]) * hours / cycle
            yield ("equipment", name, "failures", mode), events
        for name_of_part, part in equipment.wear.items():
            if part.fails_at:
                yield (
                    ("equipment", name, "wear", name_of_part),
                    2 * len(scenario.units[name]) * hours / part.hours_to(part.fails_at),
                )
    for name, task in scenario.tasks.items():
        path, units = ("policies", scenario.policy, "tasks", name), scenario.units_in(task.equipment)
        worn = scenario.equipment[scenario.equipment_of[units[0]]].wear.get(task.wear or "")
        if every := task.every or (task.inspect and task.inspect.every):
            yield path, _events_per_job(task.rework) * len(units) * hours / every.expected
        elif worn and task.above:
            cycle = worn.hours_to(task.above) * task.restores
            yield path, _events_per_job(task.rework) * len(units) * hours / cycle
    if fleet := scenario.fleet_study:
        delivered = (fleet.supply.rate or 0.0) * hours + abs(fleet.supply.growth) * hours**2 / 2
        units_in_all = max(fleet.units.start, fleet.units.end or 0) + delivered
        cycle = min(fleet.shortest_cycle, *fleet.options.service_life)
        yield ("fleet_study",), units_in_all * (hours + max(fleet.units.ages, default=0.0)) / cycle
    for name, block in scenario.blocks.items():
        amounts = (block.demand, *(season.demand.get(name) for season in scenario.seasons.values()))
        yield ("blocks", name, "demand"), max(hours / a.step if a and a.step else 0.0 for a in amounts)
    if air := scenario.air_temperature:
        yield ("air_temperature",), hours / (air.step or 730)
    yield ("seasons",), len(scenario.seasons) * len(scenario.equipment_of) * hours / 8760
    for name, cause in scenario.common_causes.items():
        yield ("common_causes", name), 2 * hours / (cause.life.expected + cause.repair.expected)


def _events_per_job(rework: Rework | None) -> float:
    return 2 * (1 + rework.probability) if rework else 2


def expected_events(scenario: Scenario) -> float:
    return fsum(events for _, events in event_sources(scenario))


def is_random(scenario: Scenario) -> bool:
    """Whether two replications can differ at all."""
    return bool(scenario.fleet_study or scenario.doubts) or _has_chance(scenario)


def _has_chance(part: object) -> bool:
    if isinstance(part, Law):
        return not isinstance(part, Fixed)
    if isinstance(part, Amount):
        return part.law is not None
    if getattr(part, "availability", None):
        return True
    if isinstance(part, StartFailure | Rework) and 0 < part.probability < 1:
        return True
    if getattr(part, "finds", ()) and getattr(part, "chance", 1) < 1:
        return True
    if getattr(part, "spread", 0) or getattr(part, "error", 0):
        return True
    if isinstance(part, Section):
        return any(_has_chance(getattr(part, key)) for key in type(part).model_fields)
    inner = part.values() if isinstance(part, dict) else part if isinstance(part, tuple) else ()
    return any(map(_has_chance, inner))
