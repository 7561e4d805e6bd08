"""Which feeds should each station have, or which overhaul plan a fleet?"""

from collections.abc import Mapping

from twin.planning.plants import with_study
from twin.results.result import Result
from twin.scenario.loading.reader import Overrides, Source, load


def plan(
    scenario: Source,
    *,
    feeds: Mapping[str, str] | None = None,
    policy: str | None = None,
    set: Overrides = None,
) -> Result:
    """The power supply study (tables `pairs`, `feeds`, `refused`, `existing_lines`), or the fleet study
    (`options`, `planning_years`). `feeds` fixes some stations' pairs, as {"west": "p5+generator"}."""
    from twin.planning.fleet_plan import FleetPlan
    from twin.planning.supply_plan import SupplyPlan

    study = with_study(load(scenario, set=set).under(policy), feeds)
    return SupplyPlan(study).result(feeds or {}) if study.supply_study else FleetPlan(study).result()
