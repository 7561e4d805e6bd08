"""The studies that choose: a policy, a setting or a plan of outages."""

from collections.abc import Iterator

import polars as pl

from twin.findings import heavy
from twin.presentation.layouts import recommendations
from twin.presentation.layouts.layout import Charts, Layout
from twin.presentation.scenario_words import capitalised, path_in_words
from twin.presentation.tables import (
    choice_tables,
    network_tables,
    summary,
)
from twin.presentation.tables.summary import COST_LABELS, Figures, TextTable, money_title, station_tables
from twin.presentation.wording import (
    UNDEFINED,
    amount,
    as_change,
    doubt_range,
    in_mm3,
    number,
)
from twin.results.objectives import OBJECTIVES
from twin.results.result import Result
from twin.results.totals import COST_PARTS

_MOST_SETTINGS = 30


def _compare_tables(result: Result) -> Iterator[TextTable]:
    yield from choice_tables.choice(result)
    policies = [Figures(result, name) for name in result["ranking"]["policy"]]
    scenario = policies[0].scenario
    baseline = result.info["baseline"]
    within = " over the horizon" if "long_run" in result.tables else ""
    columns = {
        (scenario.headline or "", "availability"): "Availability",
        (scenario.headline or "", "lost_output"): "Lost, h a year",
        (scenario.headline or "", "outage_frequency"): "Outages a year",
    }
    if scenario.carriers:
        columns = dict(list(columns.items())[:1]) | {
            (net, "unserved"): network_tables.unserved_label(scenario, net, net) for net in scenario.carriers
        }
        columns |= {
            (name, "shortage_hours"): f"{name} short, h a year" for name in sorted(scenario.pipelines)
        }
    columns |= {("fleet", "npv"): "Present cost", ("fleet", "repairs"): "Repairs"}
    if scenario.storage:
        columns.pop((scenario.headline or "", "outage_frequency"), None)
        columns[min(scenario.storage), "filled"] = "Store filled"
    if any(figures.mean("total", "cost_rate") for figures in policies):
        columns = {("total", "cost_rate"): money_title("Cost a year", scenario)} | columns
    columns = {key: label for key, label in columns.items() if policies[0].get(*key)}
    rows = [[str(figures.policy), *(figures.cell(*key) for key in columns)] for figures in policies]
    yield TextTable(f"Policies{within}, best first", ["Policy", *columns.values()], rows)

    def change(figures: Figures, subject: str, metric: str) -> str:
        row = figures.get(subject, f"{metric}_change")
        return as_change(in_mm3(row)) if row else UNDEFINED

    rows = [[str(f.policy), *(change(f, *key) for key in columns)] for f in policies if f.policy != baseline]
    yield TextTable(
        f"Change from {baseline}, on the same random numbers", ["Policy", *columns.values()], rows
    )

    parts = [
        part for part in COST_PARTS if any(figures.mean("total", f"{part}_cost") for figures in policies)
    ]
    costs = {f"{part}_cost": COST_LABELS[part] for part in parts}
    if parts and scenario.discount:
        costs["npv"] = "NPV, in all"
    rows = [
        [str(f.policy), *(amount(f.rows["total", metric]) for metric in costs)] for f in policies if costs
    ]
    yield TextTable(money_title("Cost a year by cause", scenario), ["Policy", *costs.values()], rows)


def _compare_charts(result: Result) -> Charts:
    from twin.presentation.charts import policy_charts

    assert result.scenario
    metrics = result.metrics
    baseline = result.info["baseline"]
    system = result.scenario.under(baseline).headline
    if "chance_best" in metrics["metric"] and not heavy(result.findings):
        yield policy_charts.chances(metrics)
    if summary.is_priced(result):
        yield policy_charts.paired_changes(metrics, "total", "cost_rate", "Cost", baseline)
    if system:
        yield policy_charts.paired_changes(metrics, system, "production_availability", "Output", baseline)
    for name in sorted(result.scenario.under(baseline).pipelines):
        yield policy_charts.paired_changes(metrics, name, "unserved", "Gas not delivered", baseline)
    if summary.is_priced(result):
        if system:
            yield policy_charts.cost_against_availability(metrics, system)
        yield policy_charts.cost_by_cause(metrics)


def _schedule_tables(result: Result) -> Iterator[TextTable]:
    plan = result["plan"]
    words = {"job": "Job", "unit": "Unit", "crew": "Crew", "description": "Description", "status": "Status"}
    words = {key: label for key, label in words.items() if plan[key].count()}
    columns = words | {"start": "Begins", "end": "Ends about", "due": "Due"}
    rows = [[" ".join((row[key] or "").split()) for key in columns] for row in plan.to_dicts()]
    yield TextTable("The plan", list(columns.values()), rows, words=len(words))
    yield from _compare_tables(result)


def _schedule_charts(result: Result) -> Charts:
    from twin.presentation.charts import schedule_charts

    assert result.scenario
    barred = result.scenario.under().barred
    yield schedule_charts.gantt(result["plan"], result["weeks"], barred, result.info["weeks_subject"])


def _optimise_tables(result: Result) -> Iterator[TextTable]:
    info = result.info
    curve = result["curve"]
    title = "Settings tried"
    if curve.height > _MOST_SETTINGS:
        title += f" (the {_MOST_SETTINGS} of {curve.height} nearest the best; twin report exports all)"
        curve = curve.filter(curve["gap"].abs().rank("ordinal") <= _MOST_SETTINGS)
    unit = info["objective_unit"]
    best = curve.sort(pl.col("gap").abs(), nulls_last=True)["mean"][0]
    required = curve.columns[curve.columns.index("replications") + 1 : curve.columns.index("feasible")]
    rows = []
    has_doubt = bool("gap_doubt_low" in curve.columns and curve["gap_doubt_low"].count())
    for row in curve.to_dicts():
        gap = {"unit": unit, "mean": row["gap"], "low": row["gap_low"], "high": row["gap_high"]}
        remark = (
            "best" if row["best"] else "as good" if row["as_good"] else "" if row["feasible"] else "ruled out"
        )
        # Settings had different numbers of runs, so their own means would not rank as their gaps do.
        level = None if row["gap"] is None or best is None else best + row["gap"]
        figures = [amount({"unit": unit, "mean": level}, digits=5), as_change(gap)]
        if has_doubt:
            figures.append(
                doubt_range(
                    gap | {f"doubt_{end}": row[f"gap_doubt_{end}"] for end in ("low", "high")}, sign="+"
                ).replace("exact", UNDEFINED)
            )
        figures += [number(row[column], digits=5) for column in required]
        rows.append([row["setting"], remark, *figures, f"{row['replications']:,}"])
    assert result.scenario
    varied = ", ".join(path_in_words(result.scenario, path).removeprefix("the ") for path in info["varied"])
    yield TextTable(
        title,
        [
            capitalised(varied),
            "",
            info["objective"].capitalize(),
            "From the best",
            *(["Its 90% range"] if has_doubt else []),
            *required,
            "Replications",
        ],
        rows,
        2,
    )
    if info["best"]:
        yield next(station_tables(Figures(result)))


def _optimise_charts(result: Result) -> Charts:
    from twin.presentation.charts import policy_charts

    label = OBJECTIVES[result.info["objective"]].label
    for path in result.info["varied"]:
        path_unit = result.figure(path, "optimum")["unit"]
        yield policy_charts.search_curve(
            result["curve"], path, path_unit, label, result.info["objective_unit"]
        )


def _sensitivity_charts(result: Result) -> Charts:
    from twin.presentation.charts import policy_charts

    info = result.info
    inputs = result["inputs"]
    label = OBJECTIVES[info["objective"]].label
    yield policy_charts.tornado(inputs, info["objective_mean"], label, info["objective_unit"])
    yield policy_charts.shares_of_doubt(inputs, "doubt_share", f"Shares of the doubt in the {label.lower()}")
    if "choice_share" in result.metrics["metric"]:
        yield policy_charts.shares_of_doubt(inputs, "choice_share", "Shares of the doubt in the choice")


LAYOUTS = {
    "compare": Layout(
        "Choice of a maintenance policy",
        _compare_tables,
        _compare_charts,
        is_decision=True,
        recommendation=recommendations.best_policy,
        key_figures=recommendations.saving_and_chance,
        names_its_policy=False,
    ),
    "schedule": Layout(
        "Outage plan",
        _schedule_tables,
        _schedule_charts,
        is_decision=True,
        names_its_policy=False,
        describes_plant=False,
    ),
    "optimise": Layout(
        "Search for the best setting",
        _optimise_tables,
        _optimise_charts,
        is_decision=True,
        recommendation=recommendations.best_setting,
    ),
    "sensitivity": Layout(
        "Sensitivity to the inputs",
        choice_tables.inputs,
        _sensitivity_charts,
        legend=lambda result: summary.DOUBT_LEGEND,
        is_decision=True,
        recommendation=recommendations.policy_under_doubt,
    ),
}
