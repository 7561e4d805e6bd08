"""The tables that present pipelines."""

from collections.abc import Iterator

from twin.presentation.tables.network_tables import shortage_columns
from twin.presentation.tables.summary import Figures, TextTable
from twin.presentation.wording import UNDEFINED, number
from twin.results.network_metrics import INTACT
from twin.results.pipeline_metrics import consumers, station_subjects
from twin.results.result import Result
from twin.scenario.station.causes import cause_subjects

_WORST = 6


def of_policy(figures: Figures) -> Iterator[TextTable]:
    scenario = figures.scenario
    for name, route in scenario.routes.items():
        subjects = list(consumers(scenario, name))[: 1 if len(route.deliveries) == 1 else None]
        yield figures.text_table(f"Pipeline {name}", "", subjects, shortage_columns(scenario, name))
        if figures.get(name, "capacity"):
            yield from _worth(figures, name)
        stations = station_subjects(scenario, name)
        stations += [f"{name}/{INTACT}"] * (figures.mean(f"{name}/{INTACT}", "shortfall_share") > 5e-4)
        columns = {"shortfall_share": "Share of gas not delivered"} if figures.mean(name, "unserved") else {}
        columns |= {"energy": "Energy, MWh a year", "fuel": "Fuel gas, Mm³ a year"}
        worst = sorted(stations, key=lambda subject: -figures.mean(subject, "shortfall_share"))
        yield figures.text_table(
            f"Stations of {name}", "Station", worst if len(worst) > 12 else stations, columns
        )
    for title, first, names in (
        ("Contributors to gas not delivered", "Cause", cause_subjects(scenario)),
        ("Units behind the gas not delivered", "Unit", scenario.equipment_of),
    ):
        blamed = [name for name in names if figures.mean(name, "shortfall_share") > 5e-4]
        worst = sorted(blamed, key=lambda name: -figures.mean(name, "shortfall_share"))[:_WORST]
        yield figures.text_table(
            title, first, worst, {"shortfall_share": "Share", "failures": "Failures a year"}
        )


def _worth(figures: Figures, name: str) -> Iterator[TextTable]:
    route = figures.scenario.routes[name]

    def shown(subject: str, metric: str, digits: int, scale: float = 1.0) -> str:
        return f"{figures.mean(subject, metric) * scale:,.{digits}f}"

    def lasts(subject: str) -> str:
        hours = figures.rows[subject, "survival_time"]["mean"]
        return "no shortage" if hours is None else f"{hours:,.1f}"

    rows = [
        [leg.name, f"{leg.ends:,.1f}", shown(leg.name, "pressure", 1), UNDEFINED, UNDEFINED]
        if leg.name in route.deliveries
        else [
            leg.name,
            f"{leg.ends:,.1f}",
            *(shown(f"{name}/{leg.name}", metric, 1) for metric in ("suction", "discharge", "power")),
        ]
        for leg in route.legs
        if leg.part
    ]
    headings = ["", "km", "Arrives at, bar", "Leaves at, bar", "Shaft power, MW"]
    yield TextTable(f"Steady flow in {name}, with every station at work", headings, rows)
    last, daily = route.deliveries[-1], 1e-6 / 365
    rows = [["none", shown(name, "capacity", 2, daily), shown(name, "capacity", 2, 1e-9), UNDEFINED]]
    rows += [
        [
            station,
            shown(own, "capacity_without", 2, daily),
            shown(own, "capacity_without", 2, 1e-9),
            lasts(own),
        ]
        for station, own in zip(route.stations, station_subjects(figures.scenario, name), strict=True)
    ]
    yield TextTable(
        f"What each station is worth: {last} asks for {route.mean_demands[last] * 24e-6:,.4g} Mm³/d"
        + ", and gets what serving the others in full leaves" * (len(route.deliveries) > 1),
        ["Stopped", f"{last} can get, Mm³/d", "bcm a year", "First shortage after, h"],
        rows,
    )


def checks(result: Result) -> Iterator[TextTable]:
    for (name, against), own in result["lines"].group_by("pipeline", "against", maintain_order=True):
        rows = []
        for row in own.to_dicts():
            scale, unit = (1e-6, "Mm³") if row["unit"] == "m3/yr" else (1.0, "h")
            figures = (number(row[side] * scale, digits=5) for side in ("reference", "twin"))
            rows.append([f"{row['check']}, {unit} a year", *figures, f"{row['error']:+.2%}", row["verdict"]])
        yield TextTable(f"{name} against the {against}", ["", "Reference", "Twin", "Off by", "Verdict"], rows)
