"""Every metric of a fleet, in terms of the totals."""

from math import ceil

from twin.results.metric import Metric, Sum, added
from twin.scenario.model import Scenario
from twin.scenario.planning.fleet import FLEET
from twin.scenario.values.quantities import YEAR

COUNTS = ("repairs", "planned_repairs", "emergency_repairs", "bought", "retired")
COSTS = {"purchase": 1, "resale": -1, "planned": 1, "emergency": 1, "operating": 1}


def planning_years(scenario: Scenario) -> dict[str, tuple[float, float]]:
    years = range(ceil(scenario.horizon / YEAR - 1e-9))
    return {f"year-{year + 1}": (year * YEAR, min((year + 1) * YEAR, scenario.horizon)) for year in years}


def fleet_metrics(scenario: Scenario) -> list[Metric]:
    years = list(planning_years(scenario))
    money = scenario.currency or "money"
    npv: Sum = {(FLEET, name): sign for name, sign in COSTS.items()}
    served = added([(FLEET, "unit_years")])
    discounted = added([(FLEET, "discounted_unit_years")])
    metrics = [
        Metric(FLEET, "npv", money, npv, 1.0, "signed"),
        Metric(FLEET, "supply_rate", "1/yr", {(FLEET, "supply_rate"): 1}, 1.0, varies=False),
    ]
    for subject, span in ((FLEET, years), *((year, [year]) for year in years)):
        metrics += [
            Metric(subject, name, "count", added((year, name) for year in span), 1.0, "count")
            for name in COUNTS
        ]
        metrics.append(Metric(subject, "units_at_end", "count", {(span[-1], "units"): 1}, 1.0))
        metrics += [
            Metric(
                subject, f"{name}_cost", money, added(((year, name) for year in span), sign), 1.0, "signed"
            )
            for name, sign in COSTS.items()
        ]
    metrics += [
        Metric(FLEET, f"{name}_npv", money, {(FLEET, name): sign}, 1.0, "signed")
        for name, sign in COSTS.items()
    ]
    return [
        *metrics,
        Metric(FLEET, "unit_years", "unit-yr", served, 1.0),
        Metric(FLEET, "discounted_unit_years", "unit-yr", discounted, 1.0),
        Metric(FLEET, "mean_units", "count", served, scenario.horizon / YEAR),
        Metric(FLEET, "cost_per_unit_year", f"{money}/unit-yr", npv, discounted, "signed"),
    ]
