"""What a plant delivers and costs: by simulation, by formula, and after an action."""

from collections.abc import Iterator

import polars as pl

from twin.presentation.layouts.layout import Charts, Layout
from twin.presentation.tables import (
    index_tables,
    network_tables,
    pipeline_tables,
    plan_tables,
    summary,
)
from twin.presentation.tables.summary import Figures, TextTable, money_title, station_tables
from twin.presentation.wording import (
    UNDEFINED,
    amount,
    as_change,
    duration,
    in_mm3,
    in_total,
    in_words,
    interval,
    with_margin,
)
from twin.results.result import Result
from twin.scenario.network import wiring
from twin.scenario.values.quantities import YEAR


def _run_tables(result: Result) -> Iterator[TextTable]:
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


def _run_charts(result: Result) -> Charts:
    from twin.presentation.charts import gallery

    return gallery.plant_gallery(result)


def _run_headline(result: Result) -> str:
    if not (result.scenario and result.scenario.carriers):
        return summary.output_in_brief(result)
    figures = Figures(result)
    return " ".join(
        f"{name} is short for {figures.cell(name, 'shortage_hours')} h a year, and leaves "
        f"{in_words(in_mm3(figures.rows[name, 'unserved']))} unserved."
        for name in figures.scenario.carriers
    )


def _analyse_tables(result: Result) -> Iterator[TextTable]:
    yield from _run_tables(result)
    used = result["methods"].group_by("method", "exact", maintain_order=True).agg("subject")
    rows = [
        [method, "exact" if exact else "approximate", ", ".join(list(dict.fromkeys(subjects))[:20])]
        for method, exact, subjects in used.rows()
    ]
    yield TextTable("Methods", ["Method", "", "For"], rows, words=3)


def _outlook_tables(result: Result) -> Iterator[TextTable]:
    assert result.scenario
    rows = {(row["policy"], row["subject"], row["metric"]): row for row in result.metrics.to_dicts()}
    system = result.scenario.headline
    years = result.scenario.horizon / YEAR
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


def _couplings_charts(result: Result) -> Charts:
    from twin.presentation.charts import network_charts

    assert result.scenario
    for grid in sorted({burner.network for burner in wiring.burners(result.scenario)}):
        yield network_charts.couplings(result.metrics, grid)


LAYOUTS = {
    "run": Layout("Expected performance", _run_tables, _run_charts, headline=_run_headline, has_tiles=True),
    "analyse": Layout("Expected performance, by formula", _analyse_tables, draws_doubts=False),
    "outlook": Layout("Outlook after an action", _outlook_tables),
    "couplings": Layout("Dependence of power on gas", network_tables.couplings, _couplings_charts),
}
