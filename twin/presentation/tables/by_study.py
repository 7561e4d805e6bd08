"""The tables that present each kind of result."""

from collections.abc import Callable, Iterator

import polars as pl

from twin.presentation.scenario_words import capitalised, path_in_words
from twin.presentation.tables import (
    choice_tables,
    index_tables,
    network_tables,
    pipeline_tables,
    plan_tables,
    record_tables,
)
from twin.presentation.tables.summary import COST_LABELS, Figures, TextTable, money_title, station_tables
from twin.presentation.wording import (
    UNDEFINED,
    Row,
    amount,
    as_change,
    doubt_range,
    duration,
    in_mm3,
    in_total,
    interval,
    number,
    with_margin,
)
from twin.results.result import Result
from twin.results.totals import COST_PARTS

_MOST_CHECKS = 40
_MOST_SETTINGS = 30


def text_tables(result: Result) -> list[TextTable]:
    found = TextTable("Found in the log", ["Pattern"], [[line] for line in result.info.get("found", ())])
    return [text_table for text_table in (found, *_BY_COMMAND[result.command](result)) if text_table.rows]


def _run(result: Result) -> Iterator[TextTable]:
    figures = Figures(result)
    yield from network_tables.of_policy(figures)
    yield from pipeline_tables.of_policy(figures)
    yield from (plan_tables.fleet_figures if figures.scenario.fleet_study else station_tables)(figures)
    yield from index_tables.by_subject(figures)
    if "indices" in result.tables:
        of_equipment = pl.col("subject").is_in(list(figures.scenario.units))
        yield from index_tables.by_year(result["indices"].filter(of_equipment))
    if "fill_dates" in result.tables:
        rows = [
            [*map(str, key), *(_date_by(dates, chance) for chance in (0.1, 0.5, 0.9))]
            for key, dates in result["fill_dates"].group_by("subject", "season", maintain_order=True)
        ]
        headings = ["Store", "Season", "P10", "P50", "P90"]
        yield TextTable("Full by the end of (month-day)", headings, rows, words=2)
    if "months" in result.tables:
        yield _months(result["months"])


def _date_by(dates: pl.DataFrame, chance: float) -> str:
    reached = dates.filter(pl.col("chance") >= chance)["date"]
    return str(reached[0]) if len(reached) else "not full" if dates["chance"].count() else UNDEFINED


def _months(months: pl.DataFrame) -> TextTable:
    labels = {"throughput": "Throughput, Mm³", "energy": "Energy, MWh", "fuel": "Fuel gas, Mm³"}
    if not months["metric"].is_in(list(labels)).any():
        labels = {"production_availability": "Output delivered", "failures": "Failures"}
    shown = months.filter(pl.col("metric").is_in(list(labels)), pl.col("month").rank("dense") <= 12)
    cells: dict[str, dict[str, str]] = {}
    for row in map(in_mm3, shown.to_dicts()):
        spread = f" ({interval(row, 'p10', 'p90')})" if row["p10"] != row["p90"] else ""
        cells.setdefault(row["month"], {})[labels[row["metric"]]] = amount(row) + spread
    headings = list(next(iter(cells.values())))
    rows = [[month, *figures.values()] for month, figures in cells.items()]
    return TextTable("The first months: mean (P10 to P90)", ["Month", *headings], rows)


def _analyse(result: Result) -> Iterator[TextTable]:
    yield from _run(result)
    used = result["methods"].group_by("method", "exact", maintain_order=True).agg("subject")
    rows = [
        [method, "exact" if exact else "approximate", ", ".join(list(dict.fromkeys(subjects))[:20])]
        for method, exact, subjects in used.rows()
    ]
    yield TextTable("Methods", ["Method", "", "For"], rows, words=3)


def _validate(result: Result) -> Iterator[TextTable]:
    judged = result["checks"].drop_nulls("metric").to_dicts()
    shown = [c for place, c in enumerate(judged) if place < _MOST_CHECKS or c["verdict"] == "disagrees"]
    headings = ["Subject", "Metric", "Formula", "Twin", "z", "Verdict"]
    for method in dict.fromkeys(check["method"] for check in shown):
        rows = [check_cells(check) for check in shown if check["method"] == method]
        every = sum(check["method"] == method for check in judged)
        part = f" ({len(rows)} of {every} checks)" if len(rows) < every else ""
        yield TextTable(f"Twin against {method}{part}", headings, rows, words=2)
    if "lines" in result.tables:
        yield from pipeline_tables.checks(result)


def check_cells(check: Row) -> list[str]:
    verdict, se = check["verdict"], check["se"]
    if verdict == "approximation" and check["error"] is not None:
        verdict += f", off by {number(check['error'], se, sign='+')}"
    z = UNDEFINED if check["z"] is None else f"{check['z']:+.1f}"
    return [
        check["subject"],
        check["metric"],
        number(check["formula"], se, 6),
        number(check["twin"], se, 6),
        z,
        verdict,
    ]


def _schemes(result: Result) -> Iterator[TextTable]:
    shown = [
        f"{name}{chain}"
        for name in ("production_availability", "availability")
        for chain in ("", "_published")
    ]
    rows = [
        [str(row["rank"]), row["scheme"], row["type"], *(f"{row[column]:.6f}" for column in shown)]
        for row in result["schemes"].to_dicts()
    ]
    headings = ["Productivity, exact", "published", "Availability, exact", "published"]
    yield TextTable("Best first", ["Rank", "Scheme", "Type", *headings], rows, words=3)


def _compare(result: Result) -> Iterator[TextTable]:
    yield from choice_tables.choice(result)
    policies = [Figures(result, name) for name in result["ranking"]["policy"]]
    scenario, baseline = policies[0].scenario, result.info["baseline"]
    within = " over the horizon" * ("long_run" in result.tables)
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


def _schedule(result: Result) -> Iterator[TextTable]:
    plan = result["plan"]
    words = {"job": "Job", "unit": "Unit", "crew": "Crew", "description": "Description", "status": "Status"}
    words = {key: label for key, label in words.items() if plan[key].count()}
    columns = words | {"start": "Begins", "end": "Ends about", "due": "Due"}
    rows = [[" ".join((row[key] or "").split()) for key in columns] for row in plan.to_dicts()]
    yield TextTable("The plan", list(columns.values()), rows, words=len(words))
    yield from _compare(result)


def _optimise(result: Result) -> Iterator[TextTable]:
    info, curve = result.info, result["curve"]
    title = "Settings tried"
    if curve.height > _MOST_SETTINGS:
        title += f" (the {_MOST_SETTINGS} of {curve.height} nearest the best; twin report exports all)"
        curve = curve.filter(curve["gap"].abs().rank("ordinal") <= _MOST_SETTINGS)
    unit, best = info["objective_unit"], curve.sort(pl.col("gap").abs(), nulls_last=True)["mean"][0]
    required = curve.columns[curve.columns.index("replications") + 1 : curve.columns.index("feasible")]
    rows, has_doubt = [], bool("gap_doubt_low" in curve.columns and curve["gap_doubt_low"].count())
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
            *["Its 90% range"] * has_doubt,
            *required,
            "Replications",
        ],
        rows,
        2,
    )
    if info["best"]:
        yield next(station_tables(Figures(result)))


def _outlook(result: Result) -> Iterator[TextTable]:
    assert result.scenario
    rows = {(row["policy"], row["subject"], row["metric"]): row for row in result.metrics.to_dicts()}
    system, years = result.scenario.headline, result.scenario.horizon / 8760
    wanted = {
        "Chance of no outage": (system, "reliability"),
        "Time at full output": (system, "availability"),
        "Lost output, full hours": (system, "lost_output"),
        money_title("Cost", result.scenario): ("total", "cost_rate"),
    }
    for name, carrier in result.scenario.carriers.items():
        wanted[f"Chance of no shortage in {name}"] = name, "no_shortage"
        wanted[f"Unserved in {name}, {'Mm³' if carrier == 'gas' else 'MWh'}"] = name, "unserved"
    cells = [
        [
            label,
            *(
                with_margin(in_mm3(in_total(rows[side, subject, metric], years)))
                for side in ("without", "with")
            ),
            as_change(in_mm3(in_total(rows["with", subject, f"{metric}_change"], years))),
        ]
        for label, (subject, metric) in wanted.items()
        if subject and (subject != "total" or rows["with", subject, metric]["mean"])
    ]
    title = (
        f"The next {duration(result.scenario.horizon)} after {result.info['action']}, "
        f"{result.info['replications']:,} simulated futures"
    )
    yield TextTable(title, ["", "Without the action", "With it", "Change"], cells)


_BY_COMMAND: dict[str, Callable[[Result], Iterator[TextTable]]] = {
    "run": _run,
    "analyse": _analyse,
    "validate": _validate,
    "schemes": _schemes,
    "compare": _compare,
    "schedule": _schedule,
    "optimise": _optimise,
    "sensitivity": choice_tables.inputs,
    "outlook": _outlook,
    "couplings": network_tables.couplings,
    "supply": plan_tables.supply,
    "fleet": plan_tables.fleet,
    "fit": record_tables.fit,
    "forecast": record_tables.forecast,
    "backtest": record_tables.backtest,
}
