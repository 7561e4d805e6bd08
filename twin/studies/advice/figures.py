"""The advice's figures. A comparison's own know nothing of the records' cost curve, or of unseen wear."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import polars as pl

from twin.doubt.figures import SURE
from twin.plant.distributions import derived
from twin.results.result import Result
from twin.scenario.model import TOTAL, Scenario
from twin.scenario.values.doubts import Z_90
from twin.studies.advice.answers import Advice, Answer
from twin.studies.advice.draft import TODAY
from twin.studies.advice.evidence import Evidence

BEST = "best-interval"
_MODEL_ERROR = 0.07
"""The standard deviation, in the logarithm of a cost, that is assumed for what a fitted plant leaves out."""
_CURVE = pl.Schema(
    {"equipment": pl.String}
    | dict.fromkeys(("every", "cost", "low", "high", "seen", "seen_low", "seen_high"), pl.Float64)
    | {"is_today": pl.Boolean, "is_advised": pl.Boolean}
)
_WEAR = pl.Schema(
    {"equipment": pl.String, "mode": pl.String} | dict.fromkeys(("age", "seen", "fitted"), pl.Float64)
)


class Saving(NamedTuple):
    """For a year, with its 90% range if that is known."""

    mean: float
    low: float | None = None
    high: float | None = None
    shares: Mapping[str, float] = {}
    """Each type's part of it."""


def _deciding_table(result: Result) -> str:
    return "long_run" if "long_run" in result.tables else "ranking"


def _row(result: Result, policy: str) -> dict[str, Any]:
    return result[_deciding_table(result)].filter(policy=policy).row(0, named=True)


def chance_of(result: Result, changes: Mapping[str, Advice]) -> float:
    """That the changes beat today's practice."""
    by_curves = min(one.chance for one in changes.values())
    if any(one.strays_at for one in changes.values()):
        return by_curves
    best = _row(result, BEST)
    whole = float(best["rank"] == 1 if best["chance_best"] is None else best["chance_best"])
    return min(whole, by_curves) if any(one.goes_beyond for one in changes.values()) else whole


def with_model_error(result: Result) -> Result:
    """The doubt in a plant's inputs takes its model as right, and so gives too narrow a range of its cost."""

    def widened(end: str, way: int, is_cost: pl.Expr) -> pl.Expr:
        reach = ((pl.col(end) / pl.col("mean")).log() ** 2 + (Z_90 * _MODEL_ERROR) ** 2).sqrt()
        wider = pl.col("mean") * (way * reach).exp()
        return pl.when(is_cost & (pl.col(end) > 0)).then(wider).otherwise(end).alias(end)

    def of(frame: pl.DataFrame, is_cost: pl.Expr) -> pl.DataFrame:
        return frame.with_columns(widened("doubt_low", -1, is_cost), widened("doubt_high", 1, is_cost))

    rankings = {
        name: of(result[name], pl.lit(True)) for name in ("ranking", "long_run") if name in result.tables
    }
    metrics = of(result.metrics, pl.col("metric") == "cost_rate")
    return replace(result, metrics=metrics, tables=result.tables | rankings)


def _gains(
    result: Result, evidence: Mapping[str, Evidence], changes: Mapping[str, Advice]
) -> dict[str, float]:
    """Each type's yearly saving, by its own curve."""
    return {
        kind: one.saving
        * sum(result.figure(name, "running_hours", TODAY)["mean"] for name in evidence[kind].equipment)
        for kind, one in changes.items()
    }


def allowing_for_the_records(
    result: Result, evidence: Mapping[str, Evidence], changes: Mapping[str, Advice], *, has_failed: bool
) -> Result:
    """After a failed check, no chance reaches that of a sure answer. A step past the ages seen may not pay
    at all, so the ranges reach as far as if it saved nothing."""
    chance = min(chance_of(result, changes), SURE - 0.01 if has_failed else 1.0)
    is_best, metric = pl.col("policy") == BEST, pl.col("metric")
    chances = pl.when(is_best).then(chance).otherwise(1 - chance)
    metrics = result.metrics.with_columns(
        mean=pl.when(metric == "chance_best").then(chances).otherwise("mean")
    )
    name = _deciding_table(result)
    table = result[name].with_columns(chance_best=pl.when(pl.col("chance_best").is_not_null()).then(chances))

    def reaching(level: float, *rows: pl.Expr) -> pl.Expr:
        high = pl.col("doubt_high")
        return pl.when(is_best, *rows).then(high.clip(level)).otherwise(high)

    if any(one.goes_beyond for one in changes.values()):
        gains = _gains(result, evidence, changes)
        other_gains = sum(gain for kind, gain in gains.items() if not changes[kind].goes_beyond)
        today = result.figure(TOTAL, "cost_rate", TODAY)["mean"]
        metrics = metrics.with_columns(reaching(today - other_gains, metric == "cost_rate"))
        metrics = metrics.with_columns(reaching(-other_gains, metric == "cost_rate_change"))
        table = table.with_columns(
            reaching(_row(result, TODAY)["mean"] - other_gains),
            gap_doubt_low=pl.col("gap_doubt_low").clip(None, other_gains),
        )
    return replace(result, metrics=metrics, tables=result.tables | {name: table})


def saving(result: Result, evidence: Mapping[str, Evidence], changes: Mapping[str, Advice]) -> Saving:
    gains = _gains(result, evidence, changes)
    total = sum(gains.values())
    shares = {kind: gain / total for kind, gain in gains.items()}
    if any(one.strays_at for one in changes.values()):
        return Saving(total, shares=shares)
    today = _row(result, TODAY)
    return Saving(today["gap"], today["gap_doubt_low"], today["gap_doubt_high"], shares)


def tables(
    plant: Scenario, evidence: Mapping[str, Evidence], advice: Mapping[str, Advice]
) -> dict[str, pl.DataFrame]:
    return {
        "cost_curve": pl.DataFrame(list(_curve_rows(advice)), schema=_CURVE, orient="row"),
        "wear": pl.DataFrame(list(_wear_rows(plant, evidence)), schema=_WEAR, orient="row"),
    }


def _curve_rows(advice: Mapping[str, Advice]) -> Iterator[tuple[Any, ...]]:
    for kind, one in advice.items():
        if not one.curve:
            continue
        advised = one.rival if one.answer == Answer.CHANGE else one.curve.today
        for point in sorted((one.curve.today, *one.curve.others), key=lambda point: point.every or np.inf):
            costs = (point.cost, point.low, point.high, *(point.seen or (None, None, None)))
            every = None if point is one.curve.today and one.curve.is_uneven else point.every
            yield kind, every, *costs, point is one.curve.today, point is advised


def _wear_rows(plant: Scenario, evidence: Mapping[str, Evidence]) -> Iterator[tuple[Any, ...]]:
    """Cumulative hazards: the failures that a unit would have by each age, if no repair made it younger."""
    for wear in filter(None, (own.wear for own in evidence.values())):
        life = derived(plant.equipment[wear.equipment].failures[wear.mode].life)
        seen = {
            age: -np.log1p(-min(failed, 1 - 1e-15))
            for age, failed in zip(wear.ages, wear.failed, strict=True)
        }
        smooth = np.linspace(0, max(seen), 30).tolist() if seen else []
        for age in sorted({*seen, *smooth}):
            yield wear.equipment, wear.mode, age, seen.get(age), life.hazard_at(age)
