"""Sums over probability laws, from scipy's distributions."""

from math import exp, gamma, log1p, sqrt
from typing import Any

import numpy as np

from twin.results.totals import Floats
from twin.scenario.values import distributions
from twin.scenario.values.distributions import Empirical, Exponential, Fixed, Law, Weibull


def name_of(law: Law) -> str:
    return "fixed" if isinstance(law, Fixed) else law.law


def is_memoryless(law: Law) -> bool:
    return isinstance(law, Exponential) or (isinstance(law, Weibull) and law.shape == 1)


def atoms(law: Law) -> tuple[float, ...]:
    """The equally likely values of a discrete law; none for a continuous one."""
    if isinstance(law, Fixed):
        return (law.hours,)
    return law.values if isinstance(law, Empirical) else ()


def chance_of_zero(law: Law) -> float:
    return atoms(law).count(0) / len(atoms(law)) if atoms(law) else 0.0


def distribution(law: Law) -> Any:
    from scipy import stats

    match law:
        case Exponential():
            return stats.expon(scale=law.expected)
        case Weibull():
            return stats.weibull_min(law.shape, scale=law.characteristic)
        case distributions.Lognormal():
            variance = log1p((law.sd / law.mean) ** 2)
            return stats.lognorm(sqrt(variance), scale=law.mean * exp(-variance / 2))
        case distributions.Gamma():
            return stats.gamma((law.mean / law.sd) ** 2, scale=law.sd**2 / law.mean)
        case distributions.Normal():
            return stats.truncnorm(-law.mean / law.sd, np.inf, law.mean, law.sd)
        case distributions.Uniform():
            return stats.uniform(law.min, law.max - law.min)
        case distributions.Triangular():
            return stats.triang((law.mode - law.min) / (law.max - law.min), law.min, law.max - law.min)
    raise TypeError(f"a {name_of(law)} law has no density")


def variation(law: Law) -> float:
    """The standard deviation over the mean."""
    if not law.expected or isinstance(law, Exponential):
        return float(law.expected > 0)
    if isinstance(law, Weibull):
        return sqrt(gamma(1 + 2 / law.shape) / gamma(1 + 1 / law.shape) ** 2 - 1)
    if isinstance(law, distributions.Lognormal | distributions.Gamma):
        return law.sd / law.mean
    return float(np.std(atoms(law)) if atoms(law) else distribution(law).std()) / law.expected


def failed_by(law: Law, times: Floats) -> Floats:
    if values := atoms(law):
        return np.searchsorted(np.sort(values), times, side="right") / len(values)
    return np.asarray(distribution(law).cdf(times))


def expectation(law: Law, function: Any, kink: float | None = None) -> float:
    """The mean of a bounded function, integrated over the quantiles so that no scale can be missed."""
    if values := atoms(law):
        return float(np.mean(function(np.array(values))))
    from scipy.integrate import tanhsinh

    shape = distribution(law)
    kinks = [kink or 0.0, getattr(law, "mode", 0.0)]
    edges = np.unique([0.0, *shape.cdf(kinks), 1.0])
    pieces = tanhsinh(lambda share: function(shape.ppf(share)), edges[:-1], edges[1:], rtol=1e-12, minlevel=4)
    return float(np.nansum(pieces.integral))


def renewals(law: Law, span: float, steps: int = 2000) -> float:
    """The expected renewals in `span`: M = F + F * dM, by the midpoint rule and Richardson's method."""

    def on_grid(count: int) -> float:
        width = span / count
        whole, half = (failed_by(law, np.asarray((np.arange(count) + shift) * width)) for shift in (1.0, 0.5))
        gains = np.zeros(count)
        for step in range(count):
            gains[step] = (whole[step] - gains[:step] @ (1 - half[step:0:-1])) / (1 - half[0])
        return float(gains.sum())

    if span > 100 * law.expected * max(variation(law) ** 2, 1):
        return span / law.expected + (variation(law) ** 2 - 1) / 2
    return (4 * on_grid(2 * steps) - on_grid(steps)) / 3
