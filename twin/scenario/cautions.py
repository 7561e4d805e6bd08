"""What is allowed, but is more often a slip that gives a plausible wrong figure."""

from collections.abc import Iterable, Iterator

from twin.scenario.doubted import inputs_in
from twin.scenario.maintenance.cautions import never_found, never_included, unsaid_in_tasks
from twin.scenario.model import Scenario
from twin.scenario.network import wiring
from twin.scenario.pipeline.cautions import of_pipelines
from twin.scenario.retyped import retyped

_NEARLY_A_YEAR = 52 * 168


def cautions(plants: Iterable[Scenario]) -> list[str]:
    checks = (
        _unmaintained_warmup,
        _wear,
        _idle_members,
        _studies,
        _files,
        _surplus_orders,
        _dropped_doubts,
        _capacities,
        unsaid_in_tasks,
        never_found,
        of_pipelines,
    )
    plants = list(plants)
    notes = (note for plant in plants for check in checks for note in check(plant))
    return list(dict.fromkeys([*notes, *_retyped(plants), *never_included(plants)]))


def part_year(plant: Scenario) -> list[str]:
    """No slip, but a winter month scaled up to a year is easily taken for a year."""
    if plant.state or plant.horizon >= _NEARLY_A_YEAR:
        return []
    amounts = [amount for _, amount in wiring.amounts(plant)]
    amounts += [delivery.demand for line in plant.pipelines.values() for delivery in line.deliveries.values()]
    cycles = (len(amount.values) * (amount.step or 0) for amount in amounts if not amount.law)
    if not (plant.seasons or max(cycles, default=0) > plant.horizon):
        return []
    return [
        f"The horizon is only {plant.horizon / 24:g} d from {plant.start:%Y-%m-%d}: "
        "figures a year scale it up, as if the whole year were like it."
    ]


def medians_taken(plant: Scenario, who: str) -> list[str]:
    """`who` is such as "Formulas take"."""
    return [f"{who} each doubted input at its median or best estimate, and no doubt is counted."] * bool(
        plant.doubts
    )


def _dropped_doubts(plant: Scenario) -> Iterator[str]:
    for input in inputs_in(plant.equipment, ("equipment",)):
        if not (isinstance(input.doubt, float) or input.doubt.has_its_doubt):
            yield (
                f"{input.path} has another shape than it was fitted with, so it is taken as exact, "
                "without its doubt."
            )


def _retyped(plants: list[Scenario]) -> Iterator[str]:
    policies: dict[tuple[str, str], list[str]] = {}
    for plant in plants:
        for key in retyped(plant):
            policies.setdefault(key, []).append(plant.policy)
    for (name, part), own in policies.items():
        under = f" under {' and '.join(own)}" if len(own) < len(plants) else ""
        yield f"The {part} of {name} is typed in{under}, not fitted: the records do not vouch for it."


def _unmaintained_warmup(plant: Scenario) -> Iterator[str]:
    for name, task in plant.tasks.items():
        if (
            task.clock == "calendar"
            and task.every
            and not plant.tasks_in_warmup
            and task.restores
            and plant.warmup > task.every.expected / 5
        ):
            yield (
                f"Calendar dates count from 'start', so {name!r} is "
                "not done in the warm-up, and units that age "
                "begin the horizon overdue. To judge it fairly, give 'tasks_in_warmup: true'."
            )


def _capacities(plant: Scenario) -> Iterator[str]:
    for kind, equipment in sorted(plant.equipment.items()):
        homes = (plant.blocks.get(plant.structure.parent.get(unit, "")) for unit in plant.units[kind])
        if equipment.capacity and not all(home and home.demand for home in homes):
            yield (
                f"The capacity of {kind}, in any air, has no effect: its block has no 'demand', "
                "so each unit counts as one."
            )
    for name, block in sorted(plant.blocks.items()):
        around = plant.blocks.get(plant.structure.parent.get(name, ""))
        if block.capacity and not (around and around.demand):
            yield f"The capacity of {name} has no effect: it is in no block with a 'demand'."
    stations = [station for line in plant.pipelines.values() for station in line.stations.values()]
    kinds = plant.equipment.values()
    if plant.air_temperature and not (
        any(own.warm_air for own in kinds) or any(own.warm_air for own in stations)
    ):
        yield "The air's temperature has no effect: no equipment has 'warm_air'."
    if plant.gas and not (
        any(own.fuel_use or own.vent for own in kinds) or any(own.fuel_use for own in stations)
    ):
        yield "The section 'gas' has no effect: no equipment has 'fuel_use' or 'vent'."
    elif plant.gas and (
        assumed := [key for key in ("co2", "methane") if key not in plant.gas.model_fields_set]
    ):
        figures = " and ".join(f"{1000 * getattr(plant.gas, key):g} kg/m3 for '{key}'" for key in assumed)
        yield f"The gas is assumed to give {figures}."
    if (
        plant.gas
        and plant.gas.price
        and plant.energy_price
        and any(e.wear and e.fuel_use and e.fuel_use.per == "MWh" for e in plant.equipment.values())
    ):
        yield (
            "The energy that wear wastes is paid for twice: at 'energy_price', "
            "and in the fuel at the gas's 'price'."
        )


def _wear(plant: Scenario) -> Iterator[str]:
    for kind, equipment in sorted(plant.equipment.items()):
        if equipment.wear and not plant.energy_price:
            yield "There is no 'energy_price', so the energy that wear wastes costs nothing."
        for name, part in sorted(equipment.wear.items()):
            renewed = all(
                any(task.acts_on(name) and task.restores for task in plant.tasks_of.get(unit, {}).values())
                for unit in plant.units[kind]
            )
            if (
                not (renewed or part.fails_at)
                and (hours := part.hours_to(1.0)) < plant.horizon + plant.warmup
            ):
                yield (
                    f"Under {plant.policy}, nothing renews {kind}.{name} "
                    "and it has no 'fails_at': its loss passes "
                    f"100 % after {hours:,.0f} running hours, and grows on."
                )


def _idle_members(plant: Scenario) -> Iterator[str]:
    for season_name, season in sorted(plant.seasons.items()):
        for name, block in sorted(plant.blocks.items()):
            able = sum(season.need.get(member) != 0 for member in plant.structure.members[name])
            if block.of and able < season.need.get(name, block.need):
                yield (
                    f"In {season_name}, {name} needs more members than "
                    "have a need themselves, so that season "
                    "counts as lost output. Give it a lower need there too."
                )
            moving = {plant.storage[store].by for store in (*season.inject, *season.withdraw)}
            for member in block.series or ():
                if season.need.get(name) != 0 and (season.need.get(member) == 0 or member in moving):
                    yield (
                        f"While {member} has no need, the series {name} "
                        "passes over it, and counts that time as "
                        f"delivered. If {name} stands still then, give it those needs, and any store."
                    )


def _surplus_orders(plant: Scenario) -> Iterator[str]:
    awaited = sum(bool(own.down and own.down.needs_part) for own in plant.unit_states.values())
    for name, given in sorted(plant.state.spares.items()) if plant.state else ():
        if given.arrivals and not (plant.spares[name].stock or awaited):
            yield (
                f"No stock of {name} is kept, so the state's parts on order are not counted: "
                "each job orders its own."
            )


def _files(plant: Scenario) -> Iterator[str]:
    return iter(plant.file_remarks)


def _studies(plant: Scenario) -> Iterator[str]:
    if plant.supply_study and not plant.energy_price:
        yield "There is no 'energy_price' beside 'supply_study', so losses cost nothing in this plan."
    if plant.fleet_study and plant.discount:
        yield "A fleet is discounted by its own 'discount_rate'; 'discount' has no effect here."
