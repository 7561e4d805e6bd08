"""The families that are fitted to records. Each function takes one set of parameters, or arrays of them."""

from collections.abc import Callable
from dataclasses import dataclass
from math import pi
from typing import Any

import numpy as np
from numpy import exp, log, sqrt
from scipy import special

from twin.results.totals import Floats


@dataclass(frozen=True)
class Family:
    """The parameters `p` are the log of a size and the log of a shape, so that a fit needs no bounds."""

    name: str
    log_survival: Callable[[Floats, Floats], Any]
    log_density: Callable[[Floats, Floats], Any]
    age_at: Callable[[Any, Any], Any]  # The age at a cumulative hazard, given the shape, for a size of 1.
    figures: Callable[[Floats], dict[str, Any]]  # The parameters as a scenario writes them.
    start: Callable[[Any, Any], list[Any]]
    """A fit's first guess, from a rough mean and coefficient of variation."""
    shapes: tuple[float, float]
    """The range of shapes that a doubt may draw. Beyond it, a mean rests on times that no plant will see."""
    mean: Callable[[Floats], Any] = lambda p: exp(p[0])

    def through(self, age: float, hazard: Floats, log_shape: Floats) -> Floats:
        """The parameters at which the cumulative hazard at this age is as given."""
        shape = np.clip(exp(log_shape), *self.shapes)
        sizes = age / np.clip(self.age_at(np.clip(hazard, 1e-12, 500), shape), 1e-12, 1e12)
        return np.asarray(log([sizes, shape]))


def _normal_density(z: Floats) -> Any:
    return -(z**2) / 2 - log(2 * pi) / 2


def cut_normal(p: Floats) -> dict[str, Any]:
    """The mean and sd that are left when negative values are cut off."""
    sd = exp(p[0] + p[1])
    z = exp(-p[1])
    pull = exp(_normal_density(z) - special.log_ndtr(z))
    return {"mean": sd * (z + pull), "sd": sd * sqrt(1 - pull * (pull + z))}


def _lognormal_mean(p: Floats) -> Any:
    return exp(p[0] + exp(2 * p[1]) / 2)


FAMILIES = (
    Family(
        "exponential",
        lambda t, p: -t / exp(p[0]),
        lambda t, p: -t / exp(p[0]) - p[0],
        lambda hazard, _: hazard,
        lambda p: {"mean": exp(p[0])},
        lambda mean, _: [log(mean)],
        (1, 1),
    ),
    Family(
        "weibull",
        lambda t, p: -((t / exp(p[0])) ** exp(p[1])),
        lambda t, p: p[1] - log(t) + exp(p[1]) * (log(t) - p[0]) - (t / exp(p[0])) ** exp(p[1]),
        lambda hazard, shape: hazard ** (1 / shape),
        lambda p: {"shape": exp(p[1]), "scale": exp(p[0])},
        lambda mean, cv: [log(mean), -log(cv)],
        (0.2, 100),
        lambda p: exp(p[0] + special.gammaln(1 + exp(-p[1]))),
    ),
    Family(
        "lognormal",
        lambda t, p: special.log_ndtr((p[0] - log(t)) / exp(p[1])),
        lambda t, p: _normal_density((log(t) - p[0]) / exp(p[1])) - p[1] - log(t),
        lambda hazard, sigma: exp(-sigma * special.ndtri_exp(-hazard)),
        lambda p: {"mean": _lognormal_mean(p), "sd": _lognormal_mean(p) * sqrt(np.expm1(exp(2 * p[1])))},
        lambda mean, cv: [log(mean), log(cv)],
        (1e-4, 3),
        _lognormal_mean,
    ),
    Family(
        "gamma",
        lambda t, p: log(np.maximum(special.gammaincc(exp(p[1]), t * exp(p[1] - p[0])), 1e-300)),
        lambda t, p: exp(p[1]) * (p[1] - p[0] + log(t) - t / exp(p[0])) - log(t) - special.gammaln(exp(p[1])),
        lambda hazard, shape: special.gammainccinv(shape, exp(-hazard)) / shape,
        lambda p: {"mean": exp(p[0]), "sd": exp(p[0] - p[1] / 2)},
        lambda mean, cv: [log(mean), -2 * log(cv)],
        (0.05, 1e4),
    ),
    Family(
        "normal",
        lambda t, p: special.log_ndtr((1 - t / exp(p[0])) / exp(p[1])) - special.log_ndtr(exp(-p[1])),
        lambda t, p: (
            _normal_density((t / exp(p[0]) - 1) / exp(p[1])) - p[0] - p[1] - special.log_ndtr(exp(-p[1]))
        ),
        lambda hazard, cv: 1 - cv * special.ndtri_exp(special.log_ndtr(1 / cv) - hazard),
        lambda p: {"mean": exp(p[0]), "sd": exp(p[0] + p[1])},
        lambda mean, cv: [log(mean), log(cv)],
        (1e-4, 100),
        lambda p: cut_normal(p)["mean"],
    ),
)
EXPONENTIAL, WEIBULL, LOGNORMAL, GAMMA, NORMAL = FAMILIES
BY_NAME = {family.name: family for family in FAMILIES}
