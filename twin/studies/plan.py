"""The planning studies, and the plants that they lead to."""

from collections.abc import Mapping
from dataclasses import replace

from twin.results.result import Result
from twin.scenario.errors import InputError
from twin.scenario.model import Scenario
from twin.scenario.reader import Overrides, Source, build, load


def _study(scenario: Scenario, feeds: Mapping[str, str] | None) -> Scenario:
    if not (scenario.supply_study or scenario.fleet_study):
        raise InputError(
            f"{scenario.document.name} has no 'supply_study' or 'fleet_study'; "
            "see the bundled supply-design and fleet-overhaul"
        )
    if feeds and not scenario.supply_study:
        raise InputError("feeds go with a power supply study")
    return scenario


def plan(
    scenario: Source,
    *,
    feeds: Mapping[str, str] | None = None,
    policy: str | None = None,
    set: Overrides = None,
) -> Result:
    """The power supply study (tables `pairs`, `feeds`, `refused`, `existing_lines`), or the fleet study
    (`options`, `planning_years`). `feeds` fixes some stations' pairs, as {"west": "p5+generator"}."""
    from twin.studies.fleet_plan import FleetPlan
    from twin.studies.supply_plan import SupplyPlan

    study = _study(load(scenario, set=set).under(policy), feeds)
    return SupplyPlan(study).result(feeds or {}) if study.supply_study else FleetPlan(study).result()


def planned(
    scenario: Source,
    *,
    feeds: Mapping[str, str] | None = None,
    policy: str | None = None,
    set: Overrides = None,
) -> Scenario:
    """What `plan` chooses, as a scenario to run, validate or compare."""
    from twin.studies.fleet_plan import FleetPlan
    from twin.studies.supply_plan import SupplyPlan

    study = _study(load(scenario, set=set).under(policy), feeds)
    if study.supply_study:
        return SupplyPlan(study).as_plant(feeds or {})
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
