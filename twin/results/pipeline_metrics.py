"""Every metric of the pipelines, in terms of the totals."""

from collections.abc import Iterator

from twin.results.metric import Metric, Sum, added
from twin.results.network_metrics import INTACT, shortage_metrics
from twin.results.totals import Key
from twin.scenario.model import Scenario
from twin.scenario.pipeline.drivers import loss_causes
from twin.scenario.station.causes import cause_subjects
from twin.scenario.values.quantities import YEAR

PIPELINE = "\0pipeline"
"""Begins the keys of the pipelines' totals."""


def consumers(scenario: Scenario, name: str) -> dict[str, list[str]]:
    """The subjects that can go short, each with its deliveries."""
    deliveries = scenario.routes[name].deliveries
    return {name: deliveries} | {delivery: [delivery] for delivery in deliveries}


def station_subjects(scenario: Scenario, name: str) -> list[str]:
    return [f"{name}/{station}" for station in scenario.routes[name].stations]


def fuel_burnt(scenario: Scenario) -> Sum:
    return {
        (PIPELINE, f"{name}/{station}", "energy"): spec.fuel_use
        for name, line in sorted(scenario.pipelines.items())
        for station, spec in line.stations.items()
        if spec.fuel_use
    }


def pipeline_metrics(scenario: Scenario) -> Iterator[Metric]:
    years = scenario.horizon / YEAR
    burnt = fuel_burnt(scenario)
    lost = list[Key]()
    for name in sorted(scenario.pipelines):
        for subject, deliveries in consumers(scenario, name).items():
            yield from shortage_metrics(PIPELINE, subject, deliveries, "m3", scenario.horizon)
        stations = station_subjects(scenario, name)
        blames = [(PIPELINE, subject, "blame") for subject in (*stations, f"{name}/{INTACT}")]
        for key in blames:
            yield Metric(key[1], "shortfall_share", "share", {key: 1}, added(blames), ceiling=1)
        drawing = {name: stations} | {own: [own] for own in stations} if stations else {}
        for subject, own in drawing.items():
            keys: list[Key] = [(PIPELINE, station, "energy") for station in own]
            yield Metric(subject, "energy", "MWh/yr", added(keys), years)
            if fuel := {key: burnt[key] for key in keys if key in burnt}:
                yield Metric(subject, "fuel", "m3/yr", fuel, years)
        lost += blames
    blamed = {(unit, cause) for _, unit, cause in loss_causes(scenario)}
    if not blamed:
        return
    groups = {
        subject: [(unit, cause) for unit in units]
        for subject, (cause, units) in cause_subjects(scenario).items()
    }
    for unit, cause in sorted(blamed):
        for subject in dict.fromkeys((scenario.equipment_of[unit], unit)):
            groups.setdefault(subject, []).append((unit, cause))
    for subject, group in groups.items():
        if keys := [(PIPELINE, *pair, "blame") for pair in group if pair in blamed]:
            yield Metric(subject, "shortfall_share", "share", added(keys), added(lost), ceiling=1)
