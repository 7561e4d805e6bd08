"""What a forecast must allow for that a log has not shown. It is written as a doubt's `ahead`.

The priors come from the forced outages of 54 fleets of rotating plant in the California ISO's reports of
2024. A long log outweighs them.
"""

from math import exp, expm1, log, log1p, sqrt
from typing import Any

import numpy as np
import polars as pl
from scipy import special

from twin.plant.distributions import derived
from twin.records.fitting.learning import FEWEST
from twin.records.fitting.subject_fit import rounded
from twin.records.history.events import History
from twin.records.history.spells import Spells
from twin.results.totals import Floats
from twin.scenario.values.distributions import LONG_STOP, SOON, Law
from twin.scenario.values.doubts import Z_90
from twin.scenario.values.quantities import YEAR

# Each prior weighs as much as so many of the log's own stops.
_WEIGHT = 10.0
# The shares of failures that were repeat trips, and long stops.
_REPEATS, _LONG = 0.2, 0.1
# By how much a long stop passed `LONG_STOP`: the mean, and the sd of the logarithm.
_EXCESS, _EXCESS_SIGMA = 300.0, 1.7
# With so many failures, a fitted hazard that falls is believed as much as repeat trips are.
_SHAPE_IS_KNOWN = 100
# The sd of the log of the rate from one period to the next is itself lognormal among fleets.
_PERIOD, _DRIFT, _DRIFT_SIGMA = YEAR / 3, 0.45, 0.6
_EVENLY = (np.arange(200) + 0.5) / 200


def drift_of(history: History, events: pl.DataFrame) -> float:
    """The sd of the logarithm of these units' failure rate, from one period to the next, beyond chance."""
    periods = max(round((history.until - history.since).total_seconds() / 3600 / _PERIOD), 1)
    edges = np.linspace(0, 1, periods + 1)
    rows = events.select(
        "unit",
        "clock",
        fails=(pl.col("type") == "failure") & pl.col("counts"),
        time=(pl.col("start") - history.since).dt.total_seconds()
        / max((history.until - history.since).total_seconds(), 1),
    )
    hours = np.zeros(periods)
    for _, own in rows.sort("time").group_by("unit", maintain_order=True):
        hours += np.diff(np.interp(edges, [0, *own["time"]], [0, *own["clock"]]))
    # Repeat trips are allowed for apart. Where failures are frequent, only the closest can be told as such.
    failures = rows.filter("fails")
    soon = min(SOON, 0.1 * hours.sum() / max(failures.height, 1))
    firsts = failures.filter((pl.col("clock").diff().over("unit") >= soon).fill_null(True))
    counts = np.histogram(firsts["time"].to_numpy(), edges)[0][hours > 0]
    drifts = _DRIFT * np.exp(_DRIFT_SIGMA * special.ndtri(_EVENLY))
    if len(counts) < 2:
        return float(drifts.mean())
    # Given their sum, counts at gamma-distributed rates are Dirichlet-multinomial.
    shapes = np.outer(1 / np.expm1(drifts**2), hours[hours > 0] / hours[hours > 0].mean())
    heights = (special.gammaln(shapes + counts) - special.gammaln(shapes)).sum(axis=1)
    heights += special.gammaln(shapes.sum(axis=1)) - special.gammaln(shapes.sum(axis=1) + counts.sum())
    return float(special.softmax(heights) @ drifts)


def repeat_trips(lives: Spells) -> dict[str, Any] | None:
    """The lives as a steady rate, and a further hazard in their first hours; together they give the log's."""
    failures = lives.failures
    young = float(lives.alike @ (np.minimum(lives.exit, SOON) - np.minimum(lives.entry, SOON)))
    if failures < FEWEST or young < SOON:
        return None
    early = lives.failed @ (lives.exit <= SOON)
    is_early = _EVENLY + (1 - _EVENLY) * min(young / lives.hours, 1.0)
    heights = special.xlogy(early, is_early) + special.xlog1py(failures - early, -is_early)
    heights += (_REPEATS * _WEIGHT - 1) * np.log(_EVENLY) + ((1 - _REPEATS) * _WEIGHT - 1) * np.log1p(
        -_EVENLY
    )
    share = float(special.softmax(heights) @ _EVENLY)
    # Clusters tell less of a rate than as many single failures would.
    variance = log1p((1 + share) / (1 - share) / failures)
    median = lives.hours / (failures * (1 - share)) * exp(variance / 2)
    return {
        "chance": rounded(_SHAPE_IS_KNOWN / (_SHAPE_IS_KNOWN + failures), 2),
        "hazard": rounded(share * failures / young * SOON, 3),
        "life": {"between": [f"{rounded(median * exp(z * sqrt(variance)), 4)} h" for z in (-Z_90, Z_90)]},
    }


def is_usually_short(repair: Law) -> bool:
    """Only such stops are like those from which the priors come."""
    return derived(repair).age_at(log(2)) < LONG_STOP


def long_stops(repairs: Spells, estimate: Law, stops: int) -> dict[str, Any]:
    """Their share and length. The equipment's modes, with `stops` in all, share one prior."""
    is_long = repairs.exit > LONG_STOP
    count, hours = float(repairs.failures + (repairs.alike - repairs.failed) @ is_long), repairs.exit
    weights, ended = repairs.alike, repairs.failed
    if repairs.failures < FEWEST:
        # The scenario's own distribution stands in for the stops that are lacking.
        guess = derived(estimate)
        lacking = np.full(len(_EVENLY), (FEWEST - repairs.failures) / len(_EVENLY))
        hours = np.append(hours, [guess.age_at(-log1p(-share)) for share in _EVENLY])
        weights, ended = np.append(weights, lacking), np.append(ended, lacking)
    prior = _WEIGHT * count / max(stops, count, 1)
    is_long = hours > LONG_STOP
    share = (_LONG * prior + weights @ is_long) / (prior + ended.sum() + (weights - ended) @ is_long)
    mean, sigma = _excess(hours[is_long] - LONG_STOP, weights[is_long], float(ended @ is_long))
    return {
        "share": rounded(min(share, 0.9), 3),
        "mean": f"{rounded(mean, 3)} h",
        "sd": f"{rounded(mean * sqrt(expm1(sigma**2)), 3)} h",
    }


def _excess(hours: Floats, weights: Floats, ended: float) -> tuple[float, float]:
    """The mean, and the sd of the logarithm. Means blend geometrically, so that no freak stop rules."""
    if not (count := float(weights.sum())):
        return _EXCESS, _EXCESS_SIGMA
    seen = float(weights @ hours) / count
    # A stop that still lasts adds its hours but no end, as it does to an exponential's mean.
    mean = seen * count / max(ended, count / 2)
    sigma = sqrt(log1p(float(weights @ (hours / seen - 1) ** 2) / count))
    degrees = max(count - 1, 0)
    return (
        exp((_WEIGHT * log(_EXCESS) + count * log(mean)) / (_WEIGHT + count)),
        (_WEIGHT * _EXCESS_SIGMA + degrees * sigma) / (_WEIGHT + degrees),
    )
