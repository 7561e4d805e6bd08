"""Figures by calendar month and year, and the date by which a store is full."""

import datetime
from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby

import numpy as np
import polars as pl

from twin.results.estimates import Estimator
from twin.results.indices import INDICES
from twin.results.metric import Metric, Sum, added
from twin.results.totals import FILL_DAYS, UNIT_TALLIES, Floats
from twin.scenario.model import TOTAL, Scenario
from twin.scenario.seasonal.calendar import Month, campaigns_of, year_ends
from twin.scenario.values.quantities import YEAR

# The subject of a period's metric is the name of its table, the period and the real subject, joined by this.
_JOIN = "\0"


def period_metrics(scenario: Scenario, counted: Sequence[str] | None = None) -> list[Metric]:
    """Failures and their hours are those of the `counted` equipment; by default, of all."""
    metrics = [
        metric
        for month in scenario.months
        for metric in _month(scenario, month, counted or list(scenario.units))
    ]
    if system := scenario.headline:
        for year, group in groupby(scenario.months, lambda month: month.year):
            months = list(group)
            # A part of a year is left out, unless the horizon may hold no whole one.
            if months[-1].ends - months[0].begins > 0.95 * 8760 or scenario.horizon < 2 * 8760:
                lost, demanded = (
                    added((m.label, system, field) for m in months) for field in ("lost", "demanded")
                )
                subject = _JOIN.join(("years", str(year), system))
                metrics.append(
                    Metric(subject, "production_availability", "share", lost, demanded, "complement", 1)
                )
    for store in sorted(scenario.storage):
        metrics += _fill_dates(scenario, store)
    return metrics


def _month(scenario: Scenario, month: Month, counted: Sequence[str]) -> Iterator[Metric]:
    def of(subject: str, field: str) -> Sum:
        return {(month.label, subject, field): 1.0}

    def named(subject: str) -> str:
        return _JOIN.join(("months", month.label, subject))

    throughput = added(
        (month.label, store, way) for store in sorted(scenario.storage) for way in ("injected", "withdrawn")
    )
    if system := scenario.headline:
        short, needed, lost, demanded = (
            of(system, field) for field in ("short", "needed", "lost", "demanded")
        )
        yield Metric(named(system), "availability", "share", short, needed, "complement", 1)
        yield Metric(named(system), "production_availability", "share", lost, demanded, "complement", 1)
        if not throughput and (each := scenario.blocks[system].gas_per_need):
            throughput = {**added(demanded, each), **added(lost, -each)}
    if throughput:
        yield Metric(named(TOTAL), "throughput", "m3", throughput, 1.0)
    if any(equipment.power for equipment in scenario.equipment.values()):
        yield Metric(named(TOTAL), "energy", "MWh", of(TOTAL, "energy"), 1.0)
    if any(equipment.fuel_use for equipment in scenario.equipment.values()):
        yield Metric(named(TOTAL), "fuel", "m3", of(TOTAL, "fuel"), 1.0)
    failures, down = (added((month.label, name, field) for name in counted) for field in ("failures", "down"))
    yield Metric(named(TOTAL), "failures", "count", failures, 1.0, "count")
    yield Metric(named(TOTAL), "down_hours", "h", down, 1.0)
    for name, store in sorted(scenario.storage.items()):
        yield Metric(named(name), "level", "m3", of(name, "level"), 1.0, ceiling=store.capacity)
        for way in ("injected", "withdrawn"):
            yield Metric(named(name), way, "m3", of(name, way), 1.0, ceiling=store.capacity)


def _fill_dates(scenario: Scenario, store: str) -> Iterator[Metric]:
    for season, days in campaigns_of(scenario.seasons, store).items():
        keys = [(store, season, "full", str(day)) for day in range(-1, FILL_DAYS)]
        first = datetime.date(2001, *scenario.seasons[season].begins)
        for day in range(min(days, FILL_DAYS)):
            subject = _JOIN.join(("fill_dates", f"{first + datetime.timedelta(day):%m-%d}", store))
            yield Metric(subject, season, "probability", added(keys[1 : day + 2]), added(keys), "chance", 1)


def period_tables(estimator: Estimator, policy: str, doubt: Floats | None) -> dict[str, pl.DataFrame]:
    def of(frame: pl.DataFrame, table: str, period: str) -> pl.DataFrame:
        parts = pl.col("subject").str.split(_JOIN)
        rows = frame.filter(parts.list.first() == table)
        rest = pl.exclude("policy", "subject")
        return rows.select("policy", parts.list.get(1).alias(period), parts.list.get(2), rest)

    figures = estimator.frame(policy, doubt)
    yearly = [place for place, metric in enumerate(estimator.metrics) if metric.subject.startswith("years")]
    dates = of(figures, "fill_dates", "date").rename({"metric": "season", "mean": "chance"})
    return {
        "months": of(figures, "months", "month"),
        "years": of(estimator.replication_frame(policy, yearly), "years", "year").cast({"year": pl.Int64}),
        "fill_dates": dates.select("policy", "subject", "season", "date", "chance", "low", "high"),
    }


def summed_over(estimator: Estimator, metric: str, months: Iterable[str]) -> Floats:
    """A monthly total of the whole plant, in each replication that is kept."""
    places = [estimator.index[_JOIN.join(("months", month, TOTAL)), metric] for month in months]
    return np.asarray(estimator.values()[:, places].sum(axis=1))


def indices_by_year(scenario: Scenario, tallies: Floats, policy: str) -> pl.DataFrame:
    """`tallies` are means, by calendar year, unit in the order of names, and `UNIT_TALLIES`."""
    lengths = np.diff([0.0, *year_ends(scenario.start, scenario.horizon)]).tolist()
    place_of = {unit: place for place, unit in enumerate(sorted(scenario.equipment_of))}

    def rows(subject: str, units: Sequence[str]) -> Iterator[tuple[object, ...]]:
        summed = tallies[:, [place_of[unit] for unit in units]].sum(axis=1).tolist()
        for year, (length, own) in enumerate(zip(lengths, summed, strict=True), scenario.start.year):
            hours = length * len(units)
            known = dict(zip(UNIT_TALLIES, own, strict=True), period=hours, years=length / YEAR)
            yield policy, subject, year, hours, *(index.of(known) for index in INDICES.values())

    subjects: dict[str, Sequence[str]] = {}
    for name, units in scenario.units.items():
        subjects |= {name: units} | {unit: (unit,) for unit in units}
    schema = {"policy": pl.String, "subject": pl.String, "year": pl.Int64}
    frame = pl.DataFrame(
        (row for subject, units in subjects.items() for row in rows(subject, units)),
        schema=schema | dict.fromkeys(("hours", *INDICES), pl.Float64),
        orient="row",
    )
    # A year's hours are differences of sums, whose rounding may pass the year's length.
    shares = [name for name, index in INDICES.items() if index.unit == "share"]
    return frame.with_columns(pl.col(shares).clip(0, 1))
