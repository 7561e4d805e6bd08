"""Each law as its cumulative hazard and the inverse, which is all that drawing needs."""

from bisect import bisect_right
from collections.abc import Callable
from functools import lru_cache
from math import ceil, exp, expm1, inf, log, log1p, sqrt
from typing import NamedTuple

from twin.scenario.values import distributions

# The gamma law's survival underflows beyond this hazard; its hazard rate has levelled out by then.
FAR_HAZARD = 600.0


class Curve(NamedTuple):
    hazard: Callable[[float], float]
    """The cumulative hazard at an age."""
    age_at: Callable[[float], float]
    """The age at which the cumulative hazard reaches a value."""


@lru_cache(maxsize=1 << 16)
def curve(law: distributions.Law) -> Curve:
    match law:
        case distributions.Fixed():
            return _empirical([law.hours])
        case distributions.Empirical():
            return _empirical(sorted(law.values))
        case distributions.Exponential():
            mean = law.expected
            return Curve(lambda age: age / mean, mean.__mul__)
        case distributions.Weibull():
            shape, power, scale = law.shape, 1 / law.shape, law.characteristic
            return Curve(lambda age: (age / scale) ** shape, lambda hazard: scale * hazard**power)
        case distributions.Lognormal():
            return _lognormal(law)
        case distributions.Normal():
            return _normal(law)
        case distributions.Gamma():
            return _gamma(law)
        case distributions.Uniform():
            return _uniform(law.min, law.max)
        case distributions.Triangular():
            return _triangular(law.min, law.mode, law.max)


def _from_survival(survival: float) -> float:
    return -log(survival) if survival > 0 else inf


def _empirical(values: list[float]) -> Curve:
    count = len(values)

    def age_at(hazard: float) -> float:
        return values[count - max(ceil(count * exp(-hazard)), 1)]

    return Curve(lambda age: _from_survival(1 - bisect_right(values, age) / count), age_at)


def _lognormal(law: distributions.Lognormal) -> Curve:
    from scipy.special.cython_special import log_ndtr, ndtri_exp

    sigma = sqrt(log1p((law.sd / law.mean) ** 2))
    mu = log(law.mean) - sigma**2 / 2
    return Curve(
        lambda age: -log_ndtr((mu - log(age)) / sigma) if age > 0 else 0.0,
        lambda hazard: exp(mu - sigma * ndtri_exp(-hazard)),
    )


def _normal(law: distributions.Normal) -> Curve:
    from scipy.special.cython_special import log_ndtr, ndtri_exp

    mean, sd = law.mean, law.sd
    above_zero = log_ndtr(mean / sd)
    return Curve(
        lambda age: above_zero - log_ndtr((mean - age) / sd),
        lambda hazard: max(mean - sd * ndtri_exp(above_zero - hazard), 0.0),
    )


def _gamma(law: distributions.Gamma) -> Curve:
    from scipy.special.cython_special import gammaincc, gammainccinv

    shape, scale = (law.mean / law.sd) ** 2, law.sd**2 / law.mean
    far_age = scale * gammainccinv(shape, exp(-FAR_HAZARD))
    far_rate = 1 / scale - (shape - 1) / far_age

    def hazard(age: float) -> float:
        return (
            -log(gammaincc(shape, age / scale)) if age < far_age else FAR_HAZARD + (age - far_age) * far_rate
        )

    def age_at(hazard: float) -> float:
        if hazard < FAR_HAZARD:
            return float(scale * gammainccinv(shape, exp(-hazard)))
        return float(far_age + (hazard - FAR_HAZARD) / far_rate)

    return Curve(hazard, age_at)


def _uniform(low: float, high: float) -> Curve:
    return Curve(
        lambda age: _from_survival(min((high - age) / (high - low), 1.0)),
        lambda hazard: high - (high - low) * exp(-hazard),
    )


def _triangular(low: float, mode: float, high: float) -> Curve:
    rising, falling = (high - low) * (mode - low), (high - low) * (high - mode)

    def hazard(age: float) -> float:
        if age <= low or age >= high:
            return 0.0 if age <= low else inf
        return _from_survival(1 - (age - low) ** 2 / rising if age < mode else (high - age) ** 2 / falling)

    def age_at(hazard: float) -> float:
        failed = -expm1(-hazard)
        if failed < (mode - low) / (high - low):
            return low + sqrt(failed * rising)
        return high - sqrt(exp(-hazard) * falling)

    return Curve(hazard, age_at)


def standard_normal(hazard: float) -> float:
    from scipy.special.cython_special import ndtri_exp

    return float(-ndtri_exp(-hazard))
