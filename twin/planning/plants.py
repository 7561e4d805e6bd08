"""The plant to simulate: a scenario's own, or the one that its planning study chooses."""

from collections.abc import Mapping
from dataclasses import replace

from twin.errors import InputError
from twin.scenario.loading.reader import Overrides, Source, build, load
from twin.scenario.model import Scenario


def with_study(scenario: Scenario, feeds: Mapping[str, str] | None) -> Scenario:
    if not (scenario.supply_study or scenario.fleet_study):
        raise InputError(
            f"{scenario.document.name} has no 'supply_study' or 'fleet_study'; "
            "see the bundled supply-design and fleet-overhaul"
        )
    if feeds and not scenario.supply_study:
        raise InputError("feeds go with a power supply study")
    return scenario


def planned(
    scenario: Source,
    *,
    feeds: Mapping[str, str] | None = None,
    policy: str | None = None,
    set: Overrides = None,
) -> Scenario:
    """What `plan` chooses, as a scenario to run, validate or compare."""
    study = with_study(load(scenario, set=set).under(policy), feeds)
    # Each study loads its own solvers, which take long to import.
    if study.supply_study:
        from twin.planning.supply_plan import SupplyPlan

        return SupplyPlan(study).as_plant(feeds or {})
    from twin.planning.fleet_plan import FleetPlan

    search = FleetPlan(study)
    notes = (f"The plan is the cheapest by formula: {search.in_words()}.",) * (search.options.height > 1)
    return build(replace(search.as_plant().document, notes=notes))


def opened(scenario: Source, set: Overrides) -> Scenario:
    """With the policies that a simulation can choose among."""
    whole = load(scenario, set=set)
    return planned(whole) if whole.supply_study else whole


def plant_under(whole: Scenario, policy: str | None) -> Scenario:
    plant = whole.under(policy)
    return planned(plant).under() if plant.fleet_study else plant
