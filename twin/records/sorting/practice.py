"""How a plant is overhauled today: at what interval, and which repairs restart it."""

from collections.abc import Collection
from dataclasses import dataclass, replace
from math import exp, pi, sqrt
from typing import NamedTuple

import numpy as np
import polars as pl
from scipy import special

from twin.records.cost_curve import FEWEST_CYCLES
from twin.records.sorting.sort import OWN
from twin.records.sorting.stops import FAILED, OVERHAULED, age_since

_SPREADS = np.array([0.04, 0.08, 0.15, 0.25, 0.35, 0.5, 0.7, 1.0])
"""Those that are tried, in the logarithm of the interval."""
_STRAYS = 0.05
"""The share of spans that keep to no rule: stray work cuts one short, and a missed row doubles one."""
_UNEVEN, _FEWEST_FOR_A_SPREAD = 0.3, 8
_LIKE_AN_OVERHAUL = 0.5
"""The least share of an overhaul's length or cost that a repair must have to stand in for one."""
_CLEARLY_BETTER = 3.0
_MOST_SPANS = 2000


@dataclass(frozen=True)
class Interval:
    every: float
    """The mean running hours from one restart of the clock to the overhaul, if nothing restarts it."""
    uneven: tuple[float, ...] = ()
    """Equally likely intervals, where overhauls keep to no plan."""
    is_rough: bool = False


class _Fit(NamedTuple):
    likelihood: float
    """Its logarithm."""
    median: float
    spread: float


def restarting_modes(stops: pl.DataFrame) -> list[str]:
    """The modes whose repairs the next overhaul follows by a whole interval."""
    overhauls, found = stops.filter(OVERHAULED), list[str]()
    if overhauls.height < 2:
        return found

    def fits(restarting: list[str]) -> list[_Fit]:
        by_type = _spans(stops, restarting).partition_by("equipment")
        return [_fitted(spans) for spans in by_type if spans["overhauled"].any()]

    def is_restart(mode: str) -> bool:
        without, with_it = fits(found), fits([*found, mode])
        gain = sum(fit.likelihood for fit in with_it) - sum(fit.likelihood for fit in without)
        return gain > _CLEARLY_BETTER and min(fit.spread for fit in with_it) <= _UNEVEN

    size = overhauls.select(pl.median("hours", "cost")).row(0)
    modes = stops.filter(sort=OWN).group_by("mode").agg(pl.median("hours", "cost"))
    for mode, *own in modes.sort("cost", "hours", "mode", descending=True, nulls_last=True).rows():
        shares = [mine / usual for mine, usual in zip(own, size, strict=True) if mine and usual]
        if max(shares, default=1.0) >= _LIKE_AN_OVERHAUL and is_restart(mode):
            found.append(mode)
    return found


def interval_of(stops: pl.DataFrame, equipment: str, restarting: Collection[str]) -> Interval | None:
    """None if the type is not overhauled. One that the log hardly shows is taken to be like the others."""
    spans = _spans(stops, restarting)
    own = spans.filter(equipment=equipment)
    whole = own.filter("overhauled", "from_its_start")["hours"]
    if len(whole) < 2 and spans.filter("overhauled", "from_its_start").height >= 2:
        shared = _interval(spans)
        if not (own["hours"] > 1.25 * shared.every).any():
            return replace(shared, is_rough=not ((whole / shared.every - 1).abs() < 0.25).any())
    return _interval(own) if own["overhauled"].any() else None


def _spans(stops: pl.DataFrame, restarting: Collection[str]) -> pl.DataFrame:
    """The `hours` from each restart of the clock to the next, or as much of them as the log shows."""
    restarts = OVERHAULED | (FAILED & pl.col("mode").is_in(list(restarting))).fill_null(False)
    spans = stops.with_columns(since=age_since(restarts)).filter(restarts | (pl.col("type") == "end"))
    spans = spans.select(
        "equipment",
        hours=pl.coalesce("since", "clock"),
        overhauled=OVERHAULED,
        from_its_start=pl.col("since").is_not_null(),
        is_repeated=~pl.col("unit").is_first_distinct(),
    ).filter(pl.col("hours") > 0)
    # The first overhaul of a new unit is often brought forward, to stagger it from its sisters'.
    if stops.filter(OVERHAULED).height >= 2 * stops["unit"].n_unique():
        return spans.with_columns(from_its_start="is_repeated")
    return spans


def _interval(spans: pl.DataFrame) -> Interval:
    _, median, spread = _fitted(spans)
    whole = spans.filter("overhauled", "from_its_start")["hours"].to_numpy()
    if spread > _UNEVEN and len(whole) >= _FEWEST_FOR_A_SPREAD:
        # None is taken to be longer than the log has seen, or today's cost would rest on unseen ages.
        longest = max(sorted(spans["hours"])[-FEWEST_CYCLES], whole.max())
        tenths = np.minimum(median * np.exp(spread * special.ndtri(np.arange(0.05, 1, 0.1))), longest)
        return Interval(float(tenths.mean()), tuple(tenths.tolist()))
    near = whole[np.abs(np.log(whole / median)) < 3 * spread]
    if spread <= _SPREADS[1] and len(near):
        median = float(near.mean())
    return Interval(median, is_rough=len(near) < 2 or spread > _UNEVEN)


def _fitted(spans: pl.DataFrame) -> _Fit:
    """The likeliest lognormal interval on a grid.

    A span with no overhaul shows that the interval is longer. One that began before the log is met at a
    random moment of it.
    """
    spans = spans.gather_every(spans.height // _MOST_SPANS + 1)
    hours, overhauled, from_start = (
        spans[name].to_numpy() for name in ("hours", "overhauled", "from_its_start")
    )
    rate = max(overhauled.sum(), 1) / hours.sum()
    shortest = hours[overhauled].min() if overhauled.any() else hours.max()
    medians = np.geomspace(shortest, max(1 / rate, hours.max()), 150)[:, None]
    stray = np.exp(-rate * hours) * np.where(overhauled, rate, 1.0)
    best = _Fit(-np.inf, 0.0, 0.0)
    for spread in _SPREADS:
        z = np.log(hours / medians) / spread
        mean, longer = medians * exp(spread**2 / 2), special.ndtr(-z)
        seen_whole = np.where(overhauled, np.exp(-(z**2) / 2) / (hours * spread * sqrt(2 * pi)), longer)
        met_later = np.where(overhauled, longer / mean, special.ndtr(spread - z) - longer * hours / mean)
        chances = (1 - _STRAYS) * np.where(from_start, seen_whole, met_later.clip(0)) + _STRAYS * stray
        heights = np.log(chances + 1e-300).sum(axis=1)
        best = max(best, _Fit(float(heights.max()), float(medians[heights.argmax(), 0]), float(spread)))
    return best
