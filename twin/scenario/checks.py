"""Checks that look at several entries of a scenario together."""

from collections.abc import Iterator, Mapping
from graphlib import CycleError
from typing import Any

from twin import limits
from twin.errors import KeyPath, nearest
from twin.scenario.model import Scenario
from twin.scenario.station.equipment import START_FAILURE, STARTING
from twin.scenario.station.structure import Structure
from twin.scenario.workload import event_sources

Faults = Iterator[tuple[KeyPath, str]]
_KEPT = "this name already stands for a unit's starts or for a common cause; choose another"


def form_faults(data: Mapping[str, Any]) -> Faults:
    """A file holds a plant, or one planning study."""

    def is_absent(key: str) -> bool:
        # A mistyped key has its own message.
        return not data.get(key) and not any(
            nearest(str(other), [key]) for other in data if other not in Scenario.model_fields
        )

    studies = [key for key in ("supply_study", "fleet_study") if key in data]
    plant = [key for key in ("equipment", "networks", "pipelines") if data.get(key)]
    if studies and (others := [*studies[1:], *plant, *({"warmup", "state", "seasons"} & data.keys())]):
        yield (others[0],), f"cannot stand beside {studies[0]!r}; give the study a file of its own"
    if (
        all(map(is_absent, ("equipment", "networks", "pipelines", "supply_study", "fleet_study")))
        and not studies
    ):
        yield ("equipment",), "is empty" if "equipment" in data else "is missing"
    if is_absent("horizon") and not {"horizon", "supply_study"} & data.keys():
        yield ("horizon",), "is missing"


def structure_faults(structure: Structure) -> Faults:
    """Needs only the blocks that were read, so it can run beside other errors."""
    faults = list(_membership(structure)) or list(_nesting(structure))
    yield from faults
    for name, block in structure.blocks.items():
        if block.need > (size := len(structure.members[name])):
            yield (
                ("blocks", name, "need"),
                f"is {block.need}, but the block has only {size} member{'s' * (size != 1)}",
            )
    if not faults:
        try:
            structure.order  # noqa: B018
        except CycleError as error:
            loop = error.args[1]
            culprit = next(name for name in loop if structure.blocks[name].powered_by)
            yield ("blocks", culprit, "powered_by"), "power would depend on itself: " + " → ".join(loop)


def _membership(structure: Structure) -> Faults:
    home: dict[str, str] = {}
    for name, members in structure.members.items():
        taken = None
        for member in members:
            if member in home and not taken:
                taken = f"{member!r} is already a member of {home[member]!r}; each belongs to one block"
            home.setdefault(member, name)
        if taken:
            yield ("blocks", name, "of" if structure.blocks[name].of else "series"), taken


def _nesting(structure: Structure) -> Faults:
    for name in structure.blocks:
        chain = [name]
        while chain[-1] in structure.parent and len(chain) <= limits.NESTING:
            chain.append(structure.parent[chain[-1]])
            if chain[-1] in chain[:-1]:
                yield (
                    ("blocks", chain[-1]),
                    "contains itself: " + " in ".join(chain[chain.index(chain[-1]) :]),
                )
                return
        if len(chain) > limits.NESTING:
            yield ("blocks", name), f"is nested deeper than the limit of {limits.NESTING} blocks"
            return


def plant_faults(scenario: Scenario) -> Faults:
    """Needs the whole scenario, with a sound structure."""
    if not (scenario.system or scenario.carriers) and len(candidates := scenario.structure.outermost) > 1:
        yield ("system",), "is missing; name the headline block: " + ", ".join(candidates[:10])
    for name, equipment in scenario.equipment.items():
        for mode in {*equipment.failures, *equipment.wear} & {
            START_FAILURE,
            STARTING,
            *scenario.common_causes,
        }:
            yield ("equipment", name, "wear" if mode in equipment.wear else "failures", mode), _KEPT
    for name in scenario.common_causes.keys() & {START_FAILURE, STARTING}:
        yield ("common_causes", name), _KEPT
    yield from _rework_names(scenario)
    yield from _shared_subjects(scenario)
    yield from _power_depth(scenario.structure)
    yield from _size(scenario)


def _rework_names(scenario: Scenario) -> Faults:
    for unit, kind in scenario.equipment_of.items():
        spec = scenario.equipment[kind]
        taken = {*spec.failures, *spec.wear, *scenario.tasks_of.get(unit, ()), *scenario.common_causes}
        for name in sorted(taken.intersection(scenario.reworks_of(unit))):
            yield ("equipment", kind), f"{name!r} is the name of a job's rework; rename the other cause"


def _shared_subjects(scenario: Scenario) -> Faults:
    """Results name a cause EQUIPMENT.CAUSE, which a name with a dot could repeat."""
    sections = (
        scenario.equipment,
        scenario.equipment_of,
        scenario.blocks,
        scenario.crews,
        scenario.spares,
        scenario.storage,
        scenario.common_causes,
    )
    taken = {name for section in sections for name in section}
    for kind, spec in sorted(scenario.equipment.items()):
        tasks = {task for unit in scenario.units[kind] for task in scenario.tasks_of.get(unit, ())}
        reworks = {name for unit in scenario.units[kind] for name in scenario.reworks_of(unit)}
        for cause in sorted({*spec.failures, *spec.wear, *tasks, *reworks, START_FAILURE, STARTING}):
            if (subject := f"{kind}.{cause}") in taken:
                yield ("equipment", kind), f"{subject!r} would name two things in the results; rename one"
            taken.add(subject)


def _power_depth(structure: Structure) -> Faults:
    depth = dict.fromkeys(structure.blocks, 1)
    for _ in range(limits.NESTING):
        before = dict(depth)
        for name, block in structure.blocks.items():
            below = (*structure.members[name], block.powered_by or "")
            depth[name] = 1 + max(before.get(other, 0) for other in below)
        if depth == before:
            return
    deepest = max(depth, key=depth.__getitem__)
    yield ("blocks", deepest), f"depends on a chain of more than the limit of {limits.NESTING} blocks"


def _size(scenario: Scenario) -> Faults:
    if scenario.horizon + scenario.warmup > limits.HOURS:
        yield ("horizon",), "with the warm-up, is over the limit of 10,000 yr"
        return
    sources = dict(event_sources(scenario))
    if (events := sum(sources.values())) > limits.EVENTS_PER_REPLICATION:
        message = (
            f"about {events:.2g} events a replication are over the limit of {limits.EVENTS_PER_REPLICATION:,}"
        )
        yield max(sources, key=sources.__getitem__), message + "; check its units, or shorten the horizon"
