"""What a fit has found, as frames."""

from typing import Any

import numpy as np
import polars as pl

from twin.records.fitting.likelihood import misfit
from twin.records.fitting.subject_fit import ALL, SubjectFit
from twin.records.history.indices import Tallies
from twin.results.frames import metric_frame
from twin.results.indices import INDICES

MOST_UNITS_BY_YEAR = 200
_UNITS = {
    **dict.fromkeys(("failures", "stops", "start_count", "partial_outages"), "count"),
    **{name: index.unit for name, index in INDICES.items()},
    "failure_rate": "1/yr",
    "probability": "probability",
    "mean_cost": "money",
    "log_linear_slope": "1/h",
}
_IN_HOURS = ("hours", "mtbf", "mttr", "downtime", "_mean", "_sd", "_scale", "_normal_mu", "_normal_sigma")
_LAWS = pl.Schema(
    {
        **dict.fromkeys(("subject", "of", "law", "parameters"), pl.String),
        **dict.fromkeys(("rank", "events"), pl.Int64),
        **dict.fromkeys(("log_likelihood", "aicc", "delta_aicc", "fit_p"), pl.Float64),
        "poor": pl.Boolean,
    }
)
_POINTS = pl.Schema(
    {**dict.fromkeys(("subject", "of", "law"), pl.String), "hours": pl.Float64, "probability": pl.Float64}
)


def metrics(findings: list[SubjectFit]) -> pl.DataFrame:
    def unit(name: str) -> str:
        if name in _UNITS:
            return _UNITS[name]
        if f"_{name}".endswith(_IN_HOURS):
            return "h"
        return "share" if name.endswith("restores") or name.startswith("units_running") else "number"

    labels = [(found.subject, name, unit(name)) for found in findings for name in found.figures]
    values = [
        (e.value, e.se, e.low, e.high, None, None, None) for found in findings for e in found.figures.values()
    ]
    table = np.array(values, dtype=float).reshape(-1, 7)
    return metric_frame(None, labels, list(np.where(np.isfinite(table), table, np.nan).T))


def laws(findings: list[SubjectFit]) -> pl.DataFrame:
    rows: list[tuple[Any, ...]] = [
        (
            *(found.subject, what, one.family.name, fitted.in_words(one), rank, fitted.spells.failures),
            *(one.log_likelihood, one.aicc, one.aicc - fitted.fits[0].aicc),
            (misfit(one, fitted.spells) or (None,))[0],
            fitted.is_poor(one),
        )
        for found in findings
        for what, fitted in found.laws.items()
        for rank, one in enumerate([] if fitted.constant else fitted.fits, 1)
    ]
    rows += [
        (found.subject, what, "fixed", fitted.best(), 1, fitted.spells.failures, *[None] * 4, False)
        for found in findings
        for what, fitted in found.laws.items()
        if fitted.constant
    ]
    frame = pl.DataFrame(rows, schema=_LAWS, orient="row")
    return frame.with_columns(
        pl.when(pl.col(name).is_finite()).then(name).alias(name) for name in ("aicc", "delta_aicc")
    )


def points(findings: list[SubjectFit]) -> pl.DataFrame:
    rows = [
        {"subject": found.subject, "of": what, **point}
        for found in findings[:60]
        for what, fitted in found.laws.items()
        if not fitted.constant
        for point in fitted.points()
    ]
    return pl.DataFrame(rows, schema=_POINTS)


def indices_by_year(tallies: Tallies) -> pl.DataFrame:
    frame = tallies.by_unit_and_year
    groups = [((ALL, year), figures) for (year,), figures in tallies.of("year")]
    groups += tallies.of("equipment", "year") if frame["equipment"].n_unique() > 1 else ()
    groups += tallies.of("unit", "year") if frame["unit"].n_unique() <= MOST_UNITS_BY_YEAR else ()
    schema = {"subject": pl.String(), "year": pl.Int64()} | dict.fromkeys(("hours", *INDICES), pl.Float64())
    rows = [(*key, own["period_hours"], *(own[name] for name in INDICES)) for key, own in groups if key[0]]
    return pl.DataFrame(rows, schema=schema, orient="row").sort(pl.col("subject") != ALL, "subject", "year")


def units(tallies: Tallies) -> pl.DataFrame:
    """Each unit's hours and indices over the whole period, and its `state` at the end."""
    states = tallies.history.present_states()
    rows = [{"unit": unit, "state": states[unit], **figures} for (unit,), figures in tallies.of("unit")]
    frame = pl.DataFrame(
        rows, infer_schema_length=None, schema=None if rows else {"unit": pl.String, "state": pl.String}
    )
    return frame.with_columns(pl.exclude("unit", "state").cast(pl.Float64))
