"""Every metric of the networks, in terms of the totals."""

from collections.abc import Iterator

import polars as pl

from twin.results.metric import Metric, Sum, added
from twin.scenario.model import Scenario
from twin.scenario.network import wiring
from twin.scenario.values.quantities import YEAR

NETWORK = "\0network"
"""Begins the keys of the dispatch's totals."""
INTACT = "(nothing down)"
UNITS = {"gas": "m3", "power": "MWh"}
_BY_MONTH = "unserved_in_"


def consumers(scenario: Scenario, network: str) -> dict[str, list[str]]:
    """The subjects that can go short, each with its demands: the network, its nodes, and the demands."""
    demands = wiring.demands_of(scenario, network)
    nodes = wiring.node_subjects(scenario)
    at_nodes: dict[str, list[str]] = {}
    for name, demand in sorted(demands.items(), key=lambda item: item[1].node):
        at_nodes.setdefault(nodes[network, demand.node], []).append(name)
    return {network: list(demands)} | at_nodes | {name: [name] for name in demands}


def causes(scenario: Scenario, network: str) -> list[str]:
    fuels = {source.fuel.network for source in scenario.networks[network].sources.values() if source.fuel}
    return [*wiring.drivers_of(scenario, network), *sorted(fuels), INTACT]


def shortage_metrics(
    prefix: str, subject: str, demands: list[str], unit: str, horizon: float
) -> Iterator[Metric]:
    """The metrics of a network, a pipeline or a part of one. `prefix` begins the keys of its totals."""
    years = horizon / YEAR
    short, falls = (added([(prefix, subject, field)]) for field in ("short", "falls"))
    unserved, demanded = (
        added((prefix, name, field) for name in demands) for field in ("unserved", "demanded")
    )
    yield Metric(subject, "shortage_free", "probability", short, horizon, "complement", 1)
    yield Metric(subject, "shortage_hours", "h/yr", short, years, ceiling=YEAR)
    yield Metric(subject, "shortage_frequency", "1/yr", falls, years, "count")
    yield Metric(subject, "unserved", f"{unit}/yr", unserved, years)
    yield Metric(subject, "provision", "share", unserved, demanded, "complement", 1)
    yield Metric(subject, "mean_shortage", "h", short, falls)
    yield Metric(subject, "mean_shortage_size", unit, unserved, falls)
    yield Metric(subject, "no_shortage", "probability", short, 1.0, "never", 1)


def network_metrics(scenario: Scenario) -> Iterator[Metric]:
    if not scenario.networks:
        return
    years = scenario.horizon / YEAR
    horizon = scenario.horizon
    nodes = wiring.node_subjects(scenario)

    # How often each month of the year comes; one that never does has no figure.
    times = dict.fromkeys(range(1, 13), 0.0)
    for part in scenario.months:
        times[part.month] += (part.ends - part.begins) / part.whole_hours

    def of(subject: str, field: str) -> Sum:
        return {(NETWORK, subject, field): 1.0}

    for net, spec in sorted(scenario.networks.items()):
        yearly = f"{UNITS[spec.carrier]}/yr"
        demands = wiring.demands_of(scenario, net)
        for subject, names in consumers(scenario, net).items():
            yield from shortage_metrics(NETWORK, subject, names, UNITS[spec.carrier], horizon)
            if backed := [(NETWORK, name, "backup") for name in names if demands[name].backup]:
                yield Metric(subject, "backup_used", yearly, added(backed), years)
            if subject not in demands:
                for month in range(1, 13):
                    unserved = added((NETWORK, name, str(month)) for name in names)
                    yield Metric(subject, f"{_BY_MONTH}{month}", yearly, unserved, times[month])
        for node in sorted({source.node for source in spec.sources.values()}):
            yield Metric(nodes[net, node], "supplied", yearly, of(nodes[net, node], "supplied"), years)
        for name in sorted(spec.links):
            yield Metric(name, "flow", yearly, of(name, "flow"), years, "signed")
            yield Metric(name, "binding_hours", "h/yr", of(name, "binding"), years, ceiling=YEAR)
        for name in sorted(spec.stores):
            yield from (Metric(name, way, yearly, of(name, way), years) for way in ("injected", "withdrawn"))
        blamed = {cause: (NETWORK, f"{net}/{cause}", "blame") for cause in causes(scenario, net)}
        for cause, key in blamed.items():
            yield Metric(
                f"{net}/{cause}", "shortfall_share", "share", {key: 1}, added(blamed.values()), ceiling=1
            )


def split_months(metrics: pl.DataFrame) -> tuple[pl.DataFrame, dict[str, pl.DataFrame]]:
    """The other metrics, and the table of what goes unserved in each month of the year."""
    monthly = pl.col("metric").str.starts_with(_BY_MONTH)
    months = metrics.filter(monthly, ~pl.col("metric").str.ends_with("_change"))
    months = months.with_columns(pl.col("metric").str.strip_prefix(_BY_MONTH).cast(pl.Int64)).rename(
        {"metric": "month"}
    )
    return metrics.filter(~monthly), {"unserved_by_month": months} if months.height else {}
