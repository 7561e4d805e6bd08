"""Censored and left-truncated maximum likelihood for the laws that scenarios take."""

from collections.abc import Callable
from dataclasses import dataclass
from math import exp, inf, log, pi, sqrt
from typing import Any

import numpy as np
from scipy import optimize, special

from twin.records.spells import Spells
from twin.results.totals import Floats

Z = 1.959963984540054
_STEP = 1e-4


@dataclass(frozen=True)
class Family:
    """Parameters are free of bounds: the log of a size, then the log of a shape."""

    name: str
    log_survival: Callable[[Floats, Floats], Any]
    log_density: Callable[[Floats, Floats], Any]
    figures: Callable[[Floats], dict[str, float]]
    """As a scenario writes the law."""
    start: Callable[[float, float], list[float]]
    """From a rough mean and coefficient of variation."""


def _normal_density(z: Floats) -> Floats:
    return -(z**2) / 2 - log(2 * pi) / 2


def _gamma_survival(t: Floats, p: Floats) -> Floats:
    return np.asarray(np.log(np.maximum(special.gammaincc(exp(p[1]), t * exp(p[1] - p[0])), 1e-300)))


FAMILIES = (
    Family(
        "exponential",
        lambda t, p: -t / exp(p[0]),
        lambda t, p: -t / exp(p[0]) - p[0],
        lambda p: {"mean": exp(p[0])},
        lambda mean, _: [log(mean)],
    ),
    Family(
        "weibull",
        lambda t, p: -((t / exp(p[0])) ** exp(p[1])),
        lambda t, p: p[1] - np.log(t) + exp(p[1]) * (np.log(t) - p[0]) - (t / exp(p[0])) ** exp(p[1]),
        lambda p: {"shape": exp(p[1]), "scale": exp(p[0])},
        lambda mean, cv: [log(mean), -log(cv)],
    ),
    Family(
        "lognormal",
        lambda t, p: special.log_ndtr((p[0] - np.log(t)) / exp(p[1])),
        lambda t, p: _normal_density((np.log(t) - p[0]) / exp(p[1])) - p[1] - np.log(t),
        lambda p: {
            "mean": (mean := exp(p[0] + exp(2 * p[1]) / 2)),
            "sd": mean * sqrt(np.expm1(exp(2 * p[1]))),
        },
        lambda mean, cv: [log(mean), log(cv)],
    ),
    Family(
        "gamma",
        _gamma_survival,
        lambda t, p: (
            exp(p[1]) * (p[1] - p[0] + np.log(t) - t / exp(p[0])) - np.log(t) - special.gammaln(exp(p[1]))
        ),
        lambda p: {"mean": exp(p[0]), "sd": exp(p[0] - p[1] / 2)},
        lambda mean, cv: [log(mean), -2 * log(cv)],
    ),
    Family(
        "normal",
        lambda t, p: special.log_ndtr((1 - t / exp(p[0])) / exp(p[1])) - special.log_ndtr(exp(-p[1])),
        lambda t, p: (
            _normal_density((t / exp(p[0]) - 1) / exp(p[1])) - p[0] - p[1] - special.log_ndtr(exp(-p[1]))
        ),
        lambda p: {"mean": exp(p[0]), "sd": exp(p[0] + p[1])},
        lambda mean, cv: [log(mean), log(cv)],
    ),
)
WEIBULL = FAMILIES[1]


@dataclass(frozen=True)
class Estimate:
    value: float
    se: float | None = None
    low: float | None = None
    high: float | None = None


@dataclass(frozen=True)
class Fit:
    family: Family
    parameters: Floats
    covariance: Floats
    log_likelihood: float
    aicc: float

    def estimate(self, figure: Callable[[Floats], float], *, positive: bool = True) -> Estimate:
        """By the delta method; on the log scale for a positive figure."""
        at, value = self.parameters, figure(self.parameters)
        slope = np.array([figure(at + step) - figure(at - step) for step in _STEP * np.eye(len(at))]) / (
            2 * _STEP
        )
        se = sqrt(max(float(slope @ self.covariance @ slope), 0.0))
        if not positive:
            return Estimate(value, se, value - Z * se, value + Z * se)
        reach = exp(min(Z * se / value, 500))
        return Estimate(value, se, value / reach, value * reach)

    def figures(self) -> dict[str, Estimate]:
        def named(name: str) -> Callable[[Floats], float]:
            return lambda parameters: self.family.figures(parameters)[name]

        return {name: self.estimate(named(name)) for name in self.family.figures(self.parameters)}

    def hazard(self, ages: Floats) -> Floats:
        with np.errstate(divide="ignore"):
            return -np.asarray(self.family.log_survival(ages, self.parameters))


def log_likelihood(family: Family, spells: Spells) -> Callable[[Floats], float]:
    failed, whole, late = spells.failed > 0, spells.alike > spells.failed, spells.entry > 0
    terms = (
        (family.log_density, spells.exit[failed], spells.failed[failed]),
        (family.log_survival, spells.exit[whole], (spells.alike - spells.failed)[whole]),
        (family.log_survival, spells.entry[late], -spells.alike[late]),
    )

    def value(parameters: Floats) -> float:
        if np.abs(parameters).max() > 60:
            return -inf
        with np.errstate(all="ignore"):
            total = sum(
                float((weights * function(ages, parameters)).sum()) for function, ages, weights in terms
            )
        return total if np.isfinite(total) else -inf

    return value


def maximise(function: Callable[[Floats], float], at: Floats) -> tuple[Floats, Floats] | None:
    """Newton's method from near the top. Returns the top and its covariance, or None if there is none."""
    steps = _STEP * np.eye(len(at))
    for _ in range(30):
        here, up, down = (
            function(at),
            np.array([function(at + s) for s in steps]),
            np.array([function(at - s) for s in steps]),
        )
        curvature = np.diag(2 * here - up - down)
        if len(at) == 2:
            across = function(at + _STEP) + function(at - _STEP) - up.sum() - down.sum() + 2 * here
            curvature[0, 1] = curvature[1, 0] = -across / 2
        if not np.isfinite(curvature).all() or np.linalg.eigvalsh(curvature).min() <= 1e-13 * abs(here):
            return None
        covariance = np.linalg.inv(curvature / _STEP**2)
        move = covariance @ (up - down) / (2 * _STEP)
        at = at + move / max(1, np.abs(move).max())
        if np.abs(move).max() < 1e-6:
            return at, np.asarray(covariance)
    return None


def fit_law(family: Family, spells: Spells) -> Fit | None:
    """None if the records are too few to pin the law down."""
    failed = spells.failed > 0
    mean = float((spells.alike * (spells.exit - spells.entry)).sum()) / max(spells.failures, 1)
    spread = float(np.std(spells.exit[failed]) / np.mean(spells.exit[failed])) if failed.any() else 0.0
    start = np.array(family.start(max(mean, 1e-9), max(spread, 0.02)))
    size = len(start)
    if spells.failures < 2 * size - 1 or (size > 1 and spread < 1e-4):
        return None
    rough = log_likelihood(family, spells.thinned(3000) if spells.thinned(3000).failures > 30 else spells)
    simplex = start + np.vstack([np.zeros(size), 0.3 * np.eye(size)])
    with np.errstate(all="ignore"):
        near = optimize.minimize(
            lambda p: -rough(p), start, method="Nelder-Mead", options={"initial_simplex": simplex}
        ).x
        function = log_likelihood(family, spells)
        top = maximise(function, near)
    if (
        top is None
        or (size > 1 and not -9 < top[0][1] < 9)
        or (family.name == "lognormal" and top[0][1] > 1.3)
    ):
        return None
    value, count = function(top[0]), float(spells.alike.sum())
    small_sample = 2 * size * (size + 1) / (count - size - 1) if count > size + 1 else inf
    return Fit(family, *top, value, 2 * size - 2 * value + small_sample)


def misfit(fit: Fit, spells: Spells) -> tuple[float, float] | None:
    """Failures seen against those expected, by bands of age: the p-value and the relative gap."""
    bands = min(spells.failures // 6, 8)
    if bands <= len(fit.parameters):
        return None
    ages = np.repeat(spells.exit, spells.failed.astype(int))
    edges = np.append(np.unique(np.quantile(ages, np.arange(1, bands) / bands)), spells.exit.max())
    first, last = fit.hazard(spells.entry), fit.hazard(spells.exit)
    expected = np.diff(
        [0, *((spells.alike * (np.minimum(last, h) - np.minimum(first, h))).sum() for h in fit.hazard(edges))]
    )
    seen = np.diff([0, *np.searchsorted(ages, edges, side="right")])
    statistic = float(((seen - expected) ** 2 / np.maximum(expected, 0.5)).sum())
    return float(special.chdtrc(max(len(edges) - 1, 1), statistic)), sqrt(statistic / spells.failures)


def plotting_positions(spells: Spells) -> tuple[Floats, Floats]:
    """Ages of failure and the cumulative hazard there (Nelson and Aalen), at most about 200."""
    ages, inverse = np.unique(spells.exit, return_inverse=True)
    failed, leaving = (np.bincount(inverse, weights) for weights in (spells.failed, spells.alike))
    order = np.argsort(spells.entry)
    entered = np.concatenate([[0], np.cumsum(spells.alike[order])])[
        np.searchsorted(spells.entry[order], ages)
    ]
    steps = failed / (entered - np.cumsum(leaving) + leaving)
    ages, hazard = ages[failed > 0], (np.cumsum(steps) - steps / 2)[failed > 0]
    shown = (
        np.unique(
            np.concatenate([np.geomspace(1, len(ages), 80), np.linspace(1, len(ages), 120)]).astype(int)
        )
        - 1
    )
    return ages[shown], hazard[shown]
