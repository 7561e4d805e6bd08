"""The tables that present fits, forecasts and backtests."""

from collections.abc import Iterator
from datetime import timedelta
from typing import Any

import polars as pl

from twin.presentation.tables.index_tables import by_year
from twin.presentation.tables.summary import Figures, TextTable, money_title
from twin.presentation.wording import UNDEFINED, Row, amount, in_mm3, in_total, interval, number, with_margin
from twin.results.indices import INDICES
from twin.results.result import Result
from twin.scenario.values.quantities import YEAR

_MOST = 24
_HOURS = {
    "running_hours": "Running",
    "standby_hours": "Standby",
    "forced_outage_hours": "Forced outage",
    "planned_outage_hours": "Planned outage",
    "unknown_hours": "Unknown",
    "derated_hours": "Derated",
    "start_count": "Starts",
    "stops": "Stops",
}


def fit(result: Result) -> Iterator[TextTable]:
    rows = {(row["subject"], row["metric"]): row for row in result.metrics.to_dicts()}
    subjects = list(dict.fromkeys(subject for subject, _ in rows))[:_MOST]

    def cell(subject: str, metric: str) -> str:
        if not (row := rows.get((subject, metric))):
            return UNDEFINED
        return amount(row) + (f" ({interval(row)})" if row["low"] != row["high"] else "")

    def text_table(title: str, columns: dict[str, str]) -> TextTable:
        columns = {
            metric: label for metric, label in columns.items() if any((s, metric) in rows for s in subjects)
        }
        shown = [subject for subject in subjects if any((subject, metric) in rows for metric in columns)]
        return TextTable(
            title, ["Subject", *columns.values()], [[s, *(cell(s, m) for m in columns)] for s in shown]
        )

    if "check" in result.tables:
        yield _check(result["check"])
    columns = {"failures": "Failures", "failure_rate": "A running year", "mtbf": "MTBF, h", "mttr": "MTTR, h"}
    yield text_table("Rates, with 95% intervals", columns | {"probability": "Of starts"})
    yield text_table(
        "Ageing: a shape above 1 means wear-out",
        {"weibull_shape": "Weibull shape", "weibull_scale": "Scale, h"},
    )
    columns = {"trend_p": "Trend test, p", "power_law_shape": "Power-law shape"}
    yield text_table(
        "Trend, and the age that a repair removes",
        columns | {"kijima1_restores": "Kijima I", "kijima2_restores": "Kijima II"},
    )
    best = []
    for (subject, what), laws in (
        result["laws"]
        .filter(pl.col("subject").is_in(subjects))
        .group_by("subject", "of", maintain_order=True)
    ):
        first, *others = laws.to_dicts()
        rivals = ", ".join(
            f"{row['law']} +{row['delta_aicc']:.1f}" for row in others[:2] if row["delta_aicc"] is not None
        )
        judged = "poor" if first["poor"] else "untested" if first["fit_p"] is None else "fair"
        best.append([str(subject), str(what), first["law"], first["parameters"], judged, rivals])
    yield TextTable(
        "The best distributions by AICc",
        ["Subject", "Of", "Distribution", "Parameters", "Fit", "Next best"],
        best,
        words=6,
    )
    if "units" in result.tables:
        yield from _units(
            result["units"], {metric: row["mean"] for (s, metric), row in rows.items() if s == "all"}
        )
        yield from by_year(result["indices"])


def _check(check: pl.DataFrame) -> TextTable:
    rows = [
        [
            row["subject"],
            row["metric"].replace("_", " "),
            *(number(row[column], digits=3) for column in ("logged", "simulated")),
            f"{number(row['low'], digits=3)} to {number(row['high'], digits=3)}",
            "" if row["agrees"] else "differs",
        ]
        for row in check.head(_MOST).to_dicts()
    ]
    headings = ["Equipment", "", "In the log", "Simulated", "Range allowed", ""]
    return TextTable("The fitted scenario against the log", headings, rows, words=2)


def _units(units: pl.DataFrame, of_all: Row) -> Iterator[TextTable]:
    shown = [*units.head(_MOST).to_dicts(), *[{"unit": "all", "state": "", **of_all}] * (units.height > 1)]
    part = f" ({_MOST} of {units.height:,}; twin report exports all)" * (units.height > _MOST)
    amounts = {name: (label, "count") for name, label in _HOURS.items()}
    indices = {name: (index.label, index.unit) for name, index in INDICES.items()}
    for title, words, columns in (("Hours", {"state": "At the end"}, amounts), ("Indices", {}, indices)):
        columns = {
            name: column for name, column in columns.items() if name in units.columns and units[name].count()
        }
        rows = [
            [
                row["unit"],
                *(row[key] for key in words),
                *(amount({"unit": unit, "mean": row[name]}, digits=3) for name, (_, unit) in columns.items()),
            ]
            for row in shown
            if columns
        ]
        headings = ["Unit", *words.values(), *(label for label, _ in columns.values())]
        yield TextTable(f"{title} by unit{part}", headings, rows, words=1 + len(words))


def _due_on(result: Result, row: dict[str, Any]) -> str:
    words = _due(result, row["task"], row["due_in"])
    return f"about {row['due_on']} ({words})" if row.get("due_on") and words.startswith("in ") else words


def forecast(result: Result) -> Iterator[TextTable]:
    figures = Figures(result)
    plant, system = figures.scenario, figures.scenario.headline
    wanted = {
        "Chance of getting through": figures.get(system, "reliability"),
        "Time at full output": figures.get(system, "availability"),
        "Lost output, full hours": figures.get(system, "lost_output"),
        "Outages": figures.get(system, "outage_frequency"),
        money_title("Cost", plant): figures.get("total", "cost_rate")
        if figures.mean("total", "cost_rate")
        else None,
    }
    for name, carrier in plant.carriers.items():
        wanted[f"Chance of no shortage in {name}"] = figures.get(name, "no_shortage")
        wanted[f"Hours of shortage in {name}"] = figures.get(name, "shortage_hours")
        if lost := figures.get(name, "unserved"):
            wanted[f"Unserved in {name}, {'Mm³' if carrier == 'gas' else 'MWh'}"] = in_mm3(lost)
    totals = {label: in_total(row, plant.horizon / YEAR) for label, row in wanted.items() if row}
    rows = [
        [label, with_margin(row), UNDEFINED if row["unit"] == "probability" else interval(row, "p10", "p90")]
        for label, row in totals.items()
    ]
    yield TextTable("In the period", ["", "Expected", "P10 to P90"], rows)
    rows = [
        [
            row["unit"],
            ": ".join(filter(None, [row["status"], row["cause"]])),
            number(row["running_hours"]),
            with_margin(row | {"mean": row["chance_of_failure"], "unit": "probability"}),
        ]
        for row in result["units"].head(12).to_dicts()
    ]
    yield TextTable("Units most at risk", ["Unit", "Now", "Hours run", "Chance of a failure"], rows, words=2)
    rows = [
        [row["unit"], row["task"], number(row["hours_since"]), _due_on(result, row), f"{row['chance']:.0%}"]
        for row in result["tasks"].head(_MOST).to_dicts()
    ]
    yield TextTable(
        "Tasks falling due",
        ["Unit", "Task", "Hours run since", "Due", "Chance that it begins"],
        rows,
        words=2,
    )


def backtest(result: Result) -> Iterator[TextTable]:
    if "p50" in result["deviations"].columns:  # older run folders lack it
        yield _whole_period(result)
    for _, months in result["backtest"].group_by("metric", maintain_order=True):
        shown = [
            in_mm3(row | {"deviation_percent": str(_percent(row["deviation_percent"]))})
            for row in months.to_dicts()
        ]
        rows = [
            [
                row["month"],
                *(number(row[key], digits=3) for key in ("actual", "forecast")),
                interval(row, "p10", "p90"),
                row["deviation_percent"],
                "" if row["inside"] else "outside",
            ]
            for row in shown
        ]
        title = _backtest_title(shown[0])
        yield TextTable(title, ["Month", "Actual", "Forecast", "P10 to P90", "Deviation", ""], rows)


def _whole_period(result: Result) -> TextTable:
    rows = []
    for row in result["deviations"].to_dicts():
        shown = in_mm3(row)
        rows.append(
            [
                _backtest_title(shown),
                *(number(shown[key], digits=3) for key in ("actual", "forecast", "p50")),
                interval(shown, "p10", "p90"),
                _percent(row["deviation_percent"]),
                "" if row["inside"] else "outside",
            ]
        )
    return TextTable(
        "The whole period", ["", "Actual", "Forecast", "P50", "P10 to P90", "Deviation", ""], rows
    )


def _backtest_title(row: Row) -> str:
    return f"{row['metric'].replace('_', ' ').capitalize()}, {row['unit']}"


def _percent(value: float | None) -> str:
    return UNDEFINED if value is None else f"{value:+.1f} %"


def _due(result: Result, task: str, hours: float | None) -> str:
    if hours is None or not (plant := result.scenario):
        return UNDEFINED
    if hours <= 0:
        return "now"
    if plant.tasks[task].clock == "calendar":
        return f"on {plant.start + timedelta(hours=hours):%Y-%m-%d}"
    return f"in {number(hours)} running hours"
