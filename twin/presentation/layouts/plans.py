"""The searches for a power supply and for a fleet's overhauls."""

from twin.presentation.layouts.layout import Charts, Layout
from twin.presentation.tables import (
    plan_tables,
)
from twin.results.result import Result


def _supply_charts(result: Result) -> Charts:
    from twin.presentation.charts import plan_charts

    assert result.scenario
    assert result.scenario.supply_study
    yield plan_charts.supply_map(result.scenario.supply_study, result["pairs"])
    yield plan_charts.cost_against_reliability(result["pairs"], result.scenario.currency or "money")


def _fleet_charts(result: Result) -> Charts:
    from twin.presentation.charts import plan_charts

    if result["options"].height > 1:
        yield plan_charts.cost_surface(result["options"])
    yield plan_charts.repairs_by_year(result.metrics, result.tables.get("simulated"))


LAYOUTS = {
    "supply": Layout("Power supply plan", plan_tables.supply, _supply_charts, describes_plant=False),
    "fleet": Layout("Fleet overhaul plan", plan_tables.fleet, _fleet_charts),
}
