"""Whether failures come ever faster, and how much of the age a repair removes."""

from math import exp, log, sqrt

import numpy as np
import polars as pl
from scipy import optimize, special

from twin.doubt.families import WEIBULL
from twin.records.fitting.likelihood import Estimate, Z, fit_law, maximise
from twin.records.history.spells import Clock, Spells
from twin.results.totals import Floats

# Enough to pin the share down; the search repeats its sums many times.
_MOST_EVENTS = 20_000


def trend(events: pl.DataFrame, fails: pl.Expr) -> dict[str, Estimate]:
    """Laplace's test, scaled for the spread of the gaps (Lewis and Robinson).

    It runs from each unit's first failure to its last, or plain wear-out from new would pass for a trend.
    """
    rows, clock = events.lazy().filter(fails).select("unit", "clock").collect(), pl.col("clock")
    gaps = rows.select(clock.diff().over("unit")).to_series().drop_nulls().to_numpy()
    inner = rows.select(
        time=(clock - clock.min()).over("unit"), span=(clock.max() - clock.min()).over("unit")
    )
    inner = inner.filter(pl.col("time").is_between(0, pl.col("span"), closed="none"))
    if inner.height < 5 or not gaps.std():
        return {}
    times, spans = inner["time"].to_numpy(), inner["span"].to_numpy()
    z = float((times - spans / 2).sum() / sqrt((spans**2).sum() / 12) / (gaps.std(ddof=1) / gaps.mean()))
    figures = {"trend_z": Estimate(z), "trend_p": Estimate(float(2 * special.ndtr(-abs(z))))}
    return figures | _log_linear(rows["clock"].to_numpy(), events.filter(type="end")["clock"].to_numpy())


def _log_linear(times: Floats, spans: Floats) -> dict[str, Estimate]:
    """Failures an hour as exp(intercept + slope · running hours)."""
    size, total = float(spans.max()), float(times.sum())

    def likelihood(p: Floats) -> float:
        return float(
            len(times) * p[0]
            + p[1] * total / size
            - exp(p[0]) * (spans * special.exprel(p[1] * spans / size)).sum()
        )

    top = maximise(likelihood, np.array([log(len(times) / spans.sum()), 0.0]))
    if top is None:
        return {}
    values, errors = top[0] / [1, size], np.sqrt(np.diag(top[1])) / [1, size]
    names = ("log_linear_intercept", "log_linear_slope")
    return {
        n: Estimate(float(v), float(e), float(v - Z * e), float(v + Z * e))
        for n, v, e in zip(names, values, errors, strict=True)
    }


def _best_weibull(spells: Spells) -> float:
    """The greatest log-likelihood; the scale has a closed form for each shape."""
    size, failures = spells.exit.max(), spells.failures
    entry, exit = spells.entry / size, spells.exit / size
    logs = float((spells.failed * np.log(exit)).sum())

    def loss(shape: float) -> float:
        exposure = float((spells.alike * (exit**shape - entry**shape)).sum())
        return -(failures * (log(shape * failures / exposure / size) - 1) + (shape - 1) * logs)

    return -float(optimize.minimize_scalar(loss, bounds=(0.1, 30), method="bounded").fun)


def imperfect_repair(clock: Clock) -> dict[str, Estimate]:
    """The power law (repairs as old), and Kijima's two models with their profile intervals."""
    figures: dict[str, Estimate] = {}
    if as_old := fit_law(WEIBULL, clock.as_old()):
        figures |= {f"power_law_{name}": value for name, value in as_old.figures().items()}
    clock = clock.head(_MOST_EVENTS)
    if clock.virtual(1.0, 2).failures < 10 or not as_old:
        return figures
    for kijima in (1, 2):
        share = restoration(clock, kijima)
        if fit := fit_law(WEIBULL, clock.virtual(share.value, kijima)):
            figures[f"kijima{kijima}_restores"] = share
            figures |= {f"kijima{kijima}_{name}": Estimate(e.value) for name, e in fit.figures().items()}
    return figures


def profile(clock: Clock, share: float, kijima: int) -> float:
    """The greatest log-likelihood of a Weibull life, if repairs remove this share of the age."""
    return _best_weibull(clock.virtual(share, kijima))


def restoration(clock: Clock, kijima: int) -> Estimate:
    def height(share: float) -> float:
        return profile(clock, share, kijima)

    grid = np.array([0, 0.1, 0.25, 0.4, 0.55, 0.7, 0.85, 0.95, 0.99, 1])
    heights = np.array([height(share) for share in grid])
    peak = int(heights.argmax())
    around = grid[max(peak - 1, 0)], grid[min(peak + 1, len(grid) - 1)]
    found = optimize.minimize_scalar(lambda share: -height(share), bounds=around, method="bounded")
    best, top = (
        (float(found.x), -float(found.fun))
        if -found.fun > heights[peak]
        else (float(grid[peak]), heights[peak])
    )
    floor = top - Z**2 / 2
    inside = [best, *grid[heights >= floor]]

    def edge(inner: float, beyond: Floats) -> float:
        return (
            float(optimize.brentq(lambda s: height(s) - floor, inner, beyond[0], xtol=1e-4))
            if len(beyond)
            else float(inner)
        )

    return Estimate(
        best,
        None,
        edge(min(inside), grid[grid < min(inside)][::-1]),
        edge(max(inside), grid[grid > max(inside)]),
    )
