"""What records leave open of one family's parameters, by importance sampling on a lattice."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from math import e, log

import numpy as np
from scipy import special

from twin.doubt.families import EXPONENTIAL, Family
from twin.records.fitting.likelihood import Fit, has_peaks, likelihood_terms, log_likelihood
from twin.records.history.spells import Spells
from twin.results.totals import Floats

MANY = 200
"""From so many failures on, the likelihood is as good as normal."""
# The weak prior on the coefficient of variation: Student's t in its logarithm, with nine chances in ten
# from 0.17 to 2.2. Intervals of parameters take one that is flatter still.
_USUAL_SPREAD, _WEAK, _FLAT = log(0.6), 0.6, 1.5
_DEGREES = 4
_MOST_AGES = 150
Curve = Callable[[Floats], Floats]


@dataclass(frozen=True)
class Posterior:
    family: Family
    parameters: Floats
    """A column for each point."""
    log_weights: Floats
    """They sum to the chance of the records under this family and its prior."""

    @property
    def log_evidence(self) -> float:
        return float(special.logsumexp(self.log_weights))

    @property
    def weights(self) -> Floats:
        return np.asarray(special.softmax(self.log_weights))

    def quantiles(self, values: Floats, *shares: float) -> list[float]:
        order, weights = np.argsort(values), self.weights
        return list(
            map(float, np.interp(shares, np.cumsum(weights[order]) - weights[order] / 2, values[order]))
        )

    def log_hazard(self, age: float) -> Floats:
        with np.errstate(all="ignore"):
            return np.asarray(
                np.log(np.clip(-self.family.log_survival(np.array(age), self.parameters), 1e-30, 1e30))
            )


def under_weak_prior(family: Family, spells: Spells, fit: Fit | None) -> tuple[Posterior, Posterior] | None:
    """And under the flatter one. Both are flat in the log of the cumulative hazard at a typical age."""
    if not fit and spells.failures >= MANY:
        return None
    age, power = typical_age(spells), 0.0 if family is EXPONENTIAL else family.start(1.0, e)[1]
    start = np.array([log(spells.failures * age / max(spells.hours, age)), _USUAL_SPREAD if power else 0.0])
    if fit:
        start[0] = log(np.clip(fit.hazard(np.array([age]))[0], 1e-9, 400))
        start[1] = fit.parameters[1] / power if power else 0.0

    def parameters(z: Floats) -> Floats:
        return family.through(age, np.exp(np.minimum(z[0], 7)), power * z[1])

    def prior(z: Floats, width: float = _FLAT) -> Floats:
        shape = np.exp(power * z[1])
        possible = (family.shapes[0] <= shape) & (shape <= family.shapes[1]) & (z[0] < log(500))
        spread = _student((z[1] - _USUAL_SPREAD) / width) - log(width) if power else _student(z[1])
        return np.where(possible, spread, -np.inf)

    reach = np.array([2.5, 0.8]) if has_peaks(spells) else np.full(2, 1.5 / np.sqrt(spells.failures + 1))
    z, logs = _sample(
        family, spells, fit, parameters, prior, start, reach if power else reach * [1, 0] + [0, 1]
    )
    if not len(logs):
        return None
    points = parameters(z)
    return Posterior(family, points, logs - prior(z) + prior(z, _WEAK)), Posterior(family, points, logs)


def under_prior(family: Family, spells: Spells, fit: Fit | None, parameters: Curve) -> Posterior | None:
    """The prior is that of the `parameters` of two standard normals."""

    def prior(z: Floats) -> Floats:
        return np.asarray(-(z**2).sum(axis=0) / 2 - log(2 * np.pi))

    z, logs = _sample(family, spells, fit, parameters, prior, np.zeros(2), np.full(2, 1.5))
    return Posterior(family, parameters(z), logs) if len(logs) else None


def typical_age(spells: Spells) -> float:
    """Near which the hazard is best known, so that it is nearly independent of the shape."""
    if not spells.failed.any():
        return max(oldest_age(spells), spells.hours / max(spells.count, 1), 1e-9)
    logs = np.log(spells.exit)
    middle = np.average(logs, weights=spells.failed)
    spread = np.sqrt(np.average((logs - middle) ** 2, weights=spells.failed))
    return float(min(np.exp(middle + 0.75 * spread), spells.exit.max()))


def oldest_age(spells: Spells) -> float:
    return float(max(spells.exit.max(initial=0.0), spells.openings.ran.max() if spells.openings else 0.0))


def _student(z: Floats) -> Floats:
    return np.asarray(log(3 / 8) - (_DEGREES + 1) / 2 * np.log1p(z**2 / _DEGREES))


@cache
def _lattice(count: int) -> Floats:
    """Fibonacci's, in Student's t: `count` must be one of his numbers."""
    steps = np.arange(count)
    return np.asarray(
        special.stdtrit(_DEGREES, (np.stack([steps, steps * round(count * 0.618034) % count]) + 0.5) / count)
    )


def _sample(
    family: Family,
    spells: Spells,
    fit: Fit | None,
    parameters: Curve,
    prior: Curve,
    middle: Floats,
    reach: Floats,
) -> tuple[Floats, Floats]:
    """Points and their log weights. Each round lays the lattice where the last one found the weight."""
    likelihood, factor = _likelihood(family, spells, fit), np.diag(reach)
    trial, last = (89, 233) if spells.openings and not has_peaks(spells) else (233, 610)

    def weighed(count: int) -> tuple[Floats, Floats]:
        z = middle[:, None] + factor @ _lattice(count)
        with np.errstate(all="ignore"):
            logs = likelihood(parameters(z)) + prior(z) - _student(_lattice(count)).sum(axis=0)
        sound = np.isfinite(logs)
        return z[:, sound], logs[sound] + log(np.linalg.det(factor) / count)

    for _ in range(12):
        z, logs = weighed(trial)
        if len(logs) < 5:
            return z[:, :0], logs[:0]
        # Where a few points have all the weight, it is spread until the next lattice cannot collapse on them.
        spread = (special.softmax(logs * 0.5**halvings) for halvings in range(60))
        heat, weights = next(
            ((h, w) for h, w in enumerate(spread) if w @ w < 0.1), (1, np.full(len(logs), 1 / len(logs)))
        )
        middle = z @ weights
        centred = z - middle[:, None]
        factor = np.linalg.cholesky(1.2 * (centred * weights) @ centred.T + 1e-3 * factor @ factor.T)
        if not heat and weights @ weights < 5 / trial:
            break
    return weighed(last)


def _likelihood(family: Family, spells: Spells, fit: Fit | None) -> Curve:
    if fit and spells.failures >= MANY:
        precision, top = np.linalg.inv(fit.covariance), fit.parameters[:, None]
        return lambda p: (
            fit.log_likelihood - ((precision @ (off := p[: len(top)] - top)) * off).sum(axis=0) / 2
        )
    terms = [
        (function, *_fewer(ages, weights)) for function, ages, weights in likelihood_terms(family, spells)
    ]
    nothing = np.empty(0)
    opening = log_likelihood(family, Spells(nothing, nothing, nothing, nothing, spells.openings))

    def values(p: Floats) -> Floats:
        total = sum(function(ages, p[:, :, None]) @ weights for function, ages, weights in terms)
        return np.asarray(total + (np.array([opening(point) for point in p.T]) if spells.openings else 0.0))

    return values


def _fewer(ages: Floats, weights: Floats) -> tuple[Floats, Floats]:
    """Very many ages, as the means of narrow bands."""
    if len(ages) <= 2 * _MOST_AGES:
        return ages, weights
    edges = np.concatenate(
        [np.quantile(ages, np.linspace(0, 1, _MOST_AGES)), np.linspace(0, ages.max(), _MOST_AGES)]
    )
    band = np.unique(np.searchsorted(np.sort(edges), ages), return_inverse=True)[1]
    summed = np.bincount(band, weights)
    return np.bincount(band, weights * ages) / summed, summed.astype(float)
