"""The charts of one simulated plant."""

from collections.abc import Iterator

import plotly.graph_objects as go

from twin.presentation.charts import (
    network_charts,
    period_charts,
    plan_charts,
    plant_charts,
    policy_charts,
)
from twin.presentation.tables import summary
from twin.results.pipeline_metrics import station_subjects
from twin.results.result import Result
from twin.scenario.model import Scenario
from twin.scenario.station.causes import cause_subjects


def plant_gallery(result: Result, policy: str | None = None) -> Iterator[go.Figure]:
    assert result.scenario
    scenario = result.scenario.under(policy)
    metrics = result.metrics.filter(policy=scenario.policy)
    for name in sorted(scenario.networks):
        yield from network_charts.of_network(
            scenario, name, metrics, result["unserved_by_month"].filter(policy=scenario.policy)
        )
    for name in sorted(scenario.pipelines):
        lost = result["replications"].filter(policy=scenario.policy, subject=name, metric="unserved")["value"]
        if lost.sum():
            share = "Share of gas not delivered"
            stations, causes = station_subjects(scenario, name), cause_subjects(scenario)
            yield plant_charts.ranked_bars(metrics, stations, "shortfall_share", f"Stations of {name}", share)
            yield plant_charts.ranked_bars(
                metrics, causes, "shortfall_share", "Contributors to gas not delivered", share
            )
    if scenario.fleet_study:
        yield plan_charts.repairs_by_year(None, metrics)
    if system := scenario.headline:
        values = result["replications"].filter(
            policy=scenario.policy, subject=system, metric="production_availability"
        )
        yield plant_charts.spread(
            values["value"], "Output over the whole horizon", "Output delivered, %", "replications"
        )
        share = "Share of lost output"
        yield plant_charts.ranked_bars(
            metrics, cause_subjects(scenario), "criticality", "Contributors to lost output", share
        )
        yield plant_charts.ranked_bars(metrics, scenario.equipment_of, "criticality", "Worst units", share)
    if scenario.crews:
        yield plant_charts.ranked_bars(
            metrics, scenario.crews, "utilisation", "Team load", "Busy share of all hours"
        )
    if summary.is_priced(result):
        yield policy_charts.cost_by_cause(metrics)
    if "months" in result.tables:
        yield from _periods(result, scenario)


def _periods(result: Result, scenario: Scenario) -> Iterator[go.Figure]:
    months = result["months"].filter(policy=scenario.policy)
    if system := scenario.headline:
        yield period_charts.over_time(
            months, system, "availability", "Availability over time", "Availability"
        )
        if "years" in result.tables:
            yearly = result["years"].filter(policy=scenario.policy)["value"]
            yield plant_charts.spread(yearly, "Output of single years", "Output delivered, %", "years")
    for store in sorted(scenario.storage):
        yield period_charts.over_time(months, store, "level", f"Gas in {store} at each month's end", "Level")
        if "fill_dates" in result.tables:
            yield period_charts.fill_dates(result["fill_dates"].filter(subject=store), store)
    for metric, label in (("throughput", "Throughput"), ("energy", "Energy"), ("fuel", "Fuel gas")):
        if metric in months["metric"]:
            yield period_charts.by_month(months, metric, label)
