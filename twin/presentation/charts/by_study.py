"""The charts that present each kind of result."""

from collections.abc import Callable, Iterator

import plotly.graph_objects as go
import polars as pl

from twin.findings import heavy
from twin.presentation.charts import (
    advice_charts,
    network_charts,
    period_charts,
    plan_charts,
    plant_charts,
    policy_charts,
    record_charts,
    schedule_charts,
    validation_charts,
)
from twin.results.objectives import OBJECTIVES
from twin.results.pipeline_metrics import station_subjects
from twin.results.result import Result
from twin.scenario.model import Scenario
from twin.scenario.network import wiring
from twin.scenario.station.causes import cause_subjects


def charts(result: Result) -> list[go.Figure]:
    return list(_BY_COMMAND[result.command](result)) if result.command in _BY_COMMAND else []


def _is_priced(result: Result) -> bool:
    return bool(result.metrics.filter(subject="total", metric="cost_rate")["mean"].sum())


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
    if _is_priced(result):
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


def _compare(result: Result) -> Iterator[go.Figure]:
    assert result.scenario
    metrics, baseline = result.metrics, result.info["baseline"]
    if "cost_curve" in result.tables:
        yield from advice_charts.of_advice(result)
        return
    system = result.scenario.under(baseline).headline
    if "chance_best" in metrics["metric"] and not heavy(result.findings):
        yield policy_charts.chances(metrics)
    if _is_priced(result):
        yield policy_charts.paired_changes(metrics, "total", "cost_rate", "Cost", baseline)
    if system:
        yield policy_charts.paired_changes(metrics, system, "production_availability", "Output", baseline)
    for name in sorted(result.scenario.under(baseline).pipelines):
        yield policy_charts.paired_changes(metrics, name, "unserved", "Gas not delivered", baseline)
    if _is_priced(result):
        if system:
            yield policy_charts.cost_against_availability(metrics, system)
        yield policy_charts.cost_by_cause(metrics)


def _schedule(result: Result) -> Iterator[go.Figure]:
    assert result.scenario
    barred = result.scenario.under().barred
    yield schedule_charts.gantt(result["plan"], result["weeks"], barred, result.info["weeks_subject"])


def _optimise(result: Result) -> Iterator[go.Figure]:
    label = OBJECTIVES[result.info["objective"]].label
    for path in result.info["varied"]:
        path_unit = result.figure(path, "optimum")["unit"]
        yield policy_charts.search_curve(
            result["curve"], path, path_unit, label, result.info["objective_unit"]
        )


def _sensitivity(result: Result) -> Iterator[go.Figure]:
    info, inputs = result.info, result["inputs"]
    label = OBJECTIVES[info["objective"]].label
    yield policy_charts.tornado(inputs, info["objective_mean"], label, info["objective_unit"])
    yield policy_charts.shares_of_doubt(inputs, "doubt_share", f"Shares of the doubt in the {label.lower()}")
    if "choice_share" in result.metrics["metric"]:
        yield policy_charts.shares_of_doubt(inputs, "choice_share", "Shares of the doubt in the choice")


def _validate(result: Result) -> Iterator[go.Figure]:
    assert result.scenario
    checks, scenario = result["checks"], result.scenario
    if checks["z"].count():
        yield validation_charts.z_scores(checks)
    judged = checks.filter(metric="availability").drop_nulls("z")
    judged = judged.sort(pl.col("subject").is_in(list(scenario.structure.parent)), maintain_order=True)
    if block := next(iter(judged["subject"]), scenario.headline):
        values = result["replications"].filter(subject=block, metric="availability")["value"]
        yield validation_charts.convergence(values, next(iter(judged["formula"]), None), block)
    states = result.metrics.filter(pl.col("metric").str.starts_with("units_out_"))
    solved = checks.filter(metric="units_out_0")["subject"]
    shown = sorted(solved, key=lambda name: -len(scenario.structure.members[name]))[:1]
    for block in dict.fromkeys([*states["subject"][:1], *shown]):
        yield validation_charts.state_shares(
            states.filter(subject=block), checks.filter(subject=block), block
        )


def _fit(result: Result) -> Iterator[go.Figure]:
    fitted = result["laws"].filter(pl.col("law") != "fixed", pl.col("events") >= 5)
    plotted = fitted.select("subject", "of").unique(maintain_order=True)
    if result.metrics["subject"].n_unique() > 1:
        plotted = plotted.sort(~pl.col("subject").str.contains(".", literal=True), maintain_order=True)
    for subject, what in plotted.head(12).rows():
        yield record_charts.probability_plot(result["points"], subject, what)


def _supply(result: Result) -> Iterator[go.Figure]:
    assert result.scenario
    assert result.scenario.supply_study
    yield plan_charts.supply_map(result.scenario.supply_study, result["pairs"])
    yield plan_charts.cost_against_reliability(result["pairs"], result.scenario.currency or "money")


def _fleet(result: Result) -> Iterator[go.Figure]:
    if result["options"].height > 1:
        yield plan_charts.cost_surface(result["options"])
    yield plan_charts.repairs_by_year(result.metrics, result.tables.get("simulated"))


def _couplings(result: Result) -> Iterator[go.Figure]:
    assert result.scenario
    for grid in sorted({burner.network for burner in wiring.burners(result.scenario)}):
        yield network_charts.couplings(result.metrics, grid)


_BY_COMMAND: dict[str, Callable[[Result], Iterator[go.Figure]]] = {
    "run": plant_gallery,
    "compare": _compare,
    "schedule": _schedule,
    "optimise": _optimise,
    "sensitivity": _sensitivity,
    "validate": _validate,
    "fit": _fit,
    "couplings": _couplings,
    "supply": _supply,
    "fleet": _fleet,
    "forecast": lambda result: iter([record_charts.units_at_risk(result["units"])]),
    "backtest": lambda result: (
        record_charts.actual_against_forecast(result["backtest"], metric)
        for metric in result["deviations"]["metric"]
    ),
    "schemes": lambda result: iter([validation_charts.schemes(result["schemes"])]),
}
