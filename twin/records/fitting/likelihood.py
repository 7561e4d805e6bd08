"""Censored and left-truncated maximum likelihood for the laws that scenarios take."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from itertools import compress, product
from math import exp, inf, log, sqrt
from typing import Any

import numpy as np
from scipy import optimize, special

from twin.doubt.families import EXPONENTIAL, NORMAL, Family, cut_normal
from twin.records.history.spells import Spells
from twin.results.totals import Floats

Z = 1.959963984540054
_STEP = 1e-4
# The 95% region of two parameters lies within this of the top of the log-likelihood.
_JOINT_REGION = -log(0.05)
# So many place the top well enough to begin the search from.
_ENOUGH_SPELLS = 3000
Ends = Callable[[Callable[[Floats], Any]], list[float]]
"""Gives the 95% interval of any figure of the parameters."""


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
    rivals: tuple[Floats, ...] = ()
    """Other parameters that fit about as well, where the likelihood has ridges or several peaks."""

    def estimate(
        self, figure: Callable[[Floats], Any], ends: Ends | None, *, positive: bool = True
    ) -> Estimate:
        """By the delta method, on the log scale if `positive`, unless a posterior gives the `ends`."""
        at, value = self.parameters, float(figure(self.parameters))
        slope = np.array([figure(at + step) - figure(at - step) for step in _STEP * np.eye(len(at))]) / (
            2 * _STEP
        )
        se = sqrt(max(float(slope @ self.covariance @ slope), 0.0))
        reach = exp(min(Z * se / value, 500)) if positive else 0.0
        normal = [value / reach, value * reach] if positive else [value - Z * se, value + Z * se]
        rivals = [float(figure(rival)) for rival in self.rivals]
        if se and rivals:
            se *= (max(*normal, *rivals) - min(*normal, *rivals)) / (normal[1] - normal[0])
        found = [value, *(ends(figure) if ends else normal), *rivals]
        return Estimate(value, se, min(found), max(found))

    def figures(self, ends: Ends | None = None) -> dict[str, Estimate]:
        """Of the time itself. `mu` and `sigma` are those of the normal distribution behind it."""

        def all_of(p: Floats) -> dict[str, Any]:
            with np.errstate(all="ignore"):
                if self.family is NORMAL:
                    return cut_normal(p) | {"mu": np.exp(p[0]), "sigma": np.exp(p[0] + p[1])}
                behind = {"mu": p[0], "sigma": np.exp(p[1])} if self.family.name == "lognormal" else {}
                return self.family.figures(p) | behind

        def named(name: str) -> Callable[[Floats], Any]:
            return lambda parameters: all_of(parameters)[name]

        is_log = self.family.name == "lognormal"
        return {
            name: self.estimate(named(name), ends, positive=not (is_log and name == "mu"))
            for name in all_of(self.parameters)
        }

    def hazard(self, ages: Floats) -> Floats:
        with np.errstate(divide="ignore"):
            return -np.asarray(self.family.log_survival(ages, self.parameters))


def likelihood_terms(family: Family, spells: Spells) -> Iterable[tuple[Callable[..., Any], Floats, Floats]]:
    """Each is a function, summed over ages with weights."""
    failed, whole, late = spells.failed > 0, spells.alike > spells.failed, spells.entry > 0
    return (
        (family.log_density, spells.exit[failed], spells.failed[failed]),
        (family.log_survival, spells.exit[whole], (spells.alike - spells.failed)[whole]),
        (family.log_survival, spells.entry[late], -spells.alike[late]),
    )


def log_likelihood(family: Family, spells: Spells) -> Callable[[Floats], float]:
    terms = likelihood_terms(family, spells)

    def value(parameters: Floats) -> float:
        if np.abs(parameters).max() > 60:
            return -inf
        with np.errstate(all="ignore"):
            total = sum(
                float((weights * function(ages, parameters)).sum()) for function, ages, weights in terms
            )
            if spells.openings:
                total += spells.openings.log_likelihood(
                    lambda ages: family.log_survival(ages, parameters),
                    lambda ages: family.log_density(ages, parameters),
                    family.mean(parameters),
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
    ages, mean = spells.exit[spells.failed > 0], spells.hours / max(spells.failures, 1)
    if opening := spells.openings:
        guessed = opening.ran + np.minimum(opening.hours, mean / 2)
        ages = np.concatenate([ages, guessed[opening.failed > 0]])
    spread = float(np.std(ages) / np.mean(ages)) if len(ages) else 0.0
    if family is not EXPONENTIAL and len(ages) and spells.entry.any():
        # Units that are met when old fail soon, but not young.
        mean = max(mean, float(np.median(ages)))
    start = np.array(family.start(max(mean, 1e-9), max(spread, 0.02)))
    size = len(start)
    if spells.failures < 2 * size - 1 or (size > 1 and spread < 1e-4):
        return None
    rough = log_likelihood(
        family, spells.thinned(_ENOUGH_SPELLS) if spells.thinned(_ENOUGH_SPELLS).failures > 30 else spells
    )
    function = log_likelihood(family, spells)
    guesses = [start, *(np.array(family.start(*guess)) for guess in _guesses(spells, max(mean, 1e-9), size))]
    with np.errstate(all="ignore"):
        heights = np.array([rough(guess) for guess in guesses])
        start = guesses[int(heights.argmax())]
        simplex = start + np.vstack([np.zeros(size), 0.3 * np.eye(size)])
        near = optimize.minimize(
            lambda p: -rough(p), start, method="Nelder-Mead", options={"initial_simplex": simplex}
        ).x
        top = maximise(function, near)
    if (
        top is None
        or (size > 1 and not -9 < top[0][1] < 9)
        or (family.name == "lognormal" and top[0][1] > 1.3)
    ):
        return None
    value, count = function(top[0]), spells.count
    small_sample = 2 * size * (size + 1) / (count - size - 1) if count > size + 1 else inf
    rivals = compress(guesses, heights >= value - _JOINT_REGION) if has_peaks(spells) else ()
    return Fit(family, *top, value, 2 * size - 2 * value + small_sample, tuple(rivals))


def has_peaks(spells: Spells) -> bool:
    """Old units that fail now may be ending their first life, their second or their third."""
    if not (opening := spells.openings) or len(spells.exit) > _ENOUGH_SPELLS:
        return False
    return bool(opening.failed @ (opening.alike * np.isfinite(opening.hours)) > spells.failures / 3)


def _guesses(spells: Spells, mean: float, size: int) -> Iterable[tuple[float, float]]:
    """Means and coefficients of variation to try, as spells that begin late say little of either."""
    if size == 1 or not (spells.entry.any() or spells.openings):
        return ()
    fine = 4 if has_peaks(spells) else 1
    return product(mean * np.geomspace(0.25, 4, 12 * fine), np.geomspace(0.12, 1.3, 4 * fine))


def misfit(fit: Fit, spells: Spells) -> tuple[float, float] | None:
    """Failures seen against those expected, by bands of age: the p-value and the relative gap."""
    failures = int(spells.failed.sum())
    bands = min(failures // 6, 8)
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
    return float(special.chdtrc(max(len(edges) - 1, 1), statistic)), sqrt(statistic / failures)


def plotting_positions(spells: Spells) -> tuple[Floats, Floats]:
    """Ages of failure and the cumulative hazard there (Nelson and Aalen), at most about 200."""
    if not spells.failed.any():
        return np.empty(0), np.empty(0)
    ages, inverse = np.unique(spells.exit, return_inverse=True)
    failed, leaving = (np.bincount(inverse, weights) for weights in (spells.failed, spells.alike))
    order = np.argsort(spells.entry)
    entered = np.concatenate([[0], np.cumsum(spells.alike[order])])[
        np.searchsorted(spells.entry[order], ages)
    ]
    steps = failed / np.maximum(entered - np.cumsum(leaving) + leaving, 1)
    ages, hazard = ages[failed > 0], (np.cumsum(steps) - steps / 2)[failed > 0]
    shown = (
        np.unique(
            np.concatenate([np.geomspace(1, len(ages), 80), np.linspace(1, len(ages), 120)]).astype(int)
        )
        - 1
    )
    return ages[shown], hazard[shown]
