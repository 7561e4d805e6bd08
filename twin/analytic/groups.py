"""Which units depend on each other."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from scipy.cluster.hierarchy import DisjointSet

from twin.analytic.demands import pauses
from twin.model.resolved import unit_of
from twin.scenario.model import Scenario
from twin.scenario.station.work import Work


@dataclass(frozen=True)
class Group:
    units: tuple[str, ...]
    blocks: tuple[str, ...]
    """The blocks that call or stop any of the units, and all inside them, in the order of review."""


def work_of(scenario: Scenario, unit: str) -> list[Work]:
    return [
        *unit_of(scenario, unit).equipment.repairs,
        *scenario.tasks_of.get(unit, {}).values(),
    ]


def users(scenario: Scenario, resource: str) -> dict[str, list[str]]:
    """The units that call on each "crew" or "spare"."""
    found: dict[str, list[str]] = {}
    for unit in scenario.equipment_of:
        for name in {getattr(work, resource) for work in work_of(scenario, unit)} - {None}:
            found.setdefault(name, []).append(unit)
    return found


def groups(scenario: Scenario, *, through_power: bool = True) -> list[Group]:
    """Split the units into groups that are independent of each other.

    Without `through_power`, a power supply is kept apart from what it feeds, which never acts back on it.
    """
    structure = scenario.structure
    ruling = {
        inner
        for name, block in scenario.blocks.items()
        if block.keeps_reserves
        or block.interlock
        or block.powered_by
        or pauses(block.demand)
        or scenario.seasons
        for root in (name, *([block.powered_by] if block.powered_by and through_power else ()))
        for inner in structure.within(root)
        if inner in scenario.blocks
    }
    sets = DisjointSet([*scenario.equipment_of, *sorted(ruling)])
    for first, *others in _ties(scenario, ruling, through_power):
        for other in others:
            sets.merge(first, other)
    units: dict[str, list[str]] = {}
    blocks: dict[str, list[str]] = {}
    for unit in scenario.equipment_of:
        units.setdefault(sets[unit], []).append(unit)
    for name in structure.order:
        if name in ruling:
            blocks.setdefault(sets[name], []).append(name)
    return [Group(tuple(names), tuple(blocks.get(root, ()))) for root, names in units.items()]


def _ties(scenario: Scenario, ruling: set[str], through_power: bool) -> Iterator[Iterable[str]]:
    """Sets of units and blocks that depend on each other."""
    if scenario.seasons:
        yield scenario.equipment_of  # all follow the same calendar
    for name in ruling:
        yield name, *scenario.structure.members[name]
        if through_power and (supply := scenario.blocks[name].powered_by):
            yield name, supply
    for crew, units in users(scenario, "crew").items():
        if scenario.crews[crew].size < len(units):
            yield units
    yield from users(scenario, "spare").values()
    for cause in scenario.common_causes.values():
        yield scenario.units_in(cause.units)
