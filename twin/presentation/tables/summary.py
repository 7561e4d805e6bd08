"""The tables that an engineer reads first, as text, for the terminal and for reports."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from twin.presentation.wording import (
    UNDEFINED,
    Row,
    amount,
    doubt_range,
    in_mm3,
    interval,
    with_doubt,
    with_margin,
)
from twin.results.result import Result
from twin.results.totals import COST_PARTS
from twin.scenario.model import Scenario
from twin.scenario.station.causes import cause_subjects

_MOST_ROWS = 12
_WORST = 6

NOISE = "± is the noise of the simulation: the 95% interval of a mean"
DOUBT_LEGEND = f"A 90% range is the doubt that the inputs leave in an expected value. {NOISE}."
HEADLINES = {
    "availability": "Availability (full output)",
    "production_availability": "Output delivered",
    "lost_output": "Lost output, full hours a year",
    "outage_frequency": "Outages a year",
    "mean_outage": "Mean outage, h",
}
STORE_LABELS = {
    "filled": "Injection seasons that end full",
    "unfilled": "Room left at their end, Mm³",
    "injected": "Injected, Mm³ a year",
    "withdrawn": "Withdrawn, Mm³ a year",
    "withdrawal_shortfall": "Withdrawal shortfall, Mm³ a year",
}
COST_LABELS = {
    "repair": "Repairs",
    "task": "Tasks",
    "labour": "Labour",
    "parts": "Parts",
    "holding": "Holding stock",
    "downtime": "Lost output",
    "wear": "Wasted energy",
    "inspection": "Inspections",
    "fixed": "Fixed",
    "supply": "Gas and power bought",
    "shortage": "Shortages",
    "gas": "Fuel and vented gas",
    "emissions": "Emissions",
}


@dataclass(frozen=True)
class TextTable:
    title: str
    headings: list[str]
    rows: list[list[str]]
    words: int = 1
    """How many columns, from the left, hold words and not figures."""


class Figures:
    """The metric rows of one policy."""

    def __init__(self, result: Result, policy: str | None = None) -> None:
        assert result.scenario
        policies = result.metrics["policy"]
        self.policy = policy or next(iter(policies), None)
        self.scenario = result.scenario.under(self.policy)
        rows = result.metrics.filter(policies.eq_missing(self.policy)).to_dicts()
        self.rows = {(row["subject"], row["metric"]): row for row in rows}

    def get(self, subject: str | None, metric: str) -> Row | None:
        return self.rows.get((subject, metric))

    def cell(self, subject: str, metric: str) -> str:
        row = self.get(subject, metric)
        return with_margin(in_mm3(row)) if row else UNDEFINED

    def mean(self, subject: str, metric: str) -> float:
        row = self.get(subject, metric)
        return float((row and row["mean"]) or 0.0)

    def text_table(
        self, title: str, first: str, subjects: Iterable[str], columns: dict[str, str]
    ) -> TextTable:
        names = [name for name in subjects if any(self.get(name, metric) for metric in columns)]
        columns = {
            metric: label for metric, label in columns.items() if any(self.get(n, metric) for n in names)
        }
        if len(names) > _MOST_ROWS:
            title += f" ({_MOST_ROWS} of {len(names)}; twin report exports all)"
        rows = [[name, *(self.cell(name, metric) for metric in columns)] for name in names[:_MOST_ROWS]]
        return TextTable(title, [first, *columns.values()], rows)


def legend(result: Result) -> str:
    if result.metrics["doubt_low"].count():
        return DOUBT_LEGEND
    return f"{NOISE}, given the inputs."


def is_priced(result: Result) -> bool:
    return bool(result.metrics.filter(subject="total", metric="cost_rate")["mean"].sum())


def reading(result: Result) -> list[str]:
    """How the records behind a result were read."""
    return list(result.info.get("reading", {}).get("text", ()))


def objection(result: Result) -> str:
    """That a fitted scenario does not reproduce its log, if it does not."""
    check = result.info.get("last_check", {})
    return str(check["text"]) if check.get("agrees") is False else ""


def output_in_brief(result: Result) -> str:
    if not result.scenario or not (system := result.scenario.under().headline):
        return ""
    figures = Figures(result)
    if not figures.get(system, "availability"):
        return ""
    available, delivered = (
        figures.rows[system, name] for name in ("availability", "production_availability")
    )
    if available["doubt_low"] is not None:
        return (
            f"{system} gives full output for {with_doubt(available)} of the time, and delivers "
            f"{with_doubt(delivered)} of what is needed."
        )
    return (
        f"{system} gives full output for {figures.cell(system, 'availability')} of the time, and delivers "
        f"{figures.cell(system, 'production_availability')} of what is needed."
    )


def station_tables(figures: Figures) -> Iterator[TextTable]:
    scenario = figures.scenario
    yield _headline(figures)
    for store in sorted(scenario.storage):
        rows = [
            [label, figures.cell(store, metric)]
            for metric, label in STORE_LABELS.items()
            if figures.get(store, metric)
        ]
        yield TextTable(f"Store: {store}", ["", "Mean"], rows)

    def worst(subjects: Iterable[str]) -> list[str]:
        ranked = sorted(subjects, key=lambda name: -figures.mean(name, "criticality"))
        return [name for name in ranked[:_WORST] if figures.mean(name, "criticality")]

    blame = {"criticality": "Share of lost output", "failures": "Failures a year"}
    yield figures.text_table(
        "Contributors to lost output",
        "Cause",
        worst(cause_subjects(scenario)),
        blame | {"tasks": "Tasks a year", "down_hours": "Down, h a year"},
    )
    yield figures.text_table(
        "Worst units", "Unit", worst(scenario.equipment_of), blame | {"running_hours": "Running, h a year"}
    )
    others = sorted(
        (name for name in scenario.blocks if name != scenario.headline),
        key=lambda name: (figures.mean(name, "availability"), name),
    )
    columns = {
        "availability": "Availability",
        "outage_frequency": "Outages a year",
        "mean_outage": "Mean outage, h",
    }
    yield figures.text_table("Other blocks, worst first", "Block", others, columns)
    busiest = sorted(scenario.units, key=lambda name: -figures.mean(name, "failures"))
    columns = {"failures": "Failures a year", "mtbf": "MTBF, h", "mttr": "MTTR, h"}
    if scenario.tasks:
        columns["tasks"] = "Tasks a year"
    yield figures.text_table("Equipment", "Name", busiest, columns)
    columns = {
        "energy": "Energy, MWh",
        "wasted_energy": "Of it wasted, MWh",
        "mean_loss": "Mean loss",
        "fuel": "Fuel gas, Mm³",
        "vented": "Vented, Mm³",
        "co2": "CO₂, t",
        "methane": "Methane, t",
    }
    yield figures.text_table("Energy and fuel a year", "Name", busiest, columns)
    parts = [
        f"{name}.{part}" for name, spec in sorted(scenario.equipment.items()) for part in sorted(spec.wear)
    ]
    columns = {
        "best_loss": "Best loss",
        "best_interval": "Best interval, running h",
        "best_running_cost": "Cost a running hour",
        "running_cost": "At the policy's limit",
    }
    yield figures.text_table("When to renew wear parts", "Part", parts, columns)
    columns = {
        "utilisation": "Load",
        "shift_utilisation": "Load in shift",
        "jobs": "Jobs a year",
        "mean_wait": "Mean wait, h",
    }
    yield figures.text_table("Crews", "Name", sorted(scenario.crews), columns)
    columns = {"used": "Used a year", "stockouts": "Stock-outs a year", "mean_wait": "Mean wait, h"}
    yield figures.text_table("Spares", "Name", sorted(scenario.spares), columns)
    columns = {"cost": "A year"} | ({"npv": "Present value"} if scenario.discount else {})
    parts = [part for part in COST_PARTS if figures.mean("total", f"{part}_cost")]
    rows = [
        [COST_LABELS[part], *(figures.cell("total", f"{part}_{kind}") for kind in columns)] for part in parts
    ]
    total = ["Total", *(figures.cell("total", metric) for metric in ("cost_rate", "npv")[: len(columns)])]
    yield TextTable(
        money_title("Costs", scenario), ["Cause", *columns.values()], [*rows, total] if rows else []
    )


def money_title(title: str, scenario: Scenario) -> str:
    return f"{title}, {scenario.currency}" if scenario.currency else title


def headline_rows(figures: Figures) -> list[tuple[str, Row]]:
    scenario = figures.scenario
    found = [(label, figures.get(scenario.headline, metric)) for metric, label in HEADLINES.items()]
    if missed := figures.get(scenario.headline, "not_delivered"):
        unit = "Mm³" if missed["unit"].startswith("m3") else "MWh"
        found.insert(2, (f"Not delivered, {unit} a year", in_mm3(missed)))
        found.append(("Of the loss, for too little capacity", figures.get(scenario.headline, "criticality")))
    for name in sorted(scenario.pipelines):
        if lost := figures.get(name, "unserved"):
            found.append((f"Not delivered by {name}, Mm³ a year", in_mm3(lost)))
            found.append((f"Shortage on {name}, h a year", figures.get(name, "shortage_hours")))
    if figures.mean("total", "cost_rate"):
        found.append((f"Cost, {scenario.currency or 'money'} a year", figures.get("total", "cost_rate")))
    return [(label, row) for label, row in found if row]


def _headline(figures: Figures) -> TextTable:
    scenario = figures.scenario
    rows = headline_rows(figures)
    title = f"System: {scenario.headline}" if scenario.headline else "Plant"
    if all(row["p50"] is None for _, row in rows):
        return TextTable(title, ["", "Value"], [[label, amount(row, digits=6)] for label, row in rows])
    cells = [[label, amount(row), interval(row), interval(row, "p10", "p90")] for label, row in rows]
    headings = ["", "Mean", "95% interval", "P10 to P90"]
    if any(row["doubt_low"] is not None for _, row in rows):
        headings[2:3] = "90% range (doubt)", "95% interval (noise)"
        for line, (_, row) in zip(cells, rows, strict=True):
            line.insert(2, doubt_range(row))
    return TextTable(title, headings, cells)
