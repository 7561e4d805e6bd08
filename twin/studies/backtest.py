"""Would the twin have foreseen what happened?"""

import datetime
import os
from dataclasses import replace
from typing import Any, Unpack

import polars as pl

from twin.errors import InputError
from twin.presentation import wording
from twin.presentation.tables import summary
from twin.records import actuals as really
from twin.records.history.dated import from_outages
from twin.records.reading.log import Date, LogSource, records_of
from twin.records.reading.remarks import is_about_rows
from twin.results.estimates import Estimator, percentiles
from twin.results.periods import summed_over
from twin.results.result import Result
from twin.sampling.options import FixedSimulation, Options, simulating
from twin.sampling.sample import Sample
from twin.scenario.loading.reader import Overrides, Source, load
from twin.scenario.model import TOTAL
from twin.studies.fit import fit
from twin.studies.forecast import from_log
from twin.studies.looking_ahead import looking_ahead

_IS_INSIDE = pl.col("actual").is_between(pl.col("p10") * (1 - 1e-9), pl.col("p90") * (1 + 1e-9))


@simulating
def backtest(
    scenario: Source,
    log: LogSource,
    *,
    at: Date,
    since: Date = None,
    until: Date = None,
    actuals: str | os.PathLike[str] | None = None,
    policy: str | None = None,
    set: Overrides = None,
    **simulation: Unpack[FixedSimulation],
) -> Result:
    """Fit on the log up to `at`, forecast the rest, and set it beside the log and the monthly `actuals`.

    Tables: `backtest` (by month) and `deviations` (over the period), each with its band.
    """
    options = Options(**simulation)
    plant = load(scenario, set=set).under(policy)
    records = records_of(log, plant)
    cut = records.moment("--at", at)
    happened = from_outages(records, plant, records.moment("--from", since), records.moment("--until", until))
    if not (cut and happened.since < cut < happened.until):
        raise InputError(
            f"--at must lie within the log, which runs from {happened.since} to {happened.until}"
        )
    fitted = fit(records, since=since, until=cut, scenario=plant)
    hours = (happened.until - cut) / datetime.timedelta(hours=1)
    plant = from_log(
        fitted.scenario or plant, records, at=cut, since=since, set={"horizon": f"{hours!r} h"}
    ).under()
    objection = summary.objection(fitted)
    notes = [objection] if objection else []
    notes += happened.remarks.notes
    notes += [note for note in fitted.notes if not is_about_rows(note)]
    seen = list(really.from_log(happened, plant)) + (
        list(really.from_table(actuals, plant, notes)) if actuals else []
    )
    logged = sorted(happened.events["equipment"].unique())
    played, allowed = looking_ahead(plant)
    sample = Sample({plant.policy: played}, options, keep=0, monthly=True, counted=logged).fill()
    forecasts = (
        sample.tables()["months"]
        .filter(subject=TOTAL)
        .select("month", "metric", "unit", "p10", "p50", "p90", forecast="mean")
    )
    actual = pl.DataFrame(
        seen, schema={"month": pl.String, "metric": pl.String, "actual": pl.Float64}, orient="row"
    )
    if missing := sorted({*actual["metric"]} - {*forecasts["metric"]}):
        notes.append(
            f"The scenario gives no {' or '.join(missing)} to compare: it "
            "lacks a store or throughput, power or fuel_use."
        )
    months = actual.join(forecasts, on=["month", "metric"], maintain_order="left").with_columns(
        deviation_percent=_deviation(pl.col("forecast"), pl.col("actual")),
        inside=_IS_INSIDE,
    )
    deviations = months.group_by("metric", "unit", maintain_order=True).agg(
        pl.sum("actual", "forecast"),
        deviation_percent=_deviation(pl.sum("forecast"), pl.sum("actual")),
        mean_absolute_percent=pl.col("deviation_percent").abs().mean(),
        months=pl.len(),
        months_inside=pl.sum("inside"),
    )
    deviations = deviations.hstack(_bands(sample.periods[plant.policy], months)).with_columns(
        inside=_IS_INSIDE
    )
    notes += [note for note in sample.notes() if not is_about_rows(note)] + allowed
    info = sample.info() | {"at": str(cut), "verdict": " ".join(map(_sentence, deviations.to_dicts()))}
    reading = replace(happened.reading, assumed=fitted.info["reading"]["assumed"])
    info |= {"reading": reading.to_dict(), "last_check": fitted.info["last_check"]}
    tables = {"backtest": months, "deviations": deviations, "laws": fitted["laws"]}
    return Result(
        "backtest",
        plant,
        sample.metrics(),
        tables,
        info,
        tuple(dict.fromkeys(notes)),
        sample.options.record(),
    )


def _bands(estimator: Estimator, months: pl.DataFrame) -> pl.DataFrame:
    """Of each metric's sum over the months that have an actual. The months' own bands do not add up to it."""
    rows = [
        percentiles(summed_over(estimator, str(metric), own["month"])[:, None]).ravel().tolist()
        for (metric,), own in months.group_by("metric", maintain_order=True)
    ]
    return pl.DataFrame(rows, schema=dict.fromkeys(("p10", "p50", "p90"), pl.Float64), orient="row")


def _deviation(forecast: pl.Expr, actual: pl.Expr) -> pl.Expr:
    return pl.when(actual != 0).then(100 * (forecast - actual) / actual)


def _sentence(row: dict[str, Any]) -> str:
    off, shown = row["deviation_percent"], wording.in_mm3(row)
    size = "" if off is None else f", and the expected value is off by {off:+.1f}%"
    label = str(row["metric"]).replace("_", " ").capitalize()
    unit = "" if shown["unit"] in ("count", "h") else f" {shown['unit']}"
    actual, low, middle, high = (
        wording.number(shown[key], digits=3) for key in ("actual", "p10", "p50", "p90")
    )
    return (
        f"{label}: {actual}{unit} in all, {'inside' if row['inside'] else 'outside'} the band of "
        f"{low} to {high} (P10 to P90; P50 is {middle}){size}. Months inside their own bands: "
        f"{row['months_inside']} of {row['months']}."
    )
